package eve.replica;

import java.util.Optional;

/**
 * What one replica may choose for itself.
 *
 * @param timeoutMillis how long a leader may be silent while work waits
 * @param snapshotGap an empty replica fetches a snapshot if the chain is longer than this
 * @param scrubMillis how often the whole state is checked against its digest
 * @param retention none, to keep everything
 */
public record Settings(
    long timeoutMillis,
    long snapshotGap,
    long scrubMillis,
    Optional<Retention> retention,
    Directory directory) {
  public static final Settings DEFAULT = new Settings(2000, 256, 3_600_000);

  public Settings {
    if (timeoutMillis < 500 || timeoutMillis > 600_000) {
      throw new IllegalArgumentException("the time-out must be from 500 to 600000 milliseconds");
    }
    if (snapshotGap < 1 || snapshotGap > Integer.MAX_VALUE || scrubMillis < 1) {
      throw new IllegalArgumentException("the snapshot gap and scrub interval must be positive");
    }
  }

  public Settings(long timeoutMillis, long snapshotGap, long scrubMillis) {
    this(timeoutMillis, snapshotGap, scrubMillis, Optional.empty(), Directory.NONE);
  }

  public Settings keeping(Retention kept) {
    return new Settings(timeoutMillis, snapshotGap, scrubMillis, Optional.of(kept), directory);
  }

  public Settings asking(Directory other) {
    return new Settings(timeoutMillis, snapshotGap, scrubMillis, retention, other);
  }
}
