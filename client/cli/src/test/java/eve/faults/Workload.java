package eve.faults;

import com.google.protobuf.ByteString;
import eve.ledger.Network;
import eve.ledger.Transaction;
import eve.network.Consortium;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.sdk.Observed;
import eve.wire.Notice;
import eve.wire.Operation;
import eve.wire.Payment;
import eve.wire.Receipt;
import eve.wire.Topics;
import java.time.Duration;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/**
 * Clients of the SDK that keep paying in one millionth and reading the total, and one that listens
 * to events. It writes down all that they are told, for the {@link Checker}.
 */
final class Workload implements AutoCloseable {
  private static final int PAYERS = 3;

  /** A payer then connects anew, to a replica of the SDK's choice. */
  private static final int PAYMENTS_PER_CONNECTION = 8;

  /** A total that was read after a receipt of this height. */
  record Reading(long receiptHeight, long issuedMicros) {}

  final Queue<Receipt> receipts = new ConcurrentLinkedQueue<>();
  final Queue<Reading> readings = new ConcurrentLinkedQueue<>();
  final Queue<Observed<Notice>> notices = new ConcurrentLinkedQueue<>();
  final Set<ByteString> payments = ConcurrentHashMap.newKeySet();
  final Queue<Throwable> failures = new ConcurrentLinkedQueue<>();

  private final Consortium consortium;
  private final long pauseMillis;
  private final Semaphore turns = new Semaphore(PAYERS, true);
  private final ExecutorService payers = Executors.newFixedThreadPool(PAYERS);
  private final EveClient listener;
  private boolean held;

  Workload(Consortium consortium, long pauseMillis) {
    this.consortium = consortium;
    this.pauseMillis = pauseMillis;
    listener = connect("agg2");
    listener
        .subscribe(Topics.newBuilder().setProgress(true).setWindows(true).build(), 0, notices::add)
        .ended()
        .whenComplete(
            (ended, failure) ->
                failures.add(new AssertionError("the subscription ended", failure)));
    IntStream.range(0, PAYERS).forEach(payer -> payers.execute(this::keepPaying));
  }

  EveClient connect(String organisation) {
    return EveClient.connect(network(), consortium.admin(organisation))
        .withTimeout(Duration.ofMinutes(5));
  }

  /** Returns the network with the epochs that the listener has seen. */
  Network network() {
    return listener == null ? consortium.network() : listener.network();
  }

  /** Makes one payment as the treasurer, and waits for its receipt. */
  Receipt pay(EveClient treasurer) throws InterruptedException, ExecutionException {
    return startPaying(treasurer).get();
  }

  CompletableFuture<Receipt> startPaying(EveClient treasurer) {
    Transaction payment =
        treasurer.sign(
            Operation.newBuilder()
                .setCredit(Payment.newBuilder().setAccount("agg1").setAmountMicros(1))
                .build());
    payments.add(payment.id());
    return treasurer
        .send(payment)
        .thenApply(
            receipt -> {
              receipts.add(receipt);
              return receipt;
            });
  }

  private void keepPaying() {
    try {
      while (true) {
        try (EveClient treasurer = connect("agg0")) {
          for (int paid = 0; paid < PAYMENTS_PER_CONNECTION; paid++) {
            turns.acquire();
            try {
              long height = pay(treasurer).getBlock().getHeader().getHeight();
              readings.add(
                  new Reading(height, new Admin(treasurer).books().get().getIssuedMicros()));
            } finally {
              turns.release();
            }
            Thread.sleep(pauseMillis);
          }
        }
      }
    } catch (InterruptedException closed) {
      Thread.currentThread().interrupt();
    } catch (ExecutionException | RuntimeException e) {
      failures.add(e);
    }
  }

  /** Lets every payment in flight end, and starts no more until {@link #resume}. */
  void hold() throws InterruptedException {
    if (!held && !turns.tryAcquire(PAYERS, 3, TimeUnit.MINUTES)) {
      throw new AssertionError("a payment or a read never ended");
    }
    held = true;
  }

  void resume() {
    if (held) {
      held = false;
      turns.release(PAYERS);
    }
  }

  @Override
  public void close() {
    payers.shutdownNow();
    listener.close();
  }
}
