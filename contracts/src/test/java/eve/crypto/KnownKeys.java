package eve.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

/** Keys that follow from a member's id, so that a stored chain can go on with no stored secret. */
public final class KnownKeys {
  private KnownKeys() {}

  public static SigningKey signing(String id) {
    return new SigningKey(secret("signing", id));
  }

  public static SealingKey sealing(String id) {
    return new SealingKey(secret("sealing", id));
  }

  /** Throws {@link CryptoException} if the certificate is for other keys. */
  public static Identity identity(Certificate certificate) {
    String id = certificate.attributes().id();
    return new Identity(certificate, signing(id), sealing(id));
  }

  private static byte[] secret(String use, String id) {
    return Hashes.sha256(("EVE's public test key for " + use + ": " + id).getBytes(UTF_8));
  }
}
