package eve.web.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WebServerTest {
  /** Longer than any test, so that no deadline does the work of the limit on connections. */
  private static final Duration NEVER = Duration.ofHours(1);

  private final Semaphore arrived = new Semaphore(0);
  private final CompletableFuture<String> slowAnswer = new CompletableFuture<>();
  private WebServer server;
  private URI url;

  private void serve(int maxConnections, Duration requestTime) throws IOException {
    server =
        new WebServer(
            new InetSocketAddress("127.0.0.1", 0),
            maxConnections,
            requestTime,
            Map.of("X-Always", "yes"),
            (request, response) -> {
              arrived.release();
              WebServer.send(
                  response,
                  200,
                  switch (request.getHttpURI().getPath()) {
                    case "/slow" -> slowAnswer.join();
                    case "/broken" -> throw new IllegalStateException("secret");
                    default -> "fine";
                  });
            });
    url = URI.create(server.url());
  }

  @AfterEach
  void stop() {
    slowAnswer.complete("");
    server.close();
  }

  @Test
  void hundredsOfUnfinishedRequestsLockNobodyOut() throws IOException {
    serve(8, NEVER);
    try (Loiterers loiterers = new Loiterers(url, 400)) {
      assertThat(loiterers.awaitAtMost(8)).isEqualTo(8);
      assertThat(answerTo(get("/"))).startsWith("HTTP/1.1 200").endsWith("fine");
    }
  }

  @Test
  void whileAllConnectionsAreBeingServedAnotherIsClosed() throws Exception {
    serve(2, NEVER);
    try (Socket first = send(get("/slow"));
        Socket second = send(get("/slow"))) {
      assertThat(arrived.tryAcquire(2, 1, TimeUnit.MINUTES)).isTrue();
      assertThat(answerTo("")).isEmpty();
      slowAnswer.complete("late");
      assertThat(read(first)).endsWith("late");
      assertThat(read(second)).endsWith("late");
    }
  }

  @ParameterizedTest
  @CsvSource({"false", "true"})
  void aRequestThatDripsInIsCutOff(boolean afterAnother) throws IOException {
    serve(8, Duration.ofMillis(500));
    String earlier = afterAnother ? "GET / HTTP/1.1\r\nHost: localhost\r\n\r\n" : "";
    try (Socket socket = send(earlier + "GET /")) {
      await()
          .atMost(Duration.ofMinutes(1))
          .pollInterval(Duration.ofMillis(50))
          .untilAsserted(
              () ->
                  assertThatThrownBy(() -> socket.getOutputStream().write('x'))
                      .isInstanceOf(SocketException.class));
    }
  }

  @Test
  void aRouteMayTakeLongerThanARequestMay() throws Exception {
    serve(8, Duration.ofSeconds(1));
    slowAnswer.completeOnTimeout("late", 3, TimeUnit.SECONDS);
    // On a busy machine, even a request that is sent at once can miss so short a deadline.
    await()
        .atMost(Duration.ofMinutes(1))
        .ignoreException(SocketException.class)
        .untilAsserted(
            () -> {
              String answer = answerTo(get("/slow"));
              assertThat(arrived.availablePermits()).isOne();
              assertThat(answer).endsWith("late");
            });
  }

  @ParameterizedTest
  @CsvSource({
    "GET /broken HTTP/1.1, '', 500",
    "GET /%secret HTTP/1.1, '', 400",
    "GET / HTTP/1.1, 'secret header', 400",
    "GET / HTTP/secret, '', 505",
    "GET /secretLONG HTTP/1.1, '', 414",
    "GET / HTTP/1.1, 'X: secretLONG', 431"
  })
  void anErrorShowsNeitherTheRequestNorTheServer(String line, String header, int status)
      throws IOException {
    serve(8, NEVER);
    String request = line + "\r\nHost: localhost\r\nConnection: close\r\n" + header + "\r\n\r\n";
    assertThat(answerTo(request.replace("LONG", "x".repeat(WebServer.MAX_HEAD_BYTES))))
        .startsWith("HTTP/1.1 " + status)
        .contains("X-Always: yes", "Content-Type: text/plain")
        .doesNotContainIgnoringCase("secret", "jetty", "Server:", "exception");
  }

  private static String get(String path) {
    return "GET " + path + " HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n";
  }

  private Socket send(String text) throws IOException {
    Socket socket = new Socket(url.getHost(), url.getPort());
    socket.setSoTimeout(60_000);
    socket.getOutputStream().write(text.getBytes(UTF_8));
    return socket;
  }

  private String answerTo(String text) throws IOException {
    try (Socket socket = send(text)) {
      return read(socket);
    }
  }

  private static String read(Socket socket) throws IOException {
    return new String(socket.getInputStream().readAllBytes(), UTF_8);
  }
}
