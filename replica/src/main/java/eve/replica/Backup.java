package eve.replica;

import com.google.protobuf.ByteString;
import eve.crypto.DurableFile;
import eve.crypto.Entropy;
import eve.ledger.Headers;
import eve.ledger.Network;
import eve.replica.chain.Blocks;
import eve.replica.chain.Scrubber;
import eve.replica.store.Damage;
import eve.replica.store.DataFolder;
import eve.replica.store.Recovery;
import eve.replica.store.StateSnapshot;
import eve.replica.store.Store;
import eve.replica.store.StoredVotes;
import eve.wire.Header;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Copies a replica's store, running or not, and puts such a copy back. A backup asks a running
 * replica through a file in its data folder, so only those who may write there can ask.
 */
public final class Backup {
  private static final Logger LOG = LoggerFactory.getLogger(Backup.class);
  private static final String WANTED = ".wanted";
  private static final String FAILED = ".failed";
  private static final Duration PATIENCE = Duration.ofMinutes(30);
  private static final Duration ABANDONED = Duration.ofDays(1);
  private static final long POLL_MILLIS = 100;

  /**
   * The height of a store that was put back, where the one in its place is kept, and whether later
   * blocks lay behind damage.
   */
  public record Restored(long height, Optional<Path> former, boolean cutShort) {}

  private Backup() {}

  /** Work on a store that stands still. */
  public interface Use {
    void on(Path store) throws IOException;
  }

  /** Copies the store to a new folder, checks the copy, and returns its last header. */
  public static Header take(Network network, Path dataDir, Path copy)
      throws IOException, InterruptedException {
    borrow(dataDir, store -> copyFiles(store, copy));
    return check(network, copy);
  }

  /** Lends a stopped replica's store, or a running one's as of some block, for reading. */
  public static void borrow(Path dataDir, Use use) throws IOException, InterruptedException {
    Path checkpoint =
        DataFolder.checkpoints(dataDir).resolve(HexFormat.of().formatHex(Entropy.bytes(8)));
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    try {
      for (boolean asked = false; !Files.isDirectory(checkpoint); asked = true) {
        if (useIfStopped(dataDir, use)) {
          return;
        }
        if (!asked) {
          Files.createFile(
              Files.createDirectories(DataFolder.checkpoints(dataDir))
                  .resolve(checkpoint.getFileName() + WANTED));
        }
        if (Files.exists(beside(checkpoint, FAILED)) || System.nanoTime() - deadline > 0) {
          throw new IOException(
              "the replica in " + dataDir + " made no copy of its store; its log says why");
        }
        Thread.sleep(POLL_MILLIS);
      }
      use.on(checkpoint);
    } finally {
      Files.deleteIfExists(beside(checkpoint, WANTED));
      Files.deleteIfExists(beside(checkpoint, FAILED));
      DataFolder.deleteTree(checkpoint);
    }
  }

  /**
   * Checks a copy and makes it a stopped replica's store. The votes stay, so that it keeps its
   * word.
   */
  public static Restored restore(Network network, Path copy, ByteString head, Path dataDir)
      throws IOException {
    Header last = check(network, copy);
    if (!Headers.hash(last).equals(head)) {
      throw new IOException(copy + " does not end at the block that its label names");
    }
    try (DataFolder folder = DataFolder.own(dataDir)) {
      DataFolder.deleteTree(folder.incoming());
      copyFiles(copy, folder.incoming());
      return new Restored(last.getHeight(), install(network, folder), false);
    }
  }

  /** The same for a store that is open, such as the replay of an archive. */
  public static Restored restore(Network network, Store store, Path dataDir) throws IOException {
    try (DataFolder folder = DataFolder.own(dataDir)) {
      DataFolder.deleteTree(folder.incoming());
      store.checkpoint(folder.incoming());
      return new Restored(
          check(network, folder.incoming()).getHeight(), install(network, folder), false);
    }
  }

  /** Tells whether a folder is a database itself, as one that was set aside is. */
  public static boolean isStore(Path folder) {
    return Files.exists(folder.resolve("CURRENT"));
  }

  /** The same for a store that was set aside, up to its last good record. It stays as it is. */
  public static Restored salvage(Network network, Path setAside, Path dataDir) throws IOException {
    try (DataFolder folder = DataFolder.own(dataDir)) {
      DataFolder.deleteTree(folder.incoming());
      try {
        copyFiles(setAside, folder.incoming());
        boolean cutShort = Recovery.cutBack(folder.incoming());
        return new Restored(
            read(network, folder.incoming()).getHeight(), install(network, folder), cutShort);
      } catch (Damage damage) {
        throw new IOException(
            "%s cannot be brought back: %s. Use a backup, or another replica's store."
                .formatted(setAside, damage.getMessage()),
            damage);
      } finally {
        DataFolder.deleteTree(folder.incoming());
      }
    }
  }

  private static Optional<Path> install(Network network, DataFolder folder) throws IOException {
    Optional<Path> kept =
        Files.exists(folder.chain())
            ? Optional.of(folder.setAside(folder.chain(), "before-restore"))
            : Optional.empty();
    Files.move(folder.incoming(), folder.chain(), StandardCopyOption.ATOMIC_MOVE);
    folder.syncNames();
    if (Files.exists(folder.votes())) {
      try (StoredVotes votes = new StoredVotes(folder.votes(), network.id())) {
        votes.storeRestored();
      } catch (Damage damage) {
        LOG.warn("the vote log is damaged, and will be set aside at the next start");
      }
    }
    return kept;
  }

  private static Header check(Network network, Path copy) throws IOException {
    try {
      return read(network, copy);
    } catch (Damage damage) {
      throw new IOException(copy + " is damaged: " + damage.getMessage(), damage);
    }
  }

  /** Reads all of a copy's files and state, and returns its last header. */
  private static Header read(Network network, Path copy) throws IOException {
    try (Store store = Store.read(copy, network.id());
        StateSnapshot state = store.states().newest()) {
      store.files().forEach(store::verify);
      state.scrub();
      if (store.height() >= store.oldest()) {
        Scrubber.check(Blocks.of(network, store), store, store.height());
      }
      return store.head();
    }
  }

  /** Answers the requests that wait. A backup that fails is no reason to stop the replica. */
  static void serve(Store store, DataFolder folder) {
    Path checkpoints = DataFolder.checkpoints(folder.root());
    if (!Files.isDirectory(checkpoints)) {
      return;
    }
    try (Stream<Path> entries = Files.list(checkpoints)) {
      for (Path entry : entries.toList()) {
        String name = entry.getFileName().toString();
        if (name.endsWith(WANTED) && Files.deleteIfExists(entry)) {
          answer(store, checkpoints.resolve(name.substring(0, name.length() - WANTED.length())));
        } else if (Files.exists(entry)
            && Files.getLastModifiedTime(entry)
                .toInstant()
                .plus(ABANDONED)
                .isBefore(Instant.now())) {
          DataFolder.deleteTree(entry);
        }
      }
    } catch (IOException | UncheckedIOException e) {
      LOG.warn("a request for a backup could not be served: {}", e.toString());
    }
  }

  private static void answer(Store store, Path checkpoint) throws IOException {
    try {
      store.checkpoint(checkpoint);
      LOG.info("a backup or an archive is being taken, at block {}", store.height());
    } catch (IOException e) {
      Files.createFile(beside(checkpoint, FAILED));
      throw e;
    }
  }

  private static boolean useIfStopped(Path dataDir, Use use) throws IOException {
    DataFolder folder;
    try {
      folder = DataFolder.inspect(dataDir);
    } catch (DataFolder.InUseException running) {
      return false;
    }
    try (folder) {
      use.on(folder.chain());
    }
    return true;
  }

  private static void copyFiles(Path from, Path to) throws IOException {
    Files.createDirectory(to);
    try (Stream<Path> files = Files.list(from)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        DurableFile.create(
            to.resolve(file.getFileName()),
            out -> Files.copy(file, out),
            PosixFilePermissions.asFileAttribute(Files.getPosixFilePermissions(file)));
      }
    }
    DurableFile.syncFolder(to.resolve(".."));
  }

  private static Path beside(Path checkpoint, String suffix) {
    return checkpoint.resolveSibling(checkpoint.getFileName() + suffix);
  }
}
