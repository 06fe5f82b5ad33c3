package eve.replica.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import eve.ledger.StateView;
import eve.wire.Header;
import eve.wire.peer.StateItem;
import eve.wire.peer.StatePage;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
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
    byte[] value = database.get(view, Keys.of(Keys.STATE, key));
    return value == null ? null : UnsafeByteOperations.unsafeWrap(value);
  }

  @Override
  public void scan(
      ByteString prefix, ByteString from, BiPredicate<ByteString, ByteString> visitor) {
    database.scan(
        snapshot,
        Keys.of(Keys.STATE, prefix),
        Keys.of(Keys.STATE, from),
        (key, value) ->
            visitor.test(
                ByteString.copyFrom(key, 1, key.length - 1),
                UnsafeByteOperations.unsafeWrap(value)));
  }

  /** Returns the items that follow a key in the tree's order; from the start if it is empty. */
  public StatePage.Builder page(ByteString after, int maxBytes) {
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

  /** Reads every value, and throws {@link Damage} unless all hash up to the header's root. */
  public void scrub(BooleanSupplier keepGoing) {
    rebuildTree(keepGoing);
  }

  StateTree rebuildTree(BooleanSupplier keepGoing) {
    StateTree tree = new StateTree();
    List<byte[]> leaves = new ArrayList<>();
    int[] bucket = {0};
    long[] unmatched = {0};
    database.scan(
        snapshot,
        new byte[] {Keys.LEAF},
        new byte[0],
        (leaf, hash) -> {
          if (leaf.length < 3) {
            throw new Damage("the state tree has a malformed leaf");
          }
          if (Keys.bucketOfLeaf(leaf) != bucket[0]) {
            tree.set(bucket[0], leaves);
            leaves.clear();
            bucket[0] = Keys.bucketOfLeaf(leaf);
          }
          checkedValue(Keys.keyOfLeaf(leaf), hash);
          leaves.add(hash);
          unmatched[0]--;
          return keepGoing.getAsBoolean();
        });
    tree.set(bucket[0], leaves);
    scan(
        ByteString.EMPTY,
        ByteString.EMPTY,
        (key, value) -> {
          unmatched[0]++;
          return keepGoing.getAsBoolean();
        });
    boolean matches = tree.root().equals(header.getStateRoot()) && unmatched[0] == 0;
    if (!matches && keepGoing.getAsBoolean()) {
      throw new Damage("the stored state is not the one that block " + height() + " names");
    }
    return tree;
  }

  private byte[] checkedValue(ByteString key, byte[] hash) {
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
