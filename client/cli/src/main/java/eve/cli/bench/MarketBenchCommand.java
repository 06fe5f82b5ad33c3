package eve.cli.bench;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Output;
import eve.formats.Ranges;
import eve.simulator.bench.HouseholdMarket;
import eve.simulator.bench.MarketBench;
import eve.simulator.population.Population;
import eve.wire.ClearingResult;
import java.util.Arrays;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve bench market}. */
@Command(
    name = "market",
    description = "The time of a whole clearing, against one general solve for each prosumer.",
    footer = "%nExample:%n  eve bench market --prosumers 3900,39000 --day-prosumers 0",
    sortOptions = false)
final class MarketBenchCommand implements Callable<Integer> {
  private static final int INTERVALS = 6;
  private static final int DAY_INTERVALS = 96;
  private static final int WARM_PROSUMERS = 3900;

  /** A day's bids are so much larger that a smaller sample takes as long. */
  private static final int DAY_SAMPLE_DIVISOR = 5;

  @Option(
      names = "--prosumers",
      paramLabel = "N",
      split = ",",
      defaultValue = "3900,39000,390000",
      description = "Markets of 6 intervals (default: ${DEFAULT-VALUE}; the last needs 3 GB).")
  private int[] prosumers = {};

  @Option(
      names = "--day-prosumers",
      paramLabel = "N",
      description = "A market of 96 intervals; 0 for none (default: ${DEFAULT-VALUE}).")
  private int dayProsumers = 3900;

  @Option(
      names = "--households",
      paramLabel = "N",
      split = ",",
      description =
          "Instead, markets of households with four assets and a horizon of six hours, such as 3900,39000. They have no baseline.")
  private int[] households = {};

  @Option(
      names = "--sample",
      paramLabel = "N",
      description =
          "Prosumers that the baseline solves; a fifth of it for 96 intervals (default: ${DEFAULT-VALUE}).")
  private int sample = 2000;

  @Option(
      names = "--seconds",
      paramLabel = "N",
      description = "Repeat each measurement for so long (default: ${DEFAULT-VALUE}).")
  private int seconds = 4;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() {
    Arrays.stream(prosumers)
        .forEach(count -> Ranges.within("--prosumers", count, 1, Population.MAX_PROSUMERS));
    Ranges.within("--day-prosumers", dayProsumers, 0, Population.MAX_PROSUMERS / DAY_INTERVALS);
    Ranges.within("--sample", sample, DAY_SAMPLE_DIVISOR, Population.MAX_PROSUMERS);
    Ranges.within("--seconds", seconds, 0, 600);
    int cores = Runtime.getRuntime().availableProcessors();
    if (households.length > 0) {
      return measureHouseholds(cores);
    }
    output.line(
        "Method: generated prosumers under 7 aggregators are cleared from cold prices, from bids to dispatch, in one warm process on %d cores. Memory is the live heap that clearing adds.",
        cores);
    output.line(
        "Baseline: one ojAlgo model built and solved for each prosumer at the cleared prices, warm and on as many cores. A random sample is timed, and scaled to all.");
    output.progress("Warming up.");
    MarketBench warm =
        new MarketBench(Math.min(WARM_PROSUMERS, prosumers[0]), INTERVALS, 2 * seconds);
    warm.baseline(warm.clear().result().getPricesList(), sample);
    MarketBench.onGrid(Math.min(WARM_PROSUMERS, prosumers[0]), seconds).clear();
    ObjectNode document = Output.object().put("cores", cores);
    ArrayNode markets = document.putArray("markets");
    for (int k = 0; k < prosumers.length; k++) {
      markets.add(measure(prosumers[k], INTERVALS, sample));
      if (k > 0) {
        JsonNode last = markets.get(k - 1);
        JsonNode next = markets.get(k);
        output.line(
            "  %.1f times the prosumers: %.1f times the time, %.1f times the memory, %.2f times the rounds.",
            ratio(next, last, "prosumers"),
            ratio(next, last, "seconds"),
            ratio(next, last, "live_mb"),
            ratio(next, last, "rounds"));
      }
    }
    if (dayProsumers > 0) {
      markets.add(measure(dayProsumers, DAY_INTERVALS, sample / DAY_SAMPLE_DIVISOR));
    }
    return finish(document);
  }

  private int measureHouseholds(int cores) {
    Arrays.stream(households)
        .forEach(
            count ->
                Ranges.within(
                    "--households", count, 1, Population.MAX_PROSUMERS / HouseholdMarket.ASSETS));
    output.line(
        "Method: generated households under 7 aggregators clear 6 intervals of ten minutes and 5 of an hour from cold prices, in one warm process on %d cores. Memory is the live heap that clearing adds.",
        cores);
    output.progress("Warming up.");
    MarketBench.ofHouseholds(
            Math.min(WARM_PROSUMERS / HouseholdMarket.ASSETS, households[0]), 2 * seconds)
        .clear();
    ObjectNode document = Output.object().put("cores", cores);
    ArrayNode markets = document.putArray("markets");
    for (int count : households) {
      output.progress("Clearing %d households.", count);
      MarketBench.Cleared cleared = MarketBench.ofHouseholds(count, seconds).clear();
      ObjectNode row = row(Output.object().put("households", count), cleared);
      markets.add(row);
      output.line(
          "%d households: %s%.2f s, %.0f MB, %d rounds.",
          count,
          row.path("cleared").asBoolean() ? "" : "did not clear; ",
          cleared.lap().seconds(),
          cleared.liveMegabytes(),
          cleared.result().getRounds());
    }
    return finish(document);
  }

  private int finish(ObjectNode document) {
    output.json(document);
    return document.findValues("cleared").stream().allMatch(JsonNode::asBoolean) ? 0 : 1;
  }

  private static ObjectNode row(ObjectNode size, MarketBench.Cleared cleared) {
    return size.put("cleared", cleared.result().getStatus() == ClearingResult.Status.CLEARED)
        .put("rounds", cleared.result().getRounds())
        .put("seconds", cleared.lap().seconds())
        .put("cpu_seconds", cleared.lap().cpuSeconds())
        .put("live_mb", cleared.liveMegabytes());
  }

  private static double ratio(JsonNode next, JsonNode last, String field) {
    return next.path(field).asDouble() / last.path(field).asDouble();
  }

  private void measureOnGrid(int count, MarketBench.Cleared plain, ObjectNode json) {
    MarketBench.Cleared cleared = MarketBench.onGrid(count, seconds).clear();
    double ratio = cleared.lap().seconds() / plain.lap().seconds();
    ObjectNode row = row(json.putObject("with_grid"), cleared).put("times_without", ratio);
    output.line(
        "  With a price for each bus and six ratings that bind: %s%.2f s, %.0f MB, %d rounds. That is %.2f times the time without.",
        row.path("cleared").asBoolean() ? "" : "did not clear; ",
        cleared.lap().seconds(),
        cleared.liveMegabytes(),
        cleared.result().getRounds(),
        ratio);
  }

  private ObjectNode measure(int count, int intervals, int sampleSize) {
    output.progress("Clearing %d prosumers in %d intervals.", count, intervals);
    MarketBench bench = new MarketBench(count, intervals, seconds);
    MarketBench.Cleared cleared = bench.clear();
    ClearingResult result = cleared.result();
    ObjectNode row =
        row(Output.object().put("prosumers", count).put("intervals", intervals), cleared);
    if (!row.path("cleared").asBoolean()) {
      output.line("%d prosumers, %d intervals: did not clear.", count, intervals);
      return row;
    }
    MarketBench.Baseline baseline = bench.baseline(result.getPricesList(), sampleSize);
    double ratio = cleared.lap().seconds() / baseline.lap().seconds();
    output.line(
        "%d prosumers, %d intervals: %.2f s, %.0f MB, %d rounds. That is %.2f times the baseline of %.2f s (a sample of %d, of which %d reached the optimum).",
        count,
        intervals,
        cleared.lap().seconds(),
        cleared.liveMegabytes(),
        result.getRounds(),
        ratio,
        baseline.lap().seconds(),
        baseline.sample(),
        baseline.agreeing());
    if (intervals == INTERVALS) {
      measureOnGrid(count, cleared, row);
    }
    return row.put("baseline_seconds", baseline.lap().seconds())
        .put("baseline_cpu_seconds", baseline.lap().cpuSeconds())
        .put("baseline_sample", baseline.sample())
        .put("baseline_agreeing", baseline.agreeing())
        .put("times_baseline", ratio);
  }
}
