package eve.sdk.internal;

import eve.crypto.DurableFile;
import eve.ledger.LaterSettings;
import eve.ledger.Network;
import eve.wire.Genesis;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads and writes {@code genesis.json}. */
public final class GenesisFile {
  public static final String NAME = "genesis.json";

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
      return new Network(genesis.build());
    } catch (IllegalArgumentException e) {
      throw new IOException(file + ": " + e.getMessage(), e);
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
