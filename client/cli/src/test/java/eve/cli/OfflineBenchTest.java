package eve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class OfflineBenchTest {
  @Test
  void marketIsClearedAndSetAgainstTheGeneralSolver() throws IOException {
    JsonNode markets =
        OfflineRun.eve(
                "bench",
                "market",
                "--prosumers=20",
                "--day-prosumers=1",
                "--sample=10",
                "--seconds=0",
                "--json")
            .json()
            .get("markets");
    assertThat(markets.findValuesAsText("prosumers")).containsExactly("20", "1");
    assertThat(markets.findValuesAsText("intervals")).containsExactly("6", "96");
    assertThat(markets.findValuesAsText("baseline_sample")).containsExactly("10", "1");
    for (JsonNode market : markets) {
      assertThat(market.get("cleared").asBoolean()).isTrue();
      assertThat(market.get("rounds").asInt()).isBetween(2, 40);
      assertThat(market.get("live_mb").isNumber()).isTrue();
      assertThat(market.get("baseline_agreeing")).isEqualTo(market.get("baseline_sample"));
      assertThat(market.get("times_baseline").asDouble())
          .isEqualTo(market.get("seconds").asDouble() / market.get("baseline_seconds").asDouble());
    }
  }

  @Test
  void copiesOfTheFeederAreVerifiedAsClean() throws IOException {
    JsonNode document =
        OfflineRun.eve(
                "bench", "verification", "--buses=141,600", "--windows=0", "--seconds=0", "--json")
            .json();
    JsonNode offline = document.get("offline");
    assertThat(offline.findValuesAsText("buses")).containsExactly("141", "564");
    assertThat(offline.findValuesAsText("zones")).containsExactly("7", "28");
    assertThat(offline.findValuesAsText("status")).containsExactly("clean", "clean");
    assertThat(offline.findValues("seconds")).hasSize(2).allMatch(JsonNode::isNumber);
    assertThat(document.get("ledger")).isEmpty();
  }

  @Test
  void householdsClearTheirHorizonInFewRounds() throws IOException {
    JsonNode market =
        OfflineRun.eve("bench", "market", "--households=150", "--seconds=0", "--json")
            .json()
            .at("/markets/0");

    assertThat(market.get("cleared").asBoolean()).isTrue();
    assertThat(market.get("rounds").asInt()).isBetween(2, 15);
  }
}
