package eve.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code eve demo --community}: a month through real replicas. */
class CommunityDemoIT {
  private static final Path SAMPLE = Path.of("../../config/community");

  @TempDir Path dir;

  @Test
  void theReferenceMonthComesToTheRightAmountsAfterItsCorrections() throws Exception {
    Path homes = OfflineRun.reference("community");
    JsonNode demo =
        OfflineRun.eve(
                "demo",
                "--community",
                homes.resolve("community.json"),
                "--readings",
                homes.resolve("readings.csv"),
                "--readings",
                homes.resolve("corrections.csv"),
                "--month",
                "2017-03",
                "--dir",
                dir.resolve("network"),
                "--json")
            .json();
    JsonNode expected =
        new ObjectMapper().readTree(homes.resolve("expected-corrected.json").toFile());

    assertThat(demo.at("/settlement/intervals")).isEqualTo(expected.get("intervals"));
    assertThat(demo.at("/settlement/members")).hasSameSizeAs(expected.get("members"));
    for (int index = 0; index < expected.get("members").size(); index++) {
      JsonNode found = demo.at("/settlement/members/" + index);
      expected
          .get("members")
          .get(index)
          .properties()
          .forEach(
              field -> {
                if (field.getValue().isNumber()) {
                  assertThat(found.get(field.getKey()).asDouble())
                      .as("%s of %s", field.getKey(), found.get("id"))
                      .isCloseTo(
                          field.getValue().asDouble(),
                          within(field.getKey().endsWith("_micros") ? 5000 : 0.001));
                } else {
                  assertThat(found.get(field.getKey())).isEqualTo(field.getValue());
                }
              });
    }
    assertThat(demo.get("settlement"))
        .as("to the millionth")
        .isEqualTo(
            OfflineRun.eve(
                    "settle",
                    homes.resolve("community.json"),
                    homes.resolve("readings.csv"),
                    homes.resolve("corrections.csv"),
                    "--json")
                .json()
                .<ObjectNode>deepCopy()
                .retain("month", "intervals", "members", "community"));
    assertThat(demo.get("replicas").asInt()).isEqualTo(4);
    assertThat(demo.get("audit").asText()).isEqualTo("ok");
    assertThat(demo.at("/checks/revised").asInt()).isPositive();
    assertThat(demo.at("/checks/right")).isEqualTo(demo.at("/checks/bills"));
    assertThat(demo.at("/checks/totals_audits_passed").asInt())
        .isGreaterThan(31)
        .isEqualTo(demo.at("/checks/totals_audits").asInt());
  }

  @Test
  void shiftedTotalsFailTheirAuditAndAnOverchargedFeeFailsItsMembersCheck() throws Exception {
    JsonNode demo =
        OfflineRun.eve(
                "demo",
                "--community",
                SAMPLE.resolve("community.json"),
                "--readings",
                SAMPLE.resolve("readings.csv"),
                "--cheat",
                "shift:agg1",
                "--cheat",
                "overcharge:agg1",
                "--replicas",
                1,
                "--dir",
                dir.resolve("network"),
                "--json")
            .json();

    assertThat(demo.at("/checks/totals_audits_failed").asInt())
        .as("three tries a day")
        .isEqualTo(3 * 28);
    assertThat(demo.at("/checks/right").asInt()).isZero();
    assertThat(demo.get("windows"))
        .allSatisfy(
            window -> {
              assertThat(window.get("wrong_bills").asInt()).isPositive();
              assertThat(window.get("fines")).hasSize(3);
            });
  }
}
