package eve.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileOwnerAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/**
 * Internal. Writes a file so that it appears whole or not at all, and outlives a power cut: a draft
 * beside it is written, synced and renamed, and then the folder is synced.
 */
public final class DurableFile {
  /** Set as a file is made, so there is no moment at which others can open it. */
  public static final FileAttribute<?> OWNER_ONLY =
      PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------"));

  private static final int WRITERS = 32;

  /** What a file is to hold. */
  public interface Content {
    void writeTo(OutputStream out) throws IOException;
  }

  /** Writes the files of one of many items. */
  public interface Job<T, R> {
    R write(T item) throws IOException;
  }

  private enum Way {
    CREATE,
    REPLACE,
    THROUGH,
    APPEND
  }

  private DurableFile() {}

  public static Content text(String text) {
    return out -> out.write(text.getBytes(UTF_8));
  }

  /** Writes a new file, and never over another: of two that race for a name, one fails. */
  public static void create(Path file, Content content, FileAttribute<?>... mode)
      throws IOException {
    write(Way.CREATE, file, content, mode);
  }

  /** Writes a file in place of any other, whose permissions and owner it keeps. */
  public static void replace(Path file, Content content) throws IOException {
    write(Way.REPLACE, file, content);
  }

  /** As {@link #replace}, for a user's name: a link, a pipe or a device is written through. */
  public static void output(Path file, Content content, FileAttribute<?>... mode)
      throws IOException {
    boolean plain = Files.notExists(file, NOFOLLOW_LINKS) || isPlain(file);
    write(plain ? Way.REPLACE : Way.THROUGH, file, content, mode);
  }

  /** Adds to a file that is too long to be written anew each time. A crash can cut its end. */
  public static void append(Path file, Content content) throws IOException {
    write(Way.APPEND, file, content);
  }

  /**
   * Runs many jobs side by side, since a disk serves all the syncs that wait with one flush. When
   * all have ended, it throws the first one's failure.
   */
  public static <T, R> List<R> inBulk(List<T> items, Job<T, R> job) throws IOException {
    ExecutorService writers = Executors.newFixedThreadPool(WRITERS);
    List<Callable<R>> jobs =
        items.stream().<Callable<R>>map(item -> () -> job.write(item)).toList();
    try {
      List<R> results = new ArrayList<>();
      for (Future<R> ended : writers.invokeAll(jobs)) {
        results.add(ended.get());
      }
      return results;
    } catch (ExecutionException e) {
      if (e.getCause() instanceof RuntimeException unchecked) {
        throw unchecked;
      }
      throw e.getCause() instanceof IOException failure ? failure : new IOException(e.getCause());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    } finally {
      writers.shutdown();
    }
  }

  /** Makes a folder and those above it, where they are missing, and returns it. */
  public static Path createFolders(Path folder) throws IOException {
    Path parent = folder.toAbsolutePath().getParent();
    if (parent != null && !Files.isDirectory(folder)) {
      createFolders(parent);
      Files.createDirectories(folder);
      syncFolder(parent);
    }
    return folder;
  }

  /** Makes the names in a folder durable, unless it cannot be opened, as on Windows. */
  public static void syncFolder(Path folder) throws IOException {
    try (FileChannel names = FileChannel.open(folder)) {
      names.force(true);
    } catch (AccessDeniedException unreadable) {
      // One may be allowed to write into a folder that one may not read.
    }
  }

  private static void write(Way way, Path file, Content content, FileAttribute<?>... mode)
      throws IOException {
    try {
      switch (way) {
        case CREATE, REPLACE -> viaDraft(way, file, content, mode);
        case THROUGH -> fill(file, content, Set.of(WRITE, CREATE, TRUNCATE_EXISTING), mode);
        case APPEND -> fill(file, content, Set.of(CREATE, APPEND));
      }
      if (Files.isRegularFile(file)) {
        syncFolder(file.toRealPath().resolveSibling("."));
      }
    } catch (FileAlreadyExistsException taken) {
      throw taken;
    } catch (IOException e) {
      throw new IOException(file + ": cannot be written: " + reason(e), e);
    }
  }

  private static void viaDraft(Way way, Path file, Content content, FileAttribute<?>... mode)
      throws IOException {
    Path draft = file.resolveSibling("." + HexFormat.of().formatHex(Entropy.bytes(8)) + ".part");
    Content withOldPermissions =
        out -> {
          if (way == Way.REPLACE && isPlain(file)) {
            Files.setPosixFilePermissions(draft, Files.getPosixFilePermissions(file));
            keepOwner(file, draft);
          }
          content.writeTo(out);
        };
    try {
      fill(draft, withOldPermissions, Set.of(WRITE, CREATE_NEW), mode);
      if (way == Way.REPLACE || !link(file, draft)) {
        Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
      }
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  /** Otherwise a service could not read the keys that root has rewritten for it. */
  private static void keepOwner(Path file, Path draft) throws IOException {
    try {
      Files.getFileAttributeView(draft, FileOwnerAttributeView.class, NOFOLLOW_LINKS)
          .setOwner(Files.getOwner(file, NOFOLLOW_LINKS));
    } catch (FileSystemException notRoot) {
      // Nobody else may give a file away.
    }
  }

  /** A link fails where a rename would overwrite. A disk without links has the name reserved. */
  private static boolean link(Path file, Path draft) throws IOException {
    try {
      Files.createLink(file, draft);
      return true;
    } catch (FileSystemException | UnsupportedOperationException takenOrNoLinks) {
      Files.createFile(file);
      return false;
    }
  }

  private static void fill(
      Path file, Content content, Set<OpenOption> options, FileAttribute<?>... mode)
      throws IOException {
    try (FileChannel channel = FileChannel.open(file, options, mode)) {
      content.writeTo(Channels.newOutputStream(channel));
      if (Files.isRegularFile(file)) {
        channel.force(true);
      }
    }
  }

  private static boolean isPlain(Path file) {
    return Files.isRegularFile(file, NOFOLLOW_LINKS);
  }

  /** The exception's own message would name the draft. */
  private static String reason(IOException e) {
    if (e instanceof NoSuchFileException) {
      return "its folder does not exist";
    } else if (e instanceof AccessDeniedException) {
      return "permission denied";
    }
    return String.valueOf(
        e instanceof FileSystemException named ? named.getReason() : e.getMessage());
  }
}
