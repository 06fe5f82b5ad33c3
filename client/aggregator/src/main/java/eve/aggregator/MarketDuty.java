package eve.aggregator;

import eve.wire.Progress;
import eve.wire.WindowRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Pricing and dispatch, window after window. */
final class MarketDuty implements Duty {
  private static final Logger LOG = LoggerFactory.getLogger(MarketDuty.class);

  private final DutyContext context;
  private @Nullable MarketSession session;
  private long finishedWindow;

  MarketDuty(DutyContext context) {
    this.context = context;
  }

  @Override
  public void attend(Notices notices) {
    Progress progress = notices.progress();
    long window = progress.getDispatchedThrough() + 1;
    if (window <= finishedWindow) {
      return;
    }
    if (progress.getPricingRound() != 0) {
      if (notices.round().getWindow() == window
          && !notices.round().getAwaitedList().contains(context.name())) {
        LOG.warn("{} is left out of the market of window {}", context.name(), window);
        finish(window);
      } else {
        session(window).takePart(progress.getPricingRound(), notices.round());
      }
    } else if (progress.getDispatching()) {
      WindowRecord record = context.client().window(window).join();
      if (record.getStage() == WindowRecord.Stage.DISPATCH
          && record.getAwaitedList().contains(context.name())) {
        session(window).dispatch(record);
        LOG.info("{} dispatched window {}", context.name(), window);
      }
      finish(window);
    }
  }

  @Override
  public void forget() {
    session = null;
  }

  private MarketSession session(long window) {
    if (session == null || session.window() != window) {
      session = new MarketSession(context, window);
    }
    return session;
  }

  private void finish(long window) {
    finishedWindow = window;
    forget();
  }
}
