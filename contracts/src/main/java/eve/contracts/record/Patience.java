package eve.contracts.record;

import eve.contracts.state.State;
import eve.genesis.Calendar;
import eve.genesis.Charter;
import eve.wire.Counter;
import java.util.List;

/**
 * How long a window's pricing waits for one aggregator alone, over all its rounds. One that posted
 * just before each time-out could otherwise make every window fall back, with no blame.
 */
record Patience(Charter charter, State state, long window) {
  /** Notes a post, given those that the round lacked until then. */
  void posted(List<String> missing) {
    if (applies()) {
      if (missing.size() == 1) {
        state.keptWaiting(window, missing.get(0)).put(counter(waitedFor(missing.get(0))));
      }
      restart();
    }
  }

  void restart() {
    if (applies()) {
      state.lastPricingPost(window).put(counter(servedMillis()));
    }
  }

  /** Half of the time is left for the rest to clear again. */
  boolean isSpentOn(List<String> missing) {
    if (!applies() || missing.size() != 1) {
      return false;
    }
    Calendar calendar = charter.calendar();
    long mostMillis =
        Math.max(
            (calendar.pricingClose(window) - calendar.biddingClose(window)) / 2,
            2000L * state.rules().get().getRoundTimeoutSeconds());
    return waitedFor(missing.get(0)) >= mostMillis;
  }

  private long waitedFor(String aggregator) {
    return state.keptWaiting(window, aggregator).get().getValue()
        + servedMillis()
        - state.lastPricingPost(window).get().getValue();
  }

  private boolean applies() {
    return !charter.isStepped() && state.protocolOf(window).leavesOutTheSlowest();
  }

  private long servedMillis() {
    return state.clock().get().getServedMillis();
  }

  private static Counter counter(long value) {
    return Counter.newBuilder().setValue(value).build();
  }
}
