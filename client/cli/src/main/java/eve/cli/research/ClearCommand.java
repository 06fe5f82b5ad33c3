package eve.cli.research;

import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.Market;
import eve.aggregator.pricing.CentralMarket;
import eve.cli.console.Output;
import eve.cli.console.SourceOption;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.market.MarketFile;
import eve.wire.MarketTerms;
import java.nio.file.Path;
import java.util.List;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve clear}: clears one market without a network. */
@Command(
    name = "clear",
    description = "Clear one market from a file, by the same rounds as the ledger.",
    footer =
        "%nExample:%n  eve clear config/market.json --trace rounds.csv%n  eve clear config/full-line.json --grid config/feeder.m")
final class ClearCommand implements Callable<Integer> {
  private static final int MOST_REFUSALS_SHOWN = 20;

  enum Method {
    NEWTON,
    SUBGRADIENT,
    CENTRAL
  }

  @Mixin Output output = new Output();

  @Parameters(paramLabel = "MARKET.json", description = "The terms and the bids; see docs/bids.md.")
  Path file = Path.of("");

  @Option(
      names = "--grid",
      paramLabel = "CASE.m",
      description =
          "Give each bus of this feeder its own price, which buys the losses and keeps the limits.")
  @Nullable Path grid;

  @Mixin SourceOption source = new SourceOption();

  @Option(
      names = "--method",
      paramLabel = "M",
      description =
          "newton (default); subgradient, the paper's; or central, one model of a small market.")
  Method method = Method.NEWTON;

  @Option(
      names = "--step",
      paramLabel = "PRICE",
      description = "First price step of subgradient (default: a fiftieth of the shed price).")
  double step;

  @Option(
      names = "--trace",
      paramLabel = "FILE.csv",
      description = "Write each round's prices and imbalance.")
  @Nullable Path trace;

  @Option(
      names = "--skip-invalid",
      description = "Clear without the bids that are refused, as an aggregator does.")
  boolean skipInvalid;

  @Override
  public Integer call() {
    if (!(step >= 0 && step <= 1e9)) {
      throw new BadInputException("--step must be from 0 to 1e9");
    }
    if (grid != null && method != Method.NEWTON) {
      throw new BadInputException("--grid needs method newton: the others know one price only.");
    }
    MarketFile read = MarketFile.read(TextFile.read(file), source.readIfGiven(grid));
    List<String> refusals = read.refusals();
    List<String> shown = refusals.subList(0, Math.min(refusals.size(), MOST_REFUSALS_SHOWN));
    if (!shown.isEmpty() && !skipInvalid) {
      shown.subList(0, shown.size() - 1).forEach(refusal -> output.progress("eve: %s", refusal));
      throw new BadInputException(
          shown.get(shown.size() - 1)
              + " (bids refused: "
              + refusals.size()
              + "; --skip-invalid clears the others)");
    }
    shown.forEach(refusal -> output.progress("Left out: %s", refusal));
    Market market =
        read.market()
            .withTerms(
                read.market().terms().toBuilder()
                    .setStepPerKwh(step)
                    .setMethod(
                        method == Method.SUBGRADIENT
                            ? MarketTerms.Method.SUBGRADIENT
                            : MarketTerms.Method.NEWTON)
                    .build());
    LocalClearing clearing = method == Method.CENTRAL ? central(market) : LocalClearing.of(market);
    ClearingReport report = new ClearingReport(market, clearing);
    if (trace != null) {
      TextFile.write(trace, report.traceCsv());
    }
    if (output.isJson()) {
      ObjectNode json = report.json().put("method", label(method));
      Stream.concat(refusals.stream(), report.refusals().stream())
          .forEach(json.putArray("refused")::add);
      output.json(json);
    } else {
      report.print(output);
    }
    return clearing.result().getDispatchable() ? 0 : ExitCode.SOFTWARE;
  }

  private LocalClearing central(Market market) {
    CentralMarket central = new CentralMarket(market.terms(), market.allBids());
    if (central.variables() > CentralMarket.MAX_VARIABLES) {
      throw new BadInputException(
          file
              + ": has "
              + central.variables()
              + " variables, and method central takes at most "
              + CentralMarket.MAX_VARIABLES
              + ". Use method newton.");
    }
    CentralMarket.Outcome outcome = central.clear();
    return new LocalClearing(outcome.result(), outcome.dispatch(), new TreeMap<>());
  }
}
