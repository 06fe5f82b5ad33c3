package eve.aggregator;

import eve.genesis.Calendar;
import eve.genesis.Charter;
import eve.wire.ClockKind;
import eve.wire.Genesis;
import eve.wire.Hold;
import eve.wire.Progress;
import eve.wire.WindowRecord;
import java.util.function.LongFunction;

/** Which of an aggregator's held credits it may now pay without asking a person. */
record HeldCredits(
    Genesis genesis, String aggregator, Progress progress, LongFunction<WindowRecord> windows) {

  /**
   * Nobody has contested it in its time, and its zone had no unaccounted energy and nothing to
   * inspect.
   */
  boolean isDue(Hold hold) {
    Calendar calendar = new Calendar(genesis.getStartMillis(), genesis.getRules());
    if (hold.getReason() != Hold.Reason.UNCONFIRMED_CREDIT || !hold.getPayer().equals(aggregator)) {
      return false;
    }
    boolean closed =
        Math.max(hold.getWindow(), hold.getHeldAt()) <= calendar.closedThrough(progress);
    if (!closed && !windows.apply(progress.getVerifiedThrough()).hasCommunity()) {
      return false;
    }
    WindowRecord record = windows.apply(hold.getWindow());
    long holdWindows =
        record.hasCommunity()
            ? calendar.windowsIn(record.getCommunity().getHoldSeconds())
            : genesis.getRules().getDisputeWindows();
    if (record.hasCommunity()
        ? hold.getHeldAt() + holdWindows > progress.getVerifiedThrough()
        : !closed) {
      return false;
    }
    long heldMillis =
        windows.apply(progress.getVerifiedThrough()).getVerificationEndedMillis()
            - record.getVerificationEndedMillis();
    // After an outage, protocol 1 closes a window within seconds of verifying it.
    boolean rushed =
        genesis.getClock() == ClockKind.WALL
            && heldMillis < (holdWindows - 1) * calendar.lengthMillis();
    int zone = Charter.zoneNamed(aggregator);
    return !rushed
        && !record.getVerdict().getUnaccountedZonesList().contains(zone)
        && !record.getVerdict().getInspectZonesList().contains(zone);
  }
}
