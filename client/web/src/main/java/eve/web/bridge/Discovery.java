package eve.web.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.crypto.Hashes;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Collectors;

/** One member's topics, and the messages by which Home Assistant finds its sensors. */
record Discovery(String member) {
  private static final int HASH_BYTES = 4;
  private static final int EXPIRY_SLACK_SECONDS = 5;

  /**
   * Returns a name as one level of a topic, in the letters that Home Assistant takes. One that had
   * to be changed gets a hash, so that no two meet.
   */
  static String slug(String name) {
    String plain = name.replaceAll("[^A-Za-z0-9_-]", "_");
    return plain.equals(name)
        ? name
        : plain
            + "-"
            + HexFormat.of().formatHex(Hashes.sha256(name.getBytes(UTF_8)), 0, HASH_BYTES);
  }

  String topic(String last) {
    return "eve/" + slug(member) + "/" + last;
  }

  /** Returns each sensor's settings by their topic. A null in a document shows as unknown. */
  Map<String, JsonNode> sensors(Map<Document, JsonNode> documents) {
    JsonNode none = JsonNodeFactory.instance.missingNode();
    int lifeSeconds =
        documents.getOrDefault(Document.STATUS, none).path("interval_seconds").asInt()
            + EXPIRY_SLACK_SECONDS;
    JsonNode currency = documents.getOrDefault(Document.PRICES, none).path("currency");
    Map<String, JsonNode> all = new LinkedHashMap<>();
    power(
            add(all, "sensor", "setpoint", "Set point", Document.SETPOINT, "value_json.power_kw"),
            lifeSeconds)
        .put("json_attributes_topic", topic(Document.SETPOINT.path()));
    for (JsonNode step : documents.getOrDefault(Document.PLAN, none).path("steps")) {
      for (Map.Entry<String, JsonNode> asset : step.path("assets_kw").properties()) {
        String name = asset.getKey();
        power(
            add(
                all,
                "sensor",
                "setpoint_" + slug(name),
                "Set point " + name,
                Document.SETPOINT,
                "value_json.assets_kw.get(" + literal(name) + ")"),
            lifeSeconds);
      }
    }
    for (String side : new String[] {"buy", "sell"}) {
      ObjectNode price =
          add(
                  all,
                  "sensor",
                  side + "_price",
                  "Price to " + side,
                  Document.PRICES,
                  "value_json." + side + "_per_kwh")
              .put("state_class", "measurement")
              .put("expire_after", lifeSeconds);
      if (currency.isTextual()) {
        price.put("unit_of_measurement", currency.asText() + "/kWh");
      }
    }
    ObjectNode bill =
        add(all, "sensor", "bill", "Last bill", Document.BILL, "value_json.total_micros / 1000000");
    if (currency.isTextual()) {
      bill.put("device_class", "monetary").put("unit_of_measurement", currency.asText());
    }
    addTroubles(all, lifeSeconds);
    return all;
  }

  private void addTroubles(Map<String, JsonNode> all, int lifeSeconds) {
    add(
            all,
            "sensor",
            "readings_waiting",
            "Readings waiting",
            Document.STATUS,
            "value_json.readings.waiting")
        .put("entity_category", "diagnostic");
    add(
            all,
            "sensor",
            "readings_not_taken",
            "Readings not taken",
            Document.STATUS,
            "value_json.readings.not_taken")
        .put("entity_category", "diagnostic");
    add(
            all,
            "binary_sensor",
            "readings_trouble",
            "Readings refused",
            Document.STATUS,
            "'ON' if value_json.readings.trouble else 'OFF'")
        .put("device_class", "problem");
    add(
            all,
            "binary_sensor",
            "bill_unconfirmed",
            "Bill not confirmed",
            Document.BILL,
            "'OFF' if value_json.right else 'ON'")
        .put("device_class", "problem");
    add(
            all,
            "binary_sensor",
            "no_setpoint",
            "No set point",
            Document.SETPOINT,
            "'OFF' if value_json.fresh else 'ON'")
        .put("device_class", "problem")
        .put("expire_after", lifeSeconds);
    add(
            all,
            "binary_sensor",
            "ledger",
            "Ledger",
            Document.STATUS,
            "'ON' if value_json.ledger_reachable else 'OFF'")
        .put("device_class", "connectivity")
        .put("entity_category", "diagnostic");
  }

  private static ObjectNode power(ObjectNode sensor, int lifeSeconds) {
    return sensor
        .put("device_class", "power")
        .put("unit_of_measurement", "kW")
        .put("state_class", "measurement")
        .put("expire_after", lifeSeconds);
  }

  /** Returns a name as a text in a template, in which it can end nothing. */
  private static String literal(String name) {
    return name.codePoints()
        .mapToObj(
            c ->
                Character.toString(c).matches("[A-Za-z0-9_ -]")
                    ? Character.toString(c)
                    : "\\U" + HexFormat.of().toHexDigits(c))
        .collect(Collectors.joining("", "'", "'"));
  }

  private ObjectNode add(
      Map<String, JsonNode> all,
      String kind,
      String id,
      String name,
      Document source,
      String value) {
    String device = "eve_" + slug(member);
    ObjectNode sensor =
        JsonNodeFactory.instance
            .objectNode()
            .put("name", name)
            .put("unique_id", device + "." + id)
            .put("state_topic", topic(source.path()))
            .put("value_template", "{{ " + value + " }}")
            .put("availability_topic", topic(MqttLink.AVAILABILITY));
    sensor
        .putObject("device")
        .put("name", "EVE " + member)
        .put("manufacturer", "EVE")
        .putArray("identifiers")
        .add(device);
    sensor.putObject("origin").put("name", "EVE");
    all.put("homeassistant/" + kind + "/" + device + "/" + id + "/config", sensor);
    return sensor;
  }
}
