package eve.web.dashboard;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import eve.crypto.Hashes;
import eve.formats.BadInputException;
import eve.web.server.Loiterers;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PageServerTest {
  private static final Page PAGE = new Page();

  private final List<Socket> sockets = new ArrayList<>();
  private final List<String> asked = new CopyOnWriteArrayList<>();
  private PageServer server;
  private URI link;

  @BeforeEach
  void serve() throws IOException {
    server = new PageServer(PAGE, 0);
    server.readFrom(
        (viewer, address) -> {
          asked.add(viewer + " " + address.key());
          return Json.gzip(Json.object());
        });
    link = URI.create(server.link());
  }

  @AfterEach
  void stop() throws IOException {
    for (Socket socket : sockets) {
      socket.close();
    }
    server.close();
  }

  @ParameterizedTest
  @CsvSource({
    "GET, /?TOKEN, 127.0.0.1:PORT, 200",
    "GET, /?TOKEN, localhost:9000, 200",
    "GET, /, 127.0.0.1:PORT, 403",
    "GET, /?token=, 127.0.0.1:PORT, 403",
    "GET, /?TOKEN0, 127.0.0.1:PORT, 403",
    "GET, /events, 127.0.0.1:PORT, 403",
    "GET, /data/window?number=1, 127.0.0.1:PORT, 403",
    "GET, /data/window?TOKEN, other.invalid:PORT, 403",
    "GET, /data/window?TOKEN, localhost.other.invalid, 403",
    "GET, /data/window?TOKEN, '', 403",
    "POST, /data/window?TOKEN, 127.0.0.1:PORT, 405",
    "DELETE, /?TOKEN, 127.0.0.1:PORT, 405",
    "HEAD, /?TOKEN, 127.0.0.1:PORT, 405",
    "GET, /data/../page.css?TOKEN, 127.0.0.1:PORT, 404",
    "GET, /data/window?TOKEN&subject=%zz, 127.0.0.1:PORT, 400",
    "GET, /%zz?TOKEN, 127.0.0.1:PORT, 400",
    "GET, /data/window?TOKEN&number=-1, 127.0.0.1:PORT, 400",
    "GET, /data/window?TOKEN&number=99999999999999999999, 127.0.0.1:PORT, 400",
    "GET, /data/window?TOKEN&subject=LONG, 127.0.0.1:PORT, 414"
  })
  void onlyAReadWithTheTokenAndALoopbackNameIsServed(
      String method, String target, String host, int status) throws IOException {
    List<String> head = head(request(method, target, host));
    assertThat(head.get(0)).startsWith("HTTP/1.1 " + status);
    assertThat(head).anyMatch(line -> line.contains("default-src 'none'"));
    assertThat(asked).isEmpty();
  }

  @Test
  void itListensOnLoopbackWithANewTokenAndNamesAPortThatIsTaken() throws IOException {
    assertThat(link.toString()).matches("http://127\\.0\\.0\\.1:\\d+/\\?token=\\p{XDigit}{32}");
    assertThat(link.getQuery()).doesNotContain(new Guard().token());
    assertThatThrownBy(() -> new PageServer(PAGE, link.getPort()))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("--port " + link.getPort());
  }

  @Test
  void aNameReachesTheSourceAsItIs() throws IOException {
    assertThat(status("/data/statement?TOKEN&number=3&as=agg1&subject=a%26b%3D+%C3%A9%2B"))
        .contains("200");
    assertThat(asked).containsExactly("agg1 statement/3/a&b= é+");
  }

  @Test
  void thePolicyAllowsOnlyThePagesOwnScriptsAndStyle() {
    assertThat(PAGE.policy()).doesNotContain("unsafe", "*", "http").contains("frame-ancestors");
    Matcher inline = Pattern.compile("(?s)<(script|style)>(.*?)</\\1>").matcher(PAGE.served());
    assertThat(inline.results().map(found -> Hashes.sha256(found.group(2).getBytes(UTF_8))))
        .hasSize(3)
        .allMatch(hash -> PAGE.policy().contains(Base64.getEncoder().encodeToString(hash)));
  }

  @Test
  void aStatusIsPushedAndAClosedStreamMakesRoom() throws IOException {
    BufferedReader first = request("GET", "/events?TOKEN", "localhost");
    assertThat(head(first).get(0)).contains("200");
    for (int open = 1; open < PageServer.MAX_STREAMS; open++) {
      assertThat(status("/events?TOKEN")).contains("200");
    }
    assertThat(status("/events?TOKEN")).contains("503");
    server.push(Json.object().put("trouble", "two\n\nlines"));
    assertThat(first.lines().filter(line -> line.contains("trouble")).findFirst())
        .contains("data: {\"trouble\":\"two\\n\\nlines\"}");
    sockets.get(0).close();
    await()
        .atMost(Duration.ofSeconds(30))
        .pollInterval(Duration.ofMillis(300))
        .until(
            () -> {
              server.push(Json.object().put("height", sockets.size()));
              return status("/events?TOKEN").contains("200");
            });
  }

  @Test
  void readsBeyondTheLimitAreRefusedWhileTheLedgerHangs() throws Exception {
    CountDownLatch waiting = new CountDownLatch(PageServer.MAX_READS);
    CompletableFuture<ByteString> ledger = new CompletableFuture<>();
    server.readFrom(
        (viewer, address) -> {
          waiting.countDown();
          return ledger.join();
        });
    for (int read = 0; read < PageServer.MAX_READS; read++) {
      request("GET", "/data/books?TOKEN", "localhost");
    }
    assertThat(waiting.await(30, TimeUnit.SECONDS)).isTrue();
    assertThat(status("/data/books?TOKEN")).contains("503");
    assertThat(status("/?TOKEN")).contains("200");
    ledger.complete(Json.gzip(Json.object()));
    await().until(() -> status("/data/books?TOKEN").contains("200"));
  }

  @Test
  void unfinishedRequestsBeyondTheLimitBlockNeitherThePageNorItsStream() throws IOException {
    BufferedReader stream = request("GET", "/events?TOKEN", "localhost");
    assertThat(head(stream).get(0)).contains("200");
    try (Loiterers loiterers = new Loiterers(link, 3 * PageServer.MAX_CONNECTIONS)) {
      loiterers.awaitAtMost(PageServer.MAX_CONNECTIONS - 1);
      assertThat(status("/data/books?TOKEN")).contains("200");
      server.push(Json.object().put("height", 7));
      assertThat(stream.lines().anyMatch(line -> line.contains("height"))).isTrue();
    }
  }

  private String status(String target) throws IOException {
    return request("GET", target, "localhost").readLine();
  }

  private Socket connect() throws IOException {
    Socket socket = new Socket(link.getHost(), link.getPort());
    socket.setSoTimeout(30_000);
    sockets.add(socket);
    return socket;
  }

  private BufferedReader request(String method, String target, String host) throws IOException {
    Socket socket = connect();
    String text =
        (method + " " + target + " HTTP/1.1\r\n" + (host.isEmpty() ? "" : "Host: " + host + "\r\n"))
            .replace("TOKEN", link.getQuery())
            .replace("PORT", Integer.toString(link.getPort()))
            .replace("LONG", "x".repeat(Guard.MAX_URL_CHARS));
    socket.getOutputStream().write((text + "\r\n").getBytes(UTF_8));
    return new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8));
  }

  private static List<String> head(BufferedReader answer) {
    return answer.lines().takeWhile(line -> !line.isEmpty()).toList();
  }
}
