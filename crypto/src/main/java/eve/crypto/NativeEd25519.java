package eve.crypto;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.Provider;
import java.security.Signature;
import java.security.spec.X509EncodedKeySpec;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * A faster way to say yes to a signature, where Amazon's Corretto Crypto Provider is on the class
 * path and loads. Replicas with and without it must accept exactly the same signatures. So Bouncy
 * Castle decides whatever this does not accept, and this accepts nothing that Bouncy Castle would
 * refuse: its equation is the stricter one, and it is given no key of small order or odd encoding.
 */
final class NativeEd25519 {
  private static final String PROVIDER_CLASS =
      "com.amazon.corretto.crypto.provider.AmazonCorrettoCryptoProvider";

  /** Loading costs about as much as it saves on this many, so a short command does without. */
  private static final long SIGNATURES_BEFORE_LOADING =
      Long.getLong("eve.signaturesBeforeNative", 200);

  private static final byte[] KEY_PREFIX = HexFormat.of().parseHex("302a300506032b6570032100");
  private static final BigInteger PRIME = BigInteger.TWO.pow(255).subtract(BigInteger.valueOf(19));
  private static final BigInteger ORDER_8_Y =
      new BigInteger("7a03ac9277fdc74ec6cc392cfa53202a0f67100d760b3cba4fd84d3d706a17c7", 16);
  private static final List<BigInteger> SMALL_ORDER_Y =
      List.of(
          BigInteger.ZERO,
          BigInteger.ONE,
          PRIME.subtract(BigInteger.ONE),
          ORDER_8_Y,
          PRIME.subtract(ORDER_8_Y));
  private static final AtomicLong ASKED = new AtomicLong();

  private NativeEd25519() {}

  static boolean acceptsIfWorthLoading(byte[] key, byte[] message, byte[] signature) {
    return ASKED.incrementAndGet() > SIGNATURES_BEFORE_LOADING && accepts(key, message, signature);
  }

  static boolean isAvailable() {
    return Library.PROVIDER != null;
  }

  static boolean accepts(byte[] key, byte[] message, byte[] signature) {
    Provider provider = Library.PROVIDER;
    if (provider == null || !isPlain(key)) {
      return false;
    }
    try {
      byte[] encoded =
          ByteBuffer.allocate(KEY_PREFIX.length + key.length).put(KEY_PREFIX).put(key).array();
      Signature verifier = Signature.getInstance("Ed25519", provider);
      verifier.initVerify(
          KeyFactory.getInstance("Ed25519", provider)
              .generatePublic(new X509EncodedKeySpec(encoded)));
      verifier.update(message);
      return verifier.verify(signature);
    } catch (GeneralSecurityException | RuntimeException e) {
      return false;
    }
  }

  /** Tells whether a key's y is reduced, and not that of a point of small order. */
  private static boolean isPlain(byte[] key) {
    byte[] bigEndian = new byte[key.length];
    for (int index = 0; index < key.length; index++) {
      bigEndian[index] = key[key.length - 1 - index];
    }
    bigEndian[0] &= 0x7f;
    BigInteger y = new BigInteger(1, bigEndian);
    return y.compareTo(PRIME) < 0 && !SMALL_ORDER_Y.contains(y);
  }

  private static final class Library {
    static final @Nullable Provider PROVIDER = load();

    private static @Nullable Provider load() {
      try {
        // Without this the provider has no key factory for Ed25519.
        System.setProperty("com.amazon.corretto.crypto.provider.registerEdKeyFactory", "true");
        Class<?> type = Class.forName(PROVIDER_CLASS);
        Provider provider = (Provider) type.getField("INSTANCE").get(null);
        return type.getMethod("getLoadingError").invoke(provider) == null
                && provider.getService("KeyFactory", "Ed25519") != null
            ? provider
            : null;
      } catch (ReflectiveOperationException | LinkageError absent) {
        return null;
      }
    }
  }
}
