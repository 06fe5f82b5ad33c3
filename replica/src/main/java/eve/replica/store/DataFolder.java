package eve.replica.store;

import eve.crypto.DurableFile;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Comparator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A replica's {@code data/} folder, locked for one process. */
public final class DataFolder implements AutoCloseable {
  /** Another process holds the folder. */
  public static final class InUseException extends IOException {
    private static final long serialVersionUID = 1L;

    InUseException(Path root) {
      super(root + " is in use by a running replica or an audit. Stop that first.");
    }
  }

  /** A repair was given up, and no restart changes that. */
  public static final class TooOftenDamaged extends IOException {
    private static final long serialVersionUID = 1L;

    TooOftenDamaged(Path database, Damage damage) {
      super(
          "%s is damaged again after %d repairs (%s). Check the disk and the release, move the folders %s-%s-* beside it away, and start it again."
              .formatted(
                  database, MAX_DAMAGED, damage.getMessage(), DAMAGED, database.getFileName()),
          damage);
    }
  }

  /** More points to a bad disk, or to a release that differs from the rest, and fills the disk. */
  private static final int MAX_DAMAGED = 3;

  private static final String DAMAGED = "damaged";
  private static final String LOCK = "lock";

  private final Path root;
  private final @Nullable FileChannel lock;

  private DataFolder(Path root, @Nullable FileChannel lock, boolean shared) throws IOException {
    this.root = root;
    this.lock = lock;
    if (lock != null && !tryLock(lock, shared)) {
      lock.close();
      throw new InUseException(root);
    }
  }

  /** Takes a folder for a replica, and makes it if there is none. */
  public static DataFolder own(Path root) throws IOException {
    DurableFile.createFolders(root);
    return new DataFolder(
        root,
        FileChannel.open(root.resolve(LOCK), StandardOpenOption.CREATE, StandardOpenOption.WRITE),
        false);
  }

  /** Takes a stopped replica's folder for reading, and changes nothing in it. */
  public static DataFolder inspect(Path root) throws IOException {
    Path file = root.resolve(LOCK);
    return new DataFolder(root, Files.exists(file) ? FileChannel.open(file) : null, true);
  }

  private static boolean tryLock(FileChannel channel, boolean shared) throws IOException {
    try {
      return channel.tryLock(0, Long.MAX_VALUE, shared) != null;
    } catch (OverlappingFileLockException heldByThisProcess) {
      return false;
    }
  }

  public Path chain() {
    return root.resolve("chain");
  }

  public Path votes() {
    return root.resolve("votes");
  }

  /** Returns where a running replica leaves copies of its store for a backup. */
  public static Path checkpoints(Path root) {
    return root.resolve("checkpoints");
  }

  public Path root() {
    return root;
  }

  /** Returns where a snapshot is gathered. */
  public Path incoming() {
    return root.resolve("incoming");
  }

  /** Moves a damaged database out of the way, and returns where it is kept. */
  public Path setAside(Path database, Damage damage) throws IOException {
    if (damaged(database) >= MAX_DAMAGED) {
      throw new TooOftenDamaged(database, damage);
    }
    return setAside(database, DAMAGED);
  }

  /** Tells whether any database is kept as damaged. */
  public boolean holdsDamaged() throws IOException {
    return damaged(chain()) + damaged(votes()) > 0;
  }

  private long damaged(Path database) throws IOException {
    String start = DAMAGED + "-" + database.getFileName() + "-";
    try (Stream<Path> entries = Files.list(root)) {
      return entries.filter(entry -> entry.getFileName().toString().startsWith(start)).count();
    }
  }

  /** Moves a database out of the way, under a name that says why. */
  public Path setAside(Path database, String why) throws IOException {
    for (int number = 1; ; number++) {
      Path kept = root.resolve(why + "-" + database.getFileName() + "-" + number);
      if (!Files.exists(kept)) {
        return Files.move(database, kept, StandardCopyOption.ATOMIC_MOVE);
      }
    }
  }

  /** Puts a finished snapshot in the chain's place. A crash between the moves leaves no store. */
  public void adoptIncoming() throws IOException {
    Path replaced = root.resolve("replaced");
    deleteTree(replaced);
    if (Files.exists(chain())) {
      Files.move(chain(), replaced, StandardCopyOption.ATOMIC_MOVE);
    }
    Files.move(incoming(), chain(), StandardCopyOption.ATOMIC_MOVE);
    syncNames();
    deleteTree(replaced);
  }

  /** Makes the names of the databases durable; RocksDB syncs only what is inside them. */
  public void syncNames() throws IOException {
    DurableFile.syncFolder(root);
    DurableFile.syncFolder(root.resolve(".."));
  }

  /** Deletes a folder with all that it holds, if it is there. */
  public static void deleteTree(Path folder) throws IOException {
    if (Files.exists(folder)) {
      try (Stream<Path> paths = Files.walk(folder)) {
        for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(path);
        }
      }
    }
  }

  @Override
  public void close() throws IOException {
    if (lock != null) {
      lock.close();
    }
  }
}
