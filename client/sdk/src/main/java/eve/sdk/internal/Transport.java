package eve.sdk.internal;

import eve.ledger.Network;
import eve.ledger.SignedRead;
import eve.ledger.Transaction;
import eve.wire.Answer;
import eve.wire.EventBatch;
import eve.wire.Receipt;
import eve.wire.ReplicaStatus;
import eve.wire.Signed;
import eve.wire.SignedHeader;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** How a client reaches a ledger. Any thread may call it, and its callbacks may block. */
public interface Transport extends AutoCloseable {
  Network network();

  /** Learns the present replicas from whichever of them has this address for clients. */
  default CompletableFuture<Network> lookUp(InetSocketAddress address, Duration timeout) {
    return CompletableFuture.completedFuture(network());
  }

  /** Returns the time from which requests expire. */
  default long nowMillis() {
    return System.currentTimeMillis();
  }

  /** Gives the receipt, be its result an acceptance or a refusal. */
  CompletableFuture<Receipt> submit(Transaction transaction, Duration timeout);

  /** Gives the receipt of the transaction whose id is the read's request. */
  CompletableFuture<Receipt> receipt(SignedRead read, Duration timeout);

  /** Gives the header at a height; at 0, a recent one. */
  CompletableFuture<SignedHeader> header(SignedRead read, long height, Duration timeout);

  /** Gives the answer, be it a value or a refusal. */
  CompletableFuture<Answer> query(SignedRead read, Duration timeout);

  /** Gives one replica's word about itself, or nothing if it does not answer. */
  CompletableFuture<Optional<ReplicaStatus>> status(int replica, Duration timeout);

  /**
   * Passes each batch of events above a height to the subscriber, in order. The returned future
   * fails if the subscription is refused; completing it ends the subscription.
   */
  CompletableFuture<Void> subscribe(
      long afterHeight, Supplier<Signed> signer, Consumer<EventBatch> subscriber);

  @Override
  void close();
}
