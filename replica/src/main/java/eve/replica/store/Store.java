package eve.replica.store;

import com.google.protobuf.ByteString;
import eve.ledger.Execution;
import eve.ledger.History;
import eve.ledger.Protocol;
import eve.wire.Entry;
import eve.wire.Event;
import eve.wire.Header;
import eve.wire.SignedHeader;
import eve.wire.peer.Block;
import eve.wire.peer.BlockResults;
import eve.wire.peer.Decision;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;

/**
 * Blocks, state, history and indexes. One thread appends and seals, one adds old blocks, one drops
 * them, and any may read. A read throws {@link Damage} if a record is missing or garbled, so one of
 * a block that may be dropped goes through {@link #ifHeld}.
 */
public final class Store implements AutoCloseable {
  /** So many keys are looked at or deleted while the next block waits. */
  private static final int KEYS_PER_SLICE = 4096;

  /** Where a transaction's entry is. */
  public record Place(long height, int index) {}

  /** How a store is opened. */
  public enum Mode {
    /** Every block is synced. */
    DURABLE,
    /** For a replay that is thrown away. */
    SCRATCH,
    /** For an audit, which is to find any damage itself. */
    READ_ONLY
  }

  private final Database database;
  private final BlockRecords records;
  private final boolean sync;
  private final RecentStates states = new RecentStates();
  private final StateWriter writer;
  private final NextBlock.Memo memo = new NextBlock.Memo();
  private final ReadWriteLock dropping = new ReentrantReadWriteLock();
  private boolean checked;
  private boolean takesOldBlocks = true;
  private volatile Header head = Header.getDefaultInstance();
  private volatile long oldest;
  private volatile long sealed;
  private volatile boolean dropped;

  private Store(Database database, ByteString network, Mode mode) {
    this.database = database;
    records = new BlockRecords(database);
    sync = mode == Mode.DURABLE;
    writer = new StateWriter(database, network);
  }

  /**
   * Opens a store, and checks its whole state if that is small. A new one begins with the state of
   * genesis.
   */
  public static Store open(Path folder, ByteString network, Supplier<Execution> genesis, Mode mode)
      throws IOException {
    Store store = new Store(Database.open(folder, network, mode == Mode.READ_ONLY), network, mode);
    try {
      if (mode != Mode.READ_ONLY && store.database.get(null, Keys.HEIGHT) == null) {
        store.found(network, genesis.get());
      }
      store.load(mode);
      return store;
    } catch (RuntimeException | Error e) {
      store.close();
      throw e;
    }
  }

  /** Opens a store that is there, to read it. */
  public static Store read(Path folder, ByteString network) throws IOException {
    return open(
        folder,
        network,
        () -> {
          throw new IllegalStateException("a store that is only read is never founded");
        },
        Mode.READ_ONLY);
  }

  private void found(ByteString network, Execution genesis) {
    try (NextBlock nothing =
        new NextBlock(new StateSnapshot(database, head), new NextBlock.Memo())) {
      database.write(
          sync,
          batch -> {
            Header.Builder header =
                Header.newBuilder()
                    .setProtocolVersion(genesis.protocolVersion())
                    .setNetwork(network)
                    .setStateRoot(writer.found(genesis, nothing, batch));
            begin(SignedHeader.newBuilder().setHeader(header).build(), batch);
          });
    }
  }

  /** Makes a header the head of a store that has its state and no blocks. */
  static void begin(SignedHeader header, WriteBatch batch) throws RocksDBException {
    long height = header.getHeader().getHeight();
    batch.put(Keys.of(Keys.HEADER, height), header.toByteArray());
    batch.put(Keys.HEIGHT, Keys.number(height));
    batch.put(Keys.SEALED, Keys.number(height));
    batch.put(Keys.OLDEST, Keys.number(height + 1));
  }

  private void load(Mode mode) {
    long height = number(Keys.HEIGHT);
    head = header(height).getHeader();
    oldest = number(Keys.OLDEST);
    sealed = number(Keys.SEALED);
    dropped = database.get(null, Keys.DROPPED) != null;
    if (oldest < 1 || oldest > sealed + 1 || sealed > height) {
      throw new Damage("the store's record of its heights is impossible");
    }
    StateSnapshot state = new StateSnapshot(database, head);
    states.add(state);
    if (mode != Mode.READ_ONLY) {
      checked = writer.load(state, mode == Mode.DURABLE);
    }
  }

  /** Tells whether every value of the state was checked as the store opened. */
  public boolean wasChecked() {
    return checked;
  }

  /**
   * Gets a store of protocol 1 ready for protocol 2, for as long as it may. The first block of
   * protocol 2 does what is left.
   */
  public void prepareSums(BooleanSupplier keepGoing) {
    writer.prepare(keepGoing);
  }

  /** Returns the last header. At height 0 it has only the version, the network and the root. */
  public Header head() {
    return head;
  }

  public long height() {
    return head.getHeight();
  }

  /** Returns the height from which all blocks are held. */
  public long oldest() {
    return oldest;
  }

  /** Tells whether it has ever dropped a block. */
  public boolean hasDropped() {
    return dropped;
  }

  /** Returns the height up to which every header has a quorum of signatures. */
  public long sealedHeight() {
    return sealed;
  }

  /** Returns the files that {@link #verify} takes. */
  public List<Path> files() {
    return database.tableFiles();
  }

  /** Throws {@link Damage} if a file that is still in use fails its checksums. */
  public void verify(Path file) {
    database.verify(file);
  }

  /** Makes a folder that holds the store as of some block. It appears whole or not at all. */
  public void checkpoint(Path target) throws IOException {
    database.checkpoint(target);
  }

  public StoredEpochs epochs() {
    return new StoredEpochs(database);
  }

  public RecentStates states() {
    return states;
  }

  /** Returns the state on which to execute the next block. It is the caller's to close. */
  public NextBlock nextBlock() {
    return new NextBlock(states.newest(), memo);
  }

  /**
   * Stores the next block with its changes to the state, in one write.
   *
   * @param unfinished the header, all but its state root
   */
  public synchronized Header append(
      NextBlock before, Header unfinished, Decision decision, Execution execution) {
    Header.Builder header = unfinished.toBuilder();
    long height = header.getHeight();
    Excerpts excerpts =
        Protocol.of(unfinished).keepsStateBounded()
            ? new Excerpts(height, decision.getBatch().toByteArray(), oldest)
            : Excerpts.keeping(oldest);
    database.write(
        sync,
        batch -> {
          header.setStateRoot(writer.apply(height, execution, before, excerpts, batch));
          records.put(
              Block.newBuilder()
                  .setHeader(SignedHeader.newBuilder().setHeader(header))
                  .setDecision(decision)
                  .setResults(
                      BlockResults.newBuilder()
                          .addAllEntries(execution.entries())
                          .addAllEvents(execution.events()))
                  .build(),
              closed -> excerpts.encode(closed.getValue(), before.quotes(closed.getKey())),
              batch);
          batch.put(Keys.HEIGHT, Keys.number(height));
        });
    memo.forget(execution);
    Header finished = header.build();
    states.add(new StateSnapshot(database, finished));
    head = finished;
    return finished;
  }

  /**
   * Adds the signatures to the first header without them. Not synced: peers can send them again.
   */
  public void seal(SignedHeader header) {
    long height = header.getHeader().getHeight();
    database.write(
        false,
        batch -> {
          batch.put(Keys.of(Keys.HEADER, height), header.toByteArray());
          batch.put(Keys.SEALED, Keys.number(height));
        });
    sealed = height;
  }

  /** Adds a block that the caller has checked, if it is still the one below the oldest. */
  public synchronized void addOldBlock(Block block) {
    long height = block.getHeader().getHeader().getHeight();
    if (height == oldest - 1 && takesOldBlocks) {
      database.write(
          false,
          batch -> {
            records.put(block, closed -> Excerpts.whole(closed.getValue()), batch);
            batch.put(Keys.OLDEST, Keys.number(height));
          });
      states.add(new StateSnapshot(database, head));
      oldest = height;
    }
  }

  /**
   * Drops the blocks below a height, with their part of the history, for as long as it may. Each
   * slice leaves a whole store. Their batches go last, once no value quotes them.
   *
   * @param first the oldest that is known to be archived; if older ones have come, nothing goes
   */
  public void drop(long first, long end, BooleanSupplier keepGoing) {
    if (end > sealed + 1) {
      throw new IllegalArgumentException("a block without its signatures is in no archive");
    }
    synchronized (this) {
      if (oldest < first) {
        return;
      }
      takesOldBlocks = false;
    }
    while (oldest < end && keepGoing.getAsBoolean()) {
      alone(() -> dropSlice(end));
    }
    for (byte kind : new byte[] {Keys.STATE, Keys.HISTORY}) {
      Optional<byte[]> next =
          Optional.of(new byte[] {kind}).filter(any -> Protocol.of(head).keepsStateBounded());
      while (next.isPresent()) {
        if (!keepGoing.getAsBoolean()) {
          return;
        }
        synchronized (this) {
          next = records.unquote(next.get(), oldest, KEYS_PER_SLICE);
        }
      }
    }
    alone(() -> database.write(false, batch -> BlockRecords.deleteBatchesBelow(oldest, batch)));
  }

  private void dropSlice(long end) {
    long[] next = {oldest};
    database.write(
        false,
        batch -> {
          for (int keys = 0; next[0] < end && keys < KEYS_PER_SLICE; next[0]++) {
            keys += 1 + records.deleteKeysOf(next[0], batch);
          }
          BlockRecords.deleteBetween(oldest, next[0], batch);
          batch.put(Keys.OLDEST, Keys.number(next[0]));
          batch.put(Keys.DROPPED, new byte[0]);
        });
    dropped = true;
    oldest = next[0];
  }

  /** Deletes while no block is read or written. Queries then see the result. */
  private void alone(Runnable deletion) {
    Lock lock = dropping.writeLock();
    lock.lock();
    try {
      synchronized (this) {
        deletion.run();
        states.add(new StateSnapshot(database, head));
      }
    } finally {
      lock.unlock();
    }
  }

  /** Gives the room of dropped blocks back to the disk, while that is allowed. */
  public void reclaim() {
    states.forgetEarlier();
    database.compact();
  }

  /** For any thread. */
  public void allowReclaiming(boolean allowed) {
    database.allowCompacting(allowed);
  }

  /** Reads blocks from a height up, none of which is dropped meanwhile; nothing if that one is. */
  public <T> Optional<T> ifHeld(long height, Supplier<T> reading) {
    Lock lock = dropping.readLock();
    lock.lock();
    try {
      return height < oldest ? Optional.empty() : Optional.of(reading.get());
    } finally {
      lock.unlock();
    }
  }

  /**
   * The newest state with what a snapshot of it is checked by. The state is the caller's to close.
   */
  public record Pieces(StateSnapshot state, ByteString digests) {}

  public synchronized Pieces pieces() {
    return new Pieces(states.newest(), writer.digests());
  }

  /** Returns a header, with no signatures if it is above {@link #sealedHeight}. */
  public SignedHeader header(long height) {
    return records.header(height);
  }

  /** Returns a header if it is here, as that below the oldest block may or may not be. */
  public Optional<SignedHeader> heldHeader(long height) {
    return Optional.ofNullable(database.find(Keys.of(Keys.HEADER, height), SignedHeader.parser()));
  }

  public Decision decision(long height) {
    return records.decision(height);
  }

  public List<Entry> entries(long height) {
    return records.entries(height);
  }

  /** Returns the events that a subscriber may see. */
  public List<Event> events(long height) {
    return records.events(height).stream().filter(event -> !History.isClosing(event)).toList();
  }

  public Block block(long height) {
    return records.block(height);
  }

  public Optional<Place> find(ByteString transactionId) {
    return records.find(transactionId);
  }

  private long number(byte[] key) {
    byte[] value = database.get(null, key);
    if (value == null || value.length != Long.BYTES) {
      throw new Damage("the store's record of its heights is missing");
    }
    return ByteBuffer.wrap(value).getLong();
  }

  @Override
  public void close() {
    writer.close();
    states.clear();
    database.close();
  }
}
