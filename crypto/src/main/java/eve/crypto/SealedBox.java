package eve.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/**
 * A message that only its sender and its named readers can open.
 *
 * <pre>
 * format (1) | readers (1) | sender's key (32) | commitment (32)
 * for each reader: its key (32) | the message key, masked (32)
 * AES-256-GCM of: length (4) | message | zeros
 * </pre>
 *
 * <p>Each box has a random message key, so one can be shown to an auditor without opening any
 * other. A reader's mask is HKDF of the X25519 secret that it shares with the sender, salted with
 * the commitment. The commitment is HKDF of the message key. GCM alone would let a sender make one
 * box that reads as two different messages under two keys.
 */
public final class SealedBox {
  private static final byte FORMAT = 1;
  private static final int KEY = 32;
  private static final int SENDER_AT = 2;
  private static final int COMMITMENT_AT = SENDER_AT + KEY;
  private static final int READERS_AT = COMMITMENT_AT + KEY;
  private static final int TAG = 16;
  private static final int MAX_READERS = 8;
  private static final byte[] NO_SALT = new byte[KEY];

  private static final ThreadLocal<Engines> ENGINES = ThreadLocal.withInitial(Engines::lookUp);

  /** Looking these up costs more than using them once. */
  private record Engines(Mac hmac, Cipher cipher) {
    static Engines lookUp() {
      try {
        return new Engines(Mac.getInstance("HmacSHA256"), Cipher.getInstance("AES/GCM/NoPadding"));
      } catch (GeneralSecurityException e) {
        throw new IllegalStateException("every Java runtime has HMAC-SHA256 and AES-GCM", e);
      }
    }
  }

  private final byte[] box;
  private final int readers;

  /** Takes a box as it was stored; throws {@link CryptoException} if it has not the form of one. */
  public SealedBox(byte[] box) {
    this.box = box.clone();
    readers = box.length > 1 && box[0] == FORMAT ? box[1] : 0;
    if (readers < 1 || readers > MAX_READERS || box.length < size(readers, 0)) {
      throw new CryptoException("not a sealed box of format " + FORMAT);
    }
  }

  /** Returns the size of a box whose message is padded to the given length. */
  public static int size(int readers, int paddedLength) {
    return READERS_AT + 2 * KEY * readers + Integer.BYTES + paddedLength + TAG;
  }

  /**
   * Seals a message.
   *
   * @param header what the box is for; it opens under no other header
   * @param paddedLength a shorter message is padded to this, so that its length tells nothing
   */
  public static byte[] seal(
      SealingKey sender,
      List<PublicSealingKey> readers,
      byte[] header,
      byte[] message,
      int paddedLength) {
    if (readers.isEmpty() || readers.size() > MAX_READERS) {
      throw new CryptoException("a box has 1 to " + MAX_READERS + " readers");
    }
    int length = Math.max(message.length, paddedLength);
    byte[] messageKey = Entropy.bytes(KEY);
    byte[] commitment = commitment(messageKey);
    ByteBuffer box = ByteBuffer.allocate(size(readers.size(), length));
    box.put(FORMAT).put((byte) readers.size()).put(sender.publicKey().bytes()).put(commitment);
    for (PublicSealingKey reader : readers) {
      box.put(reader.bytes()).put(mask(messageKey, sender.agree(reader), commitment));
    }
    byte[] padded =
        ByteBuffer.allocate(Integer.BYTES + length).putInt(message.length).put(message).array();
    return box.put(crypt(Cipher.ENCRYPT_MODE, messageKey, header, padded)).array();
  }

  /** Tells whether the box names exactly this sender and these readers. */
  public boolean isAddressed(PublicSealingKey sender, List<PublicSealingKey> expected) {
    return keyAt(SENDER_AT).equals(sender)
        && IntStream.range(0, readers).mapToObj(i -> keyAt(readerAt(i))).toList().equals(expected);
  }

  /** Tells whether the box names this key, as its sender or as a reader. */
  public boolean names(PublicSealingKey key) {
    return keyAt(SENDER_AT).equals(key)
        || IntStream.range(0, readers).anyMatch(i -> keyAt(readerAt(i)).equals(key));
  }

  public PublicSealingKey sender() {
    return keyAt(SENDER_AT);
  }

  /** Tells whether it names a key, or a former one that its holder still has. */
  public boolean isFor(SealingKey holder) {
    return holder.andFormer().anyMatch(key -> names(key.publicKey()));
  }

  /** Tells whether this is the key of its message. */
  public boolean hasMessageKey(byte[] messageKey) {
    return MessageDigest.isEqual(commitment(messageKey), slice(COMMITMENT_AT));
  }

  /** Opens the box as its sender or one of its readers. */
  public byte[] open(SealingKey key, byte[] header) {
    return openWith(messageKey(key), header);
  }

  /** Returns the key of this one message, to show to an auditor. */
  public byte[] messageKey(SealingKey holder) {
    SealingKey key =
        holder.andFormer().filter(each -> names(each.publicKey())).findFirst().orElse(holder);
    PublicSealingKey sender = keyAt(SENDER_AT);
    for (int i = 0; i < readers; i++) {
      PublicSealingKey reader = keyAt(readerAt(i));
      if (reader.equals(key.publicKey()) || sender.equals(key.publicKey())) {
        byte[] secret = key.agree(reader.equals(key.publicKey()) ? sender : reader);
        return mask(slice(readerAt(i) + KEY), secret, slice(COMMITMENT_AT));
      }
    }
    throw new CryptoException("the box is not sealed for this key");
  }

  /** Opens the box with its message key. */
  public byte[] openWith(byte[] messageKey, byte[] header) {
    if (!hasMessageKey(messageKey)) {
      throw new CryptoException("the key does not belong to this box");
    }
    byte[] sealed = Arrays.copyOfRange(box, readerAt(readers), box.length);
    byte[] padded = crypt(Cipher.DECRYPT_MODE, messageKey, header, sealed);
    int length = ByteBuffer.wrap(padded).getInt();
    if (length < 0 || length > padded.length - Integer.BYTES) {
      throw new CryptoException("the box is shorter than its message");
    }
    return Arrays.copyOfRange(padded, Integer.BYTES, Integer.BYTES + length);
  }

  private static int readerAt(int index) {
    return READERS_AT + 2 * KEY * index;
  }

  private byte[] slice(int offset) {
    return Arrays.copyOfRange(box, offset, offset + KEY);
  }

  private PublicSealingKey keyAt(int offset) {
    return new PublicSealingKey(slice(offset));
  }

  private static byte[] commitment(byte[] messageKey) {
    return hkdf(NO_SALT, messageKey, "eve seal commitment");
  }

  private static byte[] mask(byte[] key, byte[] sharedSecret, byte[] commitment) {
    byte[] masked = hkdf(commitment, sharedSecret, "eve seal mask");
    for (int i = 0; i < KEY; i++) {
      masked[i] ^= key[i];
    }
    return masked;
  }

  /** One block of RFC 5869, on the JDK's HMAC because that uses the processor's SHA-256. */
  private static byte[] hkdf(byte[] salt, byte[] secret, String info) {
    try {
      Mac hmac = ENGINES.get().hmac();
      hmac.init(new SecretKeySpec(salt, "HmacSHA256"));
      hmac.init(new SecretKeySpec(hmac.doFinal(secret), "HmacSHA256"));
      hmac.update(info.getBytes(UTF_8));
      return hmac.doFinal(new byte[] {1});
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every Java runtime has HMAC-SHA256", e);
    }
  }

  private static byte[] crypt(int mode, byte[] messageKey, byte[] header, byte[] input) {
    try {
      Cipher cipher = ENGINES.get().cipher();
      // A constant nonce is safe, as each key seals one message.
      cipher.init(
          mode,
          new SecretKeySpec(hkdf(NO_SALT, messageKey, "eve seal cipher"), "AES"),
          new GCMParameterSpec(TAG * Byte.SIZE, new byte[12]));
      cipher.updateAAD(header);
      return cipher.doFinal(input);
    } catch (GeneralSecurityException e) {
      throw new CryptoException("the box was changed, or sealed under another header", e);
    }
  }
}
