package eve.web.monitor;

import static eve.formats.Labels.label;

import eve.aggregator.AggregatorService;
import eve.aggregator.Outbox;
import eve.sdk.EveClient;
import eve.sdk.RefusedException;
import io.micrometer.core.instrument.Timer;
import java.io.IOException;
import java.time.Duration;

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
    monitor.serving(
        () ->
            client
                .withTimeout(READY_PATIENCE)
                .progress()
                .handle(
                    (progress, failure) -> failure == null ? "" : "the ledger does not answer it")
                .join());
  }
}
