package eve.crypto;

import org.bouncycastle.math.ec.rfc8032.Ed25519;

/** A private Ed25519 key. Safe for use by many threads. */
public final class SigningKey {
  private final byte[] seed;
  private final byte[] point = new byte[PublicSigningKey.BYTES];

  SigningKey(byte[] seed) {
    this.seed = seed.clone();
    Ed25519.generatePublicKey(seed, 0, point, 0);
  }

  public static SigningKey generate() {
    return new SigningKey(Entropy.bytes(Ed25519.SECRET_KEY_SIZE));
  }

  public PublicSigningKey publicKey() {
    return new PublicSigningKey(point);
  }

  /** Signs a message for one purpose. The signature is worthless for any other. */
  public byte[] sign(String purpose, byte[] message) {
    // What is signed is 32 bytes long, and so can be neither a certificate nor a TLS handshake.
    return signRaw(Hashes.tagged(purpose, message));
  }

  byte[] signRaw(byte[] message) {
    byte[] signature = new byte[PublicSigningKey.SIGNATURE_BYTES];
    Ed25519.sign(seed, 0, point, 0, message, 0, message.length, signature, 0);
    return signature;
  }

  byte[] secret() {
    return seed.clone();
  }
}
