package eve.cli;

import static eve.cli.OfflineRun.eve;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import eve.formats.TextFile;
import eve.formats.table.CsvTable;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.wire.Empty;
import eve.wire.Operation;
import eve.wire.Receipt;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DemoIT {
  @Test
  void thePapersFeederIsBalancedAndBilledAndOnlyTheLiarIsFined(@TempDir Path home)
      throws Exception {
    Path dir = home.resolve("network");
    Files.copy(OfflineRun.reference("grid/case141.m"), home.resolve("case141.m"));
    Path scenario =
        Files.writeString(
            home.resolve("scenario.json"),
            "{feeder: 'case141.m', prosumers: 840, windows: 24, grid_prices: false, pricing: 'Newton', cheats: ['lie:agg3@1', 'lie:agg4@2']}");
    JsonNode demo =
        eve("demo", "--scenario", scenario, "--windows", 1, "--dir", dir, "--json").json();
    assertThat(demo.get("windows")).hasSize(1);
    assertTablesAgree(Path.of(demo.get("results").asText()), demo.at("/windows/0"));
    assertASimulationGivesTheSame(demo, scenario, home.resolve("simulated"));
    assertThat(demo.get("audit").asText()).isEqualTo("ok");
    assertThat(demo.get("replicas").asInt()).isEqualTo(4);
    assertThat(demo.get("transactions").asInt()).isGreaterThan(2 * 840);
    JsonNode window = demo.at("/windows/0");
    assertThat(window.get("imbalance_kw").asDouble()).isLessThan(1e-3);
    assertThat(window.get("pricing_rounds").asInt()).isBetween(2, 12);
    assertThat(List.of(window.get("bills").asInt(), window.get("wrong_bills").asInt()))
        .containsExactly(840, 0);
    assertThat(window.get("accused").toString()).isEqualTo("[\"agg3\"]");
    assertThat(window.at("/fines/0/aggregator").asText()).isEqualTo("agg3");
    JsonNode money = demo.get("money");
    assertThat(money.get("community_micros").asLong()).isEqualTo(100_000_000);
    assertThat(money.valueStream().mapToLong(JsonNode::asLong).sum())
        .isEqualTo(2 * money.get("issued_micros").asLong());

    try {
      assertThat(eve("start", dir, "replica0", "replica1", "replica2").status()).isZero();
      assertThat(eve("status", dir, "--json").json().get("verified_through").asInt()).isEqualTo(1);
      try (EveClient client = EveClient.connect(dir.resolve("organisations/agg1/members/p1"))) {
        assertThat(new Prosumer(client).bill(1).join().orElseThrow().isRight()).isTrue();
        Receipt receipt =
            client
                .submit(Operation.newBuilder().setTick(Empty.getDefaultInstance()).build())
                .join();
        assertThat(client.receipt(receipt.getEntry().getTransactionId()).join().getEntry())
            .isEqualTo(receipt.getEntry());
        assertThat(client.header(receipt.getBlock().getHeader().getHeight()).join().getHeader())
            .isEqualTo(receipt.getBlock().getHeader());
      }
    } finally {
      assertThat(eve("stop", dir).status()).isZero();
    }
  }

  @Test
  void gridPricesKeepALimitThatOnePriceBreaksAndSurviveTheLeader(@TempDir Path home)
      throws Exception {
    Files.copy(Path.of("../../config/feeder.m"), home.resolve("feeder.m"));
    Path scenario =
        Files.writeString(
            home.resolve("scenario.json"),
            "{feeder: 'feeder.m', aggregators: 3, limits: {ratings_kva: {'6': 420}}}");

    JsonNode demo =
        eve(
                "demo",
                "--scenario",
                scenario,
                "--fault",
                "kill-leader",
                "--dir",
                home.resolve("network"),
                "--json")
            .json();
    JsonNode unharmed = eve("simulate", scenario, "--out", home.resolve("same"), "--json").json();
    JsonNode onePrice =
        eve("simulate", scenario, "--no-grid-prices", "--out", home.resolve("one"), "--json")
            .json();

    assertThat(demo.get("audit").asText()).isEqualTo("ok");
    assertThat(demo.at("/windows/2/priced_limits/0").asText()).isEqualTo("the line to bus 6");
    assertThat(demo.get("windows").findValues("broken_limits"))
        .hasSize(3)
        .allMatch(JsonNode::isEmpty);
    assertThat(onePrice.at("/windows/2/broken_limits")).isNotEmpty();
    assertThat(demo.requiredAt("/bills_digest")).isEqualTo(unharmed.requiredAt("/bills_digest"));
    assertThat(demo.at("/money/community_micros").asLong()).isPositive();
  }

  private static void assertASimulationGivesTheSame(JsonNode demo, Path scenario, Path out)
      throws IOException {
    JsonNode simulated = eve("simulate", scenario, "--windows", 1, "--out", out, "--json").json();
    for (String field :
        List.of(
            "/bills_digest",
            "/summary",
            "/windows/0/prices",
            "/windows/0/accused",
            "/windows/0/broken_limits")) {
      assertThat(simulated.requiredAt(field)).as(field).isEqualTo(demo.requiredAt(field));
    }
    // Not the verdicts, whose fines depend on which zones are drawn for an audit.
    for (String table :
        List.of(
            "prices", "dispatch", "readings", "bills", "states", "limits", "flows", "members")) {
      assertThat(out.resolve(table + ".csv"))
          .hasSameBinaryContentAs(Path.of(demo.get("results").asText(), table + ".csv"));
    }
  }

  private static void assertTablesAgree(Path results, JsonNode window) {
    assertThat(column(results, "prices", "price_per_kwh"))
        .containsExactly(OfflineRun.numbers(window.get("prices")));
    double[] powerKw = column(results, "dispatch", "power_kw");
    assertThat(powerKw).hasSize(6 * 841);
    // The grid has its rows too, so only the rounding of appliances' starts is left.
    assertThat(Math.abs(Arrays.stream(powerKw).sum()))
        .isLessThan(0.01 * Arrays.stream(powerKw).map(Math::abs).sum());
    assertThat(column(results, "readings", "p_kw")).hasSizeGreaterThan(6 * 840);
    assertThat(column(results, "bills", "total_micros")).hasSize(840);
    // One zone in fifty is drawn for an audit, which the liar then fails too.
    boolean audited = window.get("fines").findValuesAsText("reason").contains("failed_audit");
    assertThat(column(results, "verdicts", "fine_micros"))
        .containsExactly(0, 0, audited ? 2e8 : 1e8, 0, 0, 0, 0);
  }

  private static double[] column(Path results, String table, String name) {
    return new CsvTable(
            TextFile.read(results.resolve(table + ".csv")), List.of(name), List.of(name))
        .rows().stream().mapToDouble(row -> row.number(name)).toArray();
  }

  @ParameterizedTest
  @CsvSource({
    "--cheat, lie:agg8, agg1 to agg7",
    "--cheat, theft:1:50, bus 1 has no load",
    "--cheat, theft:x:50, expected a number",
    "--cheat, bribe, the forms are",
    "--fault, flood, kill-leader",
    "--scenario, none.json, none.json: no such file",
    "--out, ., is not empty",
    "--windows, 0, from 1",
    "--report, no-such-folder/report.html, no folder that you can write to",
    "--port, 8080, needs --serve",
    "--aggregators, 99, --aggregators",
    "--grid, none.m, none.m"
  })
  void badUsageIsNamedBeforeAnythingStarts(String option, String value, String cause) {
    OfflineRun run = eve("demo", option, value);
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains(cause).doesNotContain("Starting");
  }
}
