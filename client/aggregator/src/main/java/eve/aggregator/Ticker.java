package eve.aggregator;

import eve.wire.Empty;
import eve.wire.Operation;
import eve.wire.Progress;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Makes blocks when time must pass: each second while a time-out runs, and at each deadline. The
 * ledger makes none by itself.
 */
final class Ticker implements AutoCloseable {
  private static final long PERIOD_MILLIS = 1000;
  private static final long CHECK_MILLIS = 100;
  private static final Operation TICK =
      Operation.newBuilder().setTick(Empty.getDefaultInstance()).build();

  private final Outbox outbox;
  private final Supplier<Notices> notices;
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(
          work -> {
            Thread thread = new Thread(work, "ticker");
            thread.setDaemon(true);
            return thread;
          });

  // These belong to the timer's thread.
  private CompletableFuture<?> lastTick = CompletableFuture.completedFuture(null);
  private Progress seen = Progress.getDefaultInstance();
  private long quietSinceMillis;

  Ticker(Outbox outbox, Supplier<Notices> notices) {
    this.outbox = outbox;
    this.notices = notices;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // It runs until the timer is shut down.
  void start() {
    timer.scheduleWithFixedDelay(this::check, 0, CHECK_MILLIS, TimeUnit.MILLISECONDS);
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }

  private void check() {
    long now = System.currentTimeMillis();
    Progress progress = notices.get().progress();
    if (!progress.equals(seen)) {
      seen = progress;
      quietSinceMillis = now;
    }
    boolean due =
        progress.getTiming()
            || (progress.getNextDeadlineMillis() != 0 && now >= progress.getNextDeadlineMillis());
    // The difference is taken both ways, in case this machine's clock is set back.
    if (due && lastTick.isDone() && Math.abs(now - quietSinceMillis) >= PERIOD_MILLIS) {
      quietSinceMillis = now;
      lastTick = outbox.post(TICK);
    }
  }
}
