package eve.cli.dashboard;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import eve.cli.OfflineRun;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The report of a community's month, with passive members, one bus and no transformer's reading.
 */
class CommunityReportIT {
  private static final Path SAMPLE = Path.of("../../config/community");

  @TempDir private Path scratch;

  @Test
  void whatWasNotCheckedIsNotShownAsGoodAndTheAmountsAddUp() throws Exception {
    Browser.require();
    Path readings =
        Files.write(
            scratch.resolve("readings.csv"),
            Files.readAllLines(SAMPLE.resolve("readings.csv")).stream()
                .filter(row -> !row.startsWith("T1"))
                .toList());
    JsonNode demo =
        OfflineRun.eve(
                "demo",
                "--community",
                SAMPLE.resolve("community.json"),
                "--readings",
                readings,
                "--replicas",
                1,
                "--dir",
                scratch.resolve("network"),
                "--json")
            .json();
    String report = Path.of(demo.get("report").asText()).toUri().toString();
    try (Browsers browsers = new Browsers(scratch)) {
      browsers.each(
          page -> {
            checkWindow(page, report);
            checkMonth(page, report, demo);
            assertThat(page.console()).isEmpty();
          });
    }
  }

  private static void checkWindow(Browser page, String report) {
    page.open(report + "#view=market");
    page.says("#verdict-status", "Not checked");
    assertThat(page.texts("#imported")).as("schedules say nothing of passive members").isEmpty();
    page.open(report + "#view=grid");
    page.says("#violation-count", "Not checked");
    page.open(report + "#view=verification");
    page.says("#sentence", "Nothing was checked");
    assertThat(page.texts("#verdict.good, #zones .good")).isEmpty();
    page.open(report + "#view=account");
    page.says("#prosumers", "Passive member");
    page.says("#books", "the tax account");
    List<String> total = page.texts("#bill tfoot td");
    page.says("#total", total.get(total.size() - 1).replace("−", ""));
  }

  private static void checkMonth(Browser page, String report, JsonNode demo) {
    page.open(report);
    page.says("#period", "February");
    JsonNode all = demo.at("/settlement/community");
    assertThat(Shown.figure(page, "#saved"))
        .isCloseTo(
            (all.get("alone_micros").asLong() - all.get("total_micros").asLong()) / 1e6,
            within(0.011));
    page.shows("#self-sufficiency", Math.round(100 * all.get("self_sufficiency").asDouble()) + "%");
    page.open(report + "#view=home&as=home-2");
    page.shows("#prices dd", "You pay 0.336 EUR for a kWh.", "Not known yet");
    assertThat(Shown.figure(page, "#cost"))
        .isCloseTo(demo.at("/settlement/members/1/total_micros").asLong() / 1e6, within(0.0051));
  }
}
