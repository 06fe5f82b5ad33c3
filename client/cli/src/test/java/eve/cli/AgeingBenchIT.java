package eve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import org.junit.jupiter.api.Test;

/** The benchmarks of ageing run to their end. Nothing here is timed. */
class AgeingBenchIT {
  @Test
  void anAgedLedgerTakesBidsBesideAFreshOne() throws Exception {
    JsonNode result =
        OfflineRun.eve(
                "bench",
                "ledger",
                "--aged=10000",
                "--replicas=1",
                "--identities=100",
                "--seconds=1",
                "--warm-seconds=1",
                "--json")
            .json();
    assertThat(result.get("aged_keys").asInt()).isEqualTo(10_000);
    assertThat(result.has("fresh_tx_per_second")).isTrue();
    assertThat(result.get("idle_p50_ms").asDouble()).isPositive();
  }

  @Test
  void aMonthIsPlayedAndArchived() throws Exception {
    JsonNode month =
        OfflineRun.eve("bench", "year", "--months=1", "--members=4", "--json")
            .json()
            .at("/months/0");
    assertThat(month.get("state_keys").asLong()).isGreaterThan(4 * 120);
    assertThat(month.get("archive_bytes").asLong()).isGreaterThan(4 * 100 * 1000);
  }
}
