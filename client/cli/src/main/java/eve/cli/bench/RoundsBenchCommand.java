package eve.cli.bench;

import eve.cli.console.LogSetup;
import eve.cli.console.Output;
import eve.formats.Ranges;
import eve.genesis.MarketRules;
import eve.ledger.Limits;
import eve.network.ShortRun;
import eve.simulator.bench.BenchNetwork;
import eve.simulator.bench.Bidders;
import eve.simulator.bench.Rounds;
import eve.simulator.bench.Timings;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve bench rounds}. */
@Command(
    name = "rounds",
    description = "The time of a pricing round on the ledger, against that of one transaction.",
    footer = "%nExample:%n  eve bench rounds --aggregators 10 --rounds 200",
    sortOptions = false)
final class RoundsBenchCommand implements Callable<Integer> {
  @Option(
      names = "--aggregators",
      paramLabel = "N",
      description = "Beside the utility, which posts too (default: ${DEFAULT-VALUE}).")
  private int aggregators = 7;

  @Option(
      names = "--rounds",
      paramLabel = "N",
      description = "Rounds to time, at least (default: ${DEFAULT-VALUE}).")
  private int rounds = 200;

  @Option(
      names = "--warm-rounds",
      paramLabel = "N",
      description = "Rounds before those, while the JVMs compile (default: ${DEFAULT-VALUE}).")
  private int warmRounds = 400;

  @Option(names = "--replicas", paramLabel = "N", description = "Default: ${DEFAULT-VALUE}.")
  private int replicas = 4;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException, InterruptedException {
    Ranges.within("--rounds", rounds, 1, 100_000);
    Ranges.within("--warm-rounds", warmRounds, 0, 100_000);
    LogSetup.quietAggregators();
    ShortRun.tuneThisJvm();
    try (BenchNetwork network =
        new BenchNetwork(
            Ranges.within("--replicas", replicas, 1, Limits.MAX_REPLICAS),
            Ranges.within("--aggregators", aggregators, 1, 50),
            MarketRules.defaults())) {
      output.progress(
          "Starting %d replicas, and warming them with %d rounds.", replicas, warmRounds);
      network.start();
      Timings timed;
      Timings idle;
      try (Rounds market = new Rounds(network)) {
        market.play(warmRounds);
        timed = market.play(rounds);
      }
      idle =
          LedgerBenchCommand.idle(
              new Bidders(network, aggregators),
              Math.min(LedgerBenchCommand.IDLE_BIDS, 3 * rounds));
      output.line(
          "Method: %d aggregators and the utility clear windows of 6 intervals on %d replica processes. A round runs from its first post until all hold the next request.",
          aggregators, replicas);
      output.line(
          "%d rounds: median %.1f ms, p99 %.1f ms, longest %.1f ms.",
          timed.count(), timed.millis(0.5), timed.millis(0.99), timed.millis(1));
      output.line(
          "Baseline: one transaction alone takes %.1f ms, so a round is %.1f times that.",
          idle.millis(0.5), timed.millis(0.5) / idle.millis(0.5));
      output.json(
          Output.object()
              .put("aggregators", aggregators)
              .put("rounds", timed.count())
              .put("p50_ms", timed.millis(0.5))
              .put("p99_ms", timed.millis(0.99))
              .put("max_ms", timed.millis(1))
              .put("idle_p50_ms", idle.millis(0.5)));
    }
    return 0;
  }
}
