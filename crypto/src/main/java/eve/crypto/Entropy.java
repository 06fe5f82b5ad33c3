package eve.crypto;

import java.security.SecureRandom;

/** Random bytes for keys, nonces and salts. */
public final class Entropy {
  static final SecureRandom SOURCE = new SecureRandom();

  private Entropy() {}

  public static byte[] bytes(int count) {
    byte[] bytes = new byte[count];
    SOURCE.nextBytes(bytes);
    return bytes;
  }
}
