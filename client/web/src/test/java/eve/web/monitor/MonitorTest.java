package eve.web.monitor;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.Certificate;
import eve.crypto.Role;
import eve.crypto.Validity;
import eve.web.server.Loiterers;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MonitorTest {
  private static final Validity YEAR = Validity.starting(Instant.now(), Duration.ofDays(365));
  private static final Certificate OWN =
      Authority.create("agg1", YEAR)
          .newIdentity(Attributes.of(Role.REPLICA, "replica0", "agg1"), YEAR)
          .certificate();

  @TempDir Path dir;
  private Monitor monitor;
  private URI url;

  private Monitor open(int port) throws IOException {
    return new Monitor(OWN, dir, Optional.of(new InetSocketAddress("127.0.0.1", port)));
  }

  @BeforeEach
  void serve() throws IOException {
    monitor = open(0);
    monitor.serving(() -> "it is catching up");
    url = URI.create(Files.readString(dir.resolve(Monitor.URL_FILE)).strip());
  }

  @AfterEach
  void stop() {
    monitor.close();
  }

  @ParameterizedTest
  @CsvSource({
    "GET /healthz, 200, ok",
    "GET /readyz, 503, it is catching up",
    "GET /metrics, 200, eve_ready 0.0",
    "GET /, 404, there are /healthz",
    "POST /healthz, 405, only GET"
  })
  void eachRouteAnswersInPlainText(String request, int status, String text) throws IOException {
    assertThat(answerTo(request))
        .startsWith("HTTP/1.1 " + status)
        .contains("Content-Type: text/plain; version=0.0.4; charset=utf-8", "\n" + text);
  }

  @Test
  void aReadyServiceSaysSoAlsoWithoutABody() throws IOException {
    monitor.serving(() -> "");
    assertThat(answerTo("HEAD /readyz")).startsWith("HTTP/1.1 200").endsWith("\r\n\r\n");
  }

  @Test
  void aProbeNeedsNoHost() throws IOException {
    assertThat(exchange("GET /healthz HTTP/1.0\r\n\r\n")).contains(" 200 ").endsWith("ok\n");
    assertThat(exchange("GET /healthz HTTP/1.1\r\nConnection: close\r\n\r\n"))
        .contains(" 200 ")
        .endsWith("ok\n");
  }

  @Test
  void hundredsOfUnfinishedRequestsDoNotBlockHealth() throws IOException {
    try (Loiterers loiterers = new Loiterers(url, 300)) {
      loiterers.awaitAtMost(64);
      assertThat(answerTo("GET /healthz")).endsWith("ok\n");
    }
  }

  @Test
  void aTakenPortIsNamed() {
    assertThatThrownBy(() -> open(url.getPort()))
        .hasMessageStartingWith("--monitor: cannot listen on 127.0.0.1 port " + url.getPort());
  }

  private String answerTo(String request) throws IOException {
    return exchange(request + " HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n");
  }

  private String exchange(String request) throws IOException {
    try (Socket socket = new Socket(url.getHost(), url.getPort())) {
      socket.setSoTimeout(60_000);
      socket.getOutputStream().write(request.getBytes(UTF_8));
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
  }
}
