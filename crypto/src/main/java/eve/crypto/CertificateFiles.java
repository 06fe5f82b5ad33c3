package eve.crypto;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;

/** The files that pass between a member, whose keys stay with it, and its authority. */
public final class CertificateFiles {
  private CertificateFiles() {}

  /** Asks for a certificate for the keys in a folder, which are made if there are none. */
  public static SigningRequest request(Path folder, Attributes who) throws IOException {
    KeyFolder files = new KeyFolder(folder);
    if (!files.hasKeys()) {
      files.writeKeys(SigningKey.generate(), SealingKey.generate());
    }
    return SigningRequest.of(who, files.signingKey(), files.sealingKey().publicKey());
  }

  /** Tells whether a certificate is for the keys in a folder. */
  public static boolean fits(Path folder, Certificate certificate) throws IOException {
    KeyFolder files = new KeyFolder(folder);
    return files.hasKeys()
        && files.signingKey().publicKey().equals(certificate.signingKey())
        && files.sealingKey().publicKey().equals(certificate.sealingKey());
  }

  /** Puts a certificate beside its keys, in place of any other. */
  public static void install(Path folder, Certificate certificate) throws IOException {
    if (!fits(folder, certificate)) {
      throw new IOException(folder + ": the certificate of " + certificate + " is for other keys");
    }
    new KeyFolder(folder).replaceCertificate(certificate.encoded());
  }

  public static String requestsAsPem(List<SigningRequest> requests) throws IOException {
    return KeyFolder.pem(
        "CERTIFICATE REQUEST", requests.stream().map(SigningRequest::encoded).toList());
  }

  public static String certificatesAsPem(List<Certificate> certificates) throws IOException {
    return KeyFolder.pem("CERTIFICATE", certificates.stream().map(Certificate::encoded).toList());
  }

  public static List<SigningRequest> requestsIn(Path file) throws IOException {
    return all(file, SigningRequest::parse);
  }

  public static List<Certificate> certificatesIn(Path file) throws IOException {
    return all(file, Certificate::parse);
  }

  private static <T> List<T> all(Path file, Function<byte[], T> parser) throws IOException {
    try {
      return KeyFolder.read(file).stream().map(parser).toList();
    } catch (CryptoException e) {
      throw new IOException(file + ": " + e.getMessage(), e);
    }
  }
}
