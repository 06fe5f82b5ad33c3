package eve.replica.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import eve.ledger.Protocol;
import eve.ledger.StateView;
import eve.wire.Header;
import eve.wire.peer.StateItem;
import eve.wire.peer.StatePage;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiPredicate;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.rocksdb.ReadOptions;
import org.rocksdb.Snapshot;

/**
 * The state after one block, unchanged by later ones. Any thread may read it until it closes it.
 */
public final class StateSnapshot implements StateView, AutoCloseable {
  private final Database database;
  private final Header header;
  private final Snapshot snapshot;
  private final ReadOptions view;
  private final AtomicInteger holders = new AtomicInteger(1);
  private final long madeNanos = System.nanoTime();

  StateSnapshot(Database database, Header header) {
    this.database = database;
    this.header = header;
    snapshot = database.snapshot();
    view = new ReadOptions().setSnapshot(snapshot);
  }

  public Header header() {
    return header;
  }

  public long height() {
    return header.getHeight();
  }

  @Override
  public @Nullable ByteString get(ByteString key) {
    return find(Keys.of(Keys.STATE, key)).map(Excerpts.Value::bytes).orElse(null);
  }

  @Override
  public @Nullable ByteString recall(ByteString key) {
    return isSummed()
        ? find(Keys.of(Keys.HISTORY, key)).map(Excerpts.Value::bytes).orElse(null)
        : null;
  }

  @Override
  public void scan(
      ByteString prefix, ByteString from, BiPredicate<ByteString, ByteString> visitor) {
    scanStored(
        Keys.of(Keys.STATE, prefix),
        Keys.of(Keys.STATE, from),
        (key, value) ->
            visitor.test(ByteString.copyFrom(key, 1, key.length - 1), decode(value).bytes()));
  }

  /** Tells whether its root is a {@link StateSum}'s, and not a {@link StateTree}'s. */
  boolean isSummed() {
    return Protocol.of(header).keepsStateBounded();
  }

  Optional<Excerpts.Value> find(byte[] key) {
    return Optional.ofNullable(stored(key)).map(this::decode);
  }

  byte @Nullable [] stored(byte[] key) {
    return database.get(view, key);
  }

  void scanStored(byte[] prefix, byte[] from, BiPredicate<byte[], byte[]> visitor) {
    database.scan(snapshot, prefix, from, visitor);
  }

  private Excerpts.Value decode(byte[] stored) {
    return isSummed()
        ? new BlockRecords(database).decode(view, stored)
        : new Excerpts.Value(UnsafeByteOperations.unsafeWrap(stored), List.of());
  }

  /** Gives a summing its next keys for as long as it may, and tells whether it now has all. */
  boolean sumInto(Summing summing, BooleanSupplier keepGoing) {
    boolean[] going = {true};
    scan(
        ByteString.EMPTY,
        summing.next(),
        (key, value) -> {
          summing.add(key, value);
          going[0] = keepGoing.getAsBoolean();
          return going[0];
        });
    return going[0];
  }

  /** Returns the items that follow a key in a snapshot's order; from the start if it is empty. */
  public StatePage.Builder page(ByteString after, int maxBytes) {
    if (!isSummed()) {
      return pageOfLeaves(after, maxBytes);
    }
    StatePage.Builder page = StatePage.newBuilder().setLast(true);
    long[] bytes = {0};
    scan(
        ByteString.EMPTY,
        after.isEmpty() ? after : Keys.successor(after),
        (key, value) -> {
          page.setLast(bytes[0] < maxBytes);
          if (page.getLast()) {
            page.addItems(StateItem.newBuilder().setKey(key).setValue(value));
            bytes[0] += StateSum.sizeOf(key, value);
          }
          return page.getLast();
        });
    return page;
  }

  private StatePage.Builder pageOfLeaves(ByteString after, int maxBytes) {
    StatePage.Builder page = StatePage.newBuilder().setLast(true);
    byte[] leaves = {Keys.LEAF};
    long[] bytes = {0};
    database.scan(
        snapshot,
        leaves,
        after.isEmpty() ? leaves : Keys.leaf(StateTree.bucketOf(after), after),
        (leaf, hash) -> {
          ByteString key = Keys.keyOfLeaf(leaf);
          if (bytes[0] >= maxBytes) {
            page.setLast(false);
          } else if (after.isEmpty() || !key.equals(after)) {
            ByteString value = UnsafeByteOperations.unsafeWrap(checkedValue(key, hash));
            page.addItems(StateItem.newBuilder().setKey(key).setValue(value));
            bytes[0] += key.size() + value.size() + Long.BYTES;
          }
          return page.getLast();
        });
    return page;
  }

  /** Begins a check, for which this state must stay open. */
  public StateCheck check() {
    return isSummed() ? new SumCheck(this) : new TreeCheck(this);
  }

  /** Reads every value, and throws {@link Damage} unless all hash up to the header's root. */
  public void scrub() {
    check().advance(() -> true);
  }

  Damage mismatch() {
    return new Damage("the stored state is not the one that block " + height() + " names");
  }

  byte[] checkedValue(ByteString key, byte[] hash) {
    byte[] value = database.get(view, Keys.of(Keys.STATE, key));
    if (value == null || !Arrays.equals(StateTree.leaf(key, value), hash)) {
      throw new Damage(
          "the value under key %s is not the one that block %d left"
              .formatted(HexFormat.of().formatHex(key.toByteArray()), height()));
    }
    return value;
  }

  long ageMillis() {
    return (System.nanoTime() - madeNanos) / 1_000_000;
  }

  /** Adds a holder. The caller must know that there still is one. */
  StateSnapshot share() {
    holders.incrementAndGet();
    return this;
  }

  @Override
  public void close() {
    if (holders.decrementAndGet() == 0) {
      view.close();
      database.release(snapshot);
    }
  }
}
