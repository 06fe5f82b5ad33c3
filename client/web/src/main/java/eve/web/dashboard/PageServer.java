package eve.web.dashboard;

import static eve.formats.Labels.label;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.protobuf.ByteString;
import eve.formats.BadInputException;
import eve.web.server.Denial;
import eve.web.server.WebServer;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.Semaphore;
import java.util.regex.Pattern;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;

/** Serves the page on loopback: itself at /, documents under /data/, and the status at /events. */
public final class PageServer implements AutoCloseable {
  static final int MAX_CONNECTIONS = 128;
  static final int MAX_STREAMS = 16;
  static final int MAX_READS = 16;

  private static final int MAX_PORT = 0xffff;
  private static final int OK = 200;
  private static final Duration REQUEST_TIME = Duration.ofSeconds(10);
  private static final Pattern NUMBER = Pattern.compile("\\d{1,9}");

  /**
   * A stream that has no news is written to this often, so that each end finds out when the other
   * is gone.
   */
  private static final Duration HEARTBEAT = Duration.ofSeconds(2);

  private final Guard guard = new Guard();
  private final Feed feed = new Feed();
  private final Semaphore streams = new Semaphore(MAX_STREAMS);
  private final Semaphore reads = new Semaphore(MAX_READS);
  private final ByteString html;
  private final WebServer server;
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
    InetSocketAddress loopback =
        new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), port);
    try {
      server = new WebServer(loopback, MAX_CONNECTIONS, REQUEST_TIME, page.headers(), this::answer);
    } catch (BindException e) {
      throw new BadInputException(
          "--port " + port + ": " + e.getMessage() + ". Leave it out to take a free one.", e);
    }
  }

  public String link() {
    return server.url() + "/?token=" + guard.token();
  }

  public void readFrom(Source other) {
    source = other;
  }

  public void push(JsonNode status) {
    feed.publish(status.toString());
  }

  private void answer(Request request, Response response) throws IOException {
    try {
      route(request.getHttpURI().getPath(), guard.admit(request), response);
    } catch (Denial denial) {
      WebServer.send(response, denial.status(), String.valueOf(denial.getMessage()));
    }
  }

  private void route(String path, Map<String, String> parameters, Response response)
      throws IOException {
    if (path.equals("/")) {
      WebServer.send(response, OK, "text/html", html);
    } else if (path.equals("/events")) {
      stream(response);
    } else {
      Address address = address(path, parameters);
      take(reads, "The dashboard is busy with " + MAX_READS + " other reads.");
      ByteString document;
      try {
        document = source.read(parameters.getOrDefault("as", ""), address);
      } finally {
        reads.release();
      }
      WebServer.sendPacked(response, "application/json", document);
    }
  }

  private static Address address(String path, Map<String, String> parameters) {
    Address.Kind kind =
        Arrays.stream(Address.Kind.values())
            .filter(known -> path.equals("/data/" + label(known)))
            .findAny()
            .orElseThrow(() -> new Denial(Denial.NOT_FOUND, "There is no such page."));
    String number = parameters.getOrDefault("number", "0");
    if (!NUMBER.matcher(number).matches()) {
      throw new Denial(Denial.BAD_REQUEST, "A window is a whole number of up to 9 digits.");
    }
    return new Address(kind, Long.parseLong(number), parameters.getOrDefault("subject", ""));
  }

  private void stream(Response response) throws IOException {
    take(streams, MAX_STREAMS + " browsers show the page already. Close one.");
    try {
      response.getHeaders().put("Content-Type", "text/event-stream; charset=utf-8");
      for (String seen = ""; ; ) {
        String status = feed.after(seen, HEARTBEAT);
        String event = status.equals(seen) ? "event: beat\ndata:\n\n" : "data: " + status + "\n\n";
        Content.Sink.write(response, false, UTF_8.encode(event));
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

  @Override
  public void close() {
    server.close();
  }
}
