package eve.aggregator;

import static java.util.Objects.requireNonNull;

import eve.billing.Sealer;
import eve.sdk.EveClient;
import eve.sdk.Observed;
import eve.sdk.Subscription;
import eve.wire.AdmmRound;
import eve.wire.Empty;
import eve.wire.Notice;
import eve.wire.OpenRound;
import eve.wire.Progress;
import eve.wire.Query;
import eve.wire.Topics;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Drives every window for one aggregator. Each duty has a thread of its own, so that verification
 * never delays a price.
 */
public final class AggregatorService implements AutoCloseable {
  private final AtomicReference<Notices> notices;
  private final List<DutyThread> workers = new ArrayList<>();
  private final Ticker ticker;
  private final Subscription subscription;

  /**
   * Starts the service, which needs the ledger to answer once; after that it outlasts any outage.
   *
   * @param outbox {@code client::submit}
   */
  public AggregatorService(EveClient client, Outbox outbox) {
    this(client, outbox, notice -> {});
  }

  /** Starts a service that shows each notice to a listener as it arrives. */
  public AggregatorService(EveClient client, Outbox outbox, Consumer<Notice> listener) {
    DutyContext context =
        new DutyContext(client, outbox, new Sealer(client.network(), client.identity()));

    Observed<Progress> start =
        client
            .observe(Query.newBuilder().setProgress(Empty.getDefaultInstance()), Progress.parser())
            .join();
    notices =
        new AtomicReference<>(
            new Notices(
                start.value(), OpenRound.getDefaultInstance(), AdmmRound.getDefaultInstance(), 0));
    Supplier<Notices> latest = () -> requireNonNull(notices.get());
    workers.add(new DutyThread(context.name() + " market", new MarketDuty(context), latest));
    workers.add(
        new DutyThread(
            context.name() + " audits",
            context.zone() == 0 ? new AuditorDuty(context) : new AuditedDuty(context),
            latest));
    if (context.zone() != 0) {
      workers.add(
          new DutyThread(context.name() + " verification", new VerificationDuty(context), latest));
      workers.add(new DutyThread(context.name() + " billing", new BillingDuty(context), latest));
      if (context.rules().getVerificationMethod().equals("admm")) {
        workers.add(new DutyThread(context.name() + " admm", new AdmmDuty(context), latest));
      }
    }
    ticker = new Ticker(outbox, latest);
    subscription =
        client.subscribe(
            Topics.newBuilder().setProgress(true).setDuties(true).build(),
            start.height(),
            notice -> {
              listener.accept(notice.value());
              notices.set(latest.get().with(notice.value()));
              workers.forEach(DutyThread::wake);
            });
    workers.forEach(DutyThread::start);
    ticker.start();
  }

  /** Returns where the market stood when the service last heard from the ledger. */
  public Progress progress() {
    return requireNonNull(notices.get()).progress();
  }

  /** Completes when the service is closed, and fails if the ledger no longer admits it. */
  public CompletableFuture<Void> ended() {
    return subscription.ended();
  }

  /** Stops taking up work. Closing the client then ends what is under way. */
  @Override
  public void close() {
    subscription.close();
    ticker.close();
    workers.forEach(DutyThread::close);
  }
}
