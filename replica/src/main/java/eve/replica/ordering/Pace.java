package eve.replica.ordering;

/**
 * Spaces out what is sent a second time. On a slow link, large repeats would otherwise queue up in
 * front of the very votes whose lateness caused them, and no block would ever be decided.
 */
final class Pace {
  /** One megabit a second. */
  private static final long BYTES_PER_MILLI = 125;

  private long nextMillis;

  /** Tells whether so many bytes may go now, and if so counts them. */
  boolean allows(long bytes, long nowMillis) {
    if (nowMillis < nextMillis) {
      return false;
    }
    nextMillis = nowMillis + bytes / BYTES_PER_MILLI;
    return true;
  }
}
