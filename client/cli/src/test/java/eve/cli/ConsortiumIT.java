package eve.cli;

import static eve.cli.OfflineRun.eve;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * The manual's walk-through: four members from separate folders, every service a process, on the
 * wall clock.
 */
class ConsortiumIT {
  @TempDir Path temp;

  private WalkThrough page;
  private Path pilot;

  @Test
  @Timeout(600)
  void theWalkThroughRunsAsItIsWritten() throws Exception {
    pilot = Files.createDirectories(temp.resolve("a pilot/pilot"));
    page = new WalkThrough(pilot.getParent(), "consortium.md");
    try {
      found();
      trade();
      loseKeys();
      govern();
      stop();
    } finally {
      Stream.of("utility", "north", "east", "south", "west")
          .forEach(member -> eve("stop", pilot.resolve(member)));
    }
    assertThat(page.isOver()).isTrue();
  }

  private void found() throws Exception {
    page.done("eve org init", 4);
    String hash = page.done("eve genesis make").get("network").asText();
    for (int member = 0; member < 4; member++) {
      assertThat(page.done("eve org join").get("network").asText()).isEqualTo(hash);
    }
    page.done("eve start");
    assertThat(get("utility/replicas/0", "/healthz").statusCode()).isEqualTo(200);
    assertThat(get("utility/replicas/0", "/readyz"))
        .matches(answer -> answer.statusCode() == 503 && answer.body().contains("no quorum"));
    page.done("eve start", 3);
    assertThat(page.done("eve status").get("replicas").findValuesAsText("up"))
        .containsOnly("true")
        .hasSize(4);
    for (String command :
        List.of(
            "request", "enroll", "accept", "bid", "deposit", "request", "enroll", "accept",
            "deposit")) {
      page.done("eve " + command);
    }
  }

  private void trade() throws Exception {
    page.done("printf");
    Path receipt = Path.of(page.done("eve bid").get("receipt").asText());
    JsonNode dispatch = page.done("eve dispatch");
    // A window of 12 s can be too short for JVMs that have only just started.
    while (!dispatch.get("dispatched").asBoolean()) {
      dispatch = page.again().json();
    }
    page.window = dispatch.get("window").asLong();
    assertThat(OfflineRun.numbers(dispatch.get("power_kw")))
        .containsExactly(new double[] {-1.5, -1.5}, within(1e-4));
    assertThat(OfflineRun.numbers(dispatch.get("prices")))
        .containsExactly(new double[] {0.25, 0.25}, within(0.002));
    receiptsProveWhatHappenedAndNothingElse(receipt);
    Process device =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-jar",
                WalkThrough.ROOT.resolve("examples/device/target/device-1.jar").toString(),
                pilot.resolve("home").toString())
            .start();
    try {
      assertThat(page.next("eve prices").out().lines()).hasSize(3);
      assertThat(device.waitFor()).isZero();
      assertThat(new String(device.getInputStream().readAllBytes(), UTF_8))
          .containsPattern("Bid for window \\d+.*\\n\\[-");
    } finally {
      device.destroy();
    }
    JsonNode sent = page.done("eve meter submit");
    assertThat(sent.get("windows").toString()).contains("" + page.window);
    assertThat(sent.get("spread").asInt()).isPositive();
    assertThat(page.again().json().get("already_there").asInt())
        .isGreaterThanOrEqualTo(sent.get("submitted").asInt());
    page.done("eve bill");
    JsonNode bill =
        await()
            .atMost(Duration.ofMinutes(1))
            .until(
                () -> page.again().json(),
                read -> !read.findValuesAsText("basis").contains("pending"));
    double kwh = 1.4 * 12 / 3600;
    assertThat(bill.get("right").asBoolean()).isTrue();
    assertThat(bill.at("/lines/0/energy_kwh").asDouble()).isCloseTo(-kwh / 2, within(1e-9));
    assertThat(bill.get("total_micros").asDouble())
        .isCloseTo(1e6 * kwh * (dispatch.at("/prices/0").asDouble() + 0.01), within(5.0));
    assertThat(page.done("eve export").get("files")).hasSize(6);
    assertThat(Files.readAllLines(pilot.resolve("export/readings.csv")))
        .anyMatch(line -> line.startsWith(page.window + ",0,") && line.contains(",flat-7,-1.4"));
    assertThat(eve("dispute", "--as", pilot.resolve("home"), "--window", page.window).err())
        .contains("Nothing was overcharged");
  }

  /** Six commands, after which the old bill is right again. */
  private void loseKeys() throws Exception {
    page.done("eve request");
    assertThat(page.done("eve propose keys").get("motion").asText())
        .contains("flat-7 ", "flat-7-meter");
    page.done("eve approve", 3);
    page.done("eve accept");
    OfflineRun bill = page.next("eve bill");
    assertThat(bill.status()).as(bill.out()).isIn(0, 3);
    await().atMost(Duration.ofMinutes(1)).until(() -> page.again().status() == 0);
    // The meter's new keys send further readings, but cannot compare those that the old ones sent.
    Object[] submit = {
      "meter",
      "submit",
      "--as",
      pilot.resolve("new-home"),
      pilot.resolve("readings.csv"),
      "--reading-minutes",
      60,
      "--json"
    };
    JsonNode sent =
        await()
            .atMost(Duration.ofSeconds(30))
            .pollInterval(Duration.ofSeconds(1))
            .until(
                () -> new ObjectMapper().readTree(eve(submit).out()),
                report -> report.get("submitted").asInt() > 0);
    assertThat(sent.at("/readings/not_compared").asInt()).isPositive();
    assertThat(sent.at("/readings/different").asInt()).isZero();
  }

  private void receiptsProveWhatHappenedAndNothingElse(Path receipt) throws IOException {
    assertThat(
            eve("receipt", receipt, "--genesis", pilot.resolve("genesis.json"), "--json")
                .json()
                .get("operation")
                .asText())
        .isEqualTo("submit_bid");
    Path forged =
        Files.writeString(
            pilot.resolve("forged.json"),
            Files.readString(receipt).replace("\"ok\"", "\"forbidden\""));
    assertThat(eve("receipt", forged))
        .matches(run -> run.status() == 1 && run.out().contains("proves nothing"));
  }

  private void govern() throws Exception {
    assertThat(page.done("eve enroll").get("enrolled")).hasSize(3);
    assertThat(page.again().status()).as("a second time").isZero();
    Path roof = pilot.resolve("members/mill-lane-1-roof");
    eve("bid", "--as", roof, "--forecast-kw", "40,3", "--standing", "--json").json();
    Path poor = pilot.resolve("members/mill-lane-1");
    eve("bid", "--as", poor, "--load-kw", "20", "--standing", "--json").json();
    assertThat(page.done("eve renew").get("renewed")).hasSize(3);
    page.done("eve revoke");
    assertThat(page.next("eve bid"))
        .matches(run -> run.status() == 1 && run.err().contains("revoked"));
    assertThat(page.done("eve propose rates").get("carried").asBoolean()).isFalse();
    assertThat(eve("proposals", "--as", pilot.resolve("east/admin")).out())
        .contains("tariff_per_kwh 0.02");
    assertThat(page.done("eve approve").get("carried").asBoolean()).isFalse();
    assertThat(page.done("eve approve").get("carried").asBoolean()).isTrue();
    assertThat(dispatchOf(roof).get("refusal").asText()).contains("connection limit");
    assertThat(eve("dispatch", "--as", poor).out()).contains("cut by your budget");
    for (String command :
        List.of("org init", "zones", "propose grid", "approve", "approve", "org join", "start")) {
      page.done("eve " + command);
    }
    try (EveClient west = EveClient.connect(pilot.resolve("west/admin"))) {
      long first = west.charter(Long.MAX_VALUE).join().firstWindow();
      await()
          .atMost(Duration.ofMinutes(2))
          .until(
              () ->
                  new Admin(west)
                      .zoneAccount(west.progress().join().getDispatchedThrough(), "agg4")
                      .join()
                      .hasCleared());
      assertThat(west.window(first).join().getRates().getTariffPerKwh()).isEqualTo(0.02);
    }
    assertThat(get("west/aggregators/agg4", "/readyz").statusCode()).isEqualTo(200);
    assertThat(get("west/aggregators/agg4", "/metrics").body())
        .contains("eve_posts_seconds_count{operation=\"post_pricing\",result=\"accepted\"}");
    assertThat(get("north/replicas/1", "/metrics").body())
        .containsPattern("eve_height [1-9]")
        .containsPattern("eve_block_commit_seconds_count [1-9]")
        .contains("eve_ready 1");
  }

  private static JsonNode dispatchOf(Path member) throws IOException {
    JsonNode dispatch;
    do {
      dispatch = eve("dispatch", "--as", member, "--wait", "--json").json();
    } while (!dispatch.get("dispatched").asBoolean());
    return dispatch;
  }

  private void stop() throws Exception {
    Path replica = pilot.resolve("north/replicas/1");
    long saved = page.done("eve backup").get("height").asLong();
    assertThat(eve("restore", pilot.resolve("backup"), replica).err()).contains("in use");
    assertThat(eve("stop", pilot.resolve("north")).status()).isZero();
    assertThat(Files.readString(pilot.resolve("north/logs/replica1.log")))
        .contains("has stopped cleanly")
        .doesNotContain("ERROR");
    assertThat(
            eve("restore", pilot.resolve("backup"), replica, "--json")
                .json()
                .get("height")
                .asLong())
        .isEqualTo(saved);
    // It starts on its renewed certificate, and on the backup.
    assertThat(eve("start", pilot.resolve("north")).status()).isZero();
    await()
        .atMost(Duration.ofMinutes(1))
        .until(
            () ->
                new ObjectMapper()
                        .readTree(eve("status", pilot.resolve("north"), "--json").out())
                        .at("/replicas/1/height")
                        .asLong()
                    > saved);
    page.done("eve stop", 5);
    assertThat(page.done("eve audit").get("height").asLong()).isGreaterThan(saved);
    String kept = System.getProperty("eve.keep");
    if (kept != null) {
      new ProcessBuilder("cp", "-R", pilot.toString(), kept).start().waitFor();
    }
  }

  private HttpResponse<String> get(String service, String path) throws Exception {
    Path file = pilot.resolve(service).resolve("monitor.url");
    await().until(() -> Files.exists(file) && Files.size(file) > 0);
    URI address = URI.create(Files.readString(file).strip() + path);
    assertThat(InetAddress.getByName(address.getHost()).isLoopbackAddress()).isTrue();
    return HttpClient.newHttpClient()
        .send(HttpRequest.newBuilder(address).build(), HttpResponse.BodyHandlers.ofString());
  }
}
