package eve.web.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import eve.network.device.Tariff.Basis;
import eve.network.device.Tariff.Rate;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** What evcc and Home Assistant need of the bridge's documents. */
class HomeSoftwareTest {
  private static Rate rate(int fromMinute, int toMinute, double buy) {
    return new Rate(
        Instant.ofEpochSecond(60L * fromMinute),
        Instant.ofEpochSecond(60L * toMinute),
        Basis.CLEARED,
        buy,
        0);
  }

  @Test
  void evccGetsWholeQuartersOfAnHourWhateverTheIntervals() {
    JsonNode slots =
        PriceLists.evcc(
            List.of(rate(0, 10, 0.9), rate(10, 20, 0.1), rate(20, 30, 0.4), rate(30, 60, 0.2)),
            Rate::buyPerKwh,
            Instant.ofEpochSecond(900));
    assertThat(slots.toString())
        .isEqualTo(
            """
            [{"start":"1970-01-01T00:15:00Z","end":"1970-01-01T00:30:00Z","value":0.3},\
            {"start":"1970-01-01T00:30:00Z","end":"1970-01-01T00:45:00Z","value":0.2},\
            {"start":"1970-01-01T00:45:00Z","end":"1970-01-01T01:00:00Z","value":0.2}]""");
  }

  @Test
  void aLaterPriceIsNotGivenAsThePresentOne() {
    assertThat(
            PriceLists.own(List.of(rate(10, 20, 0.1)), Optional.empty(), List.of(), Instant.EPOCH)
                .get("buy_per_kwh")
                .isNull())
        .isTrue();
  }

  @Test
  void anyNameMakesATopicThatHomeAssistantTakesAndStaysTextInATemplate() {
    JsonNode plan = Fields.parse("{steps: [{assets_kw: {\"Tom's }} car\": 1}}]}".getBytes(UTF_8));
    Map<String, JsonNode> sensors = new Discovery("Müller/#").sensors(Map.of(Document.PLAN, plan));

    assertThat(sensors.keySet())
        .allMatch(topic -> topic.matches("homeassistant/(binary_)?sensor/[\\w-]+/[\\w-]+/config"));
    assertThat(sensors.values())
        .extracting(sensor -> sensor.get("unique_id"))
        .doesNotHaveDuplicates();
    assertThat(sensors.values())
        .allMatch(
            sensor -> sensor.get("state_topic").asText().matches("eve/M_ller__-[0-9a-f]{8}/[a-z]+"))
        .extracting(sensor -> sensor.get("value_template").asText())
        .contains("{{ value_json.assets_kw.get('Tom\\U00000027s \\U0000007d\\U0000007d car') }}");
    assertThat(Discovery.slug("Müller")).isNotEqualTo(Discovery.slug("Möller"));
  }
}
