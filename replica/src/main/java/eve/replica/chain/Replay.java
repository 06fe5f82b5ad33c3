package eve.replica.chain;

import eve.ledger.Application;
import eve.ledger.InvalidMessageException;
import eve.ledger.Network;
import eve.replica.archive.ArchiveFile;
import eve.replica.archive.ArchiveFolder;
import eve.replica.ordering.Batch;
import eve.replica.store.DataFolder;
import eve.replica.store.StateSnapshot;
import eve.replica.store.Store;
import eve.wire.EpochProof;
import eve.wire.Header;
import eve.wire.SignedHeader;
import eve.wire.peer.Block;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.LongConsumer;

/** A chain that is executed again from genesis, into a store in a temporary folder. */
public final class Replay implements AutoCloseable {
  /** A block that is not the next of the chain. */
  public static final class BadBlock extends Exception {
    private static final long serialVersionUID = 1L;
    private final long height;

    BadBlock(long height, String problem) {
      super(problem);
      this.height = height;
    }

    public long height() {
      return height;
    }
  }

  private final Application application;

  private final LongConsumer progress;
  private final Path folder;
  private final Store store;
  private Network network;
  private Blocks blocks;
  private Header good;
  private long transactions;

  /** Takes what is to be told each height that has passed. */
  public Replay(Network network, Application application, LongConsumer progress)
      throws IOException {
    this.application = application;
    this.progress = progress;
    this.network = network;
    blocks = new Blocks(network);
    folder = Files.createTempDirectory("eve-replay");
    try {
      store = Store.open(folder, network.id(), application::genesis, Store.Mode.SCRATCH);
    } catch (IOException | RuntimeException | Error e) {
      DataFolder.deleteTree(folder);
      throw e;
    }
    good = store.head();
  }

  public Store store() {
    return store;
  }

  /** Returns the last header that has passed. */
  public Header head() {
    return good;
  }

  long transactions() {
    return transactions;
  }

  /**
   * Takes all the files of an archive.
   *
   * @param distrustful also check each transaction's signature, as a quorum has said that it did
   */
  public void take(ArchiveFolder.Contents archive, boolean distrustful)
      throws IOException, BadBlock {
    if (!archive.spoilt().isEmpty()) {
      throw new BadBlock(0, String.valueOf(archive.spoilt().get(0).getMessage()));
    }
    for (ArchiveFile file : archive.files()) {
      requireUpTo(file.first() - 1, file.path().toString());
      long[] next = {file.first()};
      try {
        file.<InvalidMessageException>read(
            (block, height) -> {
              blocks.checkArchived(block, height);
              take(block, distrustful);
              next[0]++;
            });
      } catch (InvalidMessageException e) {
        throw new BadBlock(next[0], file.path() + ": block " + next[0] + ": " + e.getMessage());
      } catch (ArchiveFile.Spoilt e) {
        throw new BadBlock(Math.min(next[0], file.last()), String.valueOf(e.getMessage()));
      }
    }
  }

  /** Throws unless it has come to a height, which is the last before something begins. */
  void requireUpTo(long height, String beginner) throws IOException {
    if (good.getHeight() < height) {
      throw new IOException(
          "Blocks %d to %d are missing: %s begins after them. Any replica's archive has them: add its files to the archive, or give it to 'eve audit' with --archive."
              .formatted(good.getHeight() + 1, height, beginner));
    }
  }

  /** Executes a checked block if it is the next, and compares it if it is an earlier one. */
  void take(Block block, boolean distrustful) throws InvalidMessageException {
    Header given = block.getHeader().getHeader();
    if (given.getHeight() <= good.getHeight()) {
      Blocks.require(
          given.equals(store.header(given.getHeight()).getHeader()),
          "it is not the block that the archive has");
      return;
    }
    Batch batch =
        Batch.parse(block.getDecision().getBatch())
            .orElseThrow(() -> new InvalidMessageException("its batch is malformed"));
    Blocks.require(
        batch.requests().parallelStream()
            .allMatch(
                request ->
                    distrustful
                        ? blocks.isAuthentic(request)
                        : blocks.transaction(request).isPresent()),
        "it holds a forged or malformed transaction");
    Header header = blocks.append(store, application, block.getDecision(), batch).header();
    Blocks.require(
        header.getProtocolVersion() == given.getProtocolVersion(),
        "it is of protocol version %d where %d is due. If an older release made it, audit it with that"
            .formatted(given.getProtocolVersion(), header.getProtocolVersion()));
    Blocks.require(
        header.getEntriesRoot().equals(given.getEntriesRoot()),
        "its results are not what the contracts give");
    Blocks.require(
        header.getStateRoot().equals(given.getStateRoot()),
        "its state is not what the contracts give");
    Blocks.require(header.equals(given), "its header is not what the contracts give");
    if (block.getHeader().getSignaturesCount() > 0) {
      store.seal(block.getHeader());
      if (!header.getNextEpoch().isEmpty()) {
        enterNextEpoch(block.getHeader());
      }
    }
    good = header;
    transactions += header.getEntryCount();
    progress.accept(header.getHeight());
  }

  private void enterNextEpoch(SignedHeader last) throws InvalidMessageException {
    try (StateSnapshot state = store.states().newest()) {
      network =
          network.with(
              List.of(
                  EpochProof.newBuilder()
                      .setRoster(application.roster(state).orElseThrow())
                      .setLast(last)
                      .build()));
    }
    blocks = new Blocks(network);
    store.epochs().keep(network.proofs());
  }

  @Override
  public void close() throws IOException {
    store.close();
    DataFolder.deleteTree(folder);
  }
}
