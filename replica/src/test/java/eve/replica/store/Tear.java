package eve.replica.store;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Random;
import java.util.stream.Stream;

/** What a power cut can leave of a write that was not yet synced. */
public enum Tear {
  /** The file has its full length, and none of the pages was written. */
  ZERO_FILLED,
  /** Its later half was written, and its earlier half was not. */
  REORDERED,
  /** Only its earlier half was written. */
  HALF_WRITTEN,
  /** The rest shows what the disk held before. */
  STALE_PAGES,
  CUT_SHORT;

  /** Returns the log that a database was last writing to. */
  public static Path logOf(Path database) throws IOException {
    try (Stream<Path> files = Files.list(database)) {
      return files
          .filter(file -> file.toString().endsWith(".log"))
          .max(Comparator.naturalOrder())
          .orElseThrow();
    }
  }

  /** Spoils a file from an offset on. */
  public void spoil(Path file, int from) throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    int middle = (from + bytes.length) / 2;
    switch (this) {
      case ZERO_FILLED -> Arrays.fill(bytes, from, bytes.length, (byte) 0);
      case REORDERED -> Arrays.fill(bytes, from, middle, (byte) 0);
      case HALF_WRITTEN -> Arrays.fill(bytes, middle, bytes.length, (byte) 0);
      case STALE_PAGES -> {
        Random random = new Random(from);
        for (int at = middle; at < bytes.length; at++) {
          bytes[at] = (byte) random.nextInt();
        }
      }
      case CUT_SHORT -> bytes = Arrays.copyOf(bytes, middle);
    }
    Files.write(file, bytes);
  }
}
