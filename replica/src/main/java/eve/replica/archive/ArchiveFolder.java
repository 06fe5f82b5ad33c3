package eve.replica.archive;

import com.google.protobuf.ByteString;
import eve.crypto.DurableFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A folder of {@link ArchiveFile}s. Their names are for people: only their labels count. Files that
 * overlap, as those of several replicas do, may lie side by side.
 */
public record ArchiveFolder(Path folder, ByteString network) {
  /** What to do about a bad file. */
  public static final String REMEDY =
      "Move that file away, and get its blocks again with 'eve archive' or from another replica's archive.";

  private static final String SPOILT = ".spoilt";

  /** No writer leaves a draft untouched for so long. */
  private static final Duration ABANDONED = Duration.ofMinutes(10);

  /** The files in the order of their heights, and those whose label cannot be read. */
  public record Contents(List<ArchiveFile> files, List<ArchiveFile.Spoilt> spoilt) {
    public static final Contents NONE = new Contents(List.of(), List.of());

    /** Returns the file that holds a height and reaches furthest. */
    public Optional<ArchiveFile> holding(long height) {
      return files.stream()
          .filter(file -> file.first() <= height && height <= file.last())
          .max(Comparator.comparingLong(ArchiveFile::last));
    }

    /** Returns the first height above one that a file holds, or the largest number. */
    public long firstAbove(long height) {
      return files.stream()
          .mapToLong(ArchiveFile::first)
          .filter(first -> first > height)
          .min()
          .orElse(Long.MAX_VALUE);
    }

    /** Names the first blocks that no file holds, from one height to below another. */
    public Optional<String> gapBetween(long from, long end) {
      long next = from;
      for (Optional<ArchiveFile> file = holding(next); file.isPresent(); file = holding(next)) {
        next = file.get().last() + 1;
      }
      return next < end
          ? Optional.of("blocks " + next + " to " + (Math.min(end, firstAbove(next)) - 1))
          : Optional.empty();
    }

    /** Returns the last height that any file holds; 0 if there is none. */
    public long last() {
      return files.stream().mapToLong(ArchiveFile::last).max().orElse(0);
    }
  }

  /** Tells whether a folder has any file with an archive's ending. */
  public static boolean isOne(Path folder) throws IOException {
    return entries(folder).stream().anyMatch(ArchiveFolder::isNamedSo);
  }

  /** Lists several folders as one. A folder that is not there is empty. */
  public static Contents list(List<Path> folders, ByteString network) throws IOException {
    List<ArchiveFile> files = new ArrayList<>();
    List<ArchiveFile.Spoilt> spoilt = new ArrayList<>();
    for (Path folder : folders) {
      for (Path path : entries(folder)) {
        if (isNamedSo(path)) {
          try {
            files.add(ArchiveFile.open(path, network));
          } catch (ArchiveFile.Spoilt e) {
            spoilt.add(e);
          }
        } else if (!isHidden(path) && !path.toString().endsWith(SPOILT)) {
          renamed(path, network).ifPresent(files::add);
        }
      }
    }
    files.sort(Comparator.comparingLong(ArchiveFile::first));
    return new Contents(files, spoilt);
  }

  public Contents list() throws IOException {
    return list(List.of(folder), network);
  }

  /** Returns a file of any other name, if it has this network's label. */
  private static Optional<ArchiveFile> renamed(Path path, ByteString network) {
    try {
      return Optional.of(ArchiveFile.open(path, network));
    } catch (IOException noArchive) {
      return Optional.empty();
    }
  }

  /** Hidden files are left out: a Mac puts one beside each that it copies. */
  private static boolean isNamedSo(Path path) {
    return (path.toString().endsWith(ArchiveFile.ENDING) || path.toString().endsWith(".eve"))
        && !isHidden(path);
  }

  private static List<Path> entries(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      return List.of();
    }
    try (Stream<Path> paths = Files.list(folder)) {
      return paths.filter(Files::isRegularFile).sorted().toList();
    }
  }

  private static boolean isHidden(Path path) {
    return path.getFileName().toString().startsWith(".");
  }

  /** Adds a file with some blocks of one day. */
  public ArchiveFile add(LocalDate day, long first, long last, ArchiveFile.Source blocks)
      throws IOException {
    DurableFile.createFolders(folder);
    for (Path path : entries(folder)) {
      if (path.getFileName().toString().matches("\\.[0-9a-f]{16}\\.part")
          && Files.getLastModifiedTime(path).toInstant().plus(ABANDONED).isBefore(Instant.now())) {
        Files.deleteIfExists(path);
      }
    }
    String name =
        String.format(Locale.ROOT, "%s_%010d-%010d%s", day, first, last, ArchiveFile.ENDING);
    ArchiveFile file = new ArchiveFile(folder.resolve(name), first, last);
    file.write(network, blocks);
    return file;
  }

  /** Renames a spoilt file, so that it no longer counts. */
  public static void setAside(Path file) throws IOException {
    Files.move(
        file,
        file.resolveSibling(file.getFileName() + SPOILT),
        StandardCopyOption.REPLACE_EXISTING);
  }
}
