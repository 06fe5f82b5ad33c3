package eve.replica.store;

import com.google.protobuf.ByteString;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** The keys of the chain store. The first byte is the kind; numbers are big-endian. */
final class Keys {
  /** The first and last block held, and the last up to which all headers have their signatures. */
  static final byte[] OLDEST = {'m', 'o'};

  static final byte[] HEIGHT = {'m', 'h'};
  static final byte[] SEALED = {'m', 's'};

  /** It is there once the store has dropped a block. */
  static final byte[] DROPPED = {'m', 'd'};

  /** The sum of the whole state. This and the next three kinds are of format 2. */
  static final byte[] TOTAL = {'m', 't'};

  /** A section of the state, to its sum. */
  static final byte SUM = 'u';

  /** A height and a number, to a part of that block's batch. */
  static final byte CHUNK = 'c';

  /** A contract's key, to the value with which it was closed. */
  static final byte HISTORY = 'y';

  /** The number of an epoch, to its proof. */
  static final byte EPOCH = 'p';

  static final byte HEADER = 'h';
  static final byte DECISION = 'd';
  static final byte ENTRIES = 'r';
  static final byte EVENTS = 'e';

  /** A transaction's id, to its height and index. */
  static final byte PLACE = 't';

  /** A contract's key, to its value. */
  static final byte STATE = 's';

  /**
   * A bucket and a contract's key, to the hash of key and value. This and the next are of format 1.
   */
  static final byte LEAF = 'l';

  /** A height, to the digests of the buckets that its block changed. */
  static final byte BUCKETS = 'b';

  private Keys() {}

  static byte[] of(byte kind, long height) {
    return ByteBuffer.allocate(1 + Long.BYTES).put(kind).putLong(height).array();
  }

  static byte[] of(byte kind, ByteString name) {
    byte[] key = new byte[1 + name.size()];
    key[0] = kind;
    name.copyTo(key, 1);
    return key;
  }

  static byte[] chunk(long height, int number) {
    return ByteBuffer.allocate(1 + Long.BYTES + Integer.BYTES)
        .put(CHUNK)
        .putLong(height)
        .putInt(number)
        .array();
  }

  /** Returns the least key above one. */
  static ByteString successor(ByteString key) {
    return ByteString.copyFrom(Arrays.copyOf(key.toByteArray(), key.size() + 1));
  }

  static byte[] leaf(int bucket, ByteString key) {
    return ByteBuffer.allocate(3 + key.size())
        .put(LEAF)
        .putShort((short) bucket)
        .put(key.asReadOnlyByteBuffer())
        .array();
  }

  static int bucketOfLeaf(byte[] leaf) {
    return Short.toUnsignedInt(ByteBuffer.wrap(leaf).getShort(1));
  }

  static ByteString keyOfLeaf(byte[] leaf) {
    return ByteString.copyFrom(leaf, 3, leaf.length - 3);
  }

  static byte[] number(long value) {
    return ByteBuffer.allocate(Long.BYTES).putLong(value).array();
  }

  /** Returns the least key above all that have the prefix. No kind is 0xff. */
  static byte[] after(byte[] prefix) {
    for (int last = prefix.length - 1; last >= 0; last--) {
      if (prefix[last] != (byte) 0xff) {
        byte[] end = Arrays.copyOf(prefix, last + 1);
        end[last]++;
        return end;
      }
    }
    return new byte[] {(byte) 0xff};
  }
}
