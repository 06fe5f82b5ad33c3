package eve.replica.chain;

import com.google.protobuf.ByteString;
import eve.ledger.Application;
import eve.ledger.InvalidMessageException;
import eve.ledger.Network;
import eve.replica.archive.ArchiveFolder;
import eve.replica.store.Damage;
import eve.replica.store.DataFolder;
import eve.replica.store.StateSnapshot;
import eve.replica.store.Store;
import eve.replica.store.StoredVotes;
import eve.wire.Header;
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

  /**
   * Returns a store's height; empty if it cannot be read, or needs more than so many blocks first.
   */
  public OptionalLong height(Path dataDir, long archived) throws IOException {
    try (DataFolder folder = DataFolder.inspect(dataDir);
        Store store = read(folder)) {
      return store.oldest() <= archived + 1
          ? OptionalLong.of(store.height())
          : OptionalLong.empty();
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
   * @param archive comes before the store, and may overlap it
   * @param progress is told each height that has passed
   */
  public Report replay(
      ArchiveFolder.Contents archive, Optional<Path> dataDir, LongConsumer progress)
      throws IOException {
    try (Replay replay = new Replay(network, application, progress)) {
      Optional<Finding> finding = Optional.empty();
      try {
        replay.take(archive, true);
        if (dataDir.isPresent()) {
          take(dataDir.get(), replay);
        }
        try (StateSnapshot state = replay.store().states().newest()) {
          List<String> problems = application.audit(state);
          if (!problems.isEmpty()) {
            throw new Replay.BadBlock(state.height(), String.join("; ", problems));
          }
        }
      } catch (Replay.BadBlock e) {
        finding = Optional.of(new Finding(e.height(), problemOf(e)));
      }
      return new Report(
          replay.head().getHeight(), replay.transactions(), blocks.link(replay.head()), finding);
    }
  }

  /** The same for a store that has all its blocks. */
  public Report replay(Path dataDir, LongConsumer progress) throws IOException {
    return replay(ArchiveFolder.list(List.of(), network.id()), Optional.of(dataDir), progress);
  }

  private void take(Path dataDir, Replay replay) throws IOException, Replay.BadBlock {
    long height = 0;
    try (DataFolder folder = DataFolder.inspect(dataDir);
        Store store = read(folder)) {
      replay.requireUpTo(store.oldest() - 1, dataDir.toString());
      for (long next = store.oldest(); next <= store.height(); next++) {
        height = next;
        replay.take(blocks.checkStored(store, height), true);
      }
      height = store.height();
      Blocks.require(
          store.head().equals(replay.store().header(height).getHeader()),
          "its header is not the one that genesis gives");
      try (StateSnapshot state = store.states().newest()) {
        state.scrub();
      }
    } catch (InvalidMessageException | Damage e) {
      throw new Replay.BadBlock(height, problemOf(e));
    }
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
            height > audited.height()
                || height < audited.oldest()
                || header.equals(audited.header(height).getHeader()),
            "it is not the block that the other replicas have");
        transactions += header.getEntryCount();
      }
      height = store.height();
      try (StateSnapshot state = store.states().newest()) {
        state.scrub();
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
    return Store.read(folder.chain(), network.id());
  }

  private static String problemOf(Throwable cause) {
    return String.valueOf(cause.getMessage());
  }
}
