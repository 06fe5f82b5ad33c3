package eve.replica.chain;

import com.google.protobuf.ByteString;
import eve.ledger.Application;
import eve.ledger.InvalidMessageException;
import eve.ledger.Network;
import eve.replica.ordering.Batch;
import eve.replica.store.Damage;
import eve.replica.store.DataFolder;
import eve.replica.store.StateSnapshot;
import eve.replica.store.Store;
import eve.replica.store.StoredVotes;
import eve.wire.Header;
import eve.wire.peer.Block;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.LongConsumer;

/** Replays a stopped replica's chain from genesis, trusting nothing in it. */
public final class ChainAudit {
  /** What is wrong, and at which block; 0 if it is the store as a whole. */
  public record Finding(long block, String problem) {}

  /** How far the chain is good, the transactions in that part, and what stopped the audit. */
  public record Report(
      long height, long transactions, ByteString head, Optional<Finding> finding) {}

  private final Network network;
  private final Application application;
  private final Blocks blocks;

  public ChainAudit(Network network, Application application) {
    this.network = network;
    this.application = application;
    blocks = new Blocks(network);
  }

  /** Returns the height of the chain in a data folder; empty if the store cannot be read. */
  public OptionalLong height(Path dataDir) throws IOException {
    try (DataFolder folder = DataFolder.inspect(dataDir);
        Store store = read(folder)) {
      return store.oldest() == 1 ? OptionalLong.of(store.height()) : OptionalLong.empty();
    } catch (Damage e) {
      return OptionalLong.empty();
    }
  }

  /** Returns why a data folder suggests that a chain of this height is not the whole chain. */
  public Optional<Finding> missingBlocks(Path dataDir, long height) throws IOException {
    try (DataFolder folder = DataFolder.inspect(dataDir)) {
      long decided =
          Files.isDirectory(folder.votes())
              ? StoredVotes.decidedHeight(folder.votes(), network.id())
              : 0;
      if (decided > height) {
        return Optional.of(
            new Finding(
                0,
                "its votes show that block %d was decided, and no store here goes past block %d"
                    .formatted(decided, height)));
      }
      return height == 0 && folder.holdsDamaged()
          ? Optional.of(
              new Finding(0, "it is empty, and an earlier one was set aside; see 'eve restore'"))
          : Optional.empty();
    }
  }

  /**
   * Checks every hash, certificate and signature, executes every block again, and checks the money.
   *
   * @param progress is told each height that has passed
   */
  public Report replay(Path dataDir, LongConsumer progress) throws IOException {
    Path scratch = Files.createTempDirectory("eve-audit");
    try (DataFolder folder = DataFolder.inspect(dataDir);
        Store store = read(folder);
        Store replayed =
            Store.open(scratch, network.id(), application::genesis, Store.Mode.SCRATCH)) {
      if (store.oldest() > 1) {
        throw new IOException(
            "%s began from a snapshot and lacks the blocks below %d. Let its replica fetch them."
                .formatted(dataDir, store.oldest()));
      }
      return replay(store, replayed, progress);
    } catch (Damage e) {
      return new Report(0, 0, network.id(), Optional.of(new Finding(0, problemOf(e))));
    } finally {
      DataFolder.deleteTree(scratch);
    }
  }

  private Report replay(Store store, Store replayed, LongConsumer progress) {
    long transactions = 0;
    Header good = replayed.head();
    long height = good.getHeight();
    try {
      while (height < store.height()) {
        height++;
        replayBlock(blocks.checkStored(store, height), replayed);
        good = replayed.head();
        transactions += good.getEntryCount();
        progress.accept(height);
      }
      Blocks.require(store.head().equals(good), "its header is not the one that genesis gives");
      try (StateSnapshot state = store.states().newest()) {
        state.scrub(() -> true);
        List<String> problems = application.audit(state);
        Blocks.require(problems.isEmpty(), String.join("; ", problems));
      }
      return new Report(height, transactions, blocks.link(good), Optional.empty());
    } catch (InvalidMessageException | Damage e) {
      Finding finding = new Finding(height, problemOf(e));
      return new Report(good.getHeight(), transactions, blocks.link(good), Optional.of(finding));
    }
  }

  private void replayBlock(Block block, Store replayed) throws InvalidMessageException {
    Batch batch =
        Batch.parse(block.getDecision().getBatch())
            .orElseThrow(() -> new InvalidMessageException("its batch is malformed"));
    Blocks.require(
        batch.requests().parallelStream().allMatch(blocks::isAuthentic),
        "it holds a forged or malformed transaction");
    Header stored = block.getHeader().getHeader();
    Header header = blocks.append(replayed, application, block.getDecision(), batch).header();
    Blocks.require(
        header.getProtocolVersion() == stored.getProtocolVersion(),
        "it is of protocol version %d where %d is due. If an older release made it, audit it with that"
            .formatted(stored.getProtocolVersion(), header.getProtocolVersion()));
    Blocks.require(
        header.getEntriesRoot().equals(stored.getEntriesRoot()),
        "its results are not what the contracts give");
    Blocks.require(
        header.getStateRoot().equals(stored.getStateRoot()),
        "its state is not what the contracts give");
    Blocks.require(header.equals(stored), "its header is not what the contracts give");
  }

  /**
   * Checks another replica's store against one that has been replayed, without executing anything:
   * its headers must be the same, and its state the one that its last header names.
   */
  public Report compare(Path dataDir, Path auditedDir) throws IOException {
    long height = 0;
    try (DataFolder folder = DataFolder.inspect(dataDir);
        Store store = read(folder);
        DataFolder auditedFolder = DataFolder.inspect(auditedDir);
        Store audited = read(auditedFolder)) {
      long transactions = 0;
      for (long next = store.oldest(); next <= store.height(); next++) {
        height = next;
        Header header = blocks.checkStored(store, height).getHeader().getHeader();
        Blocks.require(
            height > audited.height() || header.equals(audited.header(height).getHeader()),
            "it is not the block that the other replicas have");
        transactions += header.getEntryCount();
      }
      height = store.height();
      try (StateSnapshot state = store.states().newest()) {
        state.scrub(() -> true);
      }
      return new Report(height, transactions, blocks.link(store.head()), Optional.empty());
    } catch (InvalidMessageException | Damage e) {
      Finding finding = new Finding(height, problemOf(e));
      return new Report(Math.max(0, height - 1), 0, ByteString.EMPTY, Optional.of(finding));
    }
  }

  private Store read(DataFolder folder) throws IOException {
    if (!Files.isDirectory(folder.chain())) {
      throw new NoSuchFileException(folder.chain().toString(), null, "there is no store here");
    }
    return Store.open(folder.chain(), network.id(), application::genesis, Store.Mode.READ_ONLY);
  }

  private static String problemOf(Throwable cause) {
    return String.valueOf(cause.getMessage());
  }
}
