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

/**
 * A folder with a certificate and its PKCS #8 keys, as PEM files that OpenSSL can read. Keys with a
 * passphrase are format 2, so that older releases say why they cannot read them.
 */
final class KeyFolder {
  private static final String FORMAT = "EVE key folder, format ";
  private static final String ENCRYPTED = "ENCRYPTED PRIVATE KEY";
  private static final int MAX_FILE_BYTES = 16_384;
  private static final int KEY_BYTES = 32;
  private static final int MAX_ENCRYPTED_KEYS = 2;

  /** The keys of a file, and the passphrase under which it holds them. */
  record Opened(List<byte[]> pkcs8, Passphrase passphrase) {}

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
    Opened keys = open();
    return new SigningKey(secret(keys, X509.ED25519, "Ed25519"), keys.passphrase());
  }

  SealingKey sealingKey() throws IOException {
    return new SealingKey(secret(open(), X509.X25519, "X25519"));
  }

  void writeKeys(SigningKey signing, @Nullable SealingKey sealing) throws IOException {
    List<byte[]> keys = new ArrayList<>(List.of(pkcs8(X509.ED25519, signing.secret())));
    if (sealing != null) {
      keys.add(pkcs8(X509.X25519, sealing.secret()));
    }
    DurableFile.createFolders(folder);
    DurableFile.create(
        keysFile, content(new Opened(keys, signing.passphrase())), DurableFile.OWNER_ONLY);
  }

  /** Swaps the file at one stroke. If it is a link, its target is, so no old copy stays behind. */
  void replaceKeys(Opened keys) throws IOException {
    DurableFile.output(keysFile.toRealPath(), content(keys), DurableFile.OWNER_ONLY);
  }

  /** A file that cannot be read counts as unprotected: opening it says what is wrong. */
  boolean isProtected() {
    try {
      return isEncrypted(blocks(keysFile));
    } catch (IOException unreadable) {
      return false;
    }
  }

  Opened open() throws IOException {
    List<PemObject> blocks = blocks(keysFile);
    if (!isEncrypted(blocks)) {
      return new Opened(blocks.stream().map(PemObject::getContent).toList(), Passphrase.NONE);
    }
    if (blocks.size() > MAX_ENCRYPTED_KEYS) {
      throw new IOException(keysFile + ": it holds more than " + MAX_ENCRYPTED_KEYS + " keys");
    }
    try {
      List<KeyCipher.Locked> locked =
          blocks.stream().map(block -> new KeyCipher.Locked(block.getContent())).toList();
      Passphrase passphrase =
          Keyring.current()
              .find(keysFile, tried -> tried.cipher().decrypt(locked.get(0)).isPresent());
      return new Opened(
          locked.stream()
              .map(passphrase.cipher()::decrypt)
              .map(key -> key.orElseThrow(() -> new CryptoException("a key is damaged")))
              .toList(),
          passphrase);
    } catch (CryptoException e) {
      throw new IOException(keysFile + ": " + e.getMessage(), e);
    }
  }

  private static boolean isEncrypted(List<PemObject> blocks) {
    return blocks.stream().anyMatch(block -> block.getType().equals(ENCRYPTED));
  }

  private static DurableFile.Content content(Opened keys) throws IOException {
    return DurableFile.text(
        keys.passphrase().isNone()
            ? pem("PRIVATE KEY", keys.pkcs8())
            : pem(
                ENCRYPTED,
                keys.pkcs8().stream().map(keys.passphrase().cipher()::encrypt).toList()));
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

  private byte[] secret(Opened keys, AlgorithmIdentifier algorithm, String name)
      throws IOException {
    for (byte[] block : keys.pkcs8()) {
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
    StringWriter text = new StringWriter().append(firstLine(type.equals(ENCRYPTED))).append('\n');
    try (PemWriter writer = new PemWriter(text)) {
      for (byte[] block : blocks) {
        writer.writeObject(new PemObject(type, block));
      }
    }
    return text.toString();
  }

  private static String firstLine(boolean encrypted) {
    return FORMAT + (encrypted ? 2 : 1);
  }

  static List<byte[]> read(Path file) throws IOException {
    return blocks(file).stream().map(PemObject::getContent).toList();
  }

  private static List<PemObject> blocks(Path file) throws IOException {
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
    List<String> known = List.of(firstLine(false), firstLine(text.contains(ENCRYPTED)));
    if (text.lines().anyMatch(line -> line.startsWith(FORMAT) && !known.contains(line.strip()))) {
      throw new IOException(file + ": written by a newer EVE. Upgrade to read it.");
    }
    List<PemObject> blocks = new ArrayList<>();
    try (PemReader reader = new PemReader(new StringReader(text))) {
      for (PemObject block = reader.readPemObject();
          block != null;
          block = reader.readPemObject()) {
        blocks.add(block);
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
