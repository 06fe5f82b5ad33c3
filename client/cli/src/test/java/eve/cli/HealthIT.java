package eve.cli;

import static eve.cli.OfflineRun.eve;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import eve.aggregator.AggregatorService;
import eve.aggregator.Outbox;
import eve.bids.GridSupply;
import eve.contracts.Contracts;
import eve.genesis.MarketRules;
import eve.grid.Zoning;
import eve.network.Consortium;
import eve.network.NetworkFolder;
import eve.network.Plan;
import eve.replica.Replica;
import eve.replica.ReplicaHooks;
import eve.replica.Settings;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.simulator.grid.FeederGenerator;
import eve.web.dashboard.NetworkStatus;
import eve.web.monitor.AggregatorMetrics;
import eve.web.monitor.Monitor;
import eve.wire.ClockKind;
import eve.wire.Reply;
import eve.wire.WindowRecord;
import eve.wire.peer.PeerMessage;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What {@code eve status}, the metrics and the dashboard say of a network in trouble. */
class HealthIT {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  @TempDir Path dir;

  private final Deque<AutoCloseable> running = new ArrayDeque<>();
  private final HttpClient http = HttpClient.newHttpClient();

  @AfterEach
  void stop() throws Exception {
    while (!running.isEmpty()) {
      running.pop().close();
    }
  }

  @Test
  void replicasThatAreUpButDeafToEachOtherAreNotWell() throws Exception {
    Consortium consortium = found(4, ClockKind.STEPPED, Instant.now());
    AtomicBoolean deaf = new AtomicBoolean();
    for (int id = 0; id < 4; id++) {
      replica(
          consortium,
          id,
          new ReplicaHooks() {
            @Override
            public Optional<PeerMessage> inbound(int peer, PeerMessage message) {
              return Optional.of(message).filter(any -> !deaf.get());
            }
          });
    }
    EveClient client = connect(consortium, "agg1");
    Path aggregator = monitored(client, client::submit);
    eventually(() -> assertThat(get(aggregator, "/readyz")).isEqualTo("ready\n"));

    deaf.set(true);
    CompletableFuture<?> stuck = new Admin(connect(consortium, "agg0-admin")).credit("agg1", 1);
    eventually(() -> assertThat(eve("status", dir).status()).isEqualTo(1));
    eventually(
        () -> {
          OfflineRun status = eve("status", dir, "--json");
          JsonNode json = new ObjectMapper().readTree(status.out());
          assertThat(status.err()).contains("No block can be decided");
          assertThat(json.get("replicas").findValuesAsText("up")).containsOnly("true");
          assertThat(json.get("health").asText()).isEqualTo("stopped");
          assertThat(json.get("faults_tolerated").asInt()).isEqualTo(-1);
          assertThat(get(aggregator, "/readyz")).startsWith("No block can be decided");
          assertThat(dashboard(client).get("health").asText()).isEqualTo("stopped");
        });

    deaf.set(false);
    stuck.get(2, TimeUnit.MINUTES);
    eventually(
        () -> assertThat(eve("status", dir).out()).contains("The network can take 1 more fault."));
  }

  @Test
  void aMarketThatNoAggregatorDrivesIsAWarningToEveryRole() throws Exception {
    found(4, ClockKind.WALL, Instant.now().minus(Duration.ofDays(1)));
    start("replica0", "replica1", "replica2");
    NetworkFolder folder = new NetworkFolder(dir);
    for (Path member :
        List.of(dir, folder.replica(0), folder.aggregator("agg1"), folder.member("agg0", "grid"))) {
      eventually(
          () -> {
            JsonNode json = eve("status", member, "--json").json();
            assertThat(json.path("health").asText()).isEqualTo("warning");
            assertThat(json.get("faults_tolerated").asInt()).isZero();
            assertThat(json.get("aggregators").findValuesAsText("silent"))
                .containsExactly("true", "true", "true");
          });
    }
    eventually(
        () ->
            assertThat(eve("status", dir).out())
                .contains(
                    "One more fault can stop", "Warning: Replica 3", "Start the aggregators"));
    eventually(
        () ->
            assertThat(get(folder.replica(0), "/metrics"))
                .contains("eve_replica_votes{replica=\"3\"} 0", "eve_market_known 1")
                .containsPattern("eve_market_overdue_seconds [1-9]"));
  }

  @Test
  void aDeadAggregatorAndOneThatCannotBillAreNamed() throws Exception {
    Consortium consortium = found(1, ClockKind.STEPPED, Instant.now());
    start("replica0");
    EveClient utility = connect(consortium, "agg0");
    running.push(new AggregatorService(utility, utility::submit));
    EveClient first = connect(consortium, "agg1");
    AtomicBoolean broken = new AtomicBoolean(true);
    Path aggregator =
        monitored(
            first,
            operation ->
                operation.hasPostVerifiedTotals() && broken.get()
                    ? CompletableFuture.failedFuture(
                        new IllegalStateException("broken by the test"))
                    : first.submit(operation));
    EveClient driver = connect(consortium, "agg0-admin");
    new Prosumer(connect(consortium, "grid"))
        .bid(1, Prosumer.UNTIL_REPLACED, GridSupply.builder().pricePerKwh(0.25).build())
        .join();
    for (int window = 1; window <= 2; window++) {
      new Admin(driver).closeBidding(window).join();
      driver.awaitStage(window, WindowRecord.Stage.DELIVERY).get(2, TimeUnit.MINUTES);
      new Admin(driver).closeReadings(window).join();
      driver.awaitStage(window, WindowRecord.Stage.BILLING).get(2, TimeUnit.MINUTES);
    }

    eventually(() -> assertThat(get(aggregator, "/readyz")).contains("it fails at billing"));
    eventually(() -> assertThat(get(aggregator, "/metrics")).contains("eve_windows_unbilled 2"));
    broken.set(false);
    eventually(
        () ->
            assertThat(get(aggregator, "/metrics"))
                .contains("eve_windows_unbilled 0", "eve_ready 1"));
    eventually(
        () ->
            assertThat(eve("status", new NetworkFolder(dir).member("agg0", "grid")).out())
                .contains("agg2 was silent when window 2", "agg2 is 2 windows behind")
                .doesNotContain("agg1 is"));
    eventually(
        () ->
            assertThat(get(new NetworkFolder(dir).replica(0), "/metrics"))
                .contains(
                    "eve_faults_tolerated 0",
                    "eve_aggregator_silent{aggregator=\"agg2\"} 1",
                    "eve_aggregator_windows_unbilled{aggregator=\"agg1\"} 0",
                    "eve_aggregator_windows_unbilled{aggregator=\"agg2\"} 2"));
    assertThat(dashboard(driver).get("warnings").toString()).contains("agg2 is 2 windows behind");
  }

  @Test
  void aReplicasWordsStayOneShortLine() throws Exception {
    replica(
        found(1, ClockKind.STEPPED, Instant.now()),
        0,
        new ReplicaHooks() {
          @Override
          public Reply outbound(Reply reply) {
            Reply.Builder changed = reply.toBuilder();
            if (reply.hasStatus()) {
              changed.getStatusBuilder().setTrouble("\u009b2J\n" + "x".repeat(100_000));
            }
            return changed.build();
          }
        });
    for (OfflineRun run : List.of(eve("status", dir), eve("status", dir, "--json"))) {
      assertThat(run.out().length()).isLessThan(3000);
      assertThat(run.out()).contains("?2J?xxx");
    }
  }

  private Consortium found(int replicas, ClockKind clock, Instant start) throws IOException {
    Consortium consortium =
        new Consortium(
            new Plan(
                Zoning.assign(FeederGenerator.generate(1), 2),
                MarketRules.defaults().toBuilder()
                    .setRoundTimeoutSeconds(2)
                    .setAuditOneIn(0)
                    .build(),
                clock,
                start,
                Plan.freePorts(replicas)));
    consortium.save(new NetworkFolder(dir));
    return consortium;
  }

  private void start(String... services) {
    running.push(() -> eve("stop", dir));
    for (String service : services) {
      assertThat(eve("start", dir, service).status()).isZero();
    }
  }

  private void replica(Consortium consortium, int id, ReplicaHooks hooks) throws IOException {
    running.push(
        Replica.start(
            consortium.network(),
            consortium.replica(id),
            new NetworkFolder(dir).replica(id).resolve(NetworkFolder.DATA),
            new Contracts(consortium.network()),
            Settings.DEFAULT,
            hooks));
  }

  private EveClient connect(Consortium consortium, String member) {
    EveClient client = EveClient.connect(consortium.network(), consortium.member(member));
    running.push(client);
    return client.withTimeout(Duration.ofMinutes(3));
  }

  /** Runs an aggregator with its monitor, and returns its folder. */
  private Path monitored(EveClient client, Outbox outbox) throws IOException {
    Path home = new NetworkFolder(dir).aggregator(client.identity().id());
    Monitor monitor =
        new Monitor(
            client.identity().certificate(),
            home,
            Optional.of(new InetSocketAddress(Plan.HOST, 0)));
    running.push(monitor);
    AggregatorService service = new AggregatorService(client, outbox);
    running.push(service);
    AggregatorMetrics.watch(monitor, service, client);
    return home;
  }

  private static JsonNode dashboard(EveClient client) {
    try (NetworkStatus page = new NetworkStatus(client)) {
      page.askReplicas(PATIENCE);
      page.askChain();
      return page.status();
    }
  }

  private String get(Path service, String route) throws Exception {
    Path address = service.resolve(Monitor.URL_FILE);
    assertThat(address).exists();
    return http.send(
            HttpRequest.newBuilder(URI.create(Files.readString(address).strip() + route)).build(),
            HttpResponse.BodyHandlers.ofString())
        .body();
  }

  private static void eventually(ThrowingRunnable check) {
    await().atMost(PATIENCE).dontCatchUncaughtExceptions().untilAsserted(check);
  }
}
