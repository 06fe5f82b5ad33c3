package eve.replica.store;

import com.google.protobuf.ByteString;
import eve.crypto.Hashes;
import eve.crypto.LatticeHash;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * The lattice hash of some keys with their values, and their size. That of the whole state gives
 * the root from protocol 2 on. It belongs to one thread.
 *
 * <pre>
 * item    = SHA-256(0 | key length (4) | key | value), of size 8 + key length + value length
 * summary = the items' size (8) | SHA-256(their lattice hash)
 * root    = SHA-256("eve state" | 0 | summary)
 * </pre>
 */
public final class StateSum {
  public static final int SUMMARY_BYTES = Long.BYTES + Hashes.BYTES;

  private final LatticeHash hash;
  private long size;

  StateSum() {
    this(new LatticeHash(), 0);
  }

  private StateSum(LatticeHash hash, long size) {
    this.hash = hash;
    this.size = size;
  }

  /** Reads what {@link #stored} gave. */
  static StateSum of(byte[] stored) {
    if (stored.length != LatticeHash.BYTES + Long.BYTES) {
      throw new Damage("a sum of the state cannot be read");
    }
    return new StateSum(LatticeHash.of(stored), ByteBuffer.wrap(stored).getLong(LatticeHash.BYTES));
  }

  public static long sizeOf(ByteString key, ByteString value) {
    return (long) Long.BYTES + key.size() + value.size();
  }

  public static long sizeIn(ByteString summary) {
    return summary.asReadOnlyByteBuffer().getLong();
  }

  public static ByteString rootOf(ByteString summary) {
    return ByteString.copyFrom(Hashes.tagged("eve state", summary.toByteArray()));
  }

  void add(ByteString key, ByteString value) {
    hash.add(StateTree.leaf(key, value.toByteArray()));
    size += sizeOf(key, value);
  }

  void subtract(ByteString key, ByteString value) {
    hash.subtract(StateTree.leaf(key, value.toByteArray()));
    size -= sizeOf(key, value);
  }

  StateSum add(StateSum other) {
    hash.add(other.hash);
    size += other.size;
    return this;
  }

  void subtract(StateSum other) {
    hash.subtract(other.hash);
    size -= other.size;
  }

  long size() {
    return size;
  }

  ByteString summary() {
    return ByteString.copyFrom(
        ByteBuffer.allocate(SUMMARY_BYTES).putLong(size).put(Hashes.sha256(hash.bytes())).array());
  }

  ByteString root() {
    return rootOf(summary());
  }

  byte[] stored() {
    byte[] stored = Arrays.copyOf(hash.bytes(), LatticeHash.BYTES + Long.BYTES);
    ByteBuffer.wrap(stored).putLong(LatticeHash.BYTES, size);
    return stored;
  }
}
