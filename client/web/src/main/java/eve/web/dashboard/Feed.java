package eve.web.dashboard;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** The latest status, for any number of threads to wait on. A slow one skips what it missed. */
final class Feed {
  private String latest = "{}";

  synchronized void publish(String status) {
    latest = status;
    notifyAll();
  }

  /** Returns the status as soon as it differs from this one, or the same after a while. */
  synchronized String after(String seen, Duration patience) throws InterruptedException {
    long endNanos = System.nanoTime() + patience.toNanos();
    while (latest.equals(seen) && endNanos - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, endNanos - System.nanoTime());
    }
    return latest;
  }
}
