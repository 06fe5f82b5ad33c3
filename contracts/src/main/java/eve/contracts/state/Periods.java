package eve.contracts.state;

import eve.genesis.Charter;
import eve.wire.Charge;
import eve.wire.ClockState;
import eve.wire.WindowRecord;

/** The periods that begin with a window's verification, and are counted in windows. */
public record Periods(Charter charter, State state) {
  /** The windows that an outage left close together, and so are spread over many blocks. */
  private static final int MAX_CLOSED_PER_BLOCK = 256;

  /** An aggregator has this long beyond the time for disputes to post its bills. */
  private static final int MAX_UNBILLED_WINDOWS = 744;

  /** Returns the last window whose time for late readings and disputes is over. */
  public long closedThrough() {
    return charter.calendar().closedThrough(state.progress());
  }

  /** Tells whether a window's bills are so late that they can no longer be posted. */
  public boolean isTooLateToBill(long window) {
    return havePassed(openWindows(window) + MAX_UNBILLED_WINDOWS, window);
  }

  /** Tells whether so many windows have passed since this one was verified. */
  public boolean havePassed(long windows, long since) {
    if (state.progress().getVerifiedThrough() - since < windows) {
      return false;
    }
    if (charter.isStepped() || !state.protocol().extendsPeriodsByOutages()) {
      return true;
    }
    ClockState clock = state.clock().get();
    WindowRecord record = state.window(since).get();
    long elapsedMillis = clock.getTimeMillis() - record.getVerificationEndedMillis();
    long outageMillis = clock.getOutageMillis() - record.getOutageMillis();
    return elapsedMillis - outageMillis >= windows * charter.calendar().lengthMillis();
  }

  /** Takes over from protocol 1, before this block verifies a window. What it closed stays so. */
  public void start() {
    if (state.protocol().extendsPeriodsByOutages() && !state.progress().hasClosedThrough()) {
      state.updateProgress(progress -> progress.setClosedThrough(Math.max(0, closedThrough())));
    }
  }

  /** Closes the windows whose time is over. */
  public void close() {
    long most = closedThrough() + MAX_CLOSED_PER_BLOCK;
    while (state.protocol().extendsPeriodsByOutages()
        && closedThrough() < most
        && havePassed(openWindows(closedThrough() + 1), closedThrough() + 1)) {
      state.updateProgress(progress -> progress.setClosedThrough(closedThrough() + 1));
    }
  }

  /** Returns for how many windows a bill of this window can be disputed. */
  public long disputeWindows(long window) {
    return state
        .community()
        .termsOf(window)
        .map(terms -> charter.calendar().windowsIn(terms.getDisputeSeconds()))
        .orElse((long) disputeWindows());
  }

  public boolean canBeDisputed(long window, Charge bill) {
    return bill.getSettlement() == 0
        ? closedThrough() + disputeWindows() < bill.getDisputableUntil()
        : !havePassed(disputeWindows(window), bill.getDisputableUntil() - disputeWindows(window));
  }

  public boolean canBeCorrected(long window) {
    return window > closedThrough()
        && state
            .community()
            .termsOf(window)
            .map(
                terms ->
                    !havePassed(
                        charter.calendar().windowsIn(terms.getCorrectionsSeconds()), window))
            .orElse(true);
  }

  /** Returns how long a window stays open after its verification. */
  private long openWindows(long window) {
    return state
        .community()
        .termsOf(window)
        .map(
            terms ->
                charter
                    .calendar()
                    .windowsIn(Math.max(terms.getDisputeSeconds(), terms.getCorrectionsSeconds())))
        .orElse((long) disputeWindows());
  }

  private int disputeWindows() {
    return state.rules().get().getDisputeWindows();
  }
}
