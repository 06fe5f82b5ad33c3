package eve.pricing;

import eve.bids.Horizon;
import eve.ledger.Protocol;
import eve.numeric.Doubles;
import eve.wire.ClearingParty;
import eve.wire.ClearingState;
import eve.wire.MarketTerms;
import eve.wire.PricingExclusion;
import eve.wire.PricingRequest;
import java.util.Comparator;
import java.util.List;

/**
 * Ends one round of method newton: settles on the offers if they prove the optimum, and otherwise
 * takes the best probe as the base of the next Newton step, with less smoothing.
 */
final class NewtonRound {
  /** The shares of the Newton step that a round tries. One without room for all tries the first. */
  private static final List<Double> STEP_SHARES =
      List.of(1.0, 0.45, 0.1, 2.0, 0.25, 0.02, 0.7, 4.0);

  static final int MOST_PROBES = STEP_SHARES.size() + 1;

  private static final double OPENING_ERROR = 2;
  private static final double FASTEST_SHRINK = 0.03;
  private static final double LEAST_SMOOTHING_OVER_SHED = 1e-12;
  private static final double UNSETTLED_ERROR = 0.1;

  private static final double UNDERSIZED = 10;

  private final ClearingState.Builder state;
  private final MarketTerms terms;
  private final PricingRequest request;
  private final List<Reply> replies;
  private final Constraints rows;

  /** Takes replies that passed their checks, one for each party of the state. */
  NewtonRound(ClearingState.Builder state, List<Reply> replies, Constraints rows) {
    this.state = state;
    this.terms = state.getTerms();
    this.request = state.getRequest();
    this.replies = replies;
    this.rows = rows;
  }

  ClearingState end() {
    boolean opening = request.getRoundInAttempt() == 1;
    MarketProbe offered = probe(request.getOfferProbe());
    Constraints.Offers offers = rows.offers(offered);
    boolean nothingToDecide = offered.weight == 0;
    if ((request.getWantsOffer() || nothingToDecide) && offers.clear()) {
      return offers.finish();
    }
    MarketProbe base = opening ? openingBase() : bestProbe();
    rows.trace(base);
    double sizeKw = Clearing.sizeKw(terms, offered.weight);
    if (opening
        && request.getSizeKw() == 0
        && sizeKw > UNDERSIZED * terms.getSizeKw()
        && state.getPartiesList().stream().anyMatch(ClearingParty::getHoldsGrid)) {
      // A grid that is smoothed for a far smaller market is too sharp for Newton steps to find.
      state.getRequestBuilder().setSizeKw(sizeKw);
      return Attempts.start(state, state.getAttempt());
    }
    List<PricingExclusion> faults = StallChecks.strays(state, replies, rows, offers);
    if (!faults.isEmpty()) {
      return Attempts.leaveOut(state, faults);
    }
    if (Attempts.isOutOfRounds(request)) {
      return Attempts.stalled(state);
    }
    return stepFrom(base);
  }

  private MarketProbe probe(int index) {
    return new MarketProbe(Horizon.of(terms).intervals(), request, replies, index);
  }

  /** The least smoothing at which the initial prices still nearly balance. */
  private MarketProbe openingBase() {
    int index = 0;
    while (index + 1 < request.getProbesCount() && rows.error(probe(index + 1)) <= OPENING_ERROR) {
      index++;
    }
    return probe(index);
  }

  /** The probe nearest to where the imbalance along the step changes sign. */
  private MarketProbe bestProbe() {
    int last = request.getProbesCount() - (request.getChecked() ? 2 : 1);
    double overshoot = Double.POSITIVE_INFINITY;
    for (int index = 0; ; index++) {
      MarketProbe probe = probe(index);
      double along = rows.overshoot(probe);
      if (along < 0 || index == last) {
        return overshoot < Math.abs(along) ? probe(index - 1) : probe;
      }
      overshoot = along;
    }
  }

  private ClearingState stepFrom(MarketProbe base) {
    double error = rows.error(base);
    double slack = rows.slack(base);
    double tolerance = rows.gapTolerance(base);
    // Once smoothing costs next to nothing, less of it only makes the prices harder to find.
    boolean fineEnough = slack < tolerance / 10 && Settlement.isSharp(terms, base.smoothing);
    boolean onlyOffersLack = fineEnough && request.getWantsOffer() && rows.isAnchorFaint(base);
    double shrink =
        Math.max(
            rows.leastShrink(base, error),
            (fineEnough && error > UNSETTLED_ERROR) || onlyOffersLack
                ? 1
                : Doubles.clip(Math.sqrt(error) / 4, FASTEST_SHRINK, 1));
    double smoothing =
        Math.max(shrink * base.smoothing, LEAST_SMOOTHING_OVER_SHED * terms.getShedPricePerKwh());
    Constraints.Step step = rows.step(base, smoothing);
    double length = step.length();
    if (!Double.isFinite(length)) {
      return Attempts.stalled(state);
    }
    double longest = terms.getShedPricePerKwh() - terms.getSpillPricePerKwh();
    if (Protocol.of(terms).withstandsExtremeCosts()) {
      longest = Math.max(longest, rows.highestPrice(base));
    }
    if (length > longest) {
      step.shorten(longest / length);
    }
    PricingRequest.Builder next =
        PricingRequest.newBuilder()
            .setRound(request.getRound() + 1)
            .setRoundInAttempt(request.getRoundInAttempt() + 1)
            .setChecked(request.getChecked())
            .setRation(request.getRation())
            .setSizeKw(request.getSizeKw())
            .setBase(base.index)
            .setSmoothingStep(smoothing - base.smoothing)
            .setWantsOffer(
                length <= longest
                    && shrink * slack < tolerance
                    && Settlement.isSharp(terms, smoothing));
    List<Double> shares =
        STEP_SHARES.stream().limit(step.publish(next)).sorted(Comparator.reverseOrder()).toList();
    shares.forEach(share -> next.addProbes(step.probe(share, smoothing)));
    next.setOfferProbe(shares.indexOf(1.0));
    for (int k = 0; k < replies.size(); k++) {
      ClearingParty.Builder party = state.getPartiesBuilder(k).clearBaseKwh().clearPromisedKwh();
      party.addAllBaseKwh(replies.get(k).sums().getAnswers(base.index).getEnergyKwhList());
      step.promise(k, party, next);
    }
    if (request.getChecked()) {
      next.addProbes(step.test(next));
    }
    return state.setSettled(onlyOffersLack && error < rows.settledError()).setRequest(next).build();
  }
}
