package eve.replica.ordering;

import java.util.Optional;

/**
 * Decides when a leader has had long enough. It counts ticks, not the clock, so time that this
 * replica spent executing or standing still is never held against the leader.
 */
final class LeaderTimeout {
  private static final int MAX_DOUBLINGS = 4;

  /** How the leader looks at one tick. */
  record Signs(
      boolean hasWork, boolean connected, boolean examining, long silentMillis, long queueMillis) {}

  private final long timeoutMillis;
  private int doublings;
  private long stalledMillis;
  private long disconnectedMillis;

  /** Like the stall, but over any number of regencies. */
  private long blocklessMillis;

  /** The time since the queue last had an excuse for being long. */
  private long unexcusedMillis;

  LeaderTimeout(long timeoutMillis) {
    this.timeoutMillis = timeoutMillis;
  }

  /** Notes a block; {@code drained} if it was crowded and took the oldest waiting request. */
  void decided(boolean drained) {
    doublings = 0;
    stalledMillis = 0;
    blocklessMillis = 0;
    if (drained) {
      unexcusedMillis = 0;
    }
  }

  /** Notes a new regency. Each one that brings no block is given twice the time. */
  void newRegency() {
    doublings = Math.min(doublings + 1, MAX_DOUBLINGS + 1);
    stalledMillis = 0;
    disconnectedMillis = 0;
    unexcusedMillis = 0;
  }

  /** Returns the complaint against the leader, if one is due. */
  Optional<String> tick(Signs signs) {
    // Checking the leader's batch is this replica's own delay. It still counts a little, so that
    // a leader cannot stay by keeping its followers busy.
    long elapsed = signs.examining() ? Ordering.TICK_MILLIS / 5 : Ordering.TICK_MILLIS;
    stalledMillis = signs.hasWork() ? stalledMillis + elapsed : 0;
    blocklessMillis = signs.hasWork() ? blocklessMillis + elapsed : 0;
    disconnectedMillis = signs.connected() ? 0 : disconnectedMillis + elapsed;
    unexcusedMillis += elapsed;
    long limit = timeoutMillis << Math.max(0, doublings - 1);
    if (Math.min(stalledMillis, disconnectedMillis) >= limit / 8) {
      return Optional.of("its connection is down");
    } else if (Math.min(stalledMillis, signs.silentMillis()) >= limit) {
      return Optional.of("it is silent");
    } else if (stalledMillis >= 2 * limit) {
      return Optional.of("no block is being decided");
    } else if (Math.min(unexcusedMillis, signs.queueMillis()) >= 4 * limit) {
      return Optional.of("it leaves a request waiting");
    }
    return Optional.empty();
  }

  long blocklessMillis() {
    return blocklessMillis;
  }

  long stalledMillis() {
    return stalledMillis;
  }
}
