package eve.replica.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.Parser;
import eve.ledger.Execution;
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
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;

/**
 * Blocks, state and indexes. One thread appends and seals, one adds history, and any may read. A
 * read throws {@link Damage} if a record is missing or garbled.
 */
public final class Store implements AutoCloseable {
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
  private final boolean sync;
  private final RecentStates states = new RecentStates();
  private final StateWriter writer;
  private boolean checked;
  private volatile Header head = Header.getDefaultInstance();
  private volatile long oldest;
  private volatile long sealed;

  private Store(Database database, Mode mode) {
    this.database = database;
    sync = mode == Mode.DURABLE;
    writer = new StateWriter(database);
  }

  /**
   * Opens a store, and checks its whole state if that is small. A new one begins with the state of
   * genesis.
   */
  public static Store open(Path folder, ByteString network, Supplier<Execution> genesis, Mode mode)
      throws IOException {
    Store store = new Store(Database.open(folder, network, mode == Mode.READ_ONLY), mode);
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

  private void found(ByteString network, Execution genesis) {
    database.write(
        sync,
        batch -> {
          Header.Builder header =
              Header.newBuilder()
                  .setProtocolVersion(genesis.protocolVersion())
                  .setNetwork(network)
                  .setStateRoot(writer.apply(0, genesis.writes(), batch));
          begin(SignedHeader.newBuilder().setHeader(header).build(), batch);
        });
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
    if (oldest < 1 || oldest > sealed + 1 || sealed > height) {
      throw new Damage("the store's record of its heights is impossible");
    }
    StateSnapshot state = new StateSnapshot(database, head);
    states.add(state);
    if (mode != Mode.READ_ONLY) {
      checked = writer.load(state);
    }
  }

  /** Tells whether every value of the state was checked as the store opened. */
  public boolean wasChecked() {
    return checked;
  }

  /** Returns the last header. At height 0 it has only the version, the network and the root. */
  public Header head() {
    return head;
  }

  public long height() {
    return head.getHeight();
  }

  /** Returns the height from which all blocks are held: 1, unless older ones are still to come. */
  public long oldest() {
    return oldest;
  }

  /** Returns the height up to which every header has a quorum of signatures. */
  public long sealedHeight() {
    return sealed;
  }

  /** Reads every file, and throws {@link Damage} if one fails its checksum. */
  public void verifyFiles() {
    database.verifyChecksums();
  }

  /** Makes a folder that holds the store as of some block. It appears whole or not at all. */
  public void checkpoint(Path target) throws IOException {
    database.checkpoint(target);
  }

  public RecentStates states() {
    return states;
  }

  /**
   * Stores the next block with its changes to the state, in one write.
   *
   * @param unfinished the header, all but its state root
   */
  public synchronized Header append(Header unfinished, Decision decision, Execution execution) {
    Header.Builder header = unfinished.toBuilder();
    database.write(
        sync,
        batch -> {
          header.setStateRoot(writer.apply(header.getHeight(), execution.writes(), batch));
          SignedHeader unsigned = SignedHeader.newBuilder().setHeader(header).build();
          put(unsigned, decision, execution.entries(), execution.events(), batch);
          batch.put(Keys.HEIGHT, Keys.number(header.getHeight()));
        });
    Header finished = header.build();
    states.add(new StateSnapshot(database, finished));
    head = finished;
    return finished;
  }

  private static void put(
      SignedHeader header,
      Decision decision,
      List<Entry> entries,
      List<Event> events,
      WriteBatch batch)
      throws RocksDBException {
    long height = header.getHeader().getHeight();
    batch.put(Keys.of(Keys.HEADER, height), header.toByteArray());
    batch.put(Keys.of(Keys.DECISION, height), decision.toByteArray());
    batch.put(
        Keys.of(Keys.ENTRIES, height),
        BlockResults.newBuilder().addAllEntries(entries).build().toByteArray());
    batch.put(
        Keys.of(Keys.EVENTS, height),
        BlockResults.newBuilder().addAllEvents(events).build().toByteArray());
    // RocksDB inserts keys faster in order.
    List<Integer> byId =
        IntStream.range(0, entries.size())
            .boxed()
            .sorted(
                Comparator.comparing(
                    index -> entries.get(index).getTransactionId(),
                    ByteString.unsignedLexicographicalComparator()))
            .toList();
    for (int index : byId) {
      batch.put(
          Keys.of(Keys.PLACE, entries.get(index).getTransactionId()),
          ByteBuffer.allocate(Long.BYTES + Integer.BYTES).putLong(height).putInt(index).array());
    }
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

  /** Adds the block below the oldest, which the caller has checked. */
  public void addHistory(Block block) {
    long height = block.getHeader().getHeader().getHeight();
    BlockResults results = block.getResults();
    database.write(
        false,
        batch -> {
          put(
              block.getHeader(),
              block.getDecision(),
              results.getEntriesList(),
              results.getEventsList(),
              batch);
          batch.put(Keys.OLDEST, Keys.number(height));
        });
    oldest = height;
  }

  /** The newest state with the digests of its pieces. The state is the caller's to close. */
  public record Pieces(StateSnapshot state, ByteString digests) {}

  public synchronized Pieces pieces() {
    return new Pieces(states.newest(), writer.pieceDigests());
  }

  /** Returns a header, with no signatures if it is above {@link #sealedHeight}. */
  public SignedHeader header(long height) {
    return read(Keys.HEADER, height, SignedHeader.parser());
  }

  public Decision decision(long height) {
    return read(Keys.DECISION, height, Decision.parser());
  }

  public List<Entry> entries(long height) {
    return read(Keys.ENTRIES, height, BlockResults.parser()).getEntriesList();
  }

  public List<Event> events(long height) {
    return read(Keys.EVENTS, height, BlockResults.parser()).getEventsList();
  }

  public Block block(long height) {
    return Block.newBuilder()
        .setHeader(header(height))
        .setDecision(decision(height))
        .setResults(
            BlockResults.newBuilder().addAllEntries(entries(height)).addAllEvents(events(height)))
        .build();
  }

  public Optional<Place> find(ByteString transactionId) {
    byte[] value = database.get(null, Keys.of(Keys.PLACE, transactionId));
    if (value == null) {
      return Optional.empty();
    }
    if (value.length != Long.BYTES + Integer.BYTES) {
      throw new Damage("the index of transactions cannot be read");
    }
    ByteBuffer place = ByteBuffer.wrap(value);
    return Optional.of(new Place(place.getLong(), place.getInt()));
  }

  private <T> T read(byte kind, long height, Parser<T> parser) {
    T record = database.find(Keys.of(kind, height), parser);
    if (record == null) {
      throw new Damage("a part of block " + height + " is missing");
    }
    return record;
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
    states.clear();
    database.close();
  }
}
