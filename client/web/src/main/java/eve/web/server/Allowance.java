package eve.web.server;

import java.util.concurrent.TimeUnit;

/** Lets so many things a second through, after a burst. Any thread may call it. */
public final class Allowance {
  private final int perSecond;
  private final int burst;
  private final String things;
  private double left;
  private long lastNanos = System.nanoTime();

  public Allowance(int perSecond, int burst, String things) {
    this.perSecond = perSecond;
    this.burst = burst;
    this.things = things;
    left = burst;
  }

  private synchronized boolean tryTake() {
    long nanos = System.nanoTime();
    left = Math.min(burst, left + (double) (nanos - lastNanos) / 1e9 * perSecond);
    lastNanos = nanos;
    if (left < 1) {
      return false;
    }
    left--;
    return true;
  }

  /** Waits for its turn. */
  public void await() throws InterruptedException {
    while (!tryTake()) {
      TimeUnit.MILLISECONDS.sleep(1000L / perSecond);
    }
  }

  /** Refuses what would have to wait. */
  public void take() {
    if (!tryTake()) {
      throw new Denial(
          Denial.TOO_MANY,
          "Too many "
              + things
              + ": a member has "
              + perSecond
              + " a second, after "
              + burst
              + " at once.");
    }
  }
}
