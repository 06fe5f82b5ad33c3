package eve.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The offline commands on the example files, as they are and as people damage them. */
class OfflineCommandsTest {
  private static final Path ROOT =
      Files.isDirectory(Path.of("config")) ? Path.of(".") : Path.of("../..");
  private static final Path MARKET = ROOT.resolve("config/market.json");
  private static final Path FEEDER = ROOT.resolve("config/feeder.m");

  @TempDir static Path folder;

  @BeforeAll
  static void planTheFeeder() {
    assertThat(
            OfflineRun.eve("zones", FEEDER, "--aggregators", 3, "--out", folder, "--sample")
                .status())
        .isZero();
  }

  /** Runs the command that reads a file, on a changed copy of its example. */
  private static OfflineRun run(String name, Charset charset, UnaryOperator<String> change)
      throws IOException {
    Path original = name.endsWith(".csv") ? folder.resolve(name) : ROOT.resolve("config/" + name);
    Path copy =
        Files.writeString(
            Files.createTempDirectory(folder, "copy").resolve(name),
            change.apply(Files.readString(original)),
            charset);
    return switch (name) {
      case "market.json" -> OfflineRun.eve("clear", copy, "--json");
      case "feeder.m" -> OfflineRun.eve("powerflow", copy, "--json");
      case "zones.csv" ->
          OfflineRun.eve(
              "verify",
              FEEDER,
              "--zones",
              copy,
              "--readings",
              folder.resolve("readings.csv"),
              "--json");
      default ->
          OfflineRun.eve(
              "verify",
              FEEDER,
              "--zones",
              folder.resolve("zones.csv"),
              "--readings",
              copy,
              "--json");
    };
  }

  @ParameterizedTest
  @ValueSource(strings = {"market.json", "feeder.m", "zones.csv", "readings.csv"})
  void encodingAndLineEndsDoNotMatter(String name) throws IOException {
    JsonNode clean = run(name, StandardCharsets.UTF_8, text -> text).json();
    assertThat(
            run(name, StandardCharsets.UTF_8, text -> "\ufeff" + text.replace("\n", "\r\n")).json())
        .isEqualTo(clean);
    assertThat(
            run(name, StandardCharsets.UTF_16LE, text -> "\ufeff" + text.replace("\n", "\r"))
                .json())
        .isEqualTo(clean);
    assertThat(run(name, StandardCharsets.UTF_16BE, String::strip).json()).isEqualTo(clean);
  }

  private static Arguments saved(String name, UnaryOperator<String> change) {
    return Arguments.of(name, change);
  }

  static Stream<Arguments> otherSpellings() {
    return Stream.of(
        saved("feeder.m", text -> text.toUpperCase(java.util.Locale.ROOT)),
        saved(
            "zones.csv", text -> "```csv\n" + text.replace("rating_kva", "Rating (kVA)") + "```\n"),
        saved(
            "readings.csv", text -> text.replaceAll("2025-06-02T(\\d+:\\d+):00Z", "2 Jun 2025 $1")),
        saved(
            "market.json",
            text ->
                "# June\n"
                    + text.replace("\"intervals\": 4", "Intervals: '4' /* hours */")
                        .replace("\"kind\": \"ev\"", "\" Kind \":\u00a0\" EV \"")
                        .replace("energy_kwh", "energyKWh")
                        .replace("true}", "\"TRUE\",}")),
        saved(
            "readings.csv",
            text ->
                "sep=;\nJune export\n\n"
                    + text.replace(',', ';').replace('.', ',')
                    + ";;;;;;;;;\n"),
        saved(
            "readings.csv",
            text ->
                text.replace(",", "\t")
                    .replace("time\t", "Time\t")
                    .replace("sealed\tflow", "Sealed\tFLOW")),
        saved("readings.csv", text -> text.replaceAll("2025-06-02T(\\d+:\\d+):00Z", "6/2/2025 $1")),
        saved("readings.csv", text -> text.replace("T12:10:00Z", " 14:10:00+02:00")),
        saved("zones.csv", text -> text.replaceAll("(?m)^(.*),(.*),(.*)$", "\"$3\", $1 ,$2,note")),
        saved(
            "feeder.m",
            text ->
                text.replace(";\n\t", "\n\t")
                    .replace("\t0.05\t", ", 1/20, ...\n")
                    .replace("\t5\t9\t", "\t9\t5\t")),
        saved(
            "feeder.m",
            text ->
                text.replace(
                    "mpc.branch = [",
                    "mpc.bus_name = {'50% ]; x'};\nmpc.branch = [\n4 8 1 1 0 Inf 0 0 0 0 0 -360 360")),
        saved(
            "market.json",
            text ->
                text.replace("\"bus\": \"3\"", "\"bus\": 3")
                    .replace("\"latest_start\": 2", "\"budget\": null, \"latest_start\": 2.0")));
  }

  @ParameterizedTest
  @MethodSource("otherSpellings")
  void fileAsPeopleSaveItGivesTheSameResult(String name, UnaryOperator<String> change)
      throws IOException {
    assertThat(run(name, StandardCharsets.UTF_8, change).json())
        .isEqualTo(run(name, StandardCharsets.UTF_8, text -> text).json());
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      textBlock =
          """
      market.json => "energy_kwh": 20 => "energy_kwh": -9 => line 8, prosumer "car": energy_kwh must be positive
      market.json => "cop" => "kop" => prosumer "cooling": "kop" is not a field
      market.json => "cop" => "cpo" => Did you mean "cop"?
      market.json => "ev" => "storag" => Did you mean "storage"?
      market.json => "intervals" => "intervalls" => Did you mean "intervals"?
      market.json => "budget": 10 => "budget": 10, "Budget": 1 => budget is there twice
      market.json => "house" => \u201chouse\u201d => line 4: is not valid JSON: there is a curly quotation mark
      feeder.m => mpc.branch => mpc.brnach => Did you mean it by mpc.brnach?
      zones.csv => zone => zoen => did you mean it by "zoen"?
      market.json => "roof" => "house" => prosumer is repeated: it already bid on line 4
      market.json => "ev" => "car" => kind "car" is unknown
      market.json => 2, 2, 4, 5 => 2 => load_kw has 1 values, but the window has 4
      market.json => "budget": 10 => "budget": NaN => prosumer "house": budget must be
      market.json => "budget": 10 => "budget": 10, "budget": 1 => line 5: is not valid JSON
      market.json => "intervals": 4 => "intervals": 0 => intervals must be from 1
      market.json => "intervals" => "interval" => line 1: "interval" is an unknown field
      feeder.m => mpc.branch = . => mpc.branch = [4 8 1 1 0 0 0 0 0 0 1 0 0 => not radial
      feeder.m => \\t2\\t1\\t0 => ` 2 3 0` => 2 source buses
      feeder.m => mpc.gen = . => mpc.gen = [50 0 0 0 0 1 1 1 0 0 => line 31: this row names bus 50
      feeder.m => mpc.gen = . => mpc.gen = [5 NaN 0 0 0 1 1 1 0 0 => line 31: this generator's Pg and Qg
      feeder.m => mpc.gen = . => mpc.gen = [1 0 0 0 0 1.02 1 1 0 0 => differ in their Vg
      feeder.m => 0\\t0\\t1\\t-360 => 27.5 0 1 -360 => above bus 2 must have a ratio from 0.5 to 2
      feeder.m => 1\\t-360 => 0 -360 => line 16: the grid is not connected
      feeder.m => mpc.version => mpc.bus(2, PD) => line 10: EVE does not run
      feeder.m => 0.048 => 0.04x => line 17: "0.04x" in column 4
      zones.csv => (?m)^13, => 14, => line 14, column bus: bus 14 is not on the feeder
      zones.csv => (?m)^13,\\d => 13,1 => line 14: zone 1 is not connected
      zones.csv => rating_kva => rating => lacks the column rating_kva
      readings.csv => ,m3,1,meter,3, => ,m3,1,meter,2, => bus 2 has a rating of 0
      readings.csv => ,m3,1, => ,m3,2, => its holder must be zone 1
      readings.csv => ,b1-sealed,sealed, => ,b1-sealed,1, => line 4, column holder: this holder already has
      readings.csv => 0.002000 => 0 => line 2: sensor "b1-up": a sigma must be positive
      readings.csv => 0.002000 => 0.003 => has another holder, kind, bus or sigma on line 2
      readings.csv => 12:10 => 12:00 => is repeated: it already has this time on line 2
      readings.csv => 12:50 => 12:55 => not evenly spaced
      readings.csv => (m3,1,meter,3),[^,]+ => $1,Infinity => column p_kw: "Infinity" is not a finite number
      readings.csv => (m3,1,meter,3),[^,]+ => $1,"1.234,5" => has a decimal comma, but line 2 has a decimal point
      """)
  void badInputIsRefusedWithItsPlaceAndCause(
      String name, String pattern, String replacement, String message) throws IOException {
    OfflineRun run =
        run(name, StandardCharsets.UTF_8, text -> text.replaceFirst(pattern, replacement));
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.out()).isEmpty();
    assertThat(run.err()).contains(name, message);
  }

  @Test
  void clearExplainsItselfAndTracesEveryRound() throws IOException {
    Path trace = folder.resolve("trace.csv");
    assertThat(OfflineRun.eve("clear", MARKET, "--trace", trace).out())
        .contains("cleared", "gap", "thermostat", "Held by a budget: nobody");
    JsonNode newton = OfflineRun.eve("clear", MARKET, "--json").json();
    assertThat(Files.readAllLines(trace))
        .hasSize(1 + 4 * newton.path("rounds").intValue())
        .startsWith("round,interval,price_per_kwh,imbalance_kw");
    assertThat(
            OfflineRun.eve("clear", MARKET, "--method", "central", "--json")
                .json()
                .path("cost")
                .doubleValue())
        .isCloseTo(newton.path("cost").doubleValue(), within(1e-4));
    JsonNode poor =
        run(
                "market.json",
                StandardCharsets.UTF_8,
                text -> text.replace("\"budget\": 10", "\"budget\": 1"))
            .json();
    assertThat(poor.path("held_by_budget").toString()).isEqualTo("[\"house\"]");
    assertThat(poor.at("/shed_kwh/house").doubleValue()).isGreaterThan(1);
  }

  @Test
  void aWishOutOfReachIsServedAndSaidInWords() throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("late-car.json"),
            Files.readString(MARKET).replace("\"energy_kwh\": 20", "\"energy_kwh\": 80"));
    assertThat(OfflineRun.eve("clear", file).out()).contains("car: The car needs 80 kWh");
    JsonNode result = OfflineRun.eve("clear", file, "--json").json();
    assertThat(result.path("refused")).isEmpty();
    assertThat(result.at("/out_of_reach/car").asText()).contains("only 70 kWh");
    assertThat(result.at("/dispatch_kw/car/0").doubleValue()).isCloseTo(-7, within(0.002));
  }

  @Test
  void oneBadBidDoesNotSpoilTheOthers() throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("one-bad.json"),
            Files.readString(MARKET).replace("\"cop\": 3", "\"cop\": 0"));
    JsonNode result = OfflineRun.eve("clear", file, "--skip-invalid", "--json").json();
    assertThat(result.path("dispatch_kw")).hasSize(6);
    assertThat(result.path("refused").path(0).asText()).contains("cooling", "cop");
  }

  @Test
  void zonesDoesNotReplaceAnotherPlanUnasked() throws IOException {
    String before = Files.readString(folder.resolve("zones.csv"));
    OfflineRun run = OfflineRun.eve("zones", FEEDER, "--aggregators", 2, "--out", folder);
    assertThat(run.err()).contains("--force");
    assertThat(folder.resolve("zones.csv")).hasContent(before);
  }

  @Test
  void verifyNamesCheatAndRefusesUnknownZone() {
    Function<String, OfflineRun> cheating =
        cheat ->
            OfflineRun.eve(
                "verify",
                FEEDER,
                "--zones",
                folder.resolve("zones.csv"),
                "--readings",
                folder.resolve("readings.csv"),
                "--cheat",
                cheat);
    assertThat(cheating.apply("2:noise").out()).contains("Zone 2 is accused of bad_message");
    assertThat(cheating.apply("4:noise").err()).contains("the zones are 1 to 3");
  }

  @Test
  void experimentsReportEveryPart() throws IOException {
    JsonNode result =
        OfflineRun.eve(
                "experiments",
                "--grid",
                FEEDER,
                "--aggregators",
                3,
                "--windows",
                20,
                "--trials",
                2,
                "--json")
            .json();
    assertThat(result.at("/honest/rows/0/accusations").asInt(-1)).isZero();
    assertThat(result.at("/attacks/rows/0/accused").intValue()).isEqualTo(3);
    assertThat(result.at("/pricing/rows/0/cleared").intValue()).isOne();
    assertThat(result.at("/steady/rows/0/zone_1_kw").doubleValue())
        .isPositive()
        .isLessThan(result.at("/thresholds/rows/0/theft_kw").doubleValue());
  }

  @Test
  void theExampleHouseholdClearsAHorizonByTheClockAsTheCentralSolverDoes() throws IOException {
    String home =
        Files.readString(ROOT.resolve("config/bids/household.json"))
            .replaceFirst("\\{", "{\"prosumer\": \"home\", \"aggregator\": \"agg1\",");
    Path market =
        Files.writeString(
            folder.resolve("household.json"),
            """
        {"intervals": 4, "interval_minutes": 15, "horizon_hours": 6, "start": "2027-06-01 14:00",
         "time_zone": "Europe/Vienna", "fees": {"buy_per_kwh": 0.05}, "bids": [%s,
         {"prosumer": "grid", "aggregator": "agg0", "kind": "grid", "down_price_per_kwh": 0.05,
          "up_price_per_kwh": {"00:00": 0.2, "17:00": 0.4}}]}
        """
                .formatted(home));
    JsonNode rounds = OfflineRun.eve("clear", market, "--json").json();
    JsonNode central = OfflineRun.eve("clear", market, "--method", "central", "--json").json();

    assertThat(rounds.get("prices")).hasSize(4);
    assertThat(rounds.get("later_prices")).hasSize(5);
    assertThat(rounds.at("/assets_kw/home/roof/0").asDouble()).isBetween(4.999, 5.0);
    assertThat(rounds.at("/assets_kw/home/battery/0").asDouble()).isBetween(-4.0, -1.0);
    assertThat(rounds.get("cost").asDouble() - central.get("cost").asDouble())
        .isBetween(-1e-4, 1e-4);
    assertThat(OfflineRun.eve("clear", market).out())
        .contains("20-23", "advice")
        .containsPattern("roof( +5.00){4} +advice +2.00");
  }
}
