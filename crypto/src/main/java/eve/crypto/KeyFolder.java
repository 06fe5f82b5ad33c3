package eve.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.StringReader;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.bouncycastle.asn1.ASN1OctetString;
import org.bouncycastle.asn1.DEROctetString;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.util.io.pem.PemObject;
import org.bouncycastle.util.io.pem.PemReader;
import org.bouncycastle.util.io.pem.PemWriter;
import org.jspecify.annotations.Nullable;

/** A folder with a certificate and its PKCS #8 keys, as PEM files that OpenSSL can read. */
final class KeyFolder {
  private static final String FORMAT = "EVE key folder, format ";
  private static final String FIRST_LINE = FORMAT + "1";
  private static final int MAX_FILE_BYTES = 16_384;
  private static final int KEY_BYTES = 32;

  private final Path folder;
  private final Path certificateFile;
  private final Path keysFile;

  KeyFolder(Path folder) {
    this.folder = folder;
    certificateFile = folder.resolve("certificate.pem");
    keysFile = folder.resolve("keys.pem");
  }

  void write(byte[] certificate, SigningKey signing, @Nullable SealingKey sealing)
      throws IOException {
    writeKeys(signing, sealing);
    DurableFile.create(certificateFile, DurableFile.text(pem("CERTIFICATE", List.of(certificate))));
  }

  /** Swaps the certificate at one stroke, so that a service never starts on half of one. */
  void replaceCertificate(byte[] certificate) throws IOException {
    DurableFile.replace(
        certificateFile, DurableFile.text(pem("CERTIFICATE", List.of(certificate))));
  }

  boolean hasKeys() {
    return Files.exists(keysFile);
  }

  SigningKey signingKey() throws IOException {
    return new SigningKey(secret(X509.ED25519, "Ed25519"));
  }

  SealingKey sealingKey() throws IOException {
    return new SealingKey(secret(X509.X25519, "X25519"));
  }

  void writeKeys(SigningKey signing, @Nullable SealingKey sealing) throws IOException {
    List<byte[]> keys = new ArrayList<>(List.of(pkcs8(X509.ED25519, signing.secret())));
    if (sealing != null) {
      keys.add(pkcs8(X509.X25519, sealing.secret()));
    }
    DurableFile.createFolders(folder);
    DurableFile.create(
        keysFile, DurableFile.text(pem("PRIVATE KEY", keys)), DurableFile.OWNER_ONLY);
  }

  <T> T certificate(Function<byte[], T> parser) throws IOException {
    if (hasKeys() && !Files.exists(certificateFile)) {
      throw new IOException(
          folder
              + " has keys but no certificate yet. Have its request enrolled, then run 'eve accept'.");
    }
    List<byte[]> blocks = read(certificateFile);
    try {
      return parser.apply(blocks.get(0));
    } catch (CryptoException e) {
      throw new IOException(certificateFile + ": " + e.getMessage(), e);
    }
  }

  SigningKey signingKey(PublicSigningKey expected) throws IOException {
    SigningKey key = signingKey();
    requireMatch(key.publicKey().equals(expected));
    return key;
  }

  SealingKey sealingKey(PublicSealingKey expected) throws IOException {
    SealingKey key = sealingKey();
    requireMatch(key.publicKey().equals(expected));
    return key;
  }

  static byte[] pkcs8(AlgorithmIdentifier algorithm, byte[] secret) throws IOException {
    return X509.der(new PrivateKeyInfo(algorithm, new DEROctetString(secret)));
  }

  private void requireMatch(boolean matches) throws IOException {
    if (!matches) {
      throw new IOException(keysFile + ": these keys do not belong to " + certificateFile);
    }
  }

  private byte[] secret(AlgorithmIdentifier algorithm, String name) throws IOException {
    for (byte[] block : read(keysFile)) {
      try {
        PrivateKeyInfo key = PrivateKeyInfo.getInstance(block);
        byte[] secret = ASN1OctetString.getInstance(key.parsePrivateKey()).getOctets();
        if (key.getPrivateKeyAlgorithm().equals(algorithm) && secret.length == KEY_BYTES) {
          return secret;
        }
      } catch (IOException | RuntimeException e) {
        throw new IOException(keysFile + ": a key is damaged", e);
      }
    }
    throw new IOException(keysFile + ": there is no " + name + " key in it");
  }

  static String pem(String type, List<byte[]> blocks) throws IOException {
    StringWriter text = new StringWriter().append(FIRST_LINE).append('\n');
    try (PemWriter writer = new PemWriter(text)) {
      for (byte[] block : blocks) {
        writer.writeObject(new PemObject(type, block));
      }
    }
    return text.toString();
  }

  static List<byte[]> read(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new IOException(
          file
              + ": no such file."
              + (file.endsWith("certificate.pem") ? " Name a folder that holds an identity." : ""));
    }
    if (Files.size(file) > MAX_FILE_BYTES) {
      throw new IOException(
          file + ": larger than " + MAX_FILE_BYTES + " bytes, so it is no key file");
    }
    // PEM is ASCII, so dropping all else reads it as well with a byte-order mark or in UTF-16.
    String text = new String(Files.readAllBytes(file), UTF_8).replaceAll("[^\\x01-\\x7e]", "");
    if (text.lines()
        .anyMatch(line -> line.startsWith(FORMAT) && !line.strip().equals(FIRST_LINE))) {
      throw new IOException(file + ": written by a newer EVE. Upgrade to read it.");
    }
    List<byte[]> blocks = new ArrayList<>();
    try (PemReader reader = new PemReader(new StringReader(text))) {
      for (PemObject block = reader.readPemObject();
          block != null;
          block = reader.readPemObject()) {
        blocks.add(block.getContent());
      }
    } catch (IOException | RuntimeException e) {
      throw new IOException(file + ": damaged PEM: " + e.getMessage(), e);
    }
    if (blocks.isEmpty()) {
      throw new IOException(file + ": there is no PEM block in it");
    }
    return blocks;
  }
}
