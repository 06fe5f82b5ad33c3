package eve.web.monitor;

import eve.crypto.Identity;
import eve.ledger.Network;
import eve.network.health.HealthCheck;
import eve.network.health.MarketHealth;
import eve.network.health.Turnout;
import eve.sdk.EveClient;
import eve.wire.ReplicaStatus;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Tags;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a replica shows of the whole network: whose votes it counts on, and how the aggregators are
 * doing. It reads the ledger as any member does, on the scrape's thread, so no commit waits for it.
 * The lock guards its state.
 */
public final class HealthMetrics implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(3);

  /** Anybody may scrape, so the ledger is asked no more often than this. */
  private static final Duration FRESH = Duration.ofSeconds(2);

  private record Series(String name, String description, Tags labels) {}

  private final Monitor monitor;

  private final Identity identity;
  private final Map<Series, Gauge> gauges = new HashMap<>();
  private final Map<Series, Double> values = new ConcurrentHashMap<>();
  private @Nullable EveClient client;
  private Optional<MarketHealth> market = Optional.empty();
  private long staleAtNanos = System.nanoTime();

  public HealthMetrics(Monitor monitor, Identity identity) {
    this.monitor = monitor;
    this.identity = identity;
  }

  /** Judges the replica's status anew for each scrape. */
  public void watch(Supplier<Network> network, Supplier<ReplicaStatus> status) {
    monitor.beforeScrape(() -> refresh(network.get(), status));
  }

  private synchronized void refresh(Network network, Supplier<ReplicaStatus> status) {
    Turnout turnout = Turnout.seenBy(network, status.get());
    if (System.nanoTime() - staleAtNanos >= 0) {
      if (client == null) {
        client = EveClient.connect(network, identity).withTimeout(PATIENCE);
      }
      market = new HealthCheck(client).withMarket(turnout).market();
      staleAtNanos = System.nanoTime() + FRESH.toNanos();
    }
    Map<Series, Double> now = new HashMap<>();
    describe(turnout, now);
    now.put(
        series("eve.market.known", "1 if the ledger answered for the market's metrics"),
        market.isPresent() ? 1.0 : 0.0);
    market.ifPresent(known -> describe(known, now));
    show(now);
  }

  private static void describe(Turnout turnout, Map<Series, Double> now) {
    now.put(
        series("eve.faults.tolerated", "More replicas that may fail; -1 if no quorum votes"),
        (double) turnout.faultsTolerated());
    for (int seat = 0; seat < turnout.findings().size(); seat++) {
      Turnout.Finding finding = turnout.findings().get(seat);
      String replica = turnout.replicas().get(seat).toString();
      boolean votes = finding.vote() == Turnout.Vote.YES;
      now.put(
          series("eve.replica.votes", "1 if its vote can be counted on", "replica", replica),
          votes ? 1.0 : 0.0);
      if (!votes) {
        now.put(
            series(
                "eve.replica.abstention",
                "Why its vote cannot be counted on",
                "replica",
                replica,
                "cause",
                finding.cause()),
            1.0);
      }
    }
  }

  private static void describe(MarketHealth market, Map<Series, Double> now) {
    now.put(
        series("eve.market.overdue.seconds", "How long a block has been due; 0 if on time"),
        (double) market.overdue().toSeconds());
    for (MarketHealth.Attendance each : market.aggregators()) {
      now.put(
          series(
              "eve.aggregator.silent",
              "1 if it is silent; NaN if nothing was asked of it",
              "aggregator",
              each.name()),
          each.silent().map(silent -> silent ? 1.0 : 0.0).orElse(Double.NaN));
      now.put(
          series(
              "eve.aggregator.windows.unbilled",
              "Verified windows that await its bills",
              "aggregator",
              each.name()),
          (double) each.windowsUnbilled());
    }
  }

  /** A series that no longer holds goes, lest its last value be taken for the present one. */
  private void show(Map<Series, Double> now) {
    values.putAll(now);
    gauges
        .entrySet()
        .removeIf(
            shown -> {
              boolean over = !now.containsKey(shown.getKey());
              if (over) {
                monitor.registry().remove(shown.getValue());
              }
              return over;
            });
    for (Series series : now.keySet()) {
      gauges.computeIfAbsent(
          series,
          absent ->
              Gauge.builder(series.name(), () -> values.getOrDefault(series, Double.NaN))
                  .description(series.description())
                  .tags(series.labels())
                  .register(monitor.registry()));
    }
  }

  private static Series series(String name, String description, String... labels) {
    return new Series(name, description, Tags.of(labels));
  }

  @Override
  public synchronized void close() {
    monitor.beforeScrape(() -> {});
    if (client != null) {
      client.close();
    }
  }
}
