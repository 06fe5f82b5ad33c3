package eve.sdk;

import java.util.concurrent.CompletableFuture;

/** A flow of notices from the ledger. It outlasts the loss of replicas and of the connection. */
public final class Subscription implements AutoCloseable {
  private final CompletableFuture<Void> ended;

  Subscription(CompletableFuture<Void> ended) {
    this.ended = ended;
  }

  /** Completes when it is closed. Fails if the ledger refuses it, or the subscriber throws. */
  public CompletableFuture<Void> ended() {
    return ended.copy();
  }

  @Override
  public void close() {
    ended.complete(null);
  }
}
