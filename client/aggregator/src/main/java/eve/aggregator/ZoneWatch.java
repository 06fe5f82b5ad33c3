package eve.aggregator;

import eve.genesis.Charter;
import eve.wire.Progress;

/** Tells a partner's service whether a vote has given it a zone. Safe for use by many threads. */
final class ZoneWatch {
  private final DutyContext context;
  private boolean zoned;
  private long askedAtWindow = -1;

  ZoneWatch(DutyContext context) {
    this.context = context;
    zoned = new Charter(context.client().network()).zoneOf(context.name()) >= 0;
  }

  /** A zone begins with a window that still takes bids, so asking once for each is enough. */
  synchronized boolean hasZone(Progress progress) {
    if (!zoned && askedAtWindow != progress.getBiddingWindow()) {
      zoned = context.charter(Long.MAX_VALUE).zoneOf(context.name()) >= 0;
      askedAtWindow = progress.getBiddingWindow();
    }
    return zoned;
  }
}
