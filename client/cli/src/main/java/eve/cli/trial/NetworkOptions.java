package eve.cli.trial;

import static eve.formats.Labels.label;

import eve.cli.console.SourceOption;
import eve.formats.BadInputException;
import eve.formats.JsonFile;
import eve.formats.Ranges;
import eve.formats.TextFile;
import eve.formats.grid.LimitsJson;
import eve.genesis.MarketRules;
import eve.grid.Feeder;
import eve.grid.GridLimits;
import eve.grid.InvalidGridException;
import eve.grid.Zoning;
import eve.ledger.Limits;
import eve.simulator.grid.FeederGenerator;
import eve.wire.GridPricing;
import eve.wire.Rules;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that {@code init} and {@code demo} share. */
final class NetworkOptions {
  /** How prices are found. */
  enum Pricing {
    NEWTON,
    SUBGRADIENT
  }

  /** Which methods of verification run. */
  enum Verification {
    WITNESS,
    ADMM
  }

  @Option(
      names = "--grid",
      paramLabel = "CASE.m",
      description =
          "A radial feeder, from MATPOWER or pandapower (default: a generated feeder of 141 buses).")
  private @Nullable Path grid;

  @Mixin private final SourceOption source = new SourceOption();

  @Option(
      names = "--limits",
      paramLabel = "FILE",
      description =
          "Ratings and a voltage band in place of the feeder's, as in config/limits.json.")
  private @Nullable Path limitsFile;

  @Option(
      names = "--grid-prices",
      negatable = true,
      description =
          "Give each bus its own price, which keeps the limits (default: with --limits, and in any demo or simulation on a feeder).")
  private @Nullable Boolean gridPrices;

  @Option(
      names = "--aggregators",
      paramLabel = "N",
      description = "Zones, each with its aggregator (default: ${DEFAULT-VALUE}).")
  private int aggregators = 7;

  @Option(
      names = "--replicas",
      paramLabel = "N",
      description = "4 tolerate one fault, 7 two, 10 three (default: ${DEFAULT-VALUE}).")
  private int replicas = 4;

  @Option(
      names = "--pricing",
      paramLabel = "METHOD",
      description = "newton (default), or the paper's subgradient.")
  private Pricing pricing = Pricing.NEWTON;

  @Option(
      names = "--verification",
      paramLabel = "METHOD",
      description = "witness (default), or admm: the paper's method beside it.")
  private Verification verification = Verification.WITNESS;

  @Option(
      names = "--intervals",
      paramLabel = "T",
      description = "Intervals in a window (default: ${DEFAULT-VALUE}).")
  private int intervals = MarketRules.defaults().getIntervals();

  @Option(
      names = "--interval-seconds",
      paramLabel = "S",
      description = "The length of each (default: ${DEFAULT-VALUE}).")
  private int intervalSeconds = MarketRules.defaults().getIntervalSeconds();

  int replicas() {
    return Ranges.within("--replicas", replicas, 1, Limits.MAX_REPLICAS);
  }

  /** A feeder that is cut into zones and has its limits, and the rules to go with it. */
  record Layout(Feeder grid, Rules rules) {}

  /**
   * Reads the feeder and its limits.
   *
   * @param stated a scenario's limits, which the option overrides
   * @param usually whether there are grid prices if no option says so
   */
  Layout layout(Optional<JsonFile> stated, boolean usually) {
    Feeder zoned = zoned();
    Optional<GridPricing> limits =
        Optional.ofNullable(limitsFile)
            .map(file -> JsonFile.read(TextFile.read(file)))
            .or(() -> stated)
            .map(json -> LimitsJson.read(json, zoned));
    Feeder limited = limits.map(given -> GridLimits.apply(zoned, given)).orElse(zoned);
    GridPricing kept = limits.orElse(LimitsJson.USUAL);
    boolean asked = gridPrices != null ? gridPrices : limits.isPresent();
    if (asked || (gridPrices == null && usually)) {
      try {
        MarketRules.checkGridPricing(rules(), limited, kept);
        return new Layout(limited, rules().toBuilder().setGridPricing(kept).build());
      } catch (IllegalArgumentException e) {
        if (asked) {
          throw new BadInputException(
              "This network cannot have grid prices: "
                  + e.getMessage()
                  + ". --no-grid-prices does without.",
              e);
        }
      }
    }
    return new Layout(limited, rules());
  }

  private Feeder zoned() {
    Ranges.within("--aggregators", aggregators, 1, Limits.MAX_ZONES);
    try {
      return Zoning.assign(source.readOr(grid, () -> FeederGenerator.generate(1)), aggregators);
    } catch (InvalidGridException e) {
      throw new BadInputException(
          (grid == null ? "--aggregators" : grid) + ": " + e.getMessage(), e);
    }
  }

  Rules rules() {
    return MarketRules.defaults().toBuilder()
        .setIntervals(Ranges.within("--intervals", intervals, 1, Limits.MAX_INTERVALS))
        .setIntervalSeconds(
            Ranges.within(
                "--interval-seconds",
                intervalSeconds,
                MarketRules.MIN_INTERVAL_SECONDS,
                MarketRules.MAX_INTERVAL_SECONDS))
        .setPricingMethod(label(pricing))
        .setVerificationMethod(label(verification))
        .build();
  }
}
