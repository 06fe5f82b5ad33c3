package eve.crypto;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.security.GeneralSecurityException;
import javax.crypto.Cipher;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/**
 * Internal. A hash of a set, to which items are added and from which they are taken in any order:
 * LtHash with 1,024 lanes of 16 bits (Lewi, Kim, Maykov and Weis, 2019). It belongs to one thread.
 *
 * <p>An item's vector is the AES-256-CTR stream, from a counter of zero, under the item's SHA-256
 * digest; a lane is two bytes, little-endian. The paper asks only that vectors be independent and
 * uniform, and uses an extendable hash. A digest is a key that nobody can steer, so with AES as an
 * ideal cipher the same holds here, short of a collision of SHA-256.
 */
public final class LatticeHash {
  public static final int BYTES = 2048;

  private static final long TOP_BITS = 0x8000_8000_8000_8000L;
  private static final byte[] ZEROS = new byte[BYTES];
  private static final IvParameterSpec FROM_ZERO = new IvParameterSpec(new byte[16]);
  private static final ThreadLocal<Expander> EXPANDERS = ThreadLocal.withInitial(Expander::new);

  /** Four lanes in each. */
  private final long[] words = new long[BYTES / Long.BYTES];

  /** Returns the hash whose {@link #bytes} begin an array. */
  public static LatticeHash of(byte[] bytes) {
    LatticeHash hash = new LatticeHash();
    hash.load(bytes);
    return hash;
  }

  private void load(byte[] bytes) {
    ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).asLongBuffer().get(words);
  }

  /** Adds the item that has this SHA-256 digest. */
  public void add(byte[] digest) {
    add(EXPANDERS.get().vectorOf(digest));
  }

  public void subtract(byte[] digest) {
    subtract(EXPANDERS.get().vectorOf(digest));
  }

  public void add(LatticeHash other) {
    for (int at = 0; at < words.length; at++) {
      long one = words[at];
      long two = other.words[at];
      // The top bits are added apart, so that no carry leaves its lane.
      words[at] = ((one & ~TOP_BITS) + (two & ~TOP_BITS)) ^ ((one ^ two) & TOP_BITS);
    }
  }

  public void subtract(LatticeHash other) {
    for (int at = 0; at < words.length; at++) {
      long one = words[at];
      long two = other.words[at];
      words[at] = ((one | TOP_BITS) - (two & ~TOP_BITS)) ^ ((one ^ ~two) & TOP_BITS);
    }
  }

  public byte[] bytes() {
    ByteBuffer bytes = ByteBuffer.allocate(BYTES).order(ByteOrder.LITTLE_ENDIAN);
    bytes.asLongBuffer().put(words);
    return bytes.array();
  }

  private static final class Expander {
    private final byte[] stream = new byte[BYTES];
    private final LatticeHash vector = new LatticeHash();
    private final Cipher cipher;

    Expander() {
      try {
        cipher = Cipher.getInstance("AES/CTR/NoPadding");
      } catch (GeneralSecurityException e) {
        throw new IllegalStateException("this Java runtime has no AES-CTR", e);
      }
    }

    /** The vector holds until the next call. */
    LatticeHash vectorOf(byte[] digest) {
      try {
        cipher.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(digest, "AES"), FROM_ZERO);
        cipher.update(ZEROS, 0, BYTES, stream);
      } catch (GeneralSecurityException e) {
        throw new IllegalArgumentException("a digest has 32 bytes", e);
      }
      vector.load(stream);
      return vector;
    }
  }
}
