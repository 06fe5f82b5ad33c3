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
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.LongConsumer;

/** Replays a stopped replica's chain from genesis, trusting nothing in it. */
public final class ChainAudit {
  /** What is wrong, and at which block; 0 if it is the store as a whole. */
  public record Finding(long block, String problem, boolean inArchive) {
    public Finding(long block, String problem) {
      this(block, problem, false);
    }
  }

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

  /** Returns the network with the epochs that a store proves, if it can be read. */
  public Network knownTo(Path dataDir) throws IOException {
    try (DataFolder folder = DataFolder.inspect(dataDir);
        Store store = read(folder)) {
      return network.with(store.epochs().read());
    } catch (InvalidMessageException | Damage isAFindingOfTheReplay) {
      return network;
    }
  }

  /**
   * Returns why a data folder suggests that a chain of this height is not the whole chain.
   *
   * @param stored the height of the longest store, without the archive
   */
  public Optional<Finding> missingBlocks(Path dataDir, long height, long stored)
      throws IOException {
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
      return stored == 0 && folder.holdsDamaged()
          ? Optional.of(
              new Finding(0, "it is empty, and an earlier one was set aside; see 'eve restore'"))
          : Optional.empty();
    }
  }

  /**
   * Checks every hash, certificate and signature of an archive and the first store, executes every
   * block again, and checks the money. The other stores are checked meanwhile, and not executed.
   *
   * @param archive comes before the store, and may overlap it
   * @param progress is told each height that has passed
   * @return a report for each store, or only the first if that has a finding; without any, one
   */
  public List<Report> replay(
      ArchiveFolder.Contents archive, List<Path> dataDirs, LongConsumer progress)
      throws IOException {
    List<Path> others = dataDirs.stream().skip(1).toList();
    CompletableFuture<List<Report>> checked =
        CompletableFuture.supplyAsync(() -> others.stream().map(this::checkAlone).toList());
    try (Replay replay = new Replay(network, application, progress)) {
      List<Report> reports =
          new ArrayList<>(List.of(replayAll(archive, dataDirs.stream().findFirst(), replay)));
      for (int other = 0; other < others.size() && reports.get(0).finding().isEmpty(); other++) {
        reports.add(compare(others.get(other), checked.join().get(other), replay));
      }
      return reports;
    } catch (CompletionException e) {
      if (e.getCause() instanceof UncheckedIOException unread) {
        throw unread.getCause();
      }
      throw e;
    } finally {
      checked.exceptionally(unneeded -> List.of()).join();
    }
  }

  /** The same for one store that has all its blocks. */
  public Report replay(Path dataDir, LongConsumer progress) throws IOException {
    return replay(ArchiveFolder.Contents.NONE, List.of(dataDir), progress).get(0);
  }

  private Report replayAll(ArchiveFolder.Contents archive, Optional<Path> dataDir, Replay replay)
      throws IOException {
    Optional<Finding> finding = Optional.empty();
    boolean inArchive = true;
    try {
      replay.take(archive, true);
      inArchive = false;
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
      finding = Optional.of(new Finding(e.height(), problemOf(e), inArchive));
    }
    return new Report(
        replay.head().getHeight(), replay.transactions(), blocks.link(replay.head()), finding);
  }

  private void take(Path dataDir, Replay replay) throws IOException, Replay.BadBlock {
    long height = 0;
    try (DataFolder folder = DataFolder.inspect(dataDir);
        Store store = read(folder)) {
      replay.requireUpTo(store.oldest() - 1, dataDir.toString());
      Blocks stored = Blocks.of(network, store);
      for (long next = store.oldest(); next <= store.height(); next++) {
        height = next;
        replay.take(stored.checkStored(store, height), true);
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
   * Checks that a store's blocks are whole and linked, and its state the one that the last names.
   */
  private Report checkAlone(Path dataDir) {
    long height = 0;
    try (DataFolder folder = DataFolder.inspect(dataDir);
        Store store = read(folder)) {
      long transactions = 0;
      Blocks stored = Blocks.of(network, store);
      for (long next = store.oldest(); next <= store.height(); next++) {
        height = next;
        transactions += stored.checkStored(store, height).getHeader().getHeader().getEntryCount();
      }
      height = store.height();
      try (StateSnapshot state = store.states().newest()) {
        state.scrub();
      }
      return new Report(height, transactions, blocks.link(store.head()), Optional.empty());
    } catch (InvalidMessageException | Damage e) {
      return failed(height, problemOf(e));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Requires that such a store's headers are those that the replay gave. */
  private Report compare(Path dataDir, Report alone, Replay replay) throws IOException {
    if (alone.finding().isPresent()) {
      return alone;
    }
    try (DataFolder folder = DataFolder.inspect(dataDir);
        Store store = read(folder)) {
      long last = Math.min(store.height(), replay.head().getHeight());
      if (store.oldest() > last + 1) {
        return failed(
            0,
            "it begins at block %d, and the chain is known only to block %d"
                .formatted(store.oldest(), last));
      }
      for (long height = Math.min(store.oldest(), store.height()); height <= last; height++) {
        if (!store.header(height).getHeader().equals(replay.store().header(height).getHeader())) {
          return failed(height, "it is not the block that the other replicas have");
        }
      }
      return alone;
    }
  }

  private static Report failed(long height, String problem) {
    return new Report(
        Math.max(0, height - 1), 0, ByteString.EMPTY, Optional.of(new Finding(height, problem)));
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
