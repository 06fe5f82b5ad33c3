package eve.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** SHA-256. */
public final class Hashes {
  public static final int BYTES = 32;

  private static final MessageDigest FRESH = lookUp();

  private static final ThreadLocal<MessageDigest> OWN = ThreadLocal.withInitial(Hashes::newSha256);

  private Hashes() {}

  /** Copying a fresh digest is several times cheaper than asking the providers for one. */
  public static MessageDigest newSha256() {
    try {
      return (MessageDigest) FRESH.clone();
    } catch (CloneNotSupportedException e) {
      return lookUp();
    }
  }

  private static MessageDigest lookUp() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every Java runtime has SHA-256", e);
    }
  }

  /** Hashes the parts, laid end to end. */
  public static byte[] sha256(byte[]... parts) {
    MessageDigest digest = OWN.get();
    digest.reset();
    for (byte[] part : parts) {
      digest.update(part);
    }
    return digest.digest();
  }

  /**
   * Hashes the parts for one purpose, so that the result cannot pass for a hash of anything else.
   * Only the last part may vary in length.
   */
  public static byte[] tagged(String purpose, byte[]... parts) {
    MessageDigest digest = OWN.get();
    digest.reset();
    digest.update(purpose.getBytes(UTF_8));
    digest.update((byte) 0);
    for (byte[] part : parts) {
      digest.update(part);
    }
    return digest.digest();
  }
}
