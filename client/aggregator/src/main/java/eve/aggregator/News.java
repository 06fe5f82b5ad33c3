package eve.aggregator;

import eve.wire.Notice;
import eve.wire.OpenRound;
import eve.wire.Progress;

/**
 * The latest that the service has heard from the ledger.
 *
 * @param round the latest pricing round that was pushed, which may be of an earlier window
 * @param errands how often it has been told of work on its own ledger
 */
record News(Progress progress, OpenRound round, long errands) {
  News with(Notice notice) {
    return new News(
        notice.hasProgress() ? notice.getProgress() : progress,
        notice.hasPricingRound() ? notice.getPricingRound() : round,
        notice.hasProgress() || notice.hasPricingRound() ? errands : errands + 1);
  }
}
