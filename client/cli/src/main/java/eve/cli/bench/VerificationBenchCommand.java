package eve.cli.bench;

import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Output;
import eve.formats.Ranges;
import eve.grid.Feeder;
import eve.ledger.Limits;
import eve.simulator.bench.LedgerVerification;
import eve.simulator.bench.OfflineVerification;
import java.io.IOException;
import java.util.Arrays;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve bench verification}. */
@Command(
    name = "verification",
    description = "The time of verification as feeders grow, and against the paper's method.",
    footer = "%nExample:%n  eve bench verification --buses 141,1410 --windows 0",
    sortOptions = false)
final class VerificationBenchCommand implements Callable<Integer> {
  private static final int COPY = OfflineVerification.BUSES_PER_COPY;
  private static final int MOST_PROSUMERS = 100_000;

  @Option(
      names = "--buses",
      paramLabel = "N",
      split = ",",
      defaultValue = "141,1410,14100",
      description =
          "Feeders to verify offline, rounded down to multiples of 141 (default: ${DEFAULT-VALUE}).")
  private int[] buses = {};

  @Option(
      names = "--seconds",
      paramLabel = "N",
      description = "Repeat each of those for so long (default: ${DEFAULT-VALUE}).")
  private int seconds = 4;

  @Option(
      names = "--windows",
      paramLabel = "N",
      description = "Windows to time on the ledger; 0 for none (default: ${DEFAULT-VALUE}).")
  private int windows = 1;

  @Option(
      names = "--prosumers",
      paramLabel = "N",
      split = ",",
      defaultValue = "84,3900",
      description =
          "Meters on the ledger's feeder; a network is made for each number (default: ${DEFAULT-VALUE}).")
  private int[] prosumers = {};

  @Option(names = "--replicas", paramLabel = "N", description = "Default: ${DEFAULT-VALUE}.")
  private int replicas = 4;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException, InterruptedException {
    Arrays.stream(buses).forEach(count -> Ranges.within("--buses", count, COPY, Feeder.MAX_BUSES));
    Arrays.stream(prosumers)
        .forEach(count -> Ranges.within("--prosumers", count, 1, MOST_PROSUMERS));
    Ranges.within("--seconds", seconds, 0, 600);
    Ranges.within("--windows", windows, 0, 100);
    Ranges.within("--replicas", replicas, 1, Limits.MAX_REPLICAS);
    ObjectNode document = Output.object();
    offline(document.putArray("offline"));
    ArrayNode ledger = document.putArray("ledger");
    if (windows > 0) {
      onLedger(ledger);
    }
    output.json(document);
    return 0;
  }

  private void offline(ArrayNode rows) {
    output.line(
        "Method, offline: witness verifies an honest window of 6 intervals in one warm process, on joined copies of a feeder of 141 buses, 84 meters and 7 zones. Each size's baseline is the one before.");
    output.progress("Warming up.");
    OfflineVerification.measure(Math.min(2, buses[0] / COPY + 1), 2 * seconds);
    OfflineVerification last = null;
    for (int count : buses) {
      OfflineVerification run = OfflineVerification.measure(count / COPY, seconds);
      String status = label(run.verdict().getStatus());
      output.line(
          "%d buses, %d zones: %.1f ms, %s.",
          run.buses(), run.zones(), 1000 * run.lap().seconds(), status);
      if (last != null) {
        output.line(
            "  %.1f times the buses: %.1f times the time.",
            (double) run.buses() / last.buses(), run.lap().seconds() / last.lap().seconds());
      }
      rows.addObject()
          .put("buses", run.buses())
          .put("zones", run.zones())
          .put("status", status)
          .put("seconds", run.lap().seconds())
          .put("cpu_seconds", run.lap().cpuSeconds());
      last = run;
    }
  }

  private void onLedger(ArrayNode rows) throws IOException, InterruptedException {
    output.line(
        "Method, on the ledger: %d replica processes verify honest windows of 141 buses by both methods at once. Each is timed from the start of verification to its verdict; the median of %d windows, after one to warm up.",
        replicas, windows);
    for (int count : prosumers) {
      output.progress("Starting %d replicas for %d prosumers.", replicas, count);
      LedgerVerification run =
          LedgerVerification.measure(replicas, count, windows, step -> output.progress("%s", step));
      double witnessSeconds = run.witness().millis(0.5) / 1000;
      double admmSeconds = run.admm().millis(0.5) / 1000;
      output.line(
          "%d meters: witness %.2f s. Baseline: admm %.1f s in about %d rounds, so witness is %.0f times as fast.",
          count, witnessSeconds, admmSeconds, run.admmRounds(), admmSeconds / witnessSeconds);
      rows.addObject()
          .put("prosumers", count)
          .put("witness_seconds", witnessSeconds)
          .put("admm_seconds", admmSeconds)
          .put("admm_rounds", run.admmRounds())
          .put("speedup", admmSeconds / witnessSeconds);
    }
  }
}
