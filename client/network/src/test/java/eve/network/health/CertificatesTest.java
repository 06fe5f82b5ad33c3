package eve.network.health;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CertificatesTest {
  private static final Instant NOW = Instant.parse("2027-03-01T00:00:00Z");

  @Test
  void theSoonestComeFirstAndALongListIsCut() {
    Map<String, Instant> ends = new TreeMap<>(Map.of("far", NOW.plus(Duration.ofDays(31))));
    assertThat(Certificates.due(ends, NOW)).isEmpty();
    ends.put("past", NOW.minusSeconds(1));
    IntStream.rangeClosed(1, 12)
        .forEach(day -> ends.put("home-" + day, NOW.plus(Duration.ofDays(day))));
    assertThat(Certificates.due(ends, NOW))
        .hasSize(11)
        .startsWith(
            "The certificate of past ended on 2027-02-28.",
            "The certificate of home-1 ends on 2027-03-02.")
        .endsWith("So do 3 more. An admin renews certificates with 'eve renew'.");
  }
}
