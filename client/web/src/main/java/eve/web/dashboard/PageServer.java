package eve.web.dashboard;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.protobuf.ByteString;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import eve.formats.BadInputException;
import java.io.IOException;
import java.io.OutputStream;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves the page on loopback: itself at /, documents under /data/, and the status at /events. */
public final class PageServer implements AutoCloseable {
  static final int MAX_CONNECTIONS = 128;
  static final int MAX_STREAMS = 16;
  static final int MAX_READS = 16;

  private static final Logger LOG = LoggerFactory.getLogger(PageServer.class);
  private static final int MAX_PORT = 0xffff;
  private static final int OK = 200;
  private static final int FAULT = 500;
  private static final Pattern NUMBER = Pattern.compile("\\d{1,9}");

  /** A stream that has no news is written to this often, which is how a closed one is found. */
  private static final Duration HEARTBEAT = Duration.ofSeconds(2);

  static {
    // The JDK's server takes its limits only from these, once, when it is first used.
    System.setProperty("jdk.httpserver.maxConnections", Integer.toString(MAX_CONNECTIONS));
    System.setProperty("sun.net.httpserver.maxReqTime", "10");
    System.setProperty("sun.net.httpserver.maxReqHeaderSize", "65536");
    System.setProperty("sun.net.httpserver.nodelay", "true");
  }

  private final Guard guard = new Guard();
  private final Feed feed = new Feed();
  private final Semaphore streams = new Semaphore(MAX_STREAMS);
  private final Semaphore reads = new Semaphore(MAX_READS);
  private final ExecutorService threads =
      new ThreadPoolExecutor(0, MAX_CONNECTIONS, 1, TimeUnit.MINUTES, new SynchronousQueue<>());
  private final ByteString html;
  private final String policy;
  private final HttpServer server;
  private volatile Source source =
      (viewer, address) -> {
        throw new Denial(Denial.UNAVAILABLE, "The network is starting.");
      };

  /** Starts serving; port 0 takes any that is free. */
  public PageServer(Page page, int port) throws IOException {
    if (port < 0 || port > MAX_PORT) {
      throw new BadInputException("--port " + port + ": a port is from 0 to " + MAX_PORT + ".");
    }
    html = ByteString.copyFromUtf8(page.served());
    policy = page.policy();
    InetAddress loopback = InetAddress.getByAddress(new byte[] {127, 0, 0, 1});
    try {
      server = HttpServer.create(new InetSocketAddress(loopback, port), MAX_CONNECTIONS);
    } catch (BindException e) {
      throw new BadInputException(
          "--port " + port + ": " + e.getMessage() + ". Leave it out to take a free one.", e);
    }
    server.createContext("/", this::handle);
    server.setExecutor(threads);
    server.start();
  }

  public String link() {
    InetSocketAddress bound = server.getAddress();
    return "http://"
        + bound.getAddress().getHostAddress()
        + ":"
        + bound.getPort()
        + "/?token="
        + guard.token();
  }

  public void readFrom(Source other) {
    source = other;
  }

  public void push(JsonNode status) {
    feed.publish(status.toString());
  }

  private void handle(HttpExchange exchange) throws IOException {
    try (exchange) {
      Headers headers = exchange.getResponseHeaders();
      headers.set("Content-Security-Policy", policy);
      headers.set("X-Content-Type-Options", "nosniff");
      headers.set("Referrer-Policy", "no-referrer");
      headers.set("Cross-Origin-Resource-Policy", "same-origin");
      headers.set("Cache-Control", "no-store");
      headers.set("Allow", "GET");
      try {
        route(exchange, guard.admit(exchange));
      } catch (Denial denial) {
        refuse(exchange, denial.status(), String.valueOf(denial.getMessage()));
      } catch (RuntimeException e) {
        LOG.error("Could not serve {}", exchange.getRequestURI().getRawPath(), e);
        refuse(exchange, FAULT, "The dashboard failed. Its terminal says why.");
      }
    }
  }

  private void route(HttpExchange exchange, Map<String, String> parameters) throws IOException {
    String path = exchange.getRequestURI().getRawPath();
    if (path.equals("/")) {
      send(exchange, OK, "text/html", html);
    } else if (path.equals("/events")) {
      stream(exchange);
    } else {
      Address address = address(path, parameters);
      take(reads, "The dashboard is busy with " + MAX_READS + " other reads.");
      ByteString document;
      try {
        document = source.read(parameters.getOrDefault("as", ""), address);
      } finally {
        reads.release();
      }
      exchange.getResponseHeaders().set("Content-Encoding", "gzip");
      send(exchange, OK, "application/json", document);
    }
  }

  private static Address address(String path, Map<String, String> parameters) {
    Address.Kind kind =
        Arrays.stream(Address.Kind.values())
            .filter(known -> path.equals("/data/" + Json.label(known)))
            .findAny()
            .orElseThrow(() -> new Denial(Denial.NOT_FOUND, "There is no such page."));
    String number = parameters.getOrDefault("number", "0");
    if (!NUMBER.matcher(number).matches()) {
      throw new Denial(Denial.BAD_REQUEST, "A window is a whole number of up to 9 digits.");
    }
    return new Address(kind, Long.parseLong(number), parameters.getOrDefault("subject", ""));
  }

  private void stream(HttpExchange exchange) throws IOException {
    take(streams, MAX_STREAMS + " pages are open already. Close one.");
    try {
      exchange.getResponseHeaders().set("Content-Type", "text/event-stream; charset=utf-8");
      exchange.sendResponseHeaders(OK, 0);
      OutputStream out = exchange.getResponseBody();
      String seen = "";
      while (!threads.isShutdown()) {
        String status = feed.after(seen, HEARTBEAT);
        out.write((status.equals(seen) ? ":\n\n" : "data: " + status + "\n\n").getBytes(UTF_8));
        out.flush();
        seen = status;
      }
    } catch (InterruptedException closing) {
      Thread.currentThread().interrupt();
    } finally {
      streams.release();
    }
  }

  private static void take(Semaphore places, String refusal) {
    if (!places.tryAcquire()) {
      throw new Denial(Denial.UNAVAILABLE, refusal);
    }
  }

  private static void refuse(HttpExchange exchange, int status, String reason) throws IOException {
    if (exchange.getRequestMethod().equals("HEAD")) {
      exchange.sendResponseHeaders(status, -1);
    } else {
      send(exchange, status, "text/plain", ByteString.copyFromUtf8(reason));
    }
  }

  private static void send(HttpExchange exchange, int status, String type, ByteString body)
      throws IOException {
    exchange.getResponseHeaders().set("Content-Type", type + "; charset=utf-8");
    exchange.sendResponseHeaders(status, body.size());
    body.writeTo(exchange.getResponseBody());
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }
}
