package eve.crypto;

import org.bouncycastle.math.ec.rfc8032.Ed25519;

/** A private Ed25519 key. Safe for use by many threads. */
public final class SigningKey {
  private final byte[] seed;
  private final byte[] point = new byte[PublicSigningKey.BYTES];

  /** It travels with the key, so that no copy of protected keys is saved without it. */
  private final Passphrase passphrase;

  SigningKey(byte[] seed) {
    this(seed, Passphrase.NONE);
  }

  SigningKey(byte[] seed, Passphrase passphrase) {
    this.passphrase = passphrase;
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

  Passphrase passphrase() {
    return passphrase;
  }

  SigningKey under(Passphrase other) {
    return new SigningKey(seed, other);
  }

  byte[] secret() {
    return seed.clone();
  }
}
