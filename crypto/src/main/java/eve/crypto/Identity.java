package eve.crypto;

import java.io.IOException;
import java.nio.file.Path;

/** A member's certificate with its private keys. */
public record Identity(Certificate certificate, SigningKey signingKey, SealingKey sealingKey) {
  public Identity {
    if (!certificate.signingKey().equals(signingKey.publicKey())
        || !certificate.sealingKey().equals(sealingKey.publicKey())) {
      throw new CryptoException("the keys do not belong to the certificate of " + certificate);
    }
  }

  /**
   * Reads {@code certificate.pem} and {@code keys.pem} from a folder. If the keys have a
   * passphrase, it is read from the file that the environment variable {@code EVE_PASSPHRASE_FILE}
   * names, or else from the systemd credential {@code eve-passphrase}.
   */
  public static Identity load(Path folder) throws IOException {
    KeyFolder files = new KeyFolder(folder);
    Certificate certificate = files.certificate(Certificate::parse);
    return new Identity(
        certificate,
        files.signingKey(certificate.signingKey()),
        FormerKeys.addTo(files.sealingKey(certificate.sealingKey()), folder));
  }

  /**
   * Writes the certificate, and the keys for their owner alone, under any passphrase that they were
   * loaded with. Nothing is overwritten.
   */
  public void save(Path folder) throws IOException {
    new KeyFolder(folder).write(certificate.encoded(), signingKey, sealingKey);
  }

  /** Returns the member's name. */
  public String id() {
    return certificate.attributes().id();
  }

  @Override
  public String toString() {
    return certificate.toString();
  }
}
