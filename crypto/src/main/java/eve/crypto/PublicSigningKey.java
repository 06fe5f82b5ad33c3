package eve.crypto;

import java.util.Arrays;
import java.util.HexFormat;
import org.bouncycastle.math.ec.rfc8032.Ed25519;
import org.jspecify.annotations.Nullable;

/** A public Ed25519 key. */
public record PublicSigningKey(byte[] bytes) {
  public static final int BYTES = Ed25519.PUBLIC_KEY_SIZE;
  public static final int SIGNATURE_BYTES = Ed25519.SIGNATURE_SIZE;

  public PublicSigningKey {
    if (bytes.length != BYTES) {
      throw new CryptoException("a signing key has " + BYTES + " bytes, not " + bytes.length);
    }
    bytes = bytes.clone();
  }

  @Override
  public byte[] bytes() {
    return bytes.clone();
  }

  /** Tells whether this key signed the message for this purpose. */
  public boolean verifies(String purpose, byte[] message, byte[] signature) {
    return verifiesRaw(Hashes.tagged(purpose, message), signature);
  }

  boolean verifiesRaw(byte[] message, byte[] signature) {
    return signature.length == SIGNATURE_BYTES
        && (NativeEd25519.acceptsIfWorthLoading(bytes, message, signature)
            || Ed25519.verify(signature, 0, bytes, 0, message, 0, message.length));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof PublicSigningKey key && Arrays.equals(bytes, key.bytes);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(bytes);
  }

  @Override
  public String toString() {
    return HexFormat.of().formatHex(bytes);
  }
}
