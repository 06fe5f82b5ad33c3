package eve.pricing;

import eve.ledger.Protocol;
import eve.numeric.Doubles;
import eve.pricing.MarketProbe.Direction;
import eve.wire.ClearingParty;
import eve.wire.ClearingState;
import eve.wire.MarketTerms;
import eve.wire.PricingExclusion;
import eve.wire.PricingMessage;
import eve.wire.PricingRequest;
import eve.wire.ProbeAnswer;
import java.util.List;

/**
 * Ends one round of method newton: settles on the offers if they prove the optimum, and otherwise
 * takes the best probe as the base of the next Newton step, with less smoothing.
 */
final class NewtonRound {
  /** The shares of the Newton step that a round tries, longest first. */
  private static final double[] STEP_SHARES = {4, 2, 1, 0.7, 0.45, 0.25, 0.1, 0.02};

  static final int MOST_PROBES = STEP_SHARES.length + 1;
  private static final int FULL_STEP = 2;
  private static final double OPENING_ERROR = 2;
  private static final double FASTEST_SHRINK = 0.03;
  private static final double LEAST_SMOOTHING_OVER_SHED = 1e-12;
  private static final double UNSETTLED_ERROR = 0.1;
  private static final double SETTLED_ERROR = 1e-4;
  private static final double UNDERSIZED = 10;

  private final ClearingState.Builder state;
  private final MarketTerms terms;
  private final PricingRequest request;
  private final List<PricingMessage> messages;

  /** Takes messages that passed their checks, one for each party of the state. */
  NewtonRound(ClearingState.Builder state, List<PricingMessage> messages) {
    this.state = state;
    this.terms = state.getTerms();
    this.request = state.getRequest();
    this.messages = messages;
  }

  ClearingState end() {
    boolean opening = request.getRoundInAttempt() == 1;
    MarketProbe offered = probe(request.getOfferProbe());
    Settlement settlement = new Settlement(state, messages, offered);
    boolean nothingToDecide = offered.weight == 0;
    if ((request.getWantsOffer() || nothingToDecide) && settlement.clears()) {
      return settlement.finish();
    }
    MarketProbe base = opening ? openingBase() : bestProbe();
    Attempts.trace(state, base.prices, base.energyKwh);
    double sizeKw = Clearing.sizeKw(terms, offered.weight);
    if (opening
        && request.getSizeKw() == 0
        && sizeKw > UNDERSIZED * terms.getSizeKw()
        && state.getPartiesList().stream().anyMatch(ClearingParty::getHoldsGrid)) {
      // A grid that is smoothed for a far smaller market is too sharp for Newton steps to find.
      state.getRequestBuilder().setSizeKw(sizeKw);
      return Attempts.start(state, state.getAttempt());
    }
    List<PricingExclusion> faults = StallChecks.strays(state, messages, settlement);
    if (!faults.isEmpty()) {
      return Attempts.leaveOut(state, faults);
    }
    if (Attempts.isOutOfRounds(request)) {
      return Attempts.stalled(state);
    }
    return stepFrom(base);
  }

  private MarketProbe probe(int index) {
    return new MarketProbe(terms, request, messages, index);
  }

  /** The least smoothing at which the initial prices still nearly balance. */
  private MarketProbe openingBase() {
    int index = 0;
    while (index + 1 < request.getProbesCount()
        && probe(index + 1).direction().error() <= OPENING_ERROR) {
      index++;
    }
    return probe(index);
  }

  /** The probe nearest to where the imbalance along the step changes sign. */
  private MarketProbe bestProbe() {
    double[] step = Doubles.array(request.getPriceStepList());
    double overshoot = Double.POSITIVE_INFINITY;
    for (int index = 0; ; index++) {
      MarketProbe probe = probe(index);
      double along = Doubles.dot(probe.excessKwh(), step);
      if (along < 0 || index == STEP_SHARES.length - 1) {
        return overshoot < Math.abs(along) ? probe(index - 1) : probe;
      }
      overshoot = along;
    }
  }

  private ClearingState stepFrom(MarketProbe base) {
    Direction direction = base.direction();
    double tolerance = Settlement.gapTolerance(base.bound);
    // Once smoothing costs next to nothing, less of it only makes the prices harder to find.
    boolean fineEnough = base.slack() < tolerance / 10 && Settlement.isSharp(terms, base.smoothing);
    boolean onlyOffersLack =
        fineEnough
            && request.getWantsOffer()
            && base.anchorKwh() < Settlement.balanceToleranceKwh(base, 0) / 10;
    double shrink =
        (fineEnough && direction.error() > UNSETTLED_ERROR) || onlyOffersLack
            ? 1
            : Doubles.clip(Math.sqrt(direction.error()) / 4, FASTEST_SHRINK, 1);
    double smoothing =
        Math.max(shrink * base.smoothing, LEAST_SMOOTHING_OVER_SHED * terms.getShedPricePerKwh());
    double smoothingStep = smoothing - base.smoothing;
    double[] step = Doubles.plus(direction.toBalance(), smoothingStep, direction.perSmoothing());
    double length = Doubles.maxAbs(step);
    if (!Double.isFinite(length)) {
      return Attempts.stalled(state);
    }
    double longest = terms.getShedPricePerKwh() - terms.getSpillPricePerKwh();
    if (Protocol.of(terms).withstandsExtremeCosts()) {
      longest = Math.max(longest, Doubles.maxAbs(base.prices));
    }
    if (length > longest) {
      step = Doubles.times(longest / length, step);
    }
    PricingRequest.Builder next =
        PricingRequest.newBuilder()
            .setRound(request.getRound() + 1)
            .setRoundInAttempt(request.getRoundInAttempt() + 1)
            .setChecked(request.getChecked())
            .setRation(request.getRation())
            .setSizeKw(request.getSizeKw())
            .setBase(base.index)
            .addAllPriceStep(Doubles.list(step))
            .setSmoothingStep(smoothingStep)
            .setOfferProbe(FULL_STEP)
            .setWantsOffer(
                length <= longest
                    && shrink * base.slack() < tolerance
                    && Settlement.isSharp(terms, smoothing));
    for (double share : STEP_SHARES) {
      next.addProbes(Attempts.probe(Doubles.plus(base.prices, share, step), smoothing));
    }
    for (int k = 0; k < messages.size(); k++) {
      ProbeAnswer answer = messages.get(k).getAnswers(base.index);
      state
          .getPartiesBuilder(k)
          .clearBaseKwh()
          .addAllBaseKwh(answer.getEnergyKwhList())
          .clearPromisedKwh()
          .addAllPromisedKwh(Doubles.list(Quota.change(answer, next)));
    }
    if (request.getChecked()) {
      double share = StallChecks.checkShare(state, base, step);
      state.setCheckShare(share);
      next.addProbes(
          Attempts.probe(
              Doubles.plus(base.prices, share, step), base.smoothing + share * smoothingStep));
    }
    return state
        .setSettled(onlyOffersLack && direction.error() < SETTLED_ERROR)
        .setRequest(next)
        .build();
  }
}
