package eve.cli.bench;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Output;
import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.genesis.MarketRules;
import eve.ledger.Limits;
import eve.network.ShortRun;
import eve.simulator.bench.Baselines;
import eve.simulator.bench.BenchNetwork;
import eve.simulator.bench.Bidders;
import eve.simulator.bench.Footprint;
import eve.simulator.bench.Timings;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve bench ledger}. */
@Command(
    name = "ledger",
    description =
        "Throughput and latency of sealed bids on replica processes, against the cost of their signatures and syncs.",
    footer = "%nExample:%n  eve bench ledger --seconds 60",
    sortOptions = false)
final class LedgerBenchCommand implements Callable<Integer> {
  /** Bids that are timed one at a time, after as many to warm that path. */
  static final int IDLE_BIDS = 500;

  private static final Duration FOR_EVER = Duration.ofDays(1);

  @Option(
      names = "--seconds",
      description = "How long each load is measured (default: ${DEFAULT-VALUE}).")
  private int seconds = 30;

  @Option(
      names = "--warm-seconds",
      description = "Load before that, while the JVMs compile (default: ${DEFAULT-VALUE}).")
  private int warmSeconds = 60;

  @Option(names = "--identities", description = "Prosumers who bid (default: ${DEFAULT-VALUE}).")
  private int identities = 3900;

  @Option(names = "--replicas", description = "Default: ${DEFAULT-VALUE}.")
  private int replicas = 4;

  @Option(
      names = "--transactions",
      paramLabel = "N",
      description =
          "Instead, compare a replica's memory, restart and disk after a tenth of N transactions and after all.")
  private @Nullable Integer transactions;

  @Option(
      names = "--aged",
      paramLabel = "N",
      description =
          "Measure on a state that is first filled to N keys, and beside it the loaded rate of a fresh one.")
  private @Nullable Integer aged;

  @Mixin private final Output output = new Output();

  static Timings idle(Bidders bidders, int count) {
    bidders.oneAtATime(count);
    return bidders.oneAtATime(count);
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    Ranges.within("--seconds", seconds, 1, 3600);
    Ranges.within("--warm-seconds", warmSeconds, 0, 3600);
    Ranges.within("--identities", identities, 100, 100_000);
    Ranges.within(
        "--transactions", Objects.requireNonNullElse(transactions, 1000), 1000, 100_000_000);
    Ranges.within("--replicas", replicas, 1, Limits.MAX_REPLICAS);
    Ranges.within("--aged", Objects.requireNonNullElse(aged, 10_000), 10_000, 100_000_000);
    if (aged != null && transactions != null) {
      throw new BadInputException("--aged does not go with --transactions.");
    }
    ShortRun.tuneThisJvm();
    ObjectNode json = Output.object();
    if (aged != null) {
      json.put("aged_keys", aged).put("fresh_tx_per_second", freshRate());
    }
    try (BenchNetwork network = newNetwork()) {
      if (aged != null) {
        output.progress("Filling each replica's state to %,d keys.", aged);
        network.age(aged);
      }
      output.progress(
          "Timing signatures, syncs and hops; then starting %d replicas and enrolling %,d prosumers.",
          replicas, identities);
      Baselines baselines = Baselines.measure(network.dir());
      network.start();
      Bidders bidders = new Bidders(network, identities);
      output.line(
          "Method: %,d prosumers seal and sign bids for %d replica processes over TLS, and check every receipt. All share %d cores.",
          identities, replicas, baselines.cores());
      if (transactions == null) {
        speed(bidders, baselines, json);
      } else {
        footprints(network, bidders, transactions, json.putArray("footprints"));
      }
    }
    if (aged != null) {
      double fresh = json.path("fresh_tx_per_second").asDouble();
      output.line(
          "Aged: with %,d keys, the loaded rate is %.2f times the %,.0f a second of a fresh state.",
          aged, json.path("tx_per_second").asDouble() / fresh, fresh);
    }
    output.json(json);
    return 0;
  }

  private BenchNetwork newNetwork() throws IOException {
    return new BenchNetwork(replicas, 7, MarketRules.defaults());
  }

  private double freshRate() throws IOException, InterruptedException {
    output.progress("Measuring a fresh state under load first.");
    try (BenchNetwork network = newNetwork()) {
      network.start();
      return loaded(new Bidders(network, identities)).perSecond();
    }
  }

  private Bidders.Outcome loaded(Bidders bidders) throws InterruptedException {
    bidders.flatOut(Duration.ofSeconds(warmSeconds), Long.MAX_VALUE);
    return bidders.flatOut(Duration.ofSeconds(seconds), Long.MAX_VALUE);
  }

  private void speed(Bidders bidders, Baselines baselines, ObjectNode json)
      throws InterruptedException {
    output.progress(
        "Warming for %d s, then measuring under load, idle, and at twice that load.", warmSeconds);
    Bidders.Outcome loaded = loaded(bidders);
    double ceiling = baselines.ceilingPerSecond(replicas);
    output.line(
        "Baselines: sign %.0f µs, verify %.0f µs, sync %.0f µs, hop %.0f µs.",
        1000 * baselines.signMillis(),
        1000 * baselines.verifyMillis(),
        1000 * baselines.syncMillis(),
        1000 * baselines.hopMillis());
    output.line(
        "Loaded: %,.0f a second, %.0f%% of the ceiling of %,.0f = cores / (%d verify + sign). Latency %.0f ms, p99 %.0f ms.",
        loaded.perSecond(),
        100 * loaded.perSecond() / ceiling,
        ceiling,
        replicas,
        loaded.latency().millis(0.5),
        loaded.latency().millis(0.99));
    Timings idle = idle(bidders, Math.min(IDLE_BIDS, 20 * seconds));
    Bidders.Outcome over = bidders.offer(2 * loaded.perSecond(), Duration.ofSeconds(seconds));
    output.line(
        "Overloaded: of %,.0f offered a second, %,.0f got receipts and %,.0f were told \"busy\".",
        over.offered() / over.seconds(), over.perSecond(), over.busy() / over.seconds());

    output.line(
        "Idle: %.2f ms, %.1f times the floor of %.2f ms = %d signs + %d verifies + %d syncs + %d hops.",
        idle.millis(0.5),
        idle.millis(0.5) / baselines.floorMillis(),
        baselines.floorMillis(),
        Baselines.SIGNS,
        Baselines.VERIFIES,
        Baselines.SYNCS,
        Baselines.HOPS);
    json.put("tx_per_second", loaded.perSecond())
        .put("ceiling_tx_per_second", ceiling)
        .put("p50_ms", loaded.latency().millis(0.5))
        .put("p99_ms", loaded.latency().millis(0.99))
        .put("idle_p50_ms", idle.millis(0.5))
        .put("idle_p99_ms", idle.millis(0.99))
        .put("idle_floor_ms", baselines.floorMillis())
        .put("overload_offered_per_second", over.offered() / over.seconds())
        .put("overload_tx_per_second", over.perSecond())
        .put("overload_busy_per_second", over.busy() / over.seconds())
        .put("cores", baselines.cores())
        .put("sign_ms", baselines.signMillis())
        .put("verify_ms", baselines.verifyMillis())
        .put("sync_ms", baselines.syncMillis())
        .put("hop_ms", baselines.hopMillis());
  }

  private void footprints(BenchNetwork network, Bidders bidders, int all, ArrayNode json)
      throws IOException, InterruptedException {
    for (int count : List.of(all / 10, all)) {
      Bidders.Outcome outcome = bidders.flatOut(FOR_EVER, count);
      Footprint footprint = Footprint.measure(network, count);
      output.line(
          "After %,d: resident %.0f MB, restart %.1f s, disk %,d bytes a transaction; %,.0f a second on the way.",
          count,
          footprint.residentMegabytes(),
          footprint.restartSeconds(),
          footprint.diskBytes() / count,
          outcome.perSecond());
      json.addObject()
          .put("transactions", count)
          .put("resident_mb", footprint.residentMegabytes())
          .put("restart_seconds", footprint.restartSeconds())
          .put("disk_bytes", footprint.diskBytes())
          .put("tx_per_second", outcome.perSecond());
    }
  }
}
