package eve.simulator.experiments;

import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.Market;
import eve.bids.Terms;
import eve.grid.Feeder;
import eve.numeric.Doubles;
import eve.simulator.population.Population;
import eve.wire.ClearingResult;
import eve.wire.MarketTerms;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Rounds, balance and gap of both pricing methods on generated markets. */
public final class PricingExperiment {
  private static final Instant START = Instant.parse("2025-06-02T15:00:00Z");

  private PricingExperiment() {}

  /**
   * Clears two windows in a row for each of {@code runs} populations of the feeder's default size.
   */
  public static Table run(Feeder grid, long seed, int runs) {
    int prosumers = Population.defaultCount(grid);
    MarketTerms terms = Terms.defaults(Trials.INTERVALS, Trials.INTERVAL_MINUTES, prosumers + 1);
    Map<String, List<ClearingResult>> results = new LinkedHashMap<>();
    for (int run = 0; run < runs; run++) {
      Population population = new Population(grid, prosumers, seed + run);
      Market first = population.market(terms, START);
      LocalClearing cold = LocalClearing.of(first);
      results.computeIfAbsent("newton, cold", key -> new ArrayList<>()).add(cold.result());
      if (cold.result().getDispatchable()) {
        results
            .computeIfAbsent("newton, next window", key -> new ArrayList<>())
            .add(
                LocalClearing.of(population.marketAfter(first, cold, START.plusSeconds(3600)))
                    .result());
      }
      results
          .computeIfAbsent("subgradient, cold", key -> new ArrayList<>())
          .add(
              LocalClearing.of(
                      first.withTerms(
                          terms.toBuilder().setMethod(MarketTerms.Method.SUBGRADIENT).build()))
                  .result());
    }
    List<List<Object>> rows = new ArrayList<>();
    results.forEach(
        (name, all) ->
            rows.add(
                List.of(
                    name,
                    all.size(),
                    all.stream()
                        .filter(result -> result.getStatus() == ClearingResult.Status.CLEARED)
                        .count(),
                    all.stream().mapToInt(ClearingResult::getRounds).min().orElseThrow(),
                    all.stream().mapToInt(ClearingResult::getRounds).max().orElseThrow(),
                    all.stream()
                        .mapToDouble(
                            result -> Doubles.maxAbs(Doubles.array(result.getImbalanceKwList())))
                        .max(),
                    all.stream()
                        .mapToDouble(
                            result -> result.getGap() / Math.max(1, Math.abs(result.getCost())))
                        .max())));
    return new Table(
        "Markets of "
            + prosumers
            + " generated prosumers and the grid, in six intervals from 15:00.",
        List.of(
            "method",
            "markets",
            "cleared",
            "fewest_rounds",
            "most_rounds",
            "worst_imbalance_kw",
            "worst_relative_gap"),
        rows);
  }
}
