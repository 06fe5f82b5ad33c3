package eve.pricing;

import eve.ledger.Protocol;
import eve.numeric.Doubles;
import eve.wire.ClearingParty;
import eve.wire.ClearingResult;
import eve.wire.ClearingState;
import eve.wire.MarketTerms;
import eve.wire.PricingMessage;
import eve.wire.ProbeAnswer;
import java.util.List;

/**
 * The dispatch that a round's offers add up to, and whether it ends the clearing. An aggregator
 * without an offer is held to its answer at the same prices, which is a dispatch too.
 */
final class Settlement implements Constraints.Offers {
  private static final double RELATIVE_GAP = 5e-6;
  private static final double RELATIVE_IMBALANCE = 2e-9;
  private static final double LEAST_IMBALANCE_KWH = 1e-8;
  private static final double MOST_SMOOTHING_OVER_SHED = 1e-6;

  /** Weight is an aggregator's own word, so it may loosen the balance only this far. */
  private static final double MOST_IMBALANCE_KWH = 1e-3;

  private final ClearingState.Builder state;
  private final List<PricingMessage> messages;
  private final MarketProbe probe;
  private final double[] leftKwh;
  private final double cost;
  private final double balanceToleranceKwh;

  Settlement(ClearingState.Builder state, List<PricingMessage> messages, MarketProbe probe) {
    this.state = state;
    this.messages = messages;
    this.probe = probe;
    leftKwh = new double[probe.prices.length];
    double total = 0;
    double largestKwh = 0;
    for (int party = 0; party < messages.size(); party++) {
      Doubles.addTo(leftKwh, 1, energyKwh(party));
      total += cost(party);
      largestKwh = Math.max(largestKwh, Doubles.maxAbs(energyKwh(party)));
    }
    cost = total;
    balanceToleranceKwh = balanceToleranceKwh(probe, largestKwh);
  }

  static double gapTolerance(double cost) {
    return RELATIVE_GAP * Math.max(1, Math.abs(cost));
  }

  /** The gap is a share of the cost, so one huge bid would let smoothing blur all the others. */
  static boolean isSharp(MarketTerms terms, double smoothing) {
    return !Protocol.of(terms).withstandsExtremeCosts() || smoothing <= sharpSmoothing(terms);
  }

  static double sharpSmoothing(MarketTerms terms) {
    return MOST_SMOOTHING_OVER_SHED * terms.getShedPricePerKwh();
  }

  static double balanceToleranceKwh(MarketProbe probe, double tradedKwh) {
    return LEAST_IMBALANCE_KWH
        + Math.min(
            RELATIVE_IMBALANCE * probe.scaleKwh(),
            MOST_IMBALANCE_KWH + RELATIVE_IMBALANCE * tradedKwh);
  }

  @Override
  public boolean clear() {
    return Doubles.maxAbs(leftKwh) <= balanceToleranceKwh && gap() <= gapTolerance(cost);
  }

  @Override
  public boolean areHeldUpBy(int party) {
    ClearingParty.Builder promise = state.getPartiesBuilder(party);
    double[] quotaKwh = Quota.promisedBy(promise);
    double[] offeredKwh = energyKwh(party);
    ProbeAnswer answer = messages.get(party).getAnswers(probe.index);
    double[] movedKwh = Doubles.plus(offeredKwh, -1, Doubles.array(answer.getEnergyKwhList()));
    double markUp = cost(party) - answer.getCost() - Doubles.dot(probe.prices, movedKwh);
    double share = 0.5 / messages.size();
    return Doubles.maxAbs(Doubles.plus(offeredKwh, -1, quotaKwh)) > share * balanceToleranceKwh
        || markUp > share * gapTolerance(cost);
  }

  @Override
  public ClearingState finish() {
    Attempts.trace(state, probe.prices, leftKwh);
    ClearingResult.Builder result =
        ClearingResult.newBuilder()
            .setStatus(ClearingResult.Status.CLEARED)
            .setDispatchable(true)
            .addAllPrices(Clearing.pricesPaid(state.getTerms(), probe.prices))
            .setCost(cost)
            .setRationed(state.getRequest().getRation())
            .setGap(Math.max(0, gap()))
            .addAllImbalanceKw(Attempts.kilowatts(state.getTerms(), leftKwh));
    for (int party = 0; party < messages.size(); party++) {
      result
          .addClearedBuilder()
          .setAggregator(state.getPartiesBuilder(party).getAggregator())
          .addAllEnergyKwh(Doubles.list(energyKwh(party)))
          .setFromOffer(messages.get(party).hasOffer());
    }
    return Attempts.finish(state, result);
  }

  /** The summed bound is below the cost of every balanced dispatch, so this is a proof. */
  private double gap() {
    double leftValue = Doubles.dot(probe.prices, leftKwh);
    return cost - leftValue - probe.bound + Math.abs(leftValue);
  }

  private double[] energyKwh(int party) {
    PricingMessage message = messages.get(party);
    return Doubles.array(
        message.hasOffer()
            ? message.getOffer().getEnergyKwhList()
            : message.getAnswers(probe.index).getEnergyKwhList());
  }

  private double cost(int party) {
    PricingMessage message = messages.get(party);
    return message.hasOffer()
        ? message.getOffer().getCost()
        : message.getAnswers(probe.index).getCost();
  }
}
