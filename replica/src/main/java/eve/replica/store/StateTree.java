package eve.replica.store;

import com.google.protobuf.ByteString;
import eve.crypto.Hashes;
import eve.wire.peer.StateItem;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * The Merkle tree over a state of protocol 1. A key falls in one of 65,536 buckets by its hash.
 *
 * <pre>
 * leaf   = SHA-256(0 | key length (4) | key | value)
 * bucket = SHA-256(1 | its leaves in key order), or 32 zeros if it has none
 * node   = SHA-256(2 | 16 children), in four levels up to the root
 * </pre>
 *
 * <p>The 4,096 lowest nodes are the <i>pieces</i> in which a snapshot is checked. Buckets and nodes
 * are held here, in 2 MiB whatever the size of the state; the leaves are on disk.
 */
public final class StateTree {
  public static final int FAN_OUT = 16;
  public static final int BUCKETS = 1 << 16;
  public static final int PIECES = BUCKETS / FAN_OUT;

  /** The order of keys in a snapshot: by bucket, and then as unsigned bytes. */
  public static final Comparator<ByteString> ORDER =
      Comparator.comparingInt(StateTree::bucketOf)
          .thenComparing(ByteString.unsignedLexicographicalComparator());

  private static final int HASH = Hashes.BYTES;
  private static final byte[] EMPTY = new byte[HASH];

  /** The buckets, the pieces, and so on up to the root. */
  private final byte[][] levels = new byte[5][];

  private BitSet changed = new BitSet();

  StateTree() {
    for (int level = 0; level < levels.length; level++) {
      levels[level] = new byte[(BUCKETS >> (4 * level)) * HASH];
    }
    changed.set(0, PIECES);
  }

  public static int bucketOf(ByteString key) {
    return Short.toUnsignedInt(ByteBuffer.wrap(Hashes.sha256(key.toByteArray())).getShort());
  }

  static byte[] leaf(ByteString key, byte[] value) {
    byte[] head = ByteBuffer.allocate(5).put((byte) 0).putInt(key.size()).array();
    return Hashes.sha256(head, key.toByteArray(), value);
  }

  private static byte[] bucket(Collection<byte[]> leaves) {
    if (leaves.isEmpty()) {
      return EMPTY;
    }
    MessageDigest digest = Hashes.newSha256();
    digest.update((byte) 1);
    leaves.forEach(digest::update);
    return digest.digest();
  }

  private static byte[] node(byte[] children, int index) {
    MessageDigest digest = Hashes.newSha256();
    digest.update((byte) 2);
    digest.update(children, index * FAN_OUT * HASH, FAN_OUT * HASH);
    return digest.digest();
  }

  /** Returns the digest of one piece from all its items, in {@link #ORDER}. */
  public static ByteString piece(List<StateItem> items) {
    Map<Integer, List<byte[]>> buckets = new TreeMap<>();
    for (StateItem item : items) {
      buckets
          .computeIfAbsent(bucketOf(item.getKey()) % FAN_OUT, unused -> new ArrayList<>())
          .add(leaf(item.getKey(), item.getValue().toByteArray()));
    }
    byte[] children = new byte[FAN_OUT * HASH];
    buckets.forEach(
        (index, leaves) -> System.arraycopy(bucket(leaves), 0, children, index * HASH, HASH));
    return ByteString.copyFrom(node(children, 0));
  }

  /** Returns the root over the digests of all pieces, laid end to end. */
  public static ByteString rootOf(ByteString pieceDigests) {
    byte[] level = pieceDigests.toByteArray();
    while (level.length > HASH) {
      ByteBuffer above = ByteBuffer.allocate(level.length / FAN_OUT);
      for (int index = 0; above.hasRemaining(); index++) {
        above.put(node(level, index));
      }
      level = above.array();
    }
    return ByteString.copyFrom(level);
  }

  boolean isEmpty(int bucket) {
    return Arrays.equals(levels[0], bucket * HASH, (bucket + 1) * HASH, EMPTY, 0, HASH);
  }

  void set(int bucket, Collection<byte[]> leaves) {
    System.arraycopy(bucket(leaves), 0, levels[0], bucket * HASH, HASH);
    changed.set(bucket / FAN_OUT);
  }

  /** Returns how many buckets hold a key. */
  long bucketsInUse() {
    return IntStream.range(0, BUCKETS).filter(bucket -> !isEmpty(bucket)).count();
  }

  /** Returns some buckets' numbers and digests, for {@link #restore}. */
  byte[] save(Collection<Integer> buckets) {
    ByteBuffer saved = ByteBuffer.allocate(buckets.size() * (Short.BYTES + HASH));
    buckets.forEach(
        bucket -> saved.putShort(bucket.shortValue()).put(levels[0], bucket * HASH, HASH));
    return saved.array();
  }

  void restore(byte[] saved) {
    for (ByteBuffer next = ByteBuffer.wrap(saved); next.remaining() >= Short.BYTES + HASH; ) {
      int bucket = Short.toUnsignedInt(next.getShort());
      next.get(levels[0], bucket * HASH, HASH);
      changed.set(bucket / FAN_OUT);
    }
  }

  /** Rehashes the nodes above the buckets that have changed. */
  ByteString root() {
    for (int level = 1; level < levels.length; level++) {
      BitSet above = new BitSet();
      for (int index = changed.nextSetBit(0); index >= 0; index = changed.nextSetBit(index + 1)) {
        System.arraycopy(node(levels[level - 1], index), 0, levels[level], index * HASH, HASH);
        above.set(index / FAN_OUT);
      }
      changed = above;
    }
    changed.clear();
    return ByteString.copyFrom(levels[levels.length - 1]);
  }

  /** Returns the digests of the pieces, as of the last call of {@link #root}. */
  ByteString pieceDigests() {
    return ByteString.copyFrom(levels[1]);
  }
}
