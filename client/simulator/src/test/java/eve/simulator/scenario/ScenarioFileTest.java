package eve.simulator.scenario;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.Market;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Thermostat;
import eve.bids.Vehicle;
import eve.formats.BadInputException;
import eve.formats.grid.FeederFile;
import eve.genesis.MarketRules;
import eve.grid.Feeder;
import eve.grid.Zoning;
import eve.numeric.Doubles;
import eve.simulator.demo.Scenario;
import eve.simulator.population.Bidder;
import eve.simulator.population.Population;
import eve.wire.MarketTerms;
import eve.wire.Rules;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Scenarios played in this process, by the same bidders and the same clearing as on a network. */
class ScenarioFileTest {
  private static final Path CONFIG =
      Path.of(Files.isDirectory(Path.of("config")) ? "config" : "../../config").toAbsolutePath();
  private static final Feeder GRID =
      Zoning.assign(
          FeederFile.read(CONFIG.resolve("feeder.m"), OptionalInt.empty(), note -> {}), 3);
  private static final Rules HOURS =
      MarketRules.defaults().toBuilder().setIntervals(4).setIntervalSeconds(3600).build();

  @TempDir Path dir;

  /** One window: its bids and its prices, and each prosumer's schedule. */
  private record Played(Map<String, Bid> bids, List<Double> prices, Map<String, double[]> kw) {
    double paid(String id) {
      return -IntStream.range(0, prices.size())
          .mapToDouble(t -> prices.get(t) * kw.get(id)[t])
          .sum();
    }
  }

  private Scenario scenario(String json, String series, int windows) throws IOException {
    Files.writeString(dir.resolve("s.csv"), series.replace('~', '\n'));
    Files.writeString(
        dir.resolve("market.json"),
        Files.readString(CONFIG.resolve("market.json")).replace("\"budget\": 10", "\"budget\": 5"));
    ScenarioFile file =
        new ScenarioFile(Files.writeString(dir.resolve("scenario.json"), json.replace('~', '\n')));
    Map<String, Object> options = file.options();
    return file.scenario(
        GRID,
        Stream.ofNullable((Integer) options.get("--prosumers")).mapToInt(count -> count).findAny(),
        HOURS,
        1,
        windows,
        ((List<?>) options.get("--cheat")).stream().map(String::valueOf).toList());
  }

  private static List<Played> play(Scenario scenario, int windows) {
    Population population = scenario.population();
    MarketTerms terms = MarketRules.terms(scenario.rules(), population.prosumers().size() + 1);
    Map<String, Bidder> bidders = new TreeMap<>();
    population
        .prosumers()
        .forEach(prosumer -> bidders.put(prosumer.id(), population.bidder(prosumer)));
    List<Played> played = new ArrayList<>();
    for (int window = 0; window < windows; window++) {
      Instant start = scenario.start().plusSeconds(4L * 3600 * window);
      SortedMap<String, Bid> bids = new TreeMap<>(Map.of("grid", population.gridBid(terms, start)));
      bidders.forEach((id, bidder) -> bidder.bid(terms, start).ifPresent(bid -> bids.put(id, bid)));
      LocalClearing cleared =
          LocalClearing.of(new Market(terms, new TreeMap<>(Map.of("agg0", bids))));
      Played now = new Played(bids, cleared.result().getPricesList(), new TreeMap<>());
      cleared.dispatch().forEach((id, dispatch) -> now.kw().put(id, dispatch.scheduleKw()));
      bids.keySet().stream()
          .filter(bidders::containsKey)
          .forEach(id -> bidders.get(id).followed(now.kw().get(id), now.paid(id)));
      played.add(now);
    }
    return played;
  }

  @Test
  void batteriesRoomsVehiclesAndBudgetsAreCarried() throws IOException {
    List<Played> windows = play(scenario("{bids: 'market.json'}", "", 7), 7);
    Played first = windows.get(0);
    Map<String, Bid> next = windows.get(1).bids();

    double heldKwh =
        3
            - Arrays.stream(first.kw().get("battery"))
                .map(kw -> kw > 0 ? kw / 0.95 : kw * 0.95)
                .sum();
    assertThat(((Storage) next.get("battery")).initialKwh())
        .isCloseTo(heldKwh, within(1e-4))
        .isNotCloseTo(3, within(0.5));

    double tempC = 23;
    for (int t = 0; t < 4; t++) {
      tempC =
          0.8 * tempC + 0.2 * (new double[] {32, 33, 31, 28}[t] + 6 * first.kw().get("cooling")[t]);
    }
    assertThat(((Thermostat) next.get("cooling")).initialTempC())
        .isCloseTo(tempC, within(1e-4))
        .isNotCloseTo(23, within(0.1));

    Vehicle car = (Vehicle) next.get("car");
    assertThat(car.energyKwh())
        .isCloseTo(20 + Doubles.sum(first.kw().get("car")), within(1e-6))
        .isLessThan(19);
    assertThat(car.departureInterval()).isEqualTo(6);
    assertThat(windows.get(5).bids()).doesNotContainKeys("car", "washer");
    assertThat(((Vehicle) windows.get(6).bids().get("car")).energyKwh()).isEqualTo(20);

    assertThat(next.get("house").budget().orElseThrow())
        .isCloseTo(5 - first.paid("house"), within(1e-9));
    assertThat(windows.stream().mapToDouble(window -> window.paid("house")).sum())
        .isCloseTo(5, within(0.01));
  }

  @Test
  void aGeneratedBuyerSpendsNoMoreThanItsBudgetInTheWholeRun() throws IOException {
    Scenario scenario = scenario("{prosumers: 4, mix: {Load: 3, EV: 1}, budget: 2}", "", 3);
    assertThat(scenario.population().prosumers().stream().map(prosumer -> prosumer.kind().label()))
        .containsExactlyInAnyOrder("load", "load", "load", "ev");
    List<Played> windows = play(scenario, 3);
    assertThat(scenario.population().prosumers())
        .extracting(
            prosumer -> windows.stream().mapToDouble(window -> window.paid(prosumer.id())).sum())
        .allSatisfy(spent -> assertThat(spent).isLessThan(2.001))
        .anySatisfy(spent -> assertThat(spent).isGreaterThan(1.99));
  }

  @Test
  void seriesAreAveragedScaledAndRepeated() throws IOException {
    Scenario scenario =
        scenario(
            """
            {bids: 'market.json', start: '2025-01-15 01:00', 'Time zone': 'europe/vienna',
             load: {file: 's.csv', column: 'MW', repeat: true}, weather: {file: '.\\\\s.csv', column: 'c', repeat: true},
             solar: {file: 's.csv', column: 'ghi', scale: 0.001, repeat: true},
             wholesale: {file: 's.csv', column: 'EUR/MWh', repeat: true}}
            """,
            "Winter~Time (UTC);MW;C;GHI;EUR/MWh~15.01.2025 00:00;8;-2,5;0;100~15.01.2025 01:30;4;0,5;500;-20",
            1);
    Map<String, Bid> bids = play(scenario, 1).get(0).bids();
    assertThat(scenario.start()).isEqualTo("2025-01-15T00:00:00Z");
    assertThat(((Load) bids.get("house")).loadKw().toList()).containsExactly(2.0, 1.5, 2.0, 5.0);
    assertThat(((Renewable) bids.get("roof")).forecastKw().toList())
        .containsExactly(0.0, 1.25, 1.0, 0.0);
    assertThat(((Thermostat) bids.get("cooling")).outdoorTempC().toList())
        .containsExactly(-2.5, -1.0, 0.5, -2.5);
    assertThat(Doubles.array(((GridSupply) bids.get("grid")).upPricePerKwh().toList()))
        .containsExactly(new double[] {0.1, 0.04, -0.02, 0.1}, within(1e-12));
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      textBlock =
          """
      time,price_per_mwh~@0:00,100~@1:00,200~@2:00,300~@3:00,100~@3:15,200~@3:30,300~@3:45,1000 => ''
      MTU (UTC),Price (ct/kWh),Volume~@0:00 - @1:00,10,7~@1:00 - @2:00,20,7~@2:00 - @3:00,30,7~@3:00 - @4:00,40,7 => ''
      time,price~@0:00,0.1~@1:00,0.2~@2:00,0.3~@3:00,0.4 => ''
      time,price~@0:00,1~@1:00,2~@2:00,3~@3:00,4 => ', scale: 0.1'
      """)
  void wholesalePricesAreInTheUnitThatTheirFileStates(String table, String scale)
      throws IOException {
    String json = "{bids: 'market.json', start: '2025-10-01 00:00', wholesale: {file: 's.csv'%s}}";
    String text = table.replace("@", "2025-10-01 0");

    Bid grid = play(scenario(json.formatted(scale), text, 1), 1).get(0).bids().get("grid");

    assertThat(Doubles.array(((GridSupply) grid).upPricePerKwh().toList()))
        .containsExactly(new double[] {0.1, 0.2, 0.3, 0.4}, within(1e-12));
    if (!scale.isEmpty()) {
      assertThatThrownBy(() -> scenario(json.formatted(""), text, 1))
          .hasMessageContainingAll("does not name its unit", "\"scale\"");
    }
  }

  @Test
  void generatedRoomsHeatInTheCold() throws IOException {
    Scenario scenario =
        scenario(
            "{prosumers: 1, mix: {thermostat: 1}, weather: 's.csv'}",
            "time,c~2025-06-02,3~2025-06-03,4",
            2);
    Played second = play(scenario, 2).get(1);
    assertThat(((Thermostat) second.bids().get("p1")).mode()).isEqualTo(Thermostat.Mode.HEAT);
    assertThat(Doubles.sum(second.kw().get("p1"))).isLessThan(-4);
  }

  @Test
  void theExampleCoversAWeek() {
    ScenarioFile file = new ScenarioFile(CONFIG.resolve("scenario.json"));
    assertThat(file.options())
        .containsEntry("--windows", 24)
        .containsEntry("--grid", CONFIG.resolve("feeder.m"));
    Scenario week =
        file.scenario(
            GRID, OptionalInt.of(60), HOURS, 1, 42, List.of("lie:agg2@9", "theft:6:40@19-21"));
    Instant lastNoon = week.start().plus(Duration.ofDays(6).plusHours(12));
    assertThat(
            week.population().gridBid(MarketRules.terms(HOURS, 61), lastNoon).upPricePerKwh().at(1))
        .isCloseTo(-0.006, within(1e-12));
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      textBlock =
          """
      {~windwos: 3} => `` => scenario.json line 2: "windwos" is an unknown field. Did you mean "windows"?
      {mix: {~batery: 1, storge: 1}} => `` => line 2: "batery" is an unknown field. Use one of load
      {~windows: 0} => `` => line 2: windows must be a whole number from 1 to 1000
      {version: 2} => `` => version must be
      {feeder: 'none.m'} => `` => no such file
      {time_zone: 'Europe/Viena'} => `` => Did you mean Europe/Vienna?
      {start: '01/02/2025'} => `` => start must be a time such as
      {bids: 'market.json', prosumers: 3} => `` => prosumers is for generated prosumers
      {cheats: ['lie:agg1',~'lie:agg9']} => `` => line 2: cheats has lie:agg9: the aggregators are agg1 to agg3
      {cheats: ['lie:agg1@3-2']} => `` => must follow the @
      {faults: ['kill-leder']} => `` => Did you mean "kill-leader"?
      {load: 's.csv'} => time,a,b~2025-06-02,1,2 => needs a "column"
      {load: 's.csv'} => time,a~2024-06-02,1~2024-06-03,1 => s.csv: runs from 2024-06-02T00:00:00Z
      {load: 's.csv'} => time,a~2025-06-02,1~2025-06-02,1 => s.csv line 3, column time: this time is already on line 2
      {load: 's.csv'} => time,a~2025-06-01,1~2025-06-02,1~2025-06-04,1 => s.csv line 3: there is a gap
      {load: 's.csv'} => time,a~2025-06-02,n/a~2025-06-03,1 => line 2, column a: "n/a" is not a finite number
      {solar: 's.csv'} => time,a~2025-06-02,800~2025-06-03,1 => line 2, column a: "800" must come to a share of the rating
      """)
  void aMistakeIsNamedWithItsPlace(String json, String series, String message) {
    assertThatThrownBy(() -> scenario(json, series, 1))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }
}
