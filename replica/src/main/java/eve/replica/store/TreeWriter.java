package eve.replica.store;

import com.google.protobuf.ByteString;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;

/**
 * Writes blocks' changes to the state under protocol 1, and keeps its tree. Beside each block it
 * logs the buckets' new digests, so that a start need not read the whole state. It belongs to one
 * thread at a time.
 */
final class TreeWriter {
  /** Past this, the log is replaced by one record of all buckets, which takes 2 MiB. */
  private static final long MAX_LOG_BYTES = 8 << 20;

  private static final int LEAST_RECORD_BYTES = 256;

  private final Database database;
  private StateTree tree = new StateTree();
  private long logBytes;

  TreeWriter(Database database) {
    this.database = database;
  }

  /** Takes up the tree of a stored state, and tells whether it has checked every value for that. */
  boolean load(StateSnapshot state) {
    tree = new StateTree();
    logBytes = 0;
    byte[] log = {Keys.BUCKETS};
    database.scan(
        null,
        log,
        log,
        (height, saved) -> {
          tree.restore(saved);
          logBytes += LEAST_RECORD_BYTES + saved.length;
          return true;
        });
    boolean logged = tree.root().equals(state.header().getStateRoot());
    // With half of them in use, the state has about 45,000 keys.
    if (logged && tree.bucketsInUse() > StateTree.BUCKETS / 2) {
      return false;
    }
    TreeCheck check = new TreeCheck(state);
    check.advance(() -> true);
    tree = check.tree();
    // A store that began from a snapshot has no log yet.
    logBytes = logged ? logBytes : MAX_LOG_BYTES;
    return true;
  }

  /** Adds a block's writes to a batch, and returns the new root. */
  ByteString apply(
      long height, SortedMap<ByteString, Optional<ByteString>> writes, WriteBatch batch)
      throws RocksDBException {
    SortedMap<Integer, List<Change>> changes = new TreeMap<>();
    for (Map.Entry<ByteString, Optional<ByteString>> write : writes.entrySet()) {
      ByteString key = write.getKey();
      byte[] leaf = null;
      if (write.getValue().isPresent()) {
        byte[] value = write.getValue().get().toByteArray();
        leaf = StateTree.leaf(key, value);
        batch.put(Keys.of(Keys.STATE, key), value);
      }
      int bucket = StateTree.bucketOf(key);
      changes
          .computeIfAbsent(bucket, absent -> new ArrayList<>(1))
          .add(new Change(Keys.leaf(bucket, key), leaf));
    }
    Map<Integer, SortedMap<byte[], byte[]>> stored = leavesOf(changes.keySet());
    for (Map.Entry<Integer, List<Change>> bucket : changes.entrySet()) {
      SortedMap<byte[], byte[]> leaves =
          stored.computeIfAbsent(bucket.getKey(), absent -> noLeaves());
      for (Change change : bucket.getValue()) {
        if (change.hash() != null) {
          leaves.put(change.leafKey(), change.hash());
          batch.put(change.leafKey(), change.hash());
        } else if (leaves.remove(change.leafKey()) != null) {
          batch.delete(Keys.of(Keys.STATE, Keys.keyOfLeaf(change.leafKey())));
          batch.delete(change.leafKey());
        }
      }
      tree.set(bucket.getKey(), leaves.values());
    }
    log(height, changes.keySet(), batch);
    return tree.root();
  }

  /** Deletes the tree, for the first block of protocol 2. */
  static void delete(WriteBatch batch) throws RocksDBException {
    for (byte[] kind : new byte[][] {{Keys.LEAF}, {Keys.BUCKETS}}) {
      batch.deleteRange(kind, Keys.after(kind));
    }
  }

  ByteString pieceDigests() {
    return tree.pieceDigests();
  }

  /** A null hash deletes the leaf. */
  private record Change(byte[] leafKey, byte @Nullable [] hash) {}

  private Map<Integer, SortedMap<byte[], byte[]>> leavesOf(Set<Integer> ascending) {
    Map<Integer, SortedMap<byte[], byte[]>> leaves = new HashMap<>();
    database.scanEach(
        Keys.LEAF,
        ascending.stream()
            .filter(bucket -> !tree.isEmpty(bucket))
            .map(bucket -> Keys.leaf(bucket, ByteString.EMPTY))
            .toList(),
        (leafKey, hash) ->
            leaves
                .computeIfAbsent(Keys.bucketOfLeaf(leafKey), absent -> noLeaves())
                .put(leafKey, hash));
    return leaves;
  }

  private static SortedMap<byte[], byte[]> noLeaves() {
    return new TreeMap<>(Arrays::compareUnsigned);
  }

  private void log(long height, Collection<Integer> changed, WriteBatch batch)
      throws RocksDBException {
    boolean whole = logBytes >= MAX_LOG_BYTES;
    if (whole) {
      batch.deleteRange(Keys.of(Keys.BUCKETS, 0), Keys.of(Keys.BUCKETS, height));
      logBytes = 0;
    }
    byte[] saved =
        tree.save(
            whole
                ? IntStream.range(0, StateTree.BUCKETS)
                    .filter(bucket -> !tree.isEmpty(bucket))
                    .boxed()
                    .toList()
                : changed);
    batch.put(Keys.of(Keys.BUCKETS, height), saved);
    logBytes += LEAST_RECORD_BYTES + saved.length;
  }
}
