package eve.replica.store;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Looks at a database's logs before RocksDB does. A power cut can spoil only what was not yet
 * synced, and nobody was told of that, so such an end is cut off. Anything else is damage.
 */
public final class Recovery {
  private static final Logger LOG = LoggerFactory.getLogger(Recovery.class);

  private final Path folder;

  /** The first log with a bad record, and all after it. */
  private final List<LogFile> spoiled = new ArrayList<>();

  private long lastGoodSequence;

  private Recovery(Path folder) throws IOException {
    this.folder = folder;
    for (Path path : logs(folder)) {
      LogFile log = LogFile.read(path);
      if (spoiled.isEmpty()) {
        lastGoodSequence = Math.max(lastGoodSequence, log.lastSequence());
      }
      if (!spoiled.isEmpty() || !log.isWhole()) {
        spoiled.add(log);
      }
    }
  }

  /** Returns the logs of a database's writes, oldest first. */
  static List<Path> logs(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      return List.of();
    }
    try (Stream<Path> files = Files.list(folder)) {
      return files
          .filter(file -> file.getFileName().toString().matches("[0-9]+\\.log"))
          .sorted(
              Comparator.comparingInt((Path file) -> file.toString().length())
                  .thenComparing(Comparator.naturalOrder()))
          .toList();
    }
  }

  /** Makes a database fit to open, or throws {@link Damage} and changes nothing. */
  static void prepare(Path folder, boolean readOnly) throws IOException {
    Recovery recovery = new Recovery(folder);
    if (recovery.manifest().filter(LogFile::garbled).isPresent()) {
      throw new Damage(folder + ": the list of its files is garbled");
    } else if (recovery.wouldLoseSyncedWrites()) {
      throw new Damage(folder + ": its log is bad before its end, where no power cut reaches");
    } else if (!readOnly) {
      recovery.spoiled.forEach(
          log -> LOG.warn("{} ends in an unfinished write, which is cut off", log.path()));
      recovery.cutLogs();
    } else if (recovery.spoiled.stream().anyMatch(LogFile::garbled)) {
      throw new Damage(folder + ": its last write is torn; starting its replica once mends that");
    }
  }

  /**
   * Gives up all that follows a bad record, synced or not. So this is never done unasked or to the
   * only copy, and the result must be checked in full.
   *
   * @return whether synced writes were given up
   */
  public static boolean cutBack(Path copy) throws IOException {
    Recovery recovery = new Recovery(copy);
    boolean loses = recovery.wouldLoseSyncedWrites();
    recovery.cutLogs();
    Optional<LogFile> manifest = recovery.manifest();
    if (manifest.isPresent()) {
      manifest.get().cutAt(manifest.get().goodBytes());
    }
    return loses;
  }

  private Optional<LogFile> manifest() throws IOException {
    Path current = folder.resolve("CURRENT");
    String name =
        Files.exists(current) ? Files.readString(current, StandardCharsets.ISO_8859_1).strip() : "";
    return name.matches("MANIFEST-[0-9]+") && Files.exists(folder.resolve(name))
        ? Optional.of(LogFile.read(folder.resolve(name)))
        : Optional.empty();
  }

  private boolean wouldLoseSyncedWrites() throws IOException {
    SyncMarks marks = new SyncMarks(folder);
    LongSummaryStatistics synced =
        spoiled.stream()
            .flatMapToLong(log -> marks.in(log.bytes().toByteArray()))
            .summaryStatistics();
    // With no good record to compare with, two different marks show a sync between them.
    return synced.getMax() > (lastGoodSequence > 0 ? lastGoodSequence : synced.getMin());
  }

  /** The last first, so that a crash in between leaves no gap. */
  private void cutLogs() throws IOException {
    for (int index = spoiled.size() - 1; index >= 0; index--) {
      LogFile log = spoiled.get(index);
      log.cutAt(index == 0 ? log.goodBytes() : 0);
    }
  }
}
