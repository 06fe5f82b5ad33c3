package eve.cli.bridge;

import static eve.cli.OfflineRun.eve;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import eve.cli.Eve;
import eve.cli.OfflineRun;
import io.swagger.v3.parser.OpenAPIV3Parser;
import io.swagger.v3.parser.core.models.SwaggerParseResult;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code eve bridge} in this process, while its ledger is away. */
class BridgeTest {
  @TempDir static Path dir;

  private static Street street;
  private static Api api;
  private static Running bridge;
  private static Curl one;

  private static final class Running implements AutoCloseable {
    final StringWriter err = new StringWriter();
    final String url;
    private final Thread thread;

    Running(Object... options) throws Exception {
      StringWriter out = new StringWriter();
      String[] words =
          Stream.concat(Stream.of("bridge", "--listen", "0", "--json"), Stream.of(options))
              .map(String::valueOf)
              .toArray(String[]::new);
      thread = new Thread(() -> Eve.run(new PrintWriter(out), new PrintWriter(err), words));
      thread.start();
      await()
          .atMost(Duration.ofMinutes(1))
          .until(() -> !thread.isAlive() || err.toString().contains("Ctrl-C"));
      assertThat(err.toString()).contains("Ctrl-C");
      url = Api.JSON.readTree(out.toString()).get("url").asText();
    }

    @Override
    public void close() throws InterruptedException {
      thread.interrupt();
      thread.join();
    }
  }

  @BeforeAll
  static void start() throws Exception {
    api = new Api();
    street =
        new Street(
            dir.resolve("street"),
            900,
            Instant.now().truncatedTo(ChronoUnit.HOURS).minus(Duration.ofDays(1)));
    for (String id : List.of("one", "two", "three", "greedy", "careless")) {
      street.issue(id, "load", true);
    }
    street.issue("quiet", "passive", false);
    street.consortium.admin("agg1").save(street.homes().resolve("admin"));
    bridge =
        new Running(
            "--as",
            street.homes(),
            "--as",
            street.homes().resolve("one"),
            "--host-name",
            "pi.example");
    one = member("one");
  }

  @AfterAll
  static void stop() throws Exception {
    bridge.close();
  }

  private static Curl member(String id) throws Exception {
    return Curl.of(api, bridge.url, street.homes().resolve(id));
  }

  @Test
  void theDocumentIsValidOpenApi() throws Exception {
    String text = new Curl(api, bridge.url, "").call("GET", "/openapi.json", null).text();
    SwaggerParseResult parsed = new OpenAPIV3Parser().readContents(text);
    assertThat(parsed.getMessages()).isEmpty();
    assertThat(parsed.getOpenAPI().getPaths()).containsKey("/v1/setpoint");
  }

  @Test
  void withoutTheLedgerItSaysThatItKnowsNothing() throws Exception {
    JsonNode point = one.get("setpoint");
    assertThat(point.get("fresh").asBoolean()).isFalse();
    assertThat(point.get("power_kw").isNull()).isTrue();
    assertThat(point.get("reason").asText()).isEqualTo("the ledger cannot be read");
    assertThat(one.get("status").get("ledger_reachable").asBoolean()).isFalse();
    assertThat(one.get("prices").get("buy_per_kwh").isNull()).isTrue();
    assertThat(one.get("evcc/grid")).isEmpty();
    assertThat(one.call("GET", "/v1/bill", null).status()).isEqualTo(404);
  }

  @Test
  void aTokenShowsItsOwnMemberAndNoOther() throws Exception {
    assertThat(bridge.url).startsWith("http://127.0.0.1:");
    assertThat(bridge.err.toString()).contains("admin is not served");
    assertThat(member("two").post("readings", street.reading(3, -2)).status()).isEqualTo(202);

    assertThat(member("two").get("readings").at("/intervals/0/energy_kwh").asDouble())
        .isEqualTo(-0.5);
    assertThat(member("three").get("readings").get("intervals")).isEmpty();
    assertThat(member("three").get("status").get("member").asText()).isEqualTo("three");
    for (String token : List.of("", "eve1_00", one.token() + "0")) {
      assertThat(new Curl(api, bridge.url, token).call("GET", "/v1/status", null).refusal())
          .isEqualTo("401 Authorization");
    }
    for (String file : List.of("token", "readings.json")) {
      assertThat(Files.getPosixFilePermissions(street.homes().resolve("two/bridge/" + file)))
          .isEqualTo(PosixFilePermissions.fromString("rw-------"));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "Origin: https://other.example, 403 Origin",
    "Origin: null, 403 Origin",
    "Sec-Fetch-Site: cross-site, 403 Origin",
    "Sec-Fetch-Site: same-site, 403 Origin",
    "Host: other.example, 403 Host",
    "Host: 127.0.0.1.other.example:7480, 403 Host",
    "Host: localhost:1, '200 '",
    "Host: PI.example:7480, '200 '",
    "Sec-Fetch-Site: none, '200 '"
  })
  void aWebPageCannotUseItEvenWithTheToken(String header, String outcome) throws Exception {
    assertThat(one.call("GET", "/v1/setpoint", null, "-H", header).refusal()).isEqualTo(outcome);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          readings     | {"start": START, "end": END}                                  | 400 import_kwh
          readings     | {"start": START, "end": END, "power_kw": "unavailable"}       | 400 power_kw
          readings     | {"start": START, "end": END, "power_kw": NaN}                 | 400 power_kw
          readings     | {"start": START, "end": END, "import_kwh": -1}                | 400 import_kwh
          readings     | {"start": START, "end": END, "import_kwh": 1, "power_kw": 1}  | 400 power_kw
          readings     | {"start": END, "end": START, "power_kw": 1}                   | 400 end
          readings     | {"start": "2026-01-01T10:00", "end": END, "power_kw": 1}      | 400 start
          readings     | {"start": START, "end": 9999999999, "power_kw": 1}            | 400 end
          readings     | {"start": 1000, "end": 1900, "power_kw": 1}                   | 400 start
          readings     | {"start": START, "end": END, "power_w": 1}                    | 400 power_w
          readings     | {"import_total_kwh": 5}                                       | 400 time
          readings     | {"time": START000, "import_total_kwh": 5}                     | 400 time
          readings     | {"time": END, "import_total_kwh": 5, "export_total_kwh": null} | 400 export_total_kwh
          readings     | [{"start": START, "end": END, "power_kw": 1}, {"start": START}] | 400 [1].end
          readings     | [7]                                                           | 400 [0]
          readings     | []                                                            | 400 body
          readings     | {"start":                                                     | 400 body
          readings?x=1 | {"start": START, "end": END, "power_kw": 1}                   | 400 x
          bids         | [1]                                                           | 400 body
          bids         | {"load_kw": 1, "standing": "always"}                          | 400 standing
          bids         | {"load_kw": 1, "standing": true, "until": 9}                  | 400 until
          bids         | {"load_kw": 1, "window": 0}                                   | 400 window
          measurements | {"states": {"battery": "full"}}                               | 400 states.battery
          measurements | {"battery": 4}                                                | 400 battery
          measurements | {}                                                            | 400 states
          """)
  void aBadRequestNamesItsFieldAndChangesNothing(String route, String body, String refusal)
      throws Exception {
    Curl.Answer answer =
        one.post(
            route,
            body.replace("START", "" + street.calendar.begin(2) / 1000)
                .replace("END", "" + street.calendar.begin(3) / 1000));
    assertThat(answer.refusal()).isEqualTo(refusal);
    assertThat(answer.json().get("error").asText())
        .contains(refusal.substring(4).replace("body", ""));
    assertThat(street.homes().resolve("one/bridge/readings.json")).doesNotExist();
  }

  @Test
  void whatCannotBeMeantIsRefused() throws Exception {
    assertThat(one.call("PUT", "/v1/bids", "{}").status()).isEqualTo(405);
    assertThat(one.call("GET", "/v1/nothing", null).status()).isEqualTo(404);
    assertThat(one.call("GET", "/v1/bills/last", null).refusal()).isEqualTo("400 window");
    assertThat(one.call("DELETE", "/v1/bids?windw=3", null).refusal()).isEqualTo("400 windw");
    assertThat(one.call("DELETE", "/v1/bids", "{\"window\": 3}").refusal()).isEqualTo("400 body");
    assertThat(member("quiet").post("bids", "{}").text()).contains("passive member");
    assertThat(member("quiet").post("readings", "{}").text()).contains("meter operator reads");
  }

  @Test
  void sizesAndStreamsHaveLimitsForEachMember() throws Exception {
    Curl greedy = member("greedy");
    assertThat(greedy.post("readings", " ".repeat(256 << 10) + "{}").refusal())
        .isEqualTo("413 body");
    assertThat(greedy.post("readings", "[" + "{},".repeat(1001) + "]").refusal())
        .isEqualTo("413 body");
    assertThat(greedy.post("readings", "[".repeat(5000)).refusal()).isEqualTo("400 body");
    assertThat(greedy.call("GET", "/v1/status?" + "x".repeat(3000), null).status()).isEqualTo(414);
    List<Socket> streams = new ArrayList<>();
    try {
      for (int k = 0; k < 4; k++) {
        streams.add(send(greedy, "events"));
        assertThat(status(streams.get(k))).isEqualTo("HTTP/1.1 200");
      }
      assertThat(greedy.call("GET", "/v1/events", null).status()).isEqualTo(429);
      await()
          .atMost(Duration.ofMinutes(1))
          .pollInterval(Duration.ofMillis(1))
          .until(
              () -> {
                try (Socket request = send(greedy, "setpoint")) {
                  return status(request).equals("HTTP/1.1 429");
                }
              });
      assertThat(member("three").get("setpoint").has("fresh")).isTrue();
    } finally {
      for (Socket stream : streams) {
        stream.close();
      }
    }
  }

  private static Socket send(Curl member, String route) throws Exception {
    Socket socket = new Socket("127.0.0.1", URI.create(bridge.url).getPort());
    socket
        .getOutputStream()
        .write(
            ("GET /v1/"
                    + route
                    + " HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer "
                    + member.token()
                    + "\r\n\r\n")
                .getBytes(UTF_8));
    return socket;
  }

  private static String status(Socket socket) throws Exception {
    return new String(socket.getInputStream().readNBytes(12), UTF_8);
  }

  @Test
  void withoutTokensItServesOneMemberAndStillNoWebPage() throws Exception {
    Street own = new Street(dir.resolve("own"), 900, Instant.now().truncatedTo(ChronoUnit.HOURS));
    Path home = own.issue("alone", "load", true);
    try (Running open = new Running("--as", home, "--no-token")) {
      Curl anyone = new Curl(api, open.url, "");
      assertThat(anyone.get("status").get("member").asText()).isEqualTo("alone");
      assertThat(
              anyone.call("POST", "/v1/bids", "{}", "-H", "Origin: http://localhost:8000").status())
          .isEqualTo(403);
      assertThat(refused("--as", home)).contains("served by another bridge");
    }
    Path other = own.issue("other", "load", true);
    assertThat(refused("--as", own.homes(), "--no-token")).contains("is for one member");
    new Running("--as", home).close();
    Files.copy(home.resolve("bridge/token"), other.resolve("bridge/token"));
    assertThat(refused("--as", own.homes())).contains("is another member's too");
    Files.writeString(home.resolve("bridge/readings.json"), "{\"format_version\": 2}");
    assertThat(refused("--as", home)).contains("readings.json", "later release");
    try (Running rest = new Running("--as", own.homes())) {
      assertThat(rest.err.toString()).contains("alone is not served", "later release");
      assertThat(Curl.of(api, rest.url, other).get("status").get("member").asText())
          .isEqualTo("other");
    }
  }

  @Test
  void aRefusedReadingShowsInTheStatusUntilAnotherIsStored() throws Exception {
    Curl home = member("careless");
    home.post(
        "readings",
        "{\"time\": "
            + Instant.now().getEpochSecond()
            + ", \"import_total_kwh\": \"unavailable\"}");
    assertThat(home.get("status").at("/readings/trouble").asText())
        .contains("refused", "import_total_kwh");
    home.post("readings", street.reading(2, -1)).done();
    assertThat(home.get("status").at("/readings/trouble").isNull()).isTrue();
  }

  @Test
  void aBrokersOptionsAreCheckedAtTheStart() throws Exception {
    Path home = street.homes().resolve("one");
    assertThat(refused("--as", home, "--mqtt", "mqtt://eve:sesame@127.0.0.1"))
        .contains("--mqtt-password-file")
        .doesNotContain("sesame");
    assertThat(refused("--as", home, "--mqtt", "ws://127.0.0.1")).contains("mqtts://");
    assertThat(refused("--as", home, "--mqtt", "127.0.0.1", "--mqtt-ca", home))
        .contains("mqtts://");
    assertThat(
            refused(
                "--as",
                home,
                "--mqtt",
                "mqtts://127.0.0.1",
                "--mqtt-ca",
                home.resolve("bridge/token")))
        .contains("no certificate");
    assertThat(eve("bridge", "--as", home, "--listen", "off").err()).contains("needs --mqtt");
  }

  private static String refused(Object... options) {
    OfflineRun run =
        eve(Stream.concat(Stream.of("bridge", "--listen", "0"), Stream.of(options)).toArray());
    assertThat(run.status()).as(run.err()).isEqualTo(2);
    return run.err();
  }
}
