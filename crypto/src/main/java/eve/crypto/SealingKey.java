package eve.crypto;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.bouncycastle.math.ec.rfc7748.X25519;

/** A private X25519 key. Safe for use by many threads. */
public final class SealingKey {
  /** Enough for every prosumer and meter of a large aggregator, in about 40 MB. */
  private static final int MAX_REMEMBERED = 250_000;

  private final byte[] scalar;
  private final PublicSealingKey publicKey;
  private final List<SealingKey> former;
  private final Map<PublicSealingKey, byte[]> agreed = new ConcurrentHashMap<>(2);

  SealingKey(byte[] scalar) {
    this(scalar, List.of());
  }

  private SealingKey(byte[] scalar, List<SealingKey> former) {
    this.former = former;
    this.scalar = scalar.clone();
    byte[] point = new byte[PublicSealingKey.BYTES];
    X25519.generatePublicKey(scalar, 0, point, 0);
    publicKey = new PublicSealingKey(point);
  }

  public static SealingKey generate() {
    return new SealingKey(Entropy.bytes(X25519.SCALAR_SIZE));
  }

  /** Returns this key with others that its holder had, which open what was sealed for those. */
  SealingKey withFormer(List<SealingKey> keys) {
    return new SealingKey(scalar, List.copyOf(keys));
  }

  /** Returns itself, and then the former keys. */
  Stream<SealingKey> andFormer() {
    return Stream.concat(Stream.of(this), former.stream());
  }

  public PublicSealingKey publicKey() {
    return publicKey;
  }

  /**
   * Returns the secret shared with another key's holder. A key of small order gives a secret that
   * anyone knows. It is not refused: its holder could as well publish what it reads, and one such
   * key must not stop an aggregator from billing.
   */
  byte[] agree(PublicSealingKey other) {
    byte[] secret = agreed.get(other);
    if (secret == null) {
      secret = new byte[X25519.POINT_SIZE];
      X25519.scalarMult(scalar, 0, other.bytes(), 0, secret, 0);
      if (agreed.size() >= MAX_REMEMBERED) {
        agreed.clear();
      }
      agreed.put(other, secret);
    }
    return secret;
  }

  byte[] secret() {
    return scalar.clone();
  }
}
