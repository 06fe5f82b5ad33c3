package eve.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * MATPOWER's and pandapower's feeders with their own results, and windows on them whose truth is
 * known.
 */
class ReferenceGridsTest {
  private static final ObjectMapper JSON = new ObjectMapper();

  @ParameterizedTest
  @ValueSource(strings = {"case141", "case33bw", "case69", "case85"})
  void powerFlowMatchesMatpower(String name) throws IOException {
    JsonNode expected =
        JSON.readTree(OfflineRun.reference("grid/" + name + ".powerflow.json").toFile());
    JsonNode result =
        OfflineRun.eve("powerflow", OfflineRun.reference("grid/" + name + ".m"), "--json").json();
    assertMatches(result, expected, "loss_kw");
  }

  private static void assertMatches(JsonNode result, JsonNode expected, String power) {
    assertThat(result.path(power).doubleValue())
        .isCloseTo(expected.path(power).doubleValue(), within(0.001));
    assertThat(result.path("voltage_pu")).hasSameSizeAs(expected.path("voltage_pu"));
    expected
        .path("voltage_pu")
        .forEachEntry(
            (bus, voltage) ->
                assertThat(result.path("voltage_pu").path(bus).doubleValue())
                    .isCloseTo(voltage.doubleValue(), within(1e-7)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"cigre_lv", "oberrhein-59", "oberrhein-319"})
  void powerFlowMatchesPandapower(String name) throws IOException {
    JsonNode expected =
        JSON.readTree(OfflineRun.reference("field/" + name + ".powerflow.json").toFile());
    Path network = OfflineRun.reference("field/" + name.replaceAll("-.*", "") + ".json");
    assertMatches(
        OfflineRun.eve("powerflow", network, "--source", expected.path("source"), "--json").json(),
        expected,
        "source_kw");
  }

  @Test
  void meshedGridIsRefused() {
    OfflineRun run = OfflineRun.eve("powerflow", OfflineRun.reference("grid/case9.m"));
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains("case9.m", "not radial");
  }

  @Test
  void zonesOfThePapersFeederAreThoseOfItsWindows(@TempDir Path folder) throws IOException {
    JsonNode zones =
        OfflineRun.eve(
                "zones",
                OfflineRun.reference("grid/case141.m"),
                "--aggregators",
                7,
                "--out",
                folder,
                "--json")
            .json()
            .path("zones");
    assertThat(zones.valueStream().map(zone -> zone.path("head").intValue()))
        .containsExactly(1, 7, 15, 18, 44, 54, 89);
    List<String> expected =
        Files.readAllLines(OfflineRun.reference("grid/honest-141/readings.csv")).stream()
            .skip(1)
            .map(line -> String.join(",", List.of(line.split(",")).subList(1, 5)))
            .distinct()
            .toList();
    assertThat(
            Files.readAllLines(folder.resolve("sensors.csv")).stream()
                .skip(1)
                .map(line -> String.join(",", List.of(line.split(",")).subList(0, 4))))
        .containsExactlyInAnyOrderElementsOf(expected);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "admm-attack-141",
        "between-33",
        "honest-141",
        "noise-attack-141",
        "outages-141",
        "shading-141",
        "shared-buses-33",
        "theft-85",
        "two-cheats-69"
      })
  void windowGetsItsExpectedVerdictAndEstimates(String name) throws IOException {
    JsonNode expected =
        JSON.readTree(OfflineRun.reference("grid/" + name + "/expected.json").toFile());
    JsonNode result =
        verify(
            expected.path("case").asText(),
            name,
            expected.path("args").valueStream().map(JsonNode::asText).toArray(String[]::new));
    for (String key :
        List.of("status", "accused", "between", "unaccounted_zones", "unverified_zones")) {
      if (expected.has(key)) {
        assertThat(result.path(key)).as(key).isEqualTo(expected.path(key));
      }
    }
    assertThat(result.path("rounds").intValue())
        .isBetween(1, expected.path("max_rounds").intValue());
    assertThat(result.path("outvoted_sensors").valueStream().toList())
        .containsAll(expected.path("outvoted_sensors"));
    assertThat(result.path("suspect_buses").valueStream().toList())
        .containsAll(expected.at("/suspect_buses/must"))
        .isSubsetOf(expected.at("/suspect_buses/allowed").valueStream().toList());
    for (String key : List.of("true_injection_kw", "wls_injection_kw")) {
      expected
          .path(key)
          .forEachEntry(
              (bus, due) ->
                  assertClose(result.path("injection_kw").path(bus), due.path("values"), due));
    }
    expected
        .path("zones")
        .forEachEntry(
            (zone, fields) ->
                fields.forEachEntry(
                    (field, due) ->
                        assertThat(result.path("zones").path(zone).path(field).asDouble(Double.NaN))
                            .as("%s of zone %s", field, zone)
                            .isCloseTo(
                                due.path("value").doubleValue(),
                                within(due.path("tolerance").doubleValue()))));
    expected
        .path("billing")
        .forEachEntry(
            (meter, due) -> {
              assertThat(result.path("billing").path(meter).path("basis"))
                  .isEqualTo(due.path("basis"));
              if (due.has("energy_kwh")) {
                assertClose(
                    result.path("billing").path(meter).path("energy_kwh"),
                    due.path("energy_kwh"),
                    due);
              }
            });
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7})
  void bothMethodsNameEachAttackerOfThePapersExperiment(int zone) throws IOException {
    for (String method : List.of("witness", "admm")) {
      JsonNode result =
          verify("case141.m", "honest-141", "--method", method, "--cheat", zone + ":noise:0.5");
      assertThat(OfflineRun.numbers(result.path("accused"))).as(method).containsExactly(zone);
    }
  }

  @Test
  void admmReachesTheCentralEstimateOnAnHonestWindow() throws IOException {
    JsonNode result = verify("case141.m", "honest-141", "--method", "admm");
    assertThat(result.path("status").asText()).isEqualTo("clean");
    JSON.readTree(OfflineRun.reference("grid/honest-141/expected.json").toFile())
        .path("wls_injection_kw")
        .forEachEntry(
            (bus, due) ->
                assertClose(result.path("injection_kw").path(bus), due.path("values"), due));
  }

  private static void assertClose(JsonNode found, JsonNode values, JsonNode due) {
    assertThat(OfflineRun.numbers(found))
        .containsExactly(OfflineRun.numbers(values), within(due.path("tolerance").doubleValue()));
  }

  private static JsonNode verify(String feeder, String window, String... options)
      throws IOException {
    Path folder = OfflineRun.reference("grid/" + window);
    return OfflineRun.eve(
            Stream.concat(
                    Stream.of(
                        "verify",
                        folder.resolveSibling(feeder),
                        "--zones",
                        folder.resolve("zones.csv"),
                        "--readings",
                        folder.resolve("readings.csv"),
                        "--json"),
                    Stream.of(options))
                .toArray())
        .json();
  }
}
