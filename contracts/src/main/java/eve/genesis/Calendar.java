package eve.genesis;

import eve.wire.Progress;
import eve.wire.Rules;

/** When windows begin and their stages end under the wall clock. Times are Unix milliseconds. */
public record Calendar(long startMillis, Rules rules) {
  public long lengthMillis() {
    return 1000L * rules.getIntervals() * rules.getIntervalSeconds();
  }

  public double intervalHours() {
    return rules.getIntervalSeconds() / 3600.0;
  }

  public long begin(long window) {
    return startMillis + window * lengthMillis();
  }

  public long biddingClose(long window) {
    return begin(window - 1) + share(rules.getBiddingClosePercent());
  }

  public long pricingClose(long window) {
    return begin(window - 1) + share(rules.getPricingClosePercent());
  }

  public long readingsClose(long window) {
    return begin(window + 1) + readingsMillis();
  }

  /** Returns how long readings stay open after their window. */
  public long readingsMillis() {
    return share(rules.getReadingsClosePercent());
  }

  /** Returns the window that is being delivered; 0 before the start too. */
  public long windowAt(long timeMillis) {
    return Math.max(0, (timeMillis - startMillis) / lengthMillis());
  }

  /** Returns the first window whose bidding has not closed. */
  public long biddingWindowAt(long timeMillis) {
    long next = windowAt(timeMillis) + 1;
    return timeMillis < biddingClose(next) ? next : next + 1;
  }

  /** Returns the first window whose readings are not yet due. */
  public long readingsWindowAt(long timeMillis) {
    return Math.max(1, windowAt(timeMillis - readingsMillis()));
  }

  /** Returns the last window whose time for late readings and disputes is over. */
  public long closedThrough(Progress progress) {
    return progress.hasClosedThrough()
        ? progress.getClosedThrough()
        : progress.getVerifiedThrough() - rules.getDisputeWindows();
  }

  /** Returns how many windows it takes for so many seconds to pass. */
  public long windowsIn(long seconds) {
    return (1000 * seconds + lengthMillis() - 1) / lengthMillis();
  }

  public long intervalStart(long window, int interval) {
    return begin(window) + 1000L * interval * rules.getIntervalSeconds();
  }

  private long share(int percent) {
    return lengthMillis() * percent / 100;
  }
}
