package eve.simulator.bench;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import eve.bids.BidKind;
import eve.bids.Load;
import eve.billing.Sealer;
import eve.genesis.Charter;
import eve.ledger.Transaction;
import eve.sdk.Connection;
import eve.sdk.EveClient;
import eve.wire.Code;
import eve.wire.Operation;
import eve.wire.SealedBid;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Prosumers who take turns at placing real sealed bids, each for one of the next 48 windows. */
@SuppressWarnings("FutureReturnValueIgnored") // Each callback takes in its failure.
public final class Bidders {
  private static final int WINDOWS = 48;
  private static final int IN_FLIGHT = 2000;
  private static final Duration LEAD_IN = Duration.ofSeconds(5);
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  /** What came of a time under load. Receipts count if they came within it. */
  public record Outcome(double seconds, long offered, long receipts, long busy, Timings latency) {
    public double perSecond() {
      return receipts / seconds;
    }
  }

  private record Bidder(EveClient client, Sealer sealer, ByteString aggregatorKey) {}

  private final BenchNetwork network;
  private final List<Bidder> bidders;
  private final long firstWindow;
  private long placed;

  public Bidders(BenchNetwork network, int identities) {
    this.network = network;
    firstWindow = network.client.progress().join().getBiddingWindow();
    bidders =
        network.enrol(identities, BidKind.LOAD).stream()
            .map(
                identity ->
                    new Bidder(
                        network.client.as(identity),
                        new Sealer(network.consortium.network(), identity),
                        ByteString.copyFrom(
                            network
                                .consortium
                                .member(identity.certificate().attributes().aggregator())
                                .certificate()
                                .sealingKey()
                                .bytes())))
            .toList();
  }

  public long placed() {
    return placed;
  }

  /** Seals and signs the next bid. */
  private Transaction next() {
    Bidder bidder = bidders.get((int) (placed % bidders.size()));
    long window = firstWindow + placed / bidders.size() % WINDOWS;
    SealedBid span =
        SealedBid.newBuilder()
            .setFirstWindow(window)
            .setLastWindow(window)
            .setSequence(++placed)
            .build();
    return bidder
        .client()
        .sign(
            Operation.newBuilder()
                .setSubmitBid(
                    bidder
                        .sealer()
                        .sealBid(span, Load.of((double) (1 + placed % 5)), bidder.aggregatorKey()))
                .build());
  }

  /** Times one bid after another, from before its sealing until its receipt is checked. */
  public Timings oneAtATime(int count) {
    Timings latency = new Timings();
    for (int bid = 0; bid < count; bid++) {
      long start = System.nanoTime();
      network.client.send(next()).join();
      latency.add(System.nanoTime() - start);
    }
    return latency;
  }

  /**
   * Keeps as many bids in flight as the SDK allows, until a time has passed or a count is reached.
   */
  public Outcome flatOut(Duration time, long untilPlaced) throws InterruptedException {
    Semaphore room = new Semaphore(IN_FLIGHT);
    Timings latency = new Timings();
    AtomicReference<@Nullable Throwable> trouble = new AtomicReference<>();
    long first = placed;
    long start = System.nanoTime();
    while (System.nanoTime() - start < time.toNanos()
        && placed < untilPlaced
        && trouble.get() == null) {
      room.acquire();
      long sent = System.nanoTime();
      network
          .client
          .send(next())
          .whenComplete(
              (receipt, failure) -> {
                latency.add(System.nanoTime() - sent);
                trouble.compareAndSet(null, failure);
                room.release();
              });
    }
    Outcome outcome =
        new Outcome((System.nanoTime() - start) / 1e9, placed - first, latency.count(), 0, latency);
    room.acquire(IN_FLIGHT);
    return unlessFailed(outcome, trouble.get());
  }

  /** Offers bids at a fixed rate whatever becomes of them, and counts once the queue has filled. */
  public Outcome offer(double perSecond, Duration time) throws InterruptedException {
    Timings latency = new Timings();
    AtomicLong busy = new AtomicLong();
    Semaphore answered = new Semaphore(0);
    AtomicReference<@Nullable Throwable> trouble = new AtomicReference<>();
    try (Connection connection =
        new Connection(network.consortium.network(), network.consortium.admin(Charter.UTILITY))) {
      int offered = 0;
      long start = System.nanoTime();
      Outcome lead = null;
      for (long now = start; now - start < LEAD_IN.plus(time).toNanos(); now = System.nanoTime()) {
        if (lead == null && now - start >= LEAD_IN.toNanos()) {
          lead = new Outcome((now - start) / 1e9, offered, latency.count(), busy.get(), latency);
        }
        if (offered > (now - start) / 1e9 * perSecond) {
          Thread.sleep(5);
          continue;
        }
        long sent = now;
        offered++;
        connection
            .offer(next(), PATIENCE)
            .whenComplete(
                (receipt, failure) -> {
                  if (failure != null) {
                    trouble.compareAndSet(null, failure);
                  } else if (receipt.isEmpty()) {
                    busy.incrementAndGet();
                  } else if (receipt.get().getEntry().getResult().getCode() == Code.OK) {
                    latency.add(System.nanoTime() - sent);
                  } else {
                    trouble.compareAndSet(
                        null,
                        new IllegalStateException(
                            receipt.get().getEntry().getResult().getMessage()));
                  }
                  answered.release();
                });
      }
      Outcome outcome =
          new Outcome(
              (System.nanoTime() - start) / 1e9 - requireNonNull(lead).seconds(),
              offered - lead.offered(),
              latency.count() - lead.receipts(),
              busy.get() - lead.busy(),
              latency);
      answered.acquire(offered);
      return unlessFailed(outcome, trouble.get());
    }
  }

  private static Outcome unlessFailed(Outcome outcome, @Nullable Throwable trouble) {
    if (trouble != null) {
      throw new IllegalStateException(
          "a bid failed, so the run is void: " + trouble.getMessage(), trouble);
    }
    return outcome;
  }
}
