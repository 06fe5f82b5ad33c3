package eve.web.monitor;

import com.google.protobuf.ByteString;
import eve.crypto.Certificate;
import eve.crypto.DurableFile;
import eve.network.health.Certificates;
import eve.web.server.WebServer;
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
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One service's health and metrics over HTTP. It shows no member's data, and changes nothing. */
public final class Monitor implements AutoCloseable {
  /** The file, in a service's folder, that names its address while it runs. */
  public static final String URL_FILE = "monitor.url";

  private static final Logger LOG = LoggerFactory.getLogger(Monitor.class);

  private static final int MAX_CONNECTIONS = 64;
  private static final Duration REQUEST_TIME = Duration.ofSeconds(5);

  private final Certificate own;
  private final Path urlFile;
  private final MeterRegistry registry;
  private final ScheduledExecutorService reminder =
      Executors.newSingleThreadScheduledExecutor(
          work -> {
            Thread thread = new Thread(work, "monitor");
            thread.setDaemon(true);
            return thread;
          });
  private final @Nullable WebServer server;
  private volatile Supplier<String> trouble = () -> "it is starting";
  private volatile Runnable refresh = () -> {};

  @SuppressWarnings("FutureReturnValueIgnored") // The reminder ends with its thread.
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
    }
    reminder.scheduleAtFixedRate(this::remind, 0, 1, TimeUnit.DAYS);
  }

  private WebServer listen(InetSocketAddress address) throws IOException {
    try {
      return new WebServer(address, MAX_CONNECTIONS, REQUEST_TIME, Map.of(), this::answer);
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

  /** Has gauges that share one inquiry brought up to date before each scrape. */
  void beforeScrape(Runnable update) {
    refresh = update;
  }

  /** Notes that the service runs. From now on it is ready whenever this gives an empty text. */
  void serving(Supplier<String> whyNotReady) throws IOException {
    trouble = whyNotReady;
    if (server != null) {
      DurableFile.replace(urlFile, DurableFile.text(server.url() + "\n"));
      LOG.info("health and metrics are at {}", server.url());
    }
  }

  /** Notes that the service has stopped because it was told to. */
  public void stopped() throws IOException {
    trouble = () -> "it is stopping";
    Files.deleteIfExists(urlFile);
    LOG.info("{} has stopped cleanly", own.attributes().id());
  }

  private void remind() {
    if (!own.validity().holdsAt(Instant.now().plus(Certificates.NOTICE).toEpochMilli())) {
      LOG.warn(
          "the certificate of {} ends at {}. Run 'eve renew', then restart this service.",
          own,
          own.validity().until());
    }
  }

  private void answer(Request request, Response response) throws IOException {
    if (!request.getMethod().matches("GET|HEAD")) {
      send(response, 405, "only GET\n");
      return;
    }
    switch (request.getHttpURI().getPath()) {
      case "/healthz" -> send(response, 200, "ok\n");
      case "/readyz" -> {
        String why = trouble.get();
        send(response, why.isEmpty() ? 200 : 503, (why.isEmpty() ? "ready" : why) + "\n");
      }
      case "/metrics" -> {
        refresh.run();
        send(response, 200, ((PrometheusMeterRegistry) registry).scrape());
      }
      default -> send(response, 404, "there are /healthz, /readyz and /metrics\n");
    }
  }

  private static void send(Response response, int status, String text) throws IOException {
    WebServer.send(response, status, "text/plain; version=0.0.4", ByteString.copyFromUtf8(text));
  }

  @Override
  public void close() {
    if (server != null) {
      server.close();
    }
    reminder.shutdownNow();
    registry.close();
  }
}
