package eve.simulator.bench;

import java.util.Arrays;

/** Durations, and their quantiles in milliseconds. Safe for use by many threads. */
public final class Timings {
  private long[] nanos = new long[1024];
  private int count;

  /** Returns the median time of some work, after as many runs again to warm it. */
  static double medianMillis(int runs, Runnable work) {
    Timings timings = new Timings();
    for (int run = -runs; run < runs; run++) {
      long start = System.nanoTime();
      work.run();
      if (run >= 0) {
        timings.add(System.nanoTime() - start);
      }
    }
    return timings.millis(0.5);
  }

  synchronized void add(long duration) {
    if (count == nanos.length) {
      nanos = Arrays.copyOf(nanos, 2 * count);
    }
    nanos[count++] = duration;
  }

  public synchronized int count() {
    return count;
  }

  /** Returns the least duration that this share of all do not exceed; NaN if there are none. */
  public synchronized double millis(double share) {
    Arrays.sort(nanos, 0, count);
    return count == 0 ? Double.NaN : nanos[Math.max(0, (int) Math.ceil(share * count) - 1)] / 1e6;
  }
}
