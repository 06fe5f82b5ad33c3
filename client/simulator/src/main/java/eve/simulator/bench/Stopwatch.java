package eve.simulator.bench;

import java.lang.management.ManagementFactory;
import java.time.Duration;

/** Time on the wall and on all this process's threads, which a busy machine distorts less. */
final class Stopwatch {
  private final long startNanos = System.nanoTime();
  private final double startCpuSeconds = processSeconds();

  /** Returns the heap that is in use after a full collection. */
  static double liveMegabytes() {
    // The serial collector leaves some dead objects in place in three collections out of four.
    long leastBytes = Long.MAX_VALUE;
    for (int collection = 0; collection < 4; collection++) {
      ManagementFactory.getMemoryMXBean().gc();
      leastBytes =
          Math.min(leastBytes, ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed());
    }
    return leastBytes / 1e6;
  }

  private static double processSeconds() {
    return ProcessHandle.current().info().totalCpuDuration().orElse(Duration.ZERO).toNanos() / 1e9;
  }

  double seconds() {
    return (System.nanoTime() - startNanos) / 1e9;
  }

  /** Repeats some work until it has taken so long, and at least once; returns the mean run. */
  static Lap mean(double leastSeconds, Runnable work) {
    Stopwatch watch = new Stopwatch();
    int runs = 0;
    do {
      work.run();
      runs++;
    } while (watch.seconds() < leastSeconds);
    return watch.lap().times(1.0 / runs);
  }

  Lap lap() {
    return new Lap(seconds(), processSeconds() - startCpuSeconds);
  }
}
