package eve.cli;

import static eve.cli.OfflineRun.eve;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.grid.Feeder;
import eve.grid.Zoning;
import eve.network.Consortium;
import eve.network.NetworkFolder;
import eve.network.Plan;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.sdk.Meter;
import eve.simulator.grid.FeederGenerator;
import eve.wire.ClockKind;
import eve.wire.Empty;
import eve.wire.Operation;
import eve.wire.Readings;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import eve.wire.WindowRecord;
import java.io.InputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** 20 MW for an hour, at the highest price, is too much money for one settlement. */
class ContractFaultIT {
  private static final Duration PATIENCE = Duration.ofMinutes(2);
  private static final String OWED =
      "settlement of window 1 for agg1, which still owes an amount that is not known";

  @TempDir Path temp;

  @Test
  void aFailedSettlementIsLoggedCountedShownInTheBooksAndListedByTheAudit() throws Exception {
    Feeder grid = Zoning.assign(FeederGenerator.generate(1), 1);
    Rules rules =
        MarketRules.defaults().toBuilder()
            .setIntervals(1)
            .setIntervalSeconds(3600)
            .setRoundTimeoutSeconds(1)
            .setShedPricePerKwh(1e5)
            .setInitialPricePerKwh(1e5)
            .build();
    Consortium consortium =
        new Consortium(new Plan(grid, rules, ClockKind.STEPPED, Instant.now(), Plan.freePorts(1)));
    NetworkFolder folder = new NetworkFolder(temp.resolve("network"));
    consortium.save(folder);
    Path log = temp.resolve("replica.log");
    // Started by hand, since the replicas of all other tests halt at a fault.
    Process replica =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                Eve.class.getName(),
                "replica",
                folder.replica(0).toString())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try (EveClient client =
        EveClient.connect(consortium.network(), consortium.admin(Charter.UTILITY))
            .withTimeout(PATIENCE)) {
      new Admin(client).closeBidding(1).join();
      tickUntil(client, WindowRecord.Stage.DELIVERY);
      for (SensorSpec sensor : new Charter(consortium.network()).sensorsOf(Charter.UTILITY)) {
        new Meter(client.as(consortium.member(sensor.getId())))
            .submit(1, Readings.newBuilder().addPKw(20_000).addQKvar(0).addVPu(1).build())
            .join();
      }
      new Admin(client).closeReadings(1).join();
      tickUntil(client, WindowRecord.Stage.BILLING);

      assertThat(log)
          .content()
          .contains("A fault in the contracts", OWED, "at eve.contracts.record.VerdictEffects");
      URI monitor = URI.create(Files.readString(folder.replica(0).resolve("monitor.url")).strip());
      try (InputStream metrics = monitor.resolve("/metrics").toURL().openStream()) {
        assertThat(new String(metrics.readAllBytes(), StandardCharsets.UTF_8))
            .contains("eve_contract_faults_total 1.0");
      }
      assertThat(
              eve("balance", "--as", folder.admin(Charter.UTILITY), "--json")
                  .json()
                  .findValuesAsText("failed_payments"))
          .containsExactly("0", "1");
    } finally {
      replica.destroy();
      replica.waitFor();
    }

    OfflineRun audit = eve("audit", folder.root());
    assertThat(audit.status()).isEqualTo(3);
    assertThat(audit.out()).contains(OWED).doesNotContain("passed");
    JsonNode json = new ObjectMapper().readTree(eve("audit", folder.root(), "--json").out());
    assertThat(json.get("audit").asText()).isEqualTo("faults");
    assertThat(json.get("faults")).hasSize(1);
  }

  /** No aggregator runs, so every round times out. */
  private static void tickUntil(EveClient client, WindowRecord.Stage stage) {
    await()
        .atMost(PATIENCE)
        .until(
            () -> {
              client
                  .submit(Operation.newBuilder().setTick(Empty.getDefaultInstance()).build())
                  .join();
              return client.window(1).join().getStage() == stage;
            });
  }
}
