package eve.cli;

import static eve.cli.OfflineRun.eve;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.formats.grid.FeederFile;
import eve.grid.Feeder;
import eve.wire.BusSpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalInt;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Transformers, generators and switches, from MATPOWER's files and from pandapower's. */
class FeederFilesTest {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final Path FEEDERS = Path.of("src/test/resources/feeders");

  static final Path LANE = FEEDERS.resolve("lane.m").toAbsolutePath();

  //  1 ─(tap)─ 2 ─(switch)─ 3 ═══ 5 ─── 8 ─(tap)─ 9        10 is behind an open switch at 8.
  //  A line from 2 to 8, one from 5 to 12, and a transformer from 1 to 3 are open at their far
  // ends.
  static final Path STREET = FEEDERS.resolve("street.json").toAbsolutePath();

  @TempDir Path folder;

  private Path edited(Path file, String text, String replacement) throws IOException {
    assertThat(Files.readString(file)).contains(text);
    return Files.writeString(
        folder.resolve("edited"), Files.readString(file).replace(text, replacement));
  }

  private static Feeder read(Path file) {
    return FeederFile.read(file, OptionalInt.empty(), note -> {});
  }

  private static void assertFlow(OfflineRun run, double sourceKw, double... voltagesPu)
      throws IOException {
    assertThat(run.json().path("source_kw").doubleValue()).isCloseTo(sourceKw, within(1e-5));
    assertThat(OfflineRun.numbers(run.json().path("voltage_pu")))
        .containsExactly(voltagesPu, within(1e-8));
  }

  /** The values are from a power flow on the complex matrix of bus admittances. */
  @Test
  void tapsCountWhicheverWayTheyFaceAndGeneratorsInject() throws IOException {
    assertFlow(
        eve("powerflow", LANE, "--json"),
        40.483559,
        1.01,
        1.059893741,
        1.050958865,
        1.006829396,
        1.059893741,
        1.010203843);
  }

  @Test
  void generatorInServiceRatesItsBusEvenWhenIdle() throws IOException {
    assertThat(read(LANE).spec().getBusesList())
        .extracting(bus -> bus.getId() + ": " + Math.round(bus.getRatingKva()))
        .containsExactly("1: 0", "2: 0", "3: 25", "5: 12", "4: 34", "6: 25");
    Feeder unlimited = read(edited(LANE, "1 0.012 0", "1 9999 0"));
    assertThat(unlimited.isLoadBus(unlimited.indexOf(5))).isFalse();
  }

  /** The values are those of pandapower 3.5.4's runpp. */
  private static void assertStreet(Path file) throws IOException {
    assertFlow(
        eve("powerflow", file, "--json"),
        42.087009,
        1.02,
        1.066664659,
        1.066664659,
        1.057919677,
        1.057267521,
        1.050726721);
  }

  @Test
  void pandapowersTablesAreReadHoweverTheyAreWrapped() throws IOException {
    assertStreet(STREET);
    ObjectNode top = (ObjectNode) JSON.readTree(STREET.toFile());
    ObjectNode net = (ObjectNode) top.get("_object");
    for (JsonNode table : net) {
      if (table.has("_object")) {
        ((ObjectNode) table).put("_object", table.get("_object").toString());
      }
    }
    net.putObject("f_hz").put("_class", "float64").put("_object", "50.0");
    assertStreet(Files.writeString(folder.resolve("saved.m"), top.toString()));
    assertStreet(Files.writeString(folder.resolve("bare"), net.toString()));
    assertStreet(
        Files.writeString(folder.resolve("text"), top.put("_object", net.toString()).toString()));
  }

  @Test
  void tapNeedsAChangersTypeOnlyWhereTheFormatHasOne() throws IOException {
    Path second = edited(STREET, "tap_changer_type", "tap_phase_shifter");
    assertStreet(edited(second, "\"Ratio\"", "false"));
    Path untyped = edited(STREET, "\"Ratio\"", "null");
    assertThat(read(untyped).ratio(1)).isCloseTo(0.4 / 0.41, within(1e-12));
    assertThat(eve("powerflow", untyped).err()).contains("trafo 0 lacks a tap_changer_type");
  }

  @Test
  void ratingsAndLimitsComeFromTheElements() {
    List<BusSpec> buses = read(STREET).spec().getBusesList();
    assertThat(buses)
        .extracting(bus -> Math.round(bus.getRatingKva()))
        .containsExactly(0L, 0L, 5L, 60L, 15L, 30L);
    // High Street is full at 187 kVA, when the line beside it carries another 51.
    assertThat(buses)
        .extracting(bus -> Math.round(bus.getBranchLimitKva()))
        .containsExactly(0L, 250L, 0L, 238L, 277L, 100L);
  }

  @Test
  void busesThatNothingFeedsAreNamed() {
    assertThat(eve("powerflow", STREET).err()).contains("street.json", "left out", ": 10.");
  }

  @Test
  void oneOfSeveralSourcesMustBeChosen() throws IOException {
    Path two = edited(STREET, "[9, 1.01, false]", "[9, 1.01, true]");
    assertThat(eve("powerflow", two).err()).contains("2 source buses: 1, 10", "--source");
    assertThat(eve("powerflow", two, "--source", 9).err()).contains("bus 9 is no source");
    assertFlow(eve("powerflow", two, "--source", 10, "--json"), 10, 1.01);
    Path split = edited(LANE, "2 5 0.3 0.1 0 0 0 0 0 0 1;", "");
    assertFlow(
        eve("powerflow", edited(split, "5 1 0 0", "5 3 0.002 0"), "--source", 5, "--json"), 2, 1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      textBlock =
          """
      lane.m => 5 1 0 0 => 5 2 0 0 => line 17: the generator at bus 5 holds its voltage
      lane.m => 2 5 0.3 => 1 2 1 1 0 0 0 0 0.95 0 1; 2 5 0.3 => differ in ratio or phase shift
      lane.m => 2 5 0.3 => 1 2 1 1 0 0 0 0 1 150 1; 2 5 0.3 => differ in ratio or phase shift
      lane.m => 0.96 -30 => -0.96 -30 => above bus 4 must have a ratio from 0.5 to 2
      street.json => 0.02, 1.0, false => 0.02, 1.0, true => gen 0 "Mill": EVE does not model
      street.json => "shunt": => "new_kind": => new_kind 0: EVE does not model
      street.json => 0.03, 0.0, null => 0.03, 30.0, null => load 0: EVE does not model a load that depends on voltage
      street.json => "Ratio", false => "Ratio", true => trafo 0: EVE does not model values that a table gives
      street.json => "Ratio" => "Tabular" => trafo 0: EVE does not model the tap_changer_type
      street.json => "tap_neutral", "tap_pos" => "tap2_neutral", "tap2_pos" => second tap changer
      street.json => {}, => {"trafo_model": "pi"}, => sets trafo_model to "pi"
      street.json => 5, "l", false => 5, "l", true => not radial
      street.json => [7, 5, "l" => [4, 5, "l" => switch 1: its bus is at neither end of line 5 "Ring"
      street.json => [9, 1.01, false] => [7, 1.01, true] => 2 source buses are connected (1, 8)
      street.json => 1.02, true => 1.02, false => no ext_grid in service
      street.json => 2, 4, 0.2, => 2, 4, NaN, => line 0 "High Street": length_km is missing
      street.json => 2, 4, 0.2, => 2, 40, 0.2, => to_bus 40 is not in the table bus
      street.json => 2, 4, 0.2, => 2, 4, => must have a value for each column
      street.json => 4, 7, 8, 9, 11] => 4, 7, 8, 9, 9] => bus 9: its index is there twice
      street.json => 4.0, 1.2 => 1.0, 1.2 => vk_percent must be at least vkr_percent
      street.json => "f_hz": 50.0 => "f_hz": Infinity => f_hz must be a frequency
      street.json => 3.3.2 => 1.6.1 => before pandapower 2
      street.json => "line": => "lines": => no network that pandapower's to_json wrote
      """)
  void whatIsNotModelledIsRefusedByName(String name, String text, String replacement, String cause)
      throws IOException {
    OfflineRun run = eve("powerflow", edited(FEEDERS.resolve(name), text, replacement));
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains("edited", cause);
  }

  @ParameterizedTest
  @ValueSource(strings = {"lane.m", "street.json"})
  void honestReadingsAcrossTapsAreClean(String name) throws IOException {
    for (int zones = 1; zones <= 3; zones++) {
      eve(
              "zones",
              FEEDERS.resolve(name),
              "--aggregators",
              zones,
              "--out",
              folder,
              "--sample",
              "--force",
              "--json")
          .json();
      assertThat(statusOn(FEEDERS.resolve(name))).isEqualTo("clean");
    }
    Path mistaken =
        name.equals("lane.m")
            ? edited(LANE, "0.95 150", "1 150")
            : edited(STREET, "0, -1, 2.5", "0, 1, 2.5");
    assertThat(statusOn(mistaken)).as("with another tap on record").isNotEqualTo("clean");
  }

  private String statusOn(Path feeder) throws IOException {
    return eve(
            "verify",
            feeder,
            "--zones",
            folder.resolve("zones.csv"),
            "--readings",
            folder.resolve("readings.csv"),
            "--json")
        .json()
        .path("status")
        .asText();
  }
}
