package eve.simulator.scenario;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import eve.bids.Bid;
import eve.bids.Household;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.formats.BadInputException;
import eve.genesis.CommunityRules;
import eve.genesis.MarketRules;
import eve.network.CommunityPlan;
import eve.simulator.demo.Scenario;
import eve.wire.Rules;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tables of homes, as the bids that they lead to. */
class HomesFileTest {
  private static final String CLEAN =
      "id,start,load_kwh,solar_kwh~a,2025-06-13 12:00,0.5,1.5~a,2025-06-13 12:30,1,2~b,2025-06-13 12:00,0.25,0~b,2025-06-13 12:30,0.75,0";
  private static final Rules HALF_HOURS =
      MarketRules.defaults().toBuilder()
          .setIntervals(2)
          .setIntervalSeconds(1800)
          .setHorizonHours(1)
          .setVerificationMethod(CommunityRules.BALANCE)
          .build();

  @TempDir Path dir;

  private Scenario scenario(String table, String keys, Rules rules, int windows)
      throws IOException {
    Files.writeString(dir.resolve("h.csv"), table.replace('~', '\n'));
    String json =
        "{supplier_prices: {buy_per_kwh: 0.3, sell_per_kwh: 0.1}, "
            + (keys.contains("homes:") ? "" : "homes: 'h.csv', ")
            + keys
            + "}";
    return new ScenarioFile(Files.writeString(dir.resolve("s.json"), json))
        .scenario(CommunityPlan.grid(), OptionalInt.empty(), rules, 1, windows, List.of());
  }

  /** Every asset's first bid, under names such as a.load. */
  private static Map<String, Bid> assets(Scenario scenario) {
    Map<String, Bid> assets = new TreeMap<>();
    scenario
        .population()
        .market(MarketRules.terms(scenario.rules(), 3), scenario.start())
        .bids()
        .get("agg1")
        .forEach(
            (id, bid) ->
                ((Household) bid)
                    .assets()
                    .forEach(asset -> assets.put(id + "." + asset.name(), asset.bid())));
    return assets;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        CLEAN,
        CLEAN + "~b,2025-06-13 12:30,0.75,0~Total,,2.5,3.5",
        "Messwerte~~Zeit;Haushalt;PV (kWh);Verbrauch (kWh)~13.06.2025 12:30;b;;0,75~13.06.2025 12:30;a;2;1~13.06.2025 12:00;b;;0,25~13.06.2025 12:00;a;1,5;0,5",
        "Building,End,Consumption W,Generation W~a,2025-06-13T14:30+02:00,1000,3000~a,2025-06-13T15:00+02:00,2000,4000~b,2025-06-13T14:30+02:00,500,0~b,2025-06-13T15:00+02:00,1500,0",
        "time,a_load_kw,a_solar_kw,Load b (kW)~2025-06-13 12:00,1,3,0.5~2025-06-13 12:30,2,4,1.5"
      })
  void everyShapeGivesTheSameBids(String table) throws IOException {
    Scenario scenario = scenario(table, "", HALF_HOURS, 1);
    assertThat(scenario.start()).isEqualTo("2025-06-13T12:00:00Z");
    assertThat(assets(scenario))
        .isEqualTo(
            Map.of(
                "a.load",
                Load.of(1, 2),
                "a.solar",
                Renewable.of(3, 4),
                "b.load",
                Load.of(0.5, 1.5)));
  }

  @Test
  void aBatteryGoesToHomesWithSolarPowerAndValuesItsEndBetweenThePrices() throws IOException {
    String battery = "battery: {capacity_kwh: 5, max_charge_kw: 2, max_discharge_kw: 2";
    Map<String, Bid> assets = assets(scenario(CLEAN, battery + "}", HALF_HOURS, 1));
    assertThat(assets).containsOnlyKeys("a.load", "a.solar", "a.battery", "b.load");
    assertThat(((Storage) assets.get("a.battery")).endValuePerKwh()).isCloseTo(0.2, within(1e-9));
    Bid own =
        assets(scenario(CLEAN, battery + ", EndValuePerKwh: 0}", HALF_HOURS, 1)).get("a.battery");
    assertThat(((Storage) own).endValuePerKwh()).isZero();
  }

  /** Two days, in which each hour's load is its number. */
  private static String counting() {
    return "start,load_kw"
        + IntStream.range(0, 48)
            .mapToObj(
                hour ->
                    "~"
                        + Instant.parse("2025-06-13T00:00:00Z").plusSeconds(3600L * hour)
                        + ","
                        + hour)
            .collect(Collectors.joining());
  }

  private static Rules hours(int horizon) {
    return HALF_HOURS.toBuilder()
        .setIntervals(1)
        .setIntervalSeconds(3600)
        .setHorizonHours(horizon)
        .build();
  }

  @Test
  void aHorizonSeesTheTableAfterTheRunAndItsLastDayAfterTheTable() throws IOException {
    assertThat(assets(scenario(counting(), "start: '2025-06-14 21:00'", hours(6), 1)))
        .isEqualTo(Map.of("home.load", Load.of(45, 46, 47, 24, 25, 26)));
  }

  @Test
  void forecastsAreOffByTheShareThatIsAskedForAndTheSameEachTime() throws IOException {
    String keys = "start: '2025-06-14 00:00', forecast_error: 0.2";
    Load forecast = (Load) assets(scenario(counting(), keys, hours(24), 1)).get("home.load");
    double variance =
        IntStream.range(0, 24)
            .mapToDouble(t -> Math.pow(forecast.loadKw().at(t) / (24 + t) - 1, 2))
            .average()
            .orElseThrow();
    assertThat(Math.sqrt(variance)).isBetween(0.14, 0.26);
    assertThat(assets(scenario(counting(), keys, hours(24), 1))).containsValue(forecast);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          12:30,1,2   | 12:30,1,     | seed: 1 | "a" has no value in the column solar_kwh for 2025-06-13T12:30:00Z
          12:30,1,2   | 12:30,-1,2   | seed: 1 | h.csv line 3, column load_kwh: a load cannot be below zero
          12:30,1,2   | 12:30,1,-2   | seed: 1 | the solar power of "a" is below zero
          12:30,1,2   | 12:30,1e9,2  | seed: 1 | line 3, column load_kwh: this comes to more than 50,000 kW
          12:30,1,2   | 12:30,x,2    | seed: 1 | line 3, column load_kwh
          id,         | street,      | seed: 1 | with other values
          load_kwh    | load         | seed: 1 | does not name its unit
          load_kwh    | import_kwh   | seed: 1 | which column holds the load
          solar_kwh   | roof_kwh     | seed: 1 | which column holds the solar
          b,          | ../b,        | seed: 1 | the name of the home "../b"
          b,          | ,            | seed: 1 | line 4, column id: this row names no home
          id,         | id,          | start: '2025-06-13 11:00' | has no value in the column load_kwh for 2025-06-13T11:00:00Z
          id,         | id,          | prosumers: 3 | prosumers is for generated prosumers
          id,         | id,          | forecast_error: 20 | forecast_error must be a number from 0 to 1
          id,         | id,          | fees: {vat_rate: 20} | is a share, not a percentage
          id,         | id,          | battery: {capacity_kwh: 5} | battery is one whose max_charge_kw
          id,         | id,          | homes: {file: 'h.csv', solar_column: 'none'}, battery: {capacity_kwh: 5, max_charge_kw: 2, max_discharge_kw: 2} | no home has any
          """)
  void aFaultIsNamed(String good, String bad, String keys, String message) {
    assertThatThrownBy(() -> scenario(CLEAN.replace(good, bad), keys, HALF_HOURS, 1))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }
}
