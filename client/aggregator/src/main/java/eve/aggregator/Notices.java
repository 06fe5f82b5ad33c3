package eve.aggregator;

import eve.wire.AdmmRound;
import eve.wire.Notice;
import eve.wire.OpenRound;
import eve.wire.Progress;

/**
 * The latest that the service has heard from the ledger.
 *
 * @param round the latest pricing round that was pushed, which may be of an earlier window
 * @param admm likewise for admm
 * @param errands how often it has been told of a correction or an audit that awaits it
 */
record Notices(Progress progress, OpenRound round, AdmmRound admm, long errands) {
  Notices with(Notice notice) {
    return new Notices(
        notice.hasProgress() ? notice.getProgress() : progress,
        notice.hasPricingRound() ? notice.getPricingRound() : round,
        notice.hasAdmmRound() ? notice.getAdmmRound() : admm,
        notice.hasCorrectionDue() || notice.hasAuditDue() ? errands + 1 : errands);
  }
}
