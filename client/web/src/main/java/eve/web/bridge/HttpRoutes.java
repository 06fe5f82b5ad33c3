package eve.web.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.protobuf.ByteString;
import eve.web.server.Allowance;
import eve.web.server.Denial;
import eve.web.server.WebServer;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.function.Function;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;

/** The bridge's HTTP routes, as {@code openapi.json} describes them. The token picks the member. */
final class HttpRoutes implements WebServer.Routes {
  static final int MAX_CALLS = 8;
  static final int MAX_STREAMS = 4;
  static final int REQUESTS_A_SECOND = 20;
  static final int REQUESTS_AT_ONCE = 200;
  static final Map<String, String> HEADERS =
      Map.of(
          "Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'",
          "X-Content-Type-Options", "nosniff",
          "Cross-Origin-Resource-Policy", "same-origin",
          "Cache-Control", "no-store");

  private static final int OK = 200;
  private static final int ACCEPTED = 202;
  private static final String JSON = "application/json";
  private static final String ROOT = "/v1/";
  private static final String BILLS = "bills/";

  /** A stream that has no news is written to this often, which is how a closed one is found. */
  private static final Duration HEARTBEAT = Duration.ofSeconds(2);

  /** A member with its own limits, so that it cannot use up another's share. */
  record Caller(Home home, Allowance requests, Semaphore calls, Semaphore streams) {
    Caller(Home home) {
      this(
          home,
          new Allowance(REQUESTS_A_SECOND, REQUESTS_AT_ONCE, "requests"),
          new Semaphore(MAX_CALLS),
          new Semaphore(MAX_STREAMS));
    }
  }

  private final Gate gate;
  private final Function<ByteString, Optional<Caller>> byToken;
  private final ByteString openApi;

  HttpRoutes(Gate gate, Function<ByteString, Optional<Caller>> byToken) throws IOException {
    this.gate = gate;
    this.byToken = byToken;
    try (InputStream in = requireNonNull(HttpRoutes.class.getResourceAsStream("openapi.json"))) {
      openApi = ByteString.readFrom(in);
    }
  }

  @Override
  public void answer(Request request, Response response) throws IOException {
    try {
      gate.admit(request);
      String path = request.getHttpURI().getPath();
      if (path.equals("/openapi.json")) {
        method(request, response, "GET");
        WebServer.send(response, OK, JSON, openApi);
        return;
      }
      Caller caller =
          byToken
              .apply(Gate.presented(request))
              .orElseThrow(
                  () ->
                      new Denial(
                          Denial.UNAUTHORIZED,
                          "Authorization",
                          "Send the header \"Authorization: Bearer TOKEN\". The token is in bridge/token in the member's folder."));
      serve(caller, path.startsWith(ROOT) ? path.substring(ROOT.length()) : "", request, response);
    } catch (RuntimeException e) {
      ObjectNode failure = Failures.json(e);
      int status = failure.path("status").asInt();
      if (status == Denial.UNAUTHORIZED) {
        response.getHeaders().put("WWW-Authenticate", "Bearer");
      } else if (status == Denial.TOO_MANY) {
        response.getHeaders().put("Retry-After", "1");
      }
      send(response, status, failure);
    }
  }

  private static void serve(Caller caller, String route, Request request, Response response)
      throws IOException {
    caller.requests().take();
    boolean streams = route.equals("events");
    Semaphore places = streams ? caller.streams() : caller.calls();
    if (!places.tryAcquire()) {
      throw new Denial(
          Denial.TOO_MANY,
          "A member has at most "
              + MAX_CALLS
              + " requests and "
              + MAX_STREAMS
              + " streams at a time.");
    }
    try {
      if (streams) {
        method(request, response, "GET");
        stream(caller.home(), response);
      } else {
        JsonNode answer = route(caller.home(), route, request, response);
        boolean queued = route.equals("readings") && request.getMethod().equals("POST");
        send(response, queued ? ACCEPTED : OK, answer);
      }
    } finally {
      places.release();
    }
  }

  private static JsonNode route(Home home, String route, Request request, Response response)
      throws IOException {
    return switch (route) {
      case "bids" ->
          method(request, response, "POST", "DELETE").equals("POST")
              ? home.bid(body(request))
              : home.withdraw(withdrawal(request));
      case "readings" ->
          method(request, response, "GET", "POST").equals("POST")
              ? addReadings(home, request)
              : home.readings();
      case "measurements" -> {
        method(request, response, "POST");
        yield home.measure(body(request));
      }
      default -> read(home, route, request, response);
    };
  }

  private static JsonNode addReadings(Home home, Request request) throws IOException {
    try {
      return home.addReadings(body(request));
    } catch (Denial denial) {
      home.refusedReading(denial);
      throw denial;
    }
  }

  private static JsonNode read(Home home, String route, Request request, Response response) {
    if (route.startsWith(BILLS)) {
      method(request, response, "GET");
      return home.bill(
          JsonNodeFactory.instance.objectNode().put("window", route.substring(BILLS.length())));
    }
    Document kind =
        Arrays.stream(Document.values())
            .filter(known -> known.path().equals(route))
            .findAny()
            .orElseThrow(
                () ->
                    new Denial(
                        Denial.NOT_FOUND, "There is no such route. /openapi.json lists them."));
    method(request, response, "GET");
    return home.document(kind, Instant.now())
        .orElseThrow(() -> new Denial(Denial.NOT_FOUND, "The bridge has read no bill yet."));
  }

  private static String method(Request request, Response response, String... allowed) {
    if (!List.of(allowed).contains(request.getMethod())) {
      response.getHeaders().put("Allow", String.join(", ", allowed));
      throw new Denial(
          Denial.WRONG_METHOD, "This route takes " + String.join(" or ", allowed) + ".");
    }
    return request.getMethod();
  }

  /** A parameter that was passed over could place a bid for other windows than were meant. */
  private static JsonNode body(Request request) throws IOException {
    ObjectNode query = query(request);
    if (!query.isEmpty()) {
      throw new Fields("", query)
          .refuse(
              Fields.shortened(query.fieldNames().next()),
              "belongs in the body, not in the address.");
    }
    return Fields.parse(Request.asInputStream(request).readNBytes(Fields.MAX_BYTES + 1));
  }

  /** A body that was passed over would have every bid withdrawn. */
  private static JsonNode withdrawal(Request request) throws IOException {
    if (Request.asInputStream(request).read() >= 0) {
      throw new Denial(
          Denial.BAD_REQUEST, "body", "DELETE has no body. Give window and until in the address.");
    }
    return query(request);
  }

  private static ObjectNode query(Request request) {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    try {
      Request.extractQueryParameters(request)
          .forEach(field -> json.put(field.getName(), String.join(",", field.getValues())));
    } catch (RuntimeException malformed) {
      throw new Denial(Denial.BAD_REQUEST, "The address is malformed.");
    }
    return json;
  }

  private static void send(Response response, int status, JsonNode body) throws IOException {
    WebServer.send(response, status, JSON, ByteString.copyFromUtf8(body + "\n"));
  }

  /** Sends every document, and then each that changes. A slow reader skips what it missed. */
  private static void stream(Home home, Response response) throws IOException {
    response.getHeaders().put("Content-Type", "text/event-stream; charset=utf-8");
    Map<Document, JsonNode> shown = Map.of();
    try {
      for (long seen = -1; ; ) {
        Instant now = Instant.now();
        Map<Document, JsonNode> documents = home.documents(now);
        StringBuilder events = new StringBuilder();
        for (Map.Entry<Document, JsonNode> entry : documents.entrySet()) {
          if (!entry.getValue().equals(shown.get(entry.getKey()))) {
            events.append(
                "event: " + entry.getKey().path() + "\ndata: " + entry.getValue() + "\n\n");
          }
        }
        Content.Sink.write(
            response, false, UTF_8.encode(events.isEmpty() ? ":\n\n" : events.toString()));
        shown = documents;
        seen = home.awaitChange(seen, now, HEARTBEAT);
      }
    } catch (InterruptedException closing) {
      Thread.currentThread().interrupt();
    }
  }
}
