package eve.aggregator;

import eve.wire.Progress;
import eve.wire.WindowRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Pricing and dispatch, window after window. */
final class MarketDuty implements Duty {
  private static final Logger LOG = LoggerFactory.getLogger(MarketDuty.class);

  private final Desk desk;
  private @Nullable MarketSession session;
  private long finishedWindow;

  MarketDuty(Desk desk) {
    this.desk = desk;
  }

  @Override
  public void attend(News news) {
    Progress progress = news.progress();
    long window = progress.getDispatchedThrough() + 1;
    if (window <= finishedWindow) {
      return;
    }
    if (progress.getPricingRound() != 0) {
      if (news.round().getWindow() == window
          && !news.round().getAwaitedList().contains(desk.name())) {
        LOG.warn("{} is left out of the market of window {}", desk.name(), window);
        finish(window);
      } else {
        session(window).takePart(progress.getPricingRound(), news.round());
      }
    } else if (progress.getDispatching()) {
      WindowRecord record = desk.client().window(window).join();
      if (record.getStage() == WindowRecord.Stage.DISPATCH
          && record.getAwaitedList().contains(desk.name())) {
        session(window).dispatch(record);
        LOG.info("{} dispatched window {}", desk.name(), window);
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
      session = new MarketSession(desk, window);
    }
    return session;
  }

  private void finish(long window) {
    finishedWindow = window;
    forget();
  }
}
