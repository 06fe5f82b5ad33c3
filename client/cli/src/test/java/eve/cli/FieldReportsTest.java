package eve.cli;

import static eve.cli.OfflineRun.eve;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import eve.formats.community.PriceFile;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Files in the shape of real downloads and of other projects' bug reports. */
class FieldReportsTest {
  @TestFactory
  Stream<DynamicTest> eachGivesItsValuesOrAsksForTheOptionThatDoes() throws IOException {
    Path folder = OfflineRun.reference("reports");
    JsonNode cases = new ObjectMapper().readTree(folder.resolve("cases.json").toFile());
    assertThat(cases).isNotEmpty();
    return cases
        .valueStream()
        .map(one -> dynamicTest(one.get("name").asText(), () -> run(one, folder)));
  }

  @Test
  void aCleanVerdictNamesTheZonesWhoseLossItPutsDownToTrade() throws IOException {
    String stem = OfflineRun.reference("reports").resolve("neighbours_trade").toString();
    JsonNode verdict =
        eve(
                "verify",
                stem + ".m",
                "--zones",
                stem + ".zones.csv",
                "--readings",
                stem + ".readings.csv",
                "--json")
            .json();
    assertThat(verdict.get("loss_from_trade")).map(JsonNode::asInt).containsExactly(1, 2);
  }

  @ParameterizedTest
  @CsvSource({
    "prices_period_in_one_cell.csv, 2025-06-01T22:00:00Z, 60, 0.0761",
    "prices_step_changes.csv, 2025-09-30T21:00:00Z, 60, 0.0811",
    "prices_step_changes.csv, 2025-09-30T22:00:00Z, 15, 0.07099"
  })
  void eachPriceFileHasItsPricesAndNoGap(String name, Instant start, int minutes, double perKwh) {
    PriceFile prices =
        PriceFile.read(
            OfflineRun.reference("reports/" + name),
            ZoneId.of("Europe/Berlin"),
            PriceFile.Margins.NONE);
    List<PriceFile.Period> periods = prices.periods();
    Instant first = periods.get(0).start();

    assertThat(prices.during(start, Duration.ofMinutes(minutes)).orElseThrow().getBuyPerKwh())
        .isCloseTo(perKwh, within(1e-12));
    assertThat(periods).hasSize(24);
    assertThat(prices.during(first, Duration.between(first, periods.get(23).end()))).isPresent();
  }

  private static void run(JsonNode one, Path folder) throws IOException {
    OfflineRun run = eveIn(folder, one.get("args").valueStream());
    if (run.status() == 2 && one.has("if_asked")) {
      assertThat(run.err()).contains(one.get("if_asked").get(0).asText());
      run =
          eveIn(
              folder,
              Stream.concat(one.get("args").valueStream(), one.get("if_asked").valueStream()));
    }
    check(one.get("name").asText(), run.json(), one.get("expect"));
  }

  private static OfflineRun eveIn(Path folder, Stream<JsonNode> words) {
    return eve(words.map(word -> word.asText().replace("{dir}", folder.toString())).toArray());
  }

  private static void check(String path, JsonNode found, JsonNode wanted) {
    assertThat(found.isMissingNode()).as(path + " is missing").isFalse();
    if (wanted.has("min") || wanted.has("max")) {
      assertThat(found.asDouble(Double.NaN))
          .as(path)
          .isBetween(wanted.path("min").asDouble(-1e300), wanted.path("max").asDouble(1e300));
    } else if (wanted.isObject()) {
      for (Map.Entry<String, JsonNode> field : wanted.properties()) {
        check(path + "." + field.getKey(), found.path(field.getKey()), field.getValue());
      }
    } else if (wanted.isArray()) {
      assertThat(found).as(path).hasSameSizeAs(wanted);
      for (int k = 0; k < wanted.size(); k++) {
        check(path + "[" + k + "]", found.get(k), wanted.get(k));
      }
    } else if (wanted.isNumber()) {
      assertThat(found.asDouble(Double.NaN)).as(path).isCloseTo(wanted.asDouble(), within(1e-4));
    } else {
      assertThat(found).as(path).isEqualTo(wanted);
    }
  }
}
