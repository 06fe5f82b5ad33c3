package eve.contracts;

import static eve.contracts.state.Refusal.require;

import eve.contracts.state.Audience;
import eve.contracts.state.Periods;
import eve.contracts.state.Procedure;
import eve.contracts.state.State;
import eve.genesis.Calendar;
import eve.genesis.Charter;
import eve.wire.Code;
import eve.wire.Notice;
import eve.wire.Progress;
import java.util.List;

/** Block time, served time, and the closing of bidding and of readings, under either clock. */
record WindowClock(Charter charter, State state, List<Procedure> procedures) {
  /** A longer gap between two blocks is an outage, and is nobody's silence. */
  private static final long MAX_SERVED_PER_BLOCK_MILLIS = 2000;

  /** After a long outage, the missed windows are spread over many blocks. */
  private static final int MAX_STEPS = 64;

  void found() {
    state.updateProgress(progress -> progress.setBiddingWindow(1).setReadingsWindow(1));
    announce();
  }

  /** Applies the deadlines that have passed, before any transaction of the block. */
  void beginBlock(long timeMillis) {
    long lastMillis = state.timeMillis();
    state
        .clock()
        .update(
            clock -> {
              long elapsed = Math.max(0, timeMillis - clock.getTimeMillis());
              return clock.toBuilder()
                  .setTimeMillis(clock.getTimeMillis() + elapsed)
                  .setServedMillis(
                      clock.getServedMillis() + Math.min(elapsed, MAX_SERVED_PER_BLOCK_MILLIS))
                  .build();
            });
    if (!charter.isStepped()) {
      followCalendar(lastMillis, countOutage(lastMillis));
    }
    new Periods(charter, state).start();
    takeSteps();
  }

  /** Ends the rounds and stages that the block's transactions completed. */
  void endBlock(Progress before) {
    takeSteps();
    new Periods(charter, state).close();
    announce();
    state.announceWindows();
    if (!state.progress().equals(before)) {
      state.overlay().emit(Audience.MEMBERS, Notice.newBuilder().setProgress(state.progress()));
    }
  }

  /** Returns the fewest posts that would end one of the open rounds; 0 if none is open. */
  int missingPosts() {
    return procedures.stream()
        .mapToInt(Procedure::missingPosts)
        .filter(count -> count > 0)
        .min()
        .orElse(0);
  }

  void closeBidding(long window) {
    Progress progress = state.progress();
    require(
        window >= progress.getBiddingWindow(),
        Code.ALREADY_DONE,
        "bidding for window %d has closed",
        window);
    require(
        window == progress.getDispatchedThrough() + 1,
        Code.WRONG_STAGE,
        "window %d must be dispatched first",
        progress.getDispatchedThrough() + 1);
    state.updateProgress(changed -> changed.setBiddingWindow(window + 1));
  }

  void closeReadings(long window) {
    Progress progress = state.progress();
    require(
        window >= progress.getReadingsWindow(),
        Code.ALREADY_DONE,
        "readings for window %d have closed",
        window);
    require(
        window == progress.getReadingsWindow() && window <= progress.getCurrentWindow(),
        Code.WRONG_STAGE,
        "readings close in order, once their window is dispatched");
    state.updateProgress(changed -> changed.setReadingsWindow(window + 1));
  }

  /** Returns by how much this block is later than one was needed, and adds that to the outages. */
  private long countOutage(long lastMillis) {
    if (!state.protocol().extendsPeriodsByOutages()) {
      return 0;
    }
    Progress progress = state.progress();
    long neededMillis =
        progress.getTiming() ? lastMillis : Math.max(lastMillis, progress.getNextDeadlineMillis());
    long outageMillis =
        Math.max(0, state.timeMillis() - neededMillis - MAX_SERVED_PER_BLOCK_MILLIS);
    state.updateClock(clock -> clock.setOutageMillis(clock.getOutageMillis() + outageMillis));
    return outageMillis;
  }

  private void followCalendar(long lastMillis, long outageMillis) {
    Calendar calendar = charter.calendar();
    long now = state.timeMillis();
    long dueMillis = readingsDeadline(state.progress().getReadingsWindow());
    // On a running network, a tick comes at each deadline.
    boolean missedDeadline =
        lastMillis < dueMillis && now > dueMillis + MAX_SERVED_PER_BLOCK_MILLIS;
    if (missedDeadline || calendar.windowAt(now) > state.progress().getCurrentWindow()) {
      holdReadingsOpen(outageMillis);
    }
    state.updateProgress(
        progress ->
            progress
                .setCurrentWindow(calendar.windowAt(now))
                .setBiddingWindow(calendar.biddingWindowAt(now))
                .setReadingsWindow(readingsWindowAt(now)));
  }

  private long readingsWindowAt(long now) {
    long window = state.progress().getReadingsWindow();
    long due = charter.calendar().readingsWindowAt(now);
    if (state.community().termsOf(due).isEmpty()) {
      return readingsAreHeldOpen() ? window : due;
    }
    for (long most = window + MAX_STEPS;
        window < most
            && now >= readingsDeadline(window)
            && (!readingsAreHeldOpen() || state.community().complete(window).exists()); ) {
      window++;
    }
    return window;
  }

  /** Settlement by the meters waits longer, until the meter operator has read every point. */
  private long readingsDeadline(long window) {
    Calendar calendar = charter.calendar();
    return Math.max(
        calendar.readingsClose(window),
        state
            .community()
            .termsOf(window)
            .filter(terms -> !state.community().complete(window).exists())
            .map(terms -> calendar.begin(window + 1) + 1000L * terms.getReadingsDueSeconds())
            .orElse(0L));
  }

  /**
   * Meters get some served time after a window ends, and get back what an outage took of theirs.
   */
  private void holdReadingsOpen(long outageMillis) {
    long readingsMillis = charter.calendar().readingsMillis();
    long graceMillis =
        Math.min(readingsMillis / 2, 1000L * state.rules().get().getRoundTimeoutSeconds());
    long untilMillis =
        state.clock().get().getServedMillis()
            + Math.max(graceMillis, Math.min(outageMillis, readingsMillis));
    state.updateClock(
        clock ->
            clock.setReadingsOpenUntilMillis(
                Math.max(clock.getReadingsOpenUntilMillis(), untilMillis)));
  }

  private boolean readingsAreHeldOpen() {
    return state.clock().get().getServedMillis() < state.clock().get().getReadingsOpenUntilMillis();
  }

  private void takeSteps() {
    for (int step = 0; step < MAX_STEPS; step++) {
      boolean moved = false;
      for (Procedure procedure : procedures) {
        moved |= procedure.step();
      }
      if (!moved) {
        return;
      }
    }
  }

  /** Tells the aggregators when blocks are needed, since the ledger makes none of its own. */
  private void announce() {
    Progress progress = state.progress();
    boolean timing = readingsAreHeldOpen() || procedures.stream().anyMatch(Procedure::isUnderWay);
    Calendar calendar = charter.calendar();
    long deadline =
        charter.isStepped()
            ? 0
            : Math.min(
                calendar.begin(progress.getCurrentWindow() + 1),
                Math.min(
                    calendar.biddingClose(progress.getBiddingWindow()),
                    readingsDeadline(progress.getReadingsWindow())));
    state.updateProgress(changed -> changed.setTiming(timing).setNextDeadlineMillis(deadline));
  }
}
