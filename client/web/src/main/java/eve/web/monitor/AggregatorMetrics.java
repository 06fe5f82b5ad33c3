package eve.web.monitor;

import static eve.formats.Labels.label;

import eve.aggregator.AggregatorService;
import eve.aggregator.Outbox;
import eve.genesis.Charter;
import eve.network.health.HealthCheck;
import eve.network.health.Turnout;
import eve.sdk.EveClient;
import eve.sdk.RefusedException;
import eve.wire.AggregatorStanding;
import eve.wire.Name;
import eve.wire.Query;
import io.micrometer.core.instrument.Timer;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletionException;

/** What an aggregator in service shows of itself. */
public final class AggregatorMetrics {
  private static final Duration READY_PATIENCE = Duration.ofSeconds(3);

  private AggregatorMetrics() {}

  /** Returns an outbox that times each post until its receipt. */
  public static Outbox outbox(Monitor monitor, EveClient client) {
    return operation -> {
      Timer.Sample sample = Timer.start();
      return client
          .submit(operation)
          .whenComplete(
              (receipt, failure) ->
                  sample.stop(
                      Timer.builder("eve.posts")
                          .description("Transactions, from signing to their result")
                          .tag("operation", label(operation.getKindCase()))
                          .tag(
                              "result",
                              failure == null
                                  ? "accepted"
                                  : failure.getCause() instanceof RefusedException
                                      ? "refused"
                                      : "unanswered")
                          .register(monitor.registry())));
    };
  }

  public static void watch(Monitor monitor, AggregatorService service, EveClient client)
      throws IOException {
    monitor.gauge(
        "eve.window.current",
        "The window that is being delivered",
        () -> service.progress().getCurrentWindow());
    monitor.gauge(
        "eve.window.dispatched",
        "The last window whose dispatch is over",
        () -> service.progress().getDispatchedThrough());
    monitor.gauge(
        "eve.window.verified",
        "The last window that has its verdict",
        () -> service.progress().getVerifiedThrough());
    EveClient brief = client.withTimeout(READY_PATIENCE);
    monitor.gauge(
        "eve.windows.unbilled",
        "Verified windows that await its bills; NaN if the ledger does not answer",
        () -> unbilled(service, brief));
    monitor.serving(() -> whyNotReady(service, brief));
  }

  private static double unbilled(AggregatorService service, EveClient client) {
    String name = client.identity().id();
    if (name.equals(Charter.UTILITY)) {
      return 0;
    }
    long verified = service.progress().getVerifiedThrough();
    return client
        .query(
            Query.newBuilder().setStanding(Name.newBuilder().setId(name)),
            AggregatorStanding.parser())
        .thenApply(standing -> (double) Math.max(0, verified - standing.getBilledThrough()))
        .exceptionally(failure -> Double.NaN)
        .join();
  }

  private static String whyNotReady(AggregatorService service, EveClient client) {
    try {
      client.progress().join();
    } catch (CompletionException e) {
      return e.getCause() instanceof RefusedException refused
          ? "the ledger refuses it (" + label(refused.code()) + "): check its certificate and clock"
          : "the ledger does not answer it";
    }
    // A ledger that can decide nothing still answers reads.
    Turnout turnout = new HealthCheck(client).quorum();
    if (!turnout.decides()) {
      return turnout.summary();
    }
    List<String> failing = service.failingDuties();
    return failing.isEmpty() ? "" : "it fails at " + String.join(", ", failing) + ": see its log";
  }
}
