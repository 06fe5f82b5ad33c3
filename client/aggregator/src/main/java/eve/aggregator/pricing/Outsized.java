package eve.aggregator.pricing;

import eve.bids.BidKind;
import eve.pricing.Clearing;
import eve.wire.MarketTerms;
import eve.wire.PricingRequest;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Finds the bids that an aggregator gives up when prices do not settle, lest the market fail. */
final class Outsized {
  static final String REFUSAL =
      "power is so far beyond the size of this market that prices did not settle with this bid";

  private static final double LEAST_MARKET_SHARE = 0.9;
  private static final double RATIO = 1000;

  private Outsized() {}

  /**
   * The bid that is nearly all of the market's weight, where the request tells that. Or else those
   * that dwarf both the stated size of the market and all the aggregator's smaller bids. Never the
   * grid's, which nobody could do without, nor a load or renewable without a budget, which
   * unsettles nothing.
   */
  static List<Holding> among(List<Holding> holdings, MarketTerms terms, PricingRequest request) {
    List<Holding> bySize = new ArrayList<>(holdings);
    bySize.removeIf(
        holding ->
            holding.bid.kind() == BidKind.GRID
                || (holding.program.separable && holding.bid.budget().isEmpty()));
    bySize.sort(Comparator.comparingDouble(holding -> sizeKw(holding, terms)));
    double smallerKw = 0;
    for (int k = 0; k < bySize.size(); k++) {
      double ownKw = sizeKw(bySize.get(k), terms);
      if (ownKw > RATIO * Math.max(smallerKw, terms.getSizeKw())
          || (request.getSizeKw() > 0 && ownKw > LEAST_MARKET_SHARE * request.getSizeKw())) {
        return bySize.subList(k, bySize.size());
      }
      smallerKw += ownKw;
    }
    return List.of();
  }

  private static double sizeKw(Holding holding, MarketTerms terms) {
    return Clearing.sizeKw(terms, holding.program.totalWeight);
  }
}
