package eve.replica.ordering;

import eve.replica.load.Bounds;
import java.time.InstantSource;
import java.util.Arrays;

/** So many bytes for each replica in each day. */
final class DailyAllowance {
  private final InstantSource clock;
  private final long bytes;
  private final long[] used;
  private long day;

  DailyAllowance(Ports ports, long bytes) {
    this.bytes = bytes;
    clock = ports.clock();
    used = new long[ports.committee().size()];
  }

  /** Tells whether a replica has so much left, and if so counts it. */
  boolean spend(int replica, long amount) {
    long today = clock.millis() / Bounds.DAY_MILLIS;
    if (today != day) {
      day = today;
      Arrays.fill(used, 0);
    }
    boolean fits = used[replica] + amount <= bytes;
    used[replica] += fits ? amount : 0;
    return fits;
  }
}
