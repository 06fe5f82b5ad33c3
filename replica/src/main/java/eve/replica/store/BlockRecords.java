package eve.replica.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.Parser;
import com.google.protobuf.UnsafeByteOperations;
import eve.ledger.History;
import eve.ledger.Protocol;
import eve.replica.load.Bounds;
import eve.wire.ClosedRecord;
import eve.wire.Entry;
import eve.wire.Event;
import eve.wire.SignedHeader;
import eve.wire.peer.Block;
import eve.wire.peer.BlockResults;
import eve.wire.peer.Decision;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;

/**
 * How a block lies in the store, with its part of the index and of the history. From protocol 2 on
 * its batch is cut into chunks, which values {@linkplain Excerpts quote}, and an event that closes
 * a record holds only the key. A read throws {@link Damage} if a part is missing or garbled.
 */
record BlockRecords(Database database) {
  private static final int CHUNK_BYTES = 4000;

  /**
   * Adds a block to a batch.
   *
   * @param storedForm gives that of each record that the block closes
   */
  void put(Block block, Function<ClosedRecord, byte[]> storedForm, WriteBatch batch)
      throws RocksDBException {
    long height = block.getHeader().getHeader().getHeight();
    Decision decision = block.getDecision();
    BlockResults.Builder events = BlockResults.newBuilder();
    if (Protocol.of(block.getHeader().getHeader()).keepsStateBounded()) {
      ByteString bytes = decision.getBatch();
      for (int at = 0; at < bytes.size(); at += CHUNK_BYTES) {
        batch.put(
            Keys.chunk(height, at / CHUNK_BYTES),
            bytes.substring(at, Math.min(bytes.size(), at + CHUNK_BYTES)).toByteArray());
      }
      decision = decision.toBuilder().clearBatch().build();
    }
    for (Event event : block.getResults().getEventsList()) {
      ClosedRecord closed = History.closedBy(event).orElse(null);
      if (closed != null) {
        batch.put(Keys.of(Keys.HISTORY, closed.getKey()), storedForm.apply(closed));
      }
      events.addEvents(closed == null ? event : History.closing(closed.getKey(), ByteString.EMPTY));
    }
    List<Entry> entries = block.getResults().getEntriesList();
    batch.put(Keys.of(Keys.HEADER, height), block.getHeader().toByteArray());
    batch.put(Keys.of(Keys.DECISION, height), decision.toByteArray());
    batch.put(
        Keys.of(Keys.ENTRIES, height),
        BlockResults.newBuilder().addAllEntries(entries).build().toByteArray());
    batch.put(Keys.of(Keys.EVENTS, height), events.build().toByteArray());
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

  /** Deletes a block's part of the index and of the history, and returns how many keys that is. */
  int deleteKeysOf(long height, WriteBatch batch) throws RocksDBException {
    List<byte[]> keys = new ArrayList<>();
    entries(height).forEach(entry -> keys.add(Keys.of(Keys.PLACE, entry.getTransactionId())));
    events(height).stream()
        .flatMap(event -> History.closedBy(event).stream())
        .forEach(closed -> keys.add(Keys.of(Keys.HISTORY, closed.getKey())));
    for (byte[] key : keys) {
      batch.delete(key);
    }
    return keys.size();
  }

  /** Deletes blocks from one height to below another, but for their chunks and the last header. */
  static void deleteBetween(long from, long end, WriteBatch batch) throws RocksDBException {
    for (byte kind : new byte[] {Keys.DECISION, Keys.ENTRIES, Keys.EVENTS}) {
      batch.deleteRange(Keys.of(kind, from), Keys.of(kind, end));
    }
    batch.deleteRange(Keys.of(Keys.HEADER, from - 1), Keys.of(Keys.HEADER, end - 1));
  }

  /** No value may quote them any more. */
  static void deleteBatchesBelow(long end, WriteBatch batch) throws RocksDBException {
    batch.deleteRange(Keys.of(Keys.CHUNK, 0), Keys.of(Keys.CHUNK, end));
  }

  /**
   * Gives the next values of one kind their own copy of what they quote below a height, while
   * nothing else is written. Returns the key from which to go on.
   */
  Optional<byte[]> unquote(byte[] from, long end, int most) {
    List<byte[]> keys = new ArrayList<>();
    Excerpts later = Excerpts.keeping(end);
    List<Map.Entry<byte[], byte[]>> changed = new ArrayList<>();
    long[] bytes = {0};
    database.scan(
        null,
        Arrays.copyOf(from, 1),
        from,
        (key, stored) -> {
          if (Excerpts.quotesBelow(stored, end)) {
            Excerpts.Value value = decode(null, stored);
            changed.add(Map.entry(key, later.encode(value.bytes(), value.quotes())));
            bytes[0] += value.bytes().size();
          }
          return keys.add(key) && keys.size() < most && bytes[0] < Bounds.BATCH_BYTES;
        });
    if (!changed.isEmpty()) {
      database.write(
          false,
          batch -> {
            for (Map.Entry<byte[], byte[]> each : changed) {
              batch.put(each.getKey(), each.getValue());
            }
          });
    }
    return keys.stream()
        .reduce((one, other) -> other)
        .map(last -> Arrays.copyOf(last, last.length + 1));
  }

  SignedHeader header(long height) {
    return read(Keys.HEADER, height, SignedHeader.parser());
  }

  Decision decision(long height) {
    Decision decision = read(Keys.DECISION, height, Decision.parser());
    if (!decision.getBatch().isEmpty()) {
      return decision;
    }
    List<ByteString> chunks = new ArrayList<>();
    byte[] prefix = Keys.of(Keys.CHUNK, height);
    database.scan(
        null, prefix, prefix, (key, chunk) -> chunks.add(UnsafeByteOperations.unsafeWrap(chunk)));
    return decision.toBuilder()
        .setBatch(UnsafeByteOperations.unsafeWrap(ByteString.copyFrom(chunks).toByteArray()))
        .build();
  }

  List<Entry> entries(long height) {
    return read(Keys.ENTRIES, height, BlockResults.parser()).getEntriesList();
  }

  /** Returns a block's events, without the values of the records that it closes. */
  List<Event> events(long height) {
    return read(Keys.EVENTS, height, BlockResults.parser()).getEventsList();
  }

  /** Returns a whole block. Nothing may be dropped meanwhile. */
  Block block(long height) {
    return Block.newBuilder()
        .setHeader(header(height))
        .setDecision(decision(height))
        .setResults(
            BlockResults.newBuilder()
                .addAllEntries(entries(height))
                .addAllEvents(events(height).stream().map(this::withValue).toList()))
        .build();
  }

  private Event withValue(Event event) {
    ByteString key = History.closedBy(event).map(ClosedRecord::getKey).orElse(null);
    if (key == null) {
      return event;
    }
    byte[] stored = database.get(null, Keys.of(Keys.HISTORY, key));
    if (stored == null) {
      throw new Damage("a record of the history is missing");
    }
    return History.closing(key, decode(null, stored).bytes());
  }

  /** Returns a value of the state or the history with what it quotes. */
  Excerpts.Value decode(@Nullable ReadOptions view, byte[] stored) {
    return Excerpts.decode(stored, (height, offset, length) -> quote(view, height, offset, length));
  }

  private byte[] quote(@Nullable ReadOptions view, long height, int offset, int length) {
    if (offset < 0 || length < 0 || length > Bounds.PEER_FRAME_BYTES - offset) {
      throw new Damage("a value quotes more than a block can hold");
    }
    byte[] bytes = new byte[length];
    for (int done = 0; done < length; ) {
      int at = offset + done;
      byte[] chunk = database.get(view, Keys.chunk(height, at / CHUNK_BYTES));
      if (chunk == null || chunk.length <= at % CHUNK_BYTES) {
        throw new Damage("a part of block " + height + " is missing");
      }
      int count = Math.min(length - done, chunk.length - at % CHUNK_BYTES);
      System.arraycopy(chunk, at % CHUNK_BYTES, bytes, done, count);
      done += count;
    }
    return bytes;
  }

  Optional<Store.Place> find(ByteString transactionId) {
    byte[] value = database.get(null, Keys.of(Keys.PLACE, transactionId));
    if (value == null) {
      return Optional.empty();
    }
    if (value.length != Long.BYTES + Integer.BYTES) {
      throw new Damage("the index of transactions cannot be read");
    }
    ByteBuffer place = ByteBuffer.wrap(value);
    return Optional.of(new Store.Place(place.getLong(), place.getInt()));
  }

  private <T> T read(byte kind, long height, Parser<T> parser) {
    T record = database.find(Keys.of(kind, height), parser);
    if (record == null) {
      throw new Damage("a part of block " + height + " is missing");
    }
    return record;
  }
}
