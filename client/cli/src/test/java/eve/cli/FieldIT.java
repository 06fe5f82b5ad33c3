package eve.cli;

import static eve.cli.OfflineRun.eve;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import eve.network.NetworkFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A demo in the field, and what its operators then do about it. */
class FieldIT {
  @TempDir Path temp;

  @Test
  @Timeout(300)
  void lateClockIsNamedInspectedAndCleared() throws Exception {
    Path dir = temp.resolve("network");
    JsonNode demo =
        eve(
                "demo",
                "--grid",
                OfflineRun.reference("field/village.m"),
                "--aggregators",
                4,
                "--replicas",
                1,
                "--windows",
                2,
                "--field",
                "--cheat",
                "late:agg2",
                "--dir",
                dir,
                "--json")
            .json();
    assertThat(demo.get("audit").asText()).isEqualTo("ok");
    assertThat(demo.get("windows"))
        .allSatisfy(
            window -> {
              assertThat(window.get("accused")).isEmpty();
              assertThat(window.get("unaccounted_zones")).isEmpty();
              assertThat(window.get("wrong_bills").asInt()).isZero();
              assertThat(window.get("hints").toString())
                  .contains("Zone 2: its clock looks 10 minutes late");
            });
    try {
      assertThat(eve("start", dir).status()).isZero();
      NetworkFolder folder = new NetworkFolder(dir);
      inspect(dir, folder.admin("agg0"), folder.admin("agg2"));
      vote(folder.admin("agg0"));
      postNonMembers(folder.admin("agg0"));
    } finally {
      eve("stop", dir);
    }
  }

  private static void inspect(Path dir, Path utility, Path own) {
    assertThat(eve("status", dir).out()).contains("agg2 awaits an inspection since window 1");
    assertThat(eve("inspect", "--as", utility).out())
        .contains(
            "Open: agg2, listed in 2 of the windows 1 to 2",
            "its clock looks 10 minutes late",
            "others contradict: b3-down");
    assertThat(eve("inspect", "--as", own, "agg2", "--found", "nothing").err())
        .contains("cannot end its own inspection");
    assertThat(eve("inspect", "--as", utility, "agg2", "--found", "End stamps, 100%s").out())
        .contains("Found: End stamps, 100%s")
        .doesNotContain("Open: agg2");
    assertThat(eve("status", dir).out()).doesNotContain("agg2 awaits");
  }

  private static void vote(Path utility) {
    assertThat(eve("propose", "baseline", "--as", utility).err()).contains("needs 7 days");
    assertThat(eve("propose", "tolerances", "--as", utility, "--clock-s", -1).err())
        .contains("clock_s: must be from 0 to 3600");
    assertThat(eve("propose", "tolerances", "--as", utility, "--clock-s", 60).out())
        .contains("verify with clock_s 60, and otherwise the usual tolerances");
  }

  /** The stepped clock has closed these readings, so the import must say that nothing was taken. */
  private void postNonMembers(Path utility) throws IOException {
    Path operator = temp.resolve("network/operator");
    eve(
        "request",
        operator,
        "--id",
        "operator",
        "--aggregator",
        "agg0",
        "--role",
        "meter",
        "--asset",
        "operator");
    eve(
        "enroll",
        "--as",
        utility,
        operator.resolve("request.pem"),
        "--role",
        "meter",
        "--out",
        temp);
    eve("accept", operator, temp.resolve("operator.pem"));
    Path file =
        Files.writeString(
            temp.resolve("sums.csv"),
            "metering_point,start,import_kwh,export_kwh\nnon-members-agg2,2025-06-02T15:00:00Z,1,0\nnon-members-agg2,2025-06-02T15:10:00Z,1,0\n");
    OfflineRun late = eve("meter", "import", "--as", operator, file, "--json");
    assertThat(late.status()).isOne();
    assertThat(late.out()).contains("\"too_old\":2");
  }
}
