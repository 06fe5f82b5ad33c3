package eve.simulator.bench;

import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.Market;
import eve.grid.Feeder;
import eve.wire.GridPricing;
import eve.wire.GridResult;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Ratings that a market cannot ignore. The six branches whose share of the load is nearest to a
 * tenth get nine tenths of the most that they would carry without.
 */
public final class BindingLimits {
  private static final int BRANCHES = 6;
  private static final double LOAD_SHARE = 0.1;
  private static final double RATING_SHARE = 0.9;

  /** A rating that any flow breaks, so that the result reports the flow. */
  private static final double NEXT_TO_NOTHING_KVA = 1e-9;

  private BindingLimits() {}

  public static GridPricing of(Market market, Feeder feeder, Map<String, Integer> buses) {
    List<Integer> rated =
        IntStream.range(1, feeder.size())
            .boxed()
            .sorted(
                Comparator.comparingDouble(
                    bus ->
                        Math.abs(
                            feeder.ratingBelowKva(bus) - LOAD_SHARE * feeder.ratingBelowKva(0))))
            .limit(BRANCHES)
            .map(feeder::id)
            .sorted()
            .toList();
    GridPricing.Builder unpriced = GridPricing.newBuilder().setPenaltyPerKwh(0);
    rated.forEach(bus -> unpriced.addRatingsBuilder().setBus(bus).setKva(NEXT_TO_NOTHING_KVA));
    SortedMap<Integer, Double> peakKva = new TreeMap<>();
    for (GridResult.Limit flow :
        LocalClearing.of(market.on(feeder, unpriced.build(), buses))
            .result()
            .getGrid()
            .getLimitsList()) {
      if (flow.getLimit() == NEXT_TO_NOTHING_KVA) {
        peakKva.merge(flow.getBus(), flow.getValue(), Math::max);
      }
    }
    GridPricing.Builder limits = GridPricing.newBuilder();
    peakKva.forEach(
        (bus, kva) -> limits.addRatingsBuilder().setBus(bus).setKva(RATING_SHARE * kva));
    return limits.build();
  }
}
