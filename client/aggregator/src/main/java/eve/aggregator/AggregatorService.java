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
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Drives every window for one aggregator. Each duty has a thread of its own, so that verification
 * never delays a price. For a partner without a zone it only keeps the clock going.
 */
public final class AggregatorService implements AutoCloseable {
  private final AtomicReference<Notices> notices;
  private final List<DutyThread> workers = new ArrayList<>();
  private final Set<String> failing = new ConcurrentSkipListSet<>();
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
    Map<String, Duty> duties = new LinkedHashMap<>();
    duties.put("market", new MarketDuty(context));
    duties.put("audits", context.zone() == 0 ? new AuditorDuty(context) : new AuditedDuty(context));
    if (context.zone() != 0) {
      duties.put("verification", new VerificationDuty(context));
      duties.put("billing", new BillingDuty(context));
      duties.put("resealing", new ResealingDuty(context));
      if (context.rules().getVerificationMethod().equals("admm")) {
        duties.put("admm", new AdmmDuty(context));
      }
    }
    ZoneWatch zone = new ZoneWatch(context);
    duties.forEach(
        (name, duty) ->
            workers.add(
                new DutyThread(context.name() + " " + name, watched(name, duty, zone), latest)));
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

  private Duty watched(String name, Duty duty, ZoneWatch zone) {
    return new Duty() {
      @Override
      public void attend(Notices latest) {
        try {
          if (zone.hasZone(latest.progress())) {
            duty.attend(latest);
          }
        } catch (RuntimeException | Error e) {
          failing.add(name);
          throw e;
        }
        failing.remove(name);
      }

      @Override
      public void forget() {
        duty.forget();
      }
    };
  }

  /** Returns the names of the duties whose last attempt failed. */
  public List<String> failingDuties() {
    return List.copyOf(failing);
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
