package eve.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code eve clear --grid} on its example, as it is and as people change it. */
class ClearOnGridTest {
  private static final Path CONFIG =
      Path.of(Files.isDirectory(Path.of("config")) ? "config" : "../../config");
  private static final Path MARKET = CONFIG.resolve("full-line.json");
  private static final Path FEEDER = CONFIG.resolve("feeder.m");

  @TempDir Path folder;

  private OfflineRun clear(String old, String changed, String option) throws IOException {
    assertThat(Files.readString(MARKET)).contains(old);
    Path copy =
        Files.writeString(
            folder.resolve("market.json"), Files.readString(MARKET).replace(old, changed));
    return OfflineRun.eve("clear", copy, "--grid", FEEDER, option);
  }

  @Test
  void aBusesPriceIsTheSumOfItsParts() throws IOException {
    JsonNode result = OfflineRun.eve("clear", MARKET, "--grid", FEEDER, "--json").json();
    double parts = result.at("/prices/0").asDouble();
    for (JsonNode part : result.get("bus_price_parts")) {
      parts += part.at("/8/0").asDouble();
    }

    assertThat(result.get("bus_prices")).hasSize(13);
    assertThat(result.at("/bus_prices/8/0").asDouble())
        .isCloseTo(parts, within(1e-12))
        .isCloseTo(result.at("/bus_prices/8/1").asDouble(), within(1e-4));
    assertThat(result.get("limits"))
        .singleElement()
        .matches(
            limit -> limit.get("bus").asText().equals("7") && !limit.get("broken").asBoolean());
    assertThat(result.get("surplus").asDouble()).isCloseTo(6.135, within(0.01));
  }

  @Test
  void anImpossibleMarketClearsAndSaysWhatBreaks() throws IOException {
    OfflineRun run = clear("\"7\": 100", "\"7\": 30", "--skip-invalid");

    assertThat(run.status()).isZero();
    assertThat(run.out())
        .contains("BROKEN: 3, which")
        .containsPattern("the line to bus 7 carries .* against 30.0 kVA: broken by");
  }

  @Test
  void aRatingBelowZeroInTheFeederIsPointedOut() throws IOException {
    Path feeder =
        Files.writeString(
            folder.resolve("feeder.m"),
            Files.readString(FEEDER).replaceFirst("\t0.6\t", "\t-0.6\t"));

    assertThat(OfflineRun.eve("clear", MARKET, "--grid", feeder).err())
        .contains("feeder.m: line 38 has a limit below 0");
  }

  @Test
  void aFeeCanChangeWithTheInterval() throws IOException {
    JsonNode result =
        clear("\"size_kw\"", "\"fees\": {\"buy_per_kwh\": [0.5, 0, 0]}, \"size_kw\"", "--json")
            .json();

    assertThat(result.at("/dispatch_kw/van1/0").asDouble()).isCloseTo(0, within(0.05));
    assertThat(result.get("fees").asDouble()).isCloseTo(0.5 * 120, within(0.05));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "\"7\": 100 | \"77\": 100 | bus 77 is not in the grid",
        "\"7\": 100 | \"1\": 100 | bus 1 is the source",
        "\"7\": 100 | \"7\": -1 | must be a number from 0",
        "\"7\": 100 | \"seven\": 1 | not the number of a bus",
        "\"ratings_kva\" | \"min_voltage_pu\": 1.01, \"ratings_kva\" | min_voltage_pu is above the source's voltage of 1.0",
        "\"ratings_kva\" | \"source_voltage_pu\": 1.2, \"ratings_kva\" | is outside the band",
        "\"ratings_kva\" | \"rating_kva\" | ratings_kva",
        "\"ratings_kva\" | \"headroom\": 5, \"ratings_kva\" | a share from 0 to 0.5",
        "\"bus\": 4, | '' | line 10, prosumer \"school\": bus is missing",
        "\"bus\": 4, | \"bus\": 44, | bus 44 is not in the grid",
        "\"size_kw\" | \"fees\": {\"buy_per_kwh\": [1, 2]}, \"size_kw\" | has 2 values"
      })
  void aMistakeIsRefusedWithItsPlace(String old, String changed, String cause) throws IOException {
    OfflineRun run = clear(old, changed, "--json");

    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains("market.json line ", cause);
  }

  @Test
  void limitsNeedAGridAndAGridNeedsNewton() {
    assertThat(OfflineRun.eve("clear", MARKET).err()).contains("add --grid");
    assertThat(OfflineRun.eve("clear", MARKET, "--grid", FEEDER, "--method", "central").err())
        .contains("needs method newton");
  }
}
