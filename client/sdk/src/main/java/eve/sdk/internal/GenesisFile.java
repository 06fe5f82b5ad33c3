package eve.sdk.internal;

import eve.crypto.DurableFile;
import eve.ledger.InvalidMessageException;
import eve.ledger.LaterSettings;
import eve.ledger.Network;
import eve.wire.EpochsFile;
import eve.wire.Genesis;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads and writes {@code genesis.json}, and beside it the epochs that have been seen. */
public final class GenesisFile {
  public static final String NAME = "genesis.json";

  public static final String EPOCHS = "epochs.json";

  private static final Logger LOG = LoggerFactory.getLogger(GenesisFile.class);
  private static final int EPOCHS_FORMAT = 1;
  private static final long MAX_BYTES = 64L << 20;

  /** From {@code DIR/organisations/agg1/members/p1} up to {@code DIR}. */
  private static final int MAX_FOLDERS_UP = 4;

  private GenesisFile() {}

  /** Reads a genesis file, or the one in this folder or the nearest folder above it. */
  public static Network load(Path fileOrFolder) throws IOException {
    Path file = find(fileOrFolder);
    Genesis.Builder genesis = Genesis.newBuilder();
    ProtoJson.read(file, MAX_BYTES, genesis);
    try {
      return withEpochs(new Network(genesis.build()), file.resolveSibling(EPOCHS));
    } catch (IllegalArgumentException e) {
      throw new IOException(file + ": " + e.getMessage(), e);
    }
  }

  private static Network withEpochs(Network network, Path file) throws IOException {
    if (!Files.exists(file)) {
      return network;
    }
    String remedy =
        ". Put another member's in its place, or move it away: 'eve status' makes it anew.";
    EpochsFile.Builder read = EpochsFile.newBuilder();
    try {
      ProtoJson.read(file, MAX_BYTES, read);
    } catch (IOException e) {
      throw new IOException(e.getMessage() + remedy, e);
    }
    if (read.getFormatVersion() != EPOCHS_FORMAT) {
      throw new IOException(
          "%s has format %d, and this EVE reads format %d%s"
              .formatted(file, read.getFormatVersion(), EPOCHS_FORMAT, remedy));
    } else if (!read.getNetwork().equals(network.id())) {
      throw new IOException(file + " is of another network than the genesis beside it" + remedy);
    }
    try {
      return network.with(read.getEpochsList());
    } catch (InvalidMessageException e) {
      throw new IOException(file + ": " + e.getMessage() + remedy, e);
    }
  }

  /**
   * Keeps a network's epochs beside its genesis file, unless as many are there. It only logs a
   * failure.
   */
  public static synchronized void remember(Network network, Path fileOrFolder) {
    try {
      Path file = find(fileOrFolder).resolveSibling(EPOCHS);
      if (withEpochs(network.asFounded(), file).epoch().number() < network.epoch().number()) {
        DurableFile.replace(
            file,
            DurableFile.text(
                ProtoJson.write(
                    EpochsFile.newBuilder()
                        .setFormatVersion(EPOCHS_FORMAT)
                        .setNetwork(network.id())
                        .addAllEpochs(network.proofs())
                        .build())));
      }
    } catch (IOException e) {
      LOG.warn(
          "The replicas have changed, and {} cannot be written to remember that: {}",
          EPOCHS,
          e.toString());
    }
  }

  /** Writes the file whole or not at all, and never over another. */
  public static void save(Genesis genesis, Path folder) throws IOException {
    DurableFile.create(
        folder.resolve(NAME), DurableFile.text(ProtoJson.write(LaterSettings.fold(genesis))));
  }

  /** Returns the file that {@link #load} reads. */
  public static Path find(Path fileOrFolder) throws IOException {
    if (Files.isRegularFile(fileOrFolder)) {
      return fileOrFolder;
    }
    if (!Files.isDirectory(fileOrFolder)) {
      throw new IOException(fileOrFolder + ": no such folder");
    }
    Path folder = fileOrFolder.toAbsolutePath().normalize();
    for (int up = 0; up <= MAX_FOLDERS_UP && folder != null; up++) {
      if (Files.isRegularFile(folder.resolve(NAME))) {
        return folder.resolve(NAME);
      }
      folder = folder.getParent();
    }
    throw new IOException(
        fileOrFolder
            + ": there is no "
            + NAME
            + " in it or above it. Copy the network's there, or make a network with 'eve init'.");
  }
}
