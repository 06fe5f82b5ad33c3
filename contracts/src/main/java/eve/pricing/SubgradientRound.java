package eve.pricing;

import eve.bids.Horizon;
import eve.bids.Terms;
import eve.numeric.Doubles;
import eve.wire.ClearingParty;
import eve.wire.ClearingResult;
import eve.wire.ClearingState;
import eve.wire.MarketTerms;
import eve.wire.PriceProbe;
import eve.wire.PricingMessage;
import eve.wire.PricingRequest;
import java.util.List;

/**
 * Ends one round of the paper's method: prices move against the imbalance by a shrinking step, and
 * the dispatch is the running mean of the answers.
 */
final class SubgradientRound {
  private static final int MOST_ROUNDS = 100;
  private static final double TOLERANCE = 1e-3;

  /** Just enough to make every answer unique. */
  private static final double SMOOTHING_OVER_SHED = 2e-9;

  /** An imbalance of this share of the market's scale, or more, earns the full step. */
  private static final double FULL_STEP_IMBALANCE = 0.2;

  private SubgradientRound() {}

  static PriceProbe probe(MarketTerms terms, double[] prices) {
    return Attempts.probe(prices, SMOOTHING_OVER_SHED * terms.getShedPricePerKwh());
  }

  static ClearingState end(ClearingState.Builder state, List<Reply> replies) {
    List<PricingMessage> messages = replies.stream().map(Reply::sums).toList();
    MarketTerms terms = state.getTerms();
    PricingRequest request = state.getRequest();
    int round = request.getRoundInAttempt();
    MarketProbe probe = new MarketProbe(Horizon.of(terms).intervals(), request, replies, 0);
    state.setBestBound(round == 1 ? probe.bound : Math.max(state.getBestBound(), probe.bound));
    double[] leftKwh = new double[probe.prices.length];
    double[] tradedKwh = new double[probe.prices.length];
    double cost = 0;
    for (PricingMessage message : messages) {
      Doubles.addTo(leftKwh, 1, Doubles.array(message.getOffer().getEnergyKwhList()));
      // Every kWh is counted by its seller and by its buyer.
      Doubles.addTo(tradedKwh, 0.5, Doubles.array(message.getOffer().getTradedKwhList()));
      cost += message.getOffer().getCost();
    }
    Attempts.trace(state, probe.prices, leftKwh);
    double gap = Math.abs(cost - state.getBestBound());
    boolean cleared =
        Doubles.maxAbs(leftKwh) <= TOLERANCE * Doubles.maxAbs(tradedKwh)
            && gap < TOLERANCE * Math.max(1, Math.abs(state.getBestBound()));
    if (cleared || round >= MOST_ROUNDS) {
      ClearingResult.Builder result =
          ClearingResult.newBuilder()
              .setStatus(
                  cleared ? ClearingResult.Status.CLEARED : ClearingResult.Status.NOT_CONVERGED)
              .setDispatchable(true)
              .addAllPrices(Clearing.pricesPaid(terms, probe.prices))
              .setCost(cost)
              .setGap(gap)
              .addAllImbalanceKw(Attempts.kilowatts(terms, leftKwh));
      share(state, messages, leftKwh, result);
      return Attempts.finish(state, result);
    }
    double step =
        (terms.getStepPerKwh() > 0 ? terms.getStepPerKwh() : Terms.usualPrice(terms)) / round;
    double fullKwh = Math.max(FULL_STEP_IMBALANCE * probe.scaleKwh(), Double.MIN_NORMAL);
    double[] prices = probe.prices.clone();
    for (int t = 0; t < prices.length; t++) {
      prices[t] -= step * Doubles.clip(probe.energyKwh[t] / fullKwh, -1, 1);
    }
    return state
        .setRequest(
            request.toBuilder()
                .setRound(request.getRound() + 1)
                .setRoundInAttempt(round + 1)
                .setProbes(0, probe(terms, prices)))
        .build();
  }

  /** Gives each aggregator its mean, and the first with a grid bid the imbalance too. */
  private static void share(
      ClearingState.Builder state,
      List<PricingMessage> messages,
      double[] leftKwh,
      ClearingResult.Builder result) {
    boolean taken = false;
    for (int k = 0; k < messages.size(); k++) {
      ClearingParty.Builder party = state.getPartiesBuilder(k);
      boolean takes = party.getHoldsGrid() && !taken;
      taken |= takes;
      double[] meanKwh = Doubles.array(messages.get(k).getOffer().getEnergyKwhList());
      result
          .addClearedBuilder()
          .setAggregator(party.getAggregator())
          .setFromOffer(true)
          .setTakesImbalance(takes)
          .addAllEnergyKwh(Doubles.list(Doubles.plus(meanKwh, takes ? -1 : 0, leftKwh)));
    }
  }
}
