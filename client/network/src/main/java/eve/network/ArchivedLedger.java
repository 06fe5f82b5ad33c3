package eve.network;

import eve.contracts.Contracts;
import eve.formats.BadInputException;
import eve.ledger.Network;
import eve.ledger.SignedRead;
import eve.ledger.Transaction;
import eve.ledger.UpgradeNeeded;
import eve.replica.Backup;
import eve.replica.archive.ArchiveFolder;
import eve.replica.chain.Replay;
import eve.replica.store.StateSnapshot;
import eve.sdk.internal.Transport;
import eve.wire.Answer;
import eve.wire.EventBatch;
import eve.wire.Header;
import eve.wire.Receipt;
import eve.wire.ReplicaStatus;
import eve.wire.Signed;
import eve.wire.SignedHeader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * A ledger as it stood at the end of an archive, which is replayed for it. It answers queries by
 * the same contracts as a replica, and nothing else. Any thread may call it.
 */
public final class ArchivedLedger implements Transport {
  private final Network network;
  private final Contracts contracts;
  private final Replay replay;
  private boolean closed;

  private ArchivedLedger(Network network, Contracts contracts, Replay replay) {
    this.network = network;
    this.contracts = contracts;
    this.replay = replay;
  }

  /** Replays a folder, whose every block a quorum of this network's replicas must have signed. */
  public static ArchivedLedger open(Network network, Path folder, NetworkAudit.Progress progress)
      throws IOException {
    requireArchive(folder);
    ArchiveFolder.Contents archive = new ArchiveFolder(folder, network.id()).list();
    Contracts contracts = new Contracts(network, fault -> {});
    Replay replay =
        new Replay(network, contracts, height -> progress.reached(height, archive.last()));
    try {
      replay.take(archive, false);
      return new ArchivedLedger(network, contracts, replay);
    } catch (Replay.BadBlock | UpgradeNeeded | IOException e) {
      replay.close();
      throw new IOException(
          "The archive cannot be read. "
              + e.getMessage()
              + (e instanceof Replay.BadBlock ? ". " + ArchiveFolder.REMEDY : ""),
          e);
    }
  }

  /** Refuses a folder that a user named, unless it holds an archive. */
  public static void requireArchive(Path folder) throws IOException {
    if (!ArchiveFolder.isOne(folder)) {
      throw new BadInputException(
          folder
              + " holds no archive. Name the folder that 'eve archive' or a replica wrote its files to.");
    }
  }

  /** Returns the archive's last header. */
  public Header head() {
    return replay.head();
  }

  /** Makes it a stopped replica's store. */
  public Backup.Restored restore(Path dataDir) throws IOException {
    return Backup.restore(network, replay.store(), dataDir);
  }

  @Override
  public Network network() {
    return network;
  }

  @Override
  public synchronized CompletableFuture<Answer> query(SignedRead read, Duration timeout) {
    if (closed) {
      return lacking("answers no more once it is closed");
    }
    try (StateSnapshot state = replay.store().states().newest()) {
      return CompletableFuture.completedFuture(
          Answer.newBuilder()
              .setHeight(state.height())
              .setResult(contracts.query(read, state))
              .build());
    }
  }

  @Override
  public CompletableFuture<Receipt> submit(Transaction transaction, Duration timeout) {
    return lacking("takes no transaction");
  }

  @Override
  public CompletableFuture<Receipt> receipt(SignedRead read, Duration timeout) {
    return lacking("gives no receipts");
  }

  @Override
  public CompletableFuture<SignedHeader> header(SignedRead read, long height, Duration timeout) {
    return lacking("gives no headers");
  }

  @Override
  public CompletableFuture<Optional<ReplicaStatus>> status(int replica, Duration timeout) {
    return CompletableFuture.completedFuture(Optional.empty());
  }

  @Override
  public CompletableFuture<Void> subscribe(
      long afterHeight, Supplier<Signed> signer, Consumer<EventBatch> subscriber) {
    return lacking("never changes, so there is nothing to wait for");
  }

  private static <T> CompletableFuture<T> lacking(String what) {
    return CompletableFuture.failedFuture(new BadInputException("An archive " + what + "."));
  }

  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      try {
        replay.close();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
