package eve.cli.bridge;

import static eve.cli.OfflineRun.eve;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import eve.genesis.Charter;
import eve.network.CommunityPlan;
import eve.network.Plan;
import eve.network.community.PostedReadings;
import eve.sdk.EveClient;
import eve.simulator.demo.Aggregators;
import eve.simulator.demo.ReplicaSet;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Three households behind one bridge, on a real replica and the wall clock. One has only MQTT, one
 * only curl, and one is the Python example. A busy machine can cost any window its dispatch, so
 * each step waits for one that has it.
 */
class BridgeIT {
  private static final String BID =
      """
      {"standing": true, "assets": [
        {"name": "house", "kind": "load", "load_kw": 3},
        {"name": "roof", "kind": "renewable", "forecast_kw": 1},
        {"name": "battery", "kind": "storage", "capacity_kwh": 10, "initial_kwh": 0,
         "max_charge_kw": 1, "max_discharge_kw": 0.5, "end_value_per_kwh": 0.1}]}""";

  @TempDir Path dir;

  private Street street;
  private Mosquitto mqtt;
  private Curl curl;
  private Api api;
  private long firstRead;
  private long nextByMqtt;
  private long nextByCurl;

  private static ConditionFactory await() {
    return Awaitility.await()
        .atMost(Duration.ofMinutes(2))
        .pollInterval(Duration.ofMillis(300))
        .pollInSameThread();
  }

  @Test
  void householdsTradeByMqttAndByCurlAndNoReadingIsLost() throws Exception {
    api = new Api();
    street =
        new Street(
            dir.resolve("street"), 6, Instant.now().truncatedTo(ChronoUnit.SECONDS).plusSeconds(6));
    try (EveClient admin =
            EveClient.connect(street.consortium.network(), street.consortium.admin(Charter.UTILITY))
                .withTimeout(Duration.ofMinutes(2));
        ReplicaSet replicas = new ReplicaSet(street.folder, admin);
        Aggregators aggregators = new Aggregators(street.consortium);
        Mosquitto broker = new Mosquitto(dir.resolve("broker"), "by-mqtt")) {
      mqtt = broker;
      replicas.start();
      replicas.awaitServing();
      for (String name : List.of("agg0", "agg1")) {
        aggregators.start(name, client -> client::submit);
      }
      for (String id : List.of("by-mqtt", "by-curl", "by-python")) {
        enrol(id);
      }
      firstRead = admin.progress().join().getBiddingWindow();
      nextByMqtt = firstRead;
      nextByCurl = firstRead;
      String url = "http://127.0.0.1:" + Plan.freePorts(1).get(0);
      try (Child bridge = bridge(url);
          Child python = python(url);
          Child follower =
              Child.eve(
                  dir.resolve("follow.log"),
                  "dispatch",
                  "--as",
                  home("by-curl"),
                  "--follow",
                  "--json",
                  "--timeout",
                  3)) {
        curl = Curl.of(api, url, home("by-curl"));
        bidAndGetSetPoints();
        follower.awaitOutput("\"fresh\":true");
        killEverything(replicas, bridge);
        assertNothingIsLost();
        readBills();
        python.awaitOutput("set point -2.000 kW(?s).*no set point");
        python.awaitOutput("bill for window \\d+: 0.00\\d+, right");
        assertFollowed(follower.output());
        withdraw();
        assertThat(bridge.output()).doesNotContain("ERROR", curl.token());
      }
    }
    assertThat(api.unseen()).isEmpty();
  }

  private Path home(String id) {
    return street.homes().resolve(id);
  }

  private void enrol(String id) throws Exception {
    eve(
            "request",
            home(id),
            "--id",
            id,
            "--aggregator",
            "agg1",
            "--bus",
            CommunityPlan.BUS,
            "--asset",
            "household",
            "--json")
        .json();
    eve(
            "enroll",
            "--as",
            street.folder.admin("agg1"),
            home(id).resolve("request.pem"),
            "--limit-kw",
            25,
            "--out",
            dir,
            "--json")
        .json();
    eve(
            "accept",
            home(id),
            dir.resolve(id + ".pem"),
            "--genesis",
            street.folder.root().resolve("genesis.json"),
            "--json")
        .json();
  }

  private Child bridge(String url) throws Exception {
    Child bridge =
        Child.eve(
            dir.resolve("bridge.log"),
            Stream.concat(
                    Stream.of(
                        "bridge",
                        "--as",
                        street.homes(),
                        "--listen",
                        url.substring("http://".length())),
                    mqtt.options().stream())
                .toArray());
    try {
      bridge.awaitOutput("Ctrl-C");
    } catch (RuntimeException e) {
      bridge.close();
      throw e;
    }
    return bridge;
  }

  private Child python(String url) throws Exception {
    return new Child(
        dir.resolve("python.log"),
        "python3",
        Street.ROOT.resolve("examples/python/device.py"),
        home("by-python").resolve("bridge/token"),
        Files.writeString(dir.resolve("bid.json"), BID),
        "--url",
        url);
  }

  private JsonNode retained(String name) throws Exception {
    String text = mqtt.read(mqtt.topic(name)).orElse(null);
    if (text == null) {
      return Api.JSON.missingNode();
    }
    api.checkDocument(name, text);
    return Api.JSON.readTree(text);
  }

  /** Asks again while the ledger is too slow, or bidding closes at that moment. */
  private static JsonNode untilDone(Callable<JsonNode> request) {
    return await().until(request, answer -> answer.has("window"));
  }

  private void bidAndGetSetPoints() throws Exception {
    assertThat(untilDone(() -> mqtt.ask("bid", BID)).get("last_window").isNull()).isTrue();
    untilDone(() -> curl.post("bids", BID).json());
    assertThat(
            mqtt.ask("bid", BID.replace("\"load_kw\": 3", "\"load_kw\": -3")).get("field").asText())
        .contains("house", "load_kw");
    assertThat(curl.post("bids", "{\"window\": 1, " + BID.substring(1)).refusal())
        .isEqualTo("409 window");

    long later = street.window() + 40;
    assertThat(
            untilDone(
                    () ->
                        curl.post("bids", "{\"load_kw\": 1500, \"window\": " + later + "}").json())
                .get("out_of_reach")
                .asText())
        .contains("1500 kW", "gives 25 kW");
    untilDone(() -> curl.post("bids", BID).json());
    assertThat(mqtt.ask("bids", BID).get("error").asText()).contains("ask/bid");
    // The battery is empty, so the house takes what the roof does not give.
    awaitSetPoints(point -> point.path("fresh").asBoolean(), -2, 0);
    String full = "{\"states\": {\"battery\": 8}}";
    untilDone(() -> mqtt.ask("measurements", full));
    untilDone(() -> curl.post("measurements", full).json());
    assertThat(curl.post("measurements", full.replace("battery", "boiler")).refusal())
        .isEqualTo("409 states");
    assertThat(curl.post("measurements", full.replace("8", "80")).json().get("error").asText())
        .contains("not percent");
    awaitSetPoints(point -> point.at("/assets_kw/battery").asDouble() > 0.1, -1.5, 0.5);

    // (0.19 + 0.05 + 0.04) * 1.2 by the example's prices, fees and VAT.
    assertThat(curl.get("prices").get("buy_per_kwh").asDouble()).isCloseTo(0.336, within(0.002));
    assertThat(curl.get("evcc/grid").at("/0/value").asDouble()).isCloseTo(0.336, within(0.002));
    assertThat(curl.get("prices").get("rates").findValuesAsText("basis")).contains("supplier");
    assertThat(curl.get("evcc/feedin")).isNotEmpty();
    await().until(() -> curl.get("plan").get("steps"), steps -> !steps.isEmpty());
    assertThat(curl.get("status").get("member").asText()).isEqualTo("by-curl");
    curl.call("GET", "/openapi.json", null).done();
    curl.call("GET", "/v1/events", null, "-m", "2");
    assertThat(eve("dispatch", "--as", home("by-curl")).out()).startsWith("Now, until ");

    JsonNode sensor =
        Api.JSON.readTree(
            await()
                .until(
                    () ->
                        mqtt.read("homeassistant/sensor/eve_by-mqtt/setpoint_battery/config")
                            .orElse(null),
                    text -> text != null));
    assertThat(mqtt.read(sensor.get("availability_topic").asText())).contains("online");
    assertThat(sensor.get("state_topic").asText()).isEqualTo(mqtt.topic("setpoint"));
    assertThat(mqtt.read("eve/by-curl/availability")).isEmpty();
  }

  private void awaitSetPoints(Predicate<JsonNode> wanted, double kw, double batteryKw) {
    for (Callable<JsonNode> way :
        List.<Callable<JsonNode>>of(() -> retained("setpoint"), () -> curl.get("setpoint"))) {
      JsonNode point = await().until(() -> sendReadings() ? way.call() : null, wanted);
      assertThat(point.get("power_kw").asDouble()).isCloseTo(kw, within(0.01));
      assertThat(point.at("/assets_kw/battery").asDouble()).isCloseTo(batteryKw, within(0.01));
    }
  }

  /** No two readings are alike, so one that came to the wrong window or member would show. */
  private static double powerKw(String member, long window) {
    return (member.equals("by-mqtt") ? -1.5 : -1.6) - window / 1024.0;
  }

  private boolean sendReadings() throws Exception {
    for (; nextByMqtt < street.window(); nextByMqtt++) {
      JsonNode answer =
          mqtt.ask("readings", street.reading(nextByMqtt, powerKw("by-mqtt", nextByMqtt)));
      assertThat(answer.get("stored").asInt()).as("%s", answer).isOne();
    }
    for (; nextByCurl < street.window(); nextByCurl++) {
      curl.post("readings", street.reading(nextByCurl, powerKw("by-curl", nextByCurl))).done();
    }
    return true;
  }

  private void killEverything(ReplicaSet replicas, Child bridge) throws Exception {
    replicas.process(0).kill();
    long away = street.window();
    await()
        .until(
            () ->
                sendReadings()
                    && nextByMqtt > away
                    && !curl.get("setpoint").get("fresh").asBoolean());
    assertThat(curl.get("setpoint").get("power_kw").isNull()).isTrue();
    await().until(() -> retained("setpoint"), point -> point.path("power_kw").isNull());
    assertThat(curl.get("status").at("/readings/waiting").asInt()).isPositive();

    // Those readings are now on the bridge's disk alone, and the next on the broker's alone.
    bridge.kill();
    await().until(() -> mqtt.read(mqtt.topic("availability")).orElse(""), "offline"::equals);
    await().until(() -> street.window() > nextByMqtt);
    String queued = street.reading(nextByMqtt, powerKw("by-mqtt", nextByMqtt++));
    // If this were done at a later connection, no set point would come again.
    mqtt.publish("withdraw", "{}", "--retain");
    mqtt.publish("readings", queued);
    replicas.start();
    mqtt.killOnceSaved(queued);
    await().until(() -> retained("setpoint").isMissingNode());
    bridge.start();
    bridge.awaitOutput("by-mqtt is connected");
    replicas.awaitServing();

    // Once more under a running bridge, which must find its way back.
    mqtt.killOnceSaved(mqtt.topic("ask/readings"));
    bridge.awaitOutput("(?s)by-mqtt has no connection.*by-mqtt is connected");
  }

  private void assertNothingIsLost() throws Exception {
    awaitSetPoints(point -> point.path("fresh").asBoolean(), -1.5, 0.5);
    long last = Math.min(nextByMqtt, nextByCurl) - 1;
    for (String member : List.of("by-mqtt", "by-curl")) {
      try (EveClient meter = EveClient.connect(home(member).resolve("meter"))) {
        for (long window = firstRead; window <= last; window++) {
          long asked = window;
          double posted =
              await()
                  .until(
                      () ->
                          new PostedReadings(meter, asked, Map.of())
                              .powerKw(meter.identity().id(), 0),
                      kw -> !kw.isNaN());
          assertThat(posted)
              .as("%s in window %d", member, window)
              .isCloseTo(powerKw(member, window), within(1e-9));
        }
      }
    }
    await()
        .untilAsserted(
            () -> assertThat(curl.get("readings").findValuesAsText("state")).containsOnly("sent"));
  }

  private void readBills() throws Exception {
    Predicate<JsonNode> right =
        bill ->
            bill.path("right").asBoolean() && bill.at("/lines/0/basis").asText().equals("metered");
    JsonNode byMqtt = await().until(() -> sendReadings() ? retained("bill") : null, right);
    JsonNode byCurl =
        await()
            .until(() -> sendReadings() ? curl.call("GET", "/v1/bill", null).json() : null, right);
    for (Map.Entry<String, JsonNode> bill :
        Map.of("by-mqtt", byMqtt, "by-curl", byCurl).entrySet()) {
      long window = bill.getValue().get("window").asLong();
      assertThat(bill.getValue().at("/lines/0/energy_kwh").asDouble())
          .isCloseTo(powerKw(bill.getKey(), window) / 600, within(1e-6));
      assertThat(bill.getValue().get("total_micros").asLong()).isPositive();
    }
    assertThat(
            mqtt.ask("bill", "{\"window\": " + byMqtt.get("window") + "}")
                .at("/lines/0/energy_kwh"))
        .isEqualTo(byMqtt.at("/lines/0/energy_kwh"));
    assertThat(curl.get("bills/" + byCurl.get("window")).at("/lines/0/energy_kwh"))
        .isEqualTo(byCurl.at("/lines/0/energy_kwh"));
    assertThat(curl.call("GET", "/v1/bills/9999", null).refusal()).isEqualTo("404 window");
    assertThat(curl.post("readings", street.reading(1, -1500)).refusal()).isEqualTo("400 power_kw");
  }

  /** It had set points, said that it had none while the ledger was away, and had them again. */
  private void assertFollowed(String output) throws Exception {
    List<Boolean> fresh = new ArrayList<>();
    for (String line : output.substring(0, output.lastIndexOf('\n')).lines().toList()) {
      JsonNode now = Api.JSON.readTree(line).get("now");
      api.checkDocument("setpoint", now.toString());
      fresh.add(now.get("fresh").asBoolean());
    }
    assertThat(fresh).containsSubsequence(true, false, true);
    assertThat(output).contains("\"steps\":[{", "the ledger cannot be read");
  }

  private void withdraw() throws Exception {
    assertThat(untilDone(() -> mqtt.ask("withdraw", "{}")).get("last_window").isNull()).isTrue();
    long window =
        untilDone(() -> curl.call("DELETE", "/v1/bids", null).json()).get("window").asLong();
    assertThat(
            eve("dispatch", "--as", home("by-curl"), "--window", window, "--wait", "--json")
                .json()
                .get("dispatched")
                .asBoolean())
        .isFalse();
  }
}
