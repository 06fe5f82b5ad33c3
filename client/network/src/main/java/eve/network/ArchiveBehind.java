package eve.network;

import eve.ledger.Network;
import eve.ledger.SignedRead;
import eve.ledger.Transaction;
import eve.sdk.UnavailableException;
import eve.sdk.internal.Transport;
import eve.wire.Answer;
import eve.wire.EventBatch;
import eve.wire.Receipt;
import eve.wire.ReplicaStatus;
import eve.wire.Signed;
import eve.wire.SignedHeader;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** A running network, with an archive for the windows that have left it. Any thread may call it. */
public final class ArchiveBehind implements Transport {
  private static final Duration STATUS_PATIENCE = Duration.ofSeconds(5);

  private final Transport live;
  private final ArchivedLedger archive;

  /** Takes both over, and refuses an archive that ends before what the replicas have dropped. */
  public ArchiveBehind(Transport live, ArchivedLedger archive) {
    this.live = live;
    this.archive = archive;
    long[] oldest =
        network().replicas().stream()
            .map(node -> live.status(node.id(), STATUS_PATIENCE))
            .toList()
            .stream()
            .flatMap(status -> status.join().stream())
            .mapToLong(ReplicaStatus::getOldest)
            .sorted()
            .toArray();
    // A window is archived once all but f lack it. Of those, f more may lie.
    long needed =
        oldest.length == 0 ? 0 : oldest[Math.min(2 * network().faults(), oldest.length - 1)] - 1;
    if (archive.head().getHeight() < needed) {
      close();
      throw new IllegalStateException(
          "The archive ends at block %d, but the replicas have dropped the blocks up to %d. Add its newer files."
              .formatted(archive.head().getHeight(), needed));
    }
  }

  @Override
  public CompletableFuture<Answer> query(SignedRead read, Duration timeout) {
    return live.query(read, timeout)
        .exceptionallyCompose(
            failure ->
                UnavailableException.isArchived(failure)
                    ? archive.query(read, timeout)
                    : CompletableFuture.failedFuture(failure));
  }

  @Override
  public Network network() {
    return live.network();
  }

  @Override
  public CompletableFuture<Receipt> submit(Transaction transaction, Duration timeout) {
    return live.submit(transaction, timeout);
  }

  @Override
  public CompletableFuture<Receipt> receipt(SignedRead read, Duration timeout) {
    return live.receipt(read, timeout);
  }

  @Override
  public CompletableFuture<SignedHeader> header(SignedRead read, long height, Duration timeout) {
    return live.header(read, height, timeout);
  }

  @Override
  public CompletableFuture<Optional<ReplicaStatus>> status(int replica, Duration timeout) {
    return live.status(replica, timeout);
  }

  @Override
  public CompletableFuture<Void> subscribe(
      long afterHeight, Supplier<Signed> signer, Consumer<EventBatch> subscriber) {
    return live.subscribe(afterHeight, signer, subscriber);
  }

  @Override
  public void close() {
    live.close();
    archive.close();
  }
}
