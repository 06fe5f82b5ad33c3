package eve.web.monitor;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import eve.crypto.Certificate;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.core.instrument.composite.CompositeMeterRegistry;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One service's health and metrics over HTTP. It shows no member's data, and changes nothing. */
public final class Monitor implements AutoCloseable {
  /** The file, in a service's folder, that names its address while it runs. */
  public static final String URL_FILE = "monitor.url";

  private static final Logger LOG = LoggerFactory.getLogger(Monitor.class);
  private static final Duration EXPIRY_WARNING = Duration.ofDays(30);
  private static final int THREADS = 4;

  private final Certificate own;
  private final Path urlFile;
  private final MeterRegistry registry;
  private final ScheduledExecutorService threads =
      Executors.newScheduledThreadPool(
          THREADS,
          work -> {
            Thread thread = new Thread(work, "monitor");
            thread.setDaemon(true);
            return thread;
          });
  private final @Nullable HttpServer server;
  private volatile Supplier<String> trouble = () -> "it is starting";

  @SuppressWarnings("FutureReturnValueIgnored") // The reminder ends with its threads.
  public Monitor(Certificate own, Path dir, Optional<InetSocketAddress> address)
      throws IOException {
    this.own = own;
    urlFile = dir.resolve(URL_FILE);
    registry =
        address.isPresent()
            ? new PrometheusMeterRegistry(PrometheusConfig.DEFAULT)
            : new CompositeMeterRegistry();
    server = address.isPresent() ? listen(address.get()) : null;
    if (server != null) {
      Stream.of(
              new JvmMemoryMetrics(),
              new ProcessorMetrics(),
              new FileDescriptorMetrics(),
              new UptimeMetrics())
          .forEach(binder -> binder.bindTo(registry));
      gauge(
          "eve.certificate.expiry.timestamp.seconds",
          "When this service's certificate ends",
          () -> own.validity().until().getEpochSecond());
      gauge("eve.ready", "1 if /readyz would answer 200", () -> trouble.get().isEmpty() ? 1 : 0);
      server.setExecutor(threads);
      server.createContext("/", this::answer);
      server.start();
    }
    threads.scheduleAtFixedRate(this::remind, 0, 1, TimeUnit.DAYS);
  }

  private static HttpServer listen(InetSocketAddress address) throws IOException {
    // Seconds for a request and for its answer, so that a stalled client frees its thread.
    System.setProperty("sun.net.httpserver.maxReqTime", "5");
    System.setProperty("sun.net.httpserver.maxRspTime", "10");
    System.setProperty("jdk.httpserver.maxConnections", "64");
    try {
      return HttpServer.create(address, 0);
    } catch (IOException e) {
      throw new IOException(
          "--monitor: cannot listen on "
              + address.getHostString()
              + " port "
              + address.getPort()
              + ": "
              + e.getMessage(),
          e);
    }
  }

  MeterRegistry registry() {
    return registry;
  }

  void gauge(String name, String description, Supplier<Number> value) {
    Gauge.builder(name, value).description(description).register(registry);
  }

  /** Notes that the service runs. From now on it is ready whenever this gives an empty text. */
  void serving(Supplier<String> whyNotReady) throws IOException {
    trouble = whyNotReady;
    if (server != null) {
      InetSocketAddress address = server.getAddress();
      String host = address.getAddress().getHostAddress();
      String url =
          "http://" + (host.contains(":") ? "[" + host + "]" : host) + ":" + address.getPort();
      Files.writeString(urlFile, url + "\n");
      LOG.info("health and metrics are at {}", url);
    }
  }

  /** Notes that the service has stopped because it was told to. */
  public void stopped() throws IOException {
    trouble = () -> "it is stopping";
    Files.deleteIfExists(urlFile);
    LOG.info("{} has stopped cleanly", own.attributes().id());
  }

  private void remind() {
    if (!own.validity().holdsAt(Instant.now().plus(EXPIRY_WARNING).toEpochMilli())) {
      LOG.warn(
          "the certificate of {} ends at {}. Run 'eve renew', then restart this service.",
          own,
          own.validity().until());
    }
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      if (!exchange.getRequestMethod().matches("GET|HEAD")) {
        send(exchange, 405, "only GET\n");
        return;
      }
      switch (exchange.getRequestURI().getPath()) {
        case "/healthz" -> send(exchange, 200, "ok\n");
        case "/readyz" -> {
          String why = trouble.get();
          send(exchange, why.isEmpty() ? 200 : 503, (why.isEmpty() ? "ready" : why) + "\n");
        }
        case "/metrics" -> send(exchange, 200, ((PrometheusMeterRegistry) registry).scrape());
        default -> send(exchange, 404, "there are /healthz, /readyz and /metrics\n");
      }
    }
  }

  private static void send(HttpExchange exchange, int status, String text) throws IOException {
    byte[] body = text.getBytes(UTF_8);
    boolean head = exchange.getRequestMethod().equals("HEAD");
    exchange.getResponseHeaders().set("Content-Type", "text/plain; version=0.0.4; charset=utf-8");
    exchange.sendResponseHeaders(status, head ? -1 : body.length);
    if (!head) {
      exchange.getResponseBody().write(body);
    }
  }

  @Override
  public void close() {
    if (server != null) {
      server.stop(0);
    }
    threads.shutdownNow();
    registry.close();
  }
}
