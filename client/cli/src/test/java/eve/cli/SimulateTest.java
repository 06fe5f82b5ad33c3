package eve.cli;

import static eve.cli.OfflineRun.eve;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import eve.formats.TextFile;
import eve.formats.table.CsvTable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SimulateTest {
  private static final Path CONFIG = Path.of("../../config").toAbsolutePath();
  private static final String BATTERY =
      "battery: {capacity_kwh: 10, max_charge_kw: 5, max_discharge_kw: 5}";

  @TempDir Path dir;

  /** At noon a has 3 kWh to spare and b needs 1. An hour later a needs 1 and b 2. */
  private Path twoHomes(String name, String keys) throws IOException {
    Files.writeString(
        dir.resolve("homes.csv"),
        """
        id,start,load_kwh,solar_kwh
        a,2025-06-13 12:00,1,4
        a,2025-06-13 13:00,1,0
        b,2025-06-13 12:00,1,0
        b,2025-06-13 13:00,2,0
        """);
    return Files.writeString(
        dir.resolve(name + ".json"),
        "{homes: 'homes.csv', intervals: 1, interval_seconds: 3600, horizon_hours: 2, "
            + (keys.contains("wholesale")
                ? ""
                : "supplier_prices: {buy_per_kwh: 0.3, sell_per_kwh: 0.1}, ")
            + keys
            + "}");
  }

  private JsonNode simulate(Path scenario, Object... more) throws IOException {
    Path out = Files.createTempDirectory(dir, "results");
    JsonNode run =
        eve(Stream.concat(Stream.of("simulate", scenario, "--out", out, "--json"), Stream.of(more))
                .toArray())
            .json();
    for (String count : List.of("fallback_windows", "unserved_bids", "doubtful_bills")) {
      assertThat(run.get("summary").get(count).asInt()).as(count).isZero();
    }
    return run;
  }

  private static void assertNear(JsonNode run, String field, double expected) {
    assertThat(run.requiredAt("/summary/" + field).doubleValue())
        .as(field)
        .isCloseTo(expected, within(2e-3));
  }

  private static List<String> column(JsonNode run, String table, String name) {
    return new CsvTable(
            TextFile.read(Path.of(run.get("results").asText(), table + ".csv")),
            List.of(name),
            List.of())
        .rows().stream().map(row -> row.text(name)).toList();
  }

  @Test
  void passiveHomesShareTheirSurplusAndPayTheirFees() throws IOException {
    JsonNode run =
        simulate(
            twoHomes(
                "s",
                "passive_share: 1, fees: {buy_per_kwh: 0.02, import_per_kwh: 0.05, vat_rate: 0.2}"));

    assertNear(run, "supplier_cost", -2 * 0.1 + 3 * 0.3);
    assertNear(run, "alone/supplier_cost", -3 * 0.1 + 4 * 0.3);
    assertNear(run, "self_sufficiency", 1 - 3 / 5.0);
    assertNear(run, "alone/self_sufficiency", 1 - 4 / 5.0);
    assertNear(run, "peak_kw", 3);
    assertNear(run, "members/1/cost", 1.2 * (0.22 + 2 * 0.37));
    assertNear(run, "alone/members/1/cost", 1.2 * 3 * 0.37);
    assertThat(run.at("/summary/broken_limits").isNull()).as("no feeder, so not checked").isTrue();
    assertThat(column(run, "members", "passive")).containsExactly("true", "true");
    assertThat(column(run, "flows", "power_kw")).containsExactly("2", "-3");
  }

  @Test
  void aBatterySavesTheNoonForItsNeighbourAndCompareShowsIt() throws Exception {
    JsonNode run = simulate(twoHomes("battery", BATTERY));
    assertNear(run, "supplier_cost", 0.3);
    assertNear(run, "cost", 0.3);
    assertNear(run, "alone/supplier_cost", 0.9);
    assertNear(run, "alone/stored_kwh", 2);
    assertThat(column(run, "states", "asset")).contains("battery");

    Path chart = dir.resolve("chart.svg");
    Path idle = twoHomes("<idle&", "seed: 1");
    JsonNode both =
        eve("compare", idle, run.get("results").asText(), "--chart", chart, "--json").json();
    assertThat(both.at("/change/supplier_cost").asDouble()).isCloseTo(0.3 - 0.7, within(2e-3));
    assertThat(both.at("/b/summary")).isEqualTo(run.get("summary"));
    assertThat(both.get("cautions")).isEmpty();
    assertThat(
            DocumentBuilderFactory.newInstance()
                .newDocumentBuilder()
                .parse(chart.toFile())
                .getDocumentElement()
                .getTextContent())
        .contains("<idle&.json", "Paid to the supplier so far");

    Path shorter =
        Files.writeString(dir.resolve("run.json"), simulate(idle, "--windows", 1).toString());
    assertThat(eve("compare", shorter, run.get("results").asText(), "--chart", chart).out())
        .containsPattern("Paid to the supplier +-0.20 +0.30 +\\+0.50")
        .contains("do not cover the same time", "no limit was checked");
    assertThat(eve("compare", dir, shorter, "--chart", chart).err())
        .contains("has no summary.json");
  }

  @Test
  void wrongForecastsChangeTheSchedulesButNotWhatHomesUse() throws IOException {
    Files.writeString(
        dir.resolve("w.csv"), "start,price_per_kwh\n2025-06-13 12:00,0.1\n2025-06-13 13:00,0.1\n");
    JsonNode run =
        simulate(
            twoHomes("s", "forecast_error: 0.3, wholesale: {file: 'w.csv', markup_per_kwh: 0.2}"));
    assertNear(run, "supplier_cost", 0.7);
    assertThat(column(run, "bills", "energy_kwh")).containsExactly("3", "-1", "-1", "-2");
    assertThat(column(run, "bills", "deviation_micros")).doesNotContain("0");
    // Once the gain is shared out, the members have paid the supplier and their penalties.
    assertNear(
        run,
        "cost_after_gain",
        0.7
            + column(run, "bills", "penalty_micros").stream().mapToLong(Long::parseLong).sum()
                / 1e6);
  }

  @Test
  void brokenLimitsAreInTheJsonAndTheTables() throws IOException {
    Files.writeString(
        dir.resolve("weak.m"),
        """
        mpc.baseMVA = 0.01;
        mpc.bus = [1 3 0 0 0 0 1 1 0 0.4 1 1.1 0.9; 2 1 0.005 0 0 0 1 1 0 0.4 1 1.1 0.9];
        mpc.gen = [1 0 0 1 -1 1 1 1 1 0];
        mpc.branch = [1 2 0.01 0.01 0 0.0025 0 0 0 0 1 -360 360];
        """);
    JsonNode run = simulate(twoHomes("s", "feeder: 'weak.m', aggregators: 1"));
    assertThat(run.at("/summary/broken_limits").asInt()).isEqualTo(1);
    assertThat(run.at("/windows/0/broken_limits")).isEmpty();
    JsonNode broken = run.at("/windows/1/broken_limits/0");
    assertThat(broken.get("kind").asText()).isEqualTo("overload");
    assertThat(broken.get("value").asDouble()).isCloseTo(3, within(0.05));
    assertThat(column(run, "limits", "bus")).containsExactly("2");
    assertThat(column(run, "limits", "limit")).containsExactly("2.5");
  }

  @Test
  void aListedHouseholdCarriesEachAssetAndMovesAlongItsSeries() throws IOException {
    Files.copy(CONFIG.resolve("feeder.m"), dir.resolve("feeder.m"));
    Files.writeString(
        dir.resolve("bids.json"),
        """
        {intervals: 1, interval_minutes: 60, bids: [{prosumer: 'h', bus: 6, kind: 'household', import_limit_kw: 11, assets: [
          {name: 'house', kind: 'load', load_kw: [1, 2, 3]},
          {name: 'car', kind: 'ev', energy_kwh: 8, max_charge_kw: 4, departure_interval: 2, value_per_kwh: 1}]}]}
        """);
    JsonNode run =
        simulate(
            Files.writeString(
                dir.resolve("s.json"),
                "{feeder: 'feeder.m', aggregators: 1, bids: 'bids.json', horizon_hours: 3}"));
    assertThat(column(run, "bills", "scheduled_kwh"))
        .map(kwh -> Math.round(Double.parseDouble(kwh)))
        .containsExactly(-5L, -6L, -3L);
    assertNear(run, "alone/used_kwh", 14);
  }

  @Test
  void theExampleRuns() throws IOException {
    JsonNode run = simulate(CONFIG.resolve("homes/scenario.json"), "--windows", 2);
    assertThat(run.at("/summary/members")).hasSize(6);
    assertThat(run.get("books").asText()).isEqualTo("ok");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          faults: ['kill-leader@2'] | has no replicas, so it cannot play the fault "kill-leader@2"
          cheats: ['lie:agg1']      | need a feeder
          aggregators: 3            | aggregators needs a feeder
          windows: 3                | has no value in the column load_kwh for 2025-06-13T14:00:00Z
          wholesale: null           | homes needs wholesale or supplier_prices
          """)
  void whatCannotBePlayedIsRefusedAndNothingIsWritten(String keys, String message)
      throws IOException {
    OfflineRun run = eve("simulate", twoHomes("s", keys), "--out", dir.resolve("out"));
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains(message);
    assertThat(dir.resolve("out")).doesNotExist();
  }

  @Test
  void seventeenRealHomesWinNineTenthsOfWhatPerfectForesightWould() throws IOException {
    JsonNode best =
        new ObjectMapper()
            .readTree(OfflineRun.reference("community/week.expected.json").toFile())
            .get("supplier_cost");
    JsonNode summary = simulate(OfflineRun.reference("community/week.json")).get("summary");
    double aloneBest = best.get("alone_best").asDouble();

    assertThat(summary.get("supplier_cost").asDouble())
        .isBetween(best.get("together_best").asDouble(), 356.8);
    assertThat(summary.get("cost").asDouble())
        .as("the members' bills, without fees")
        .isCloseTo(summary.get("supplier_cost").asDouble(), within(0.05));
    assertThat(summary.at("/alone/supplier_cost").asDouble())
        .isBetween(aloneBest, 1.01 * aloneBest);
  }
}
