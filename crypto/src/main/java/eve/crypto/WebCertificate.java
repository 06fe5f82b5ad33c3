package eve.crypto;

import java.io.IOException;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.SignatureException;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.openssl.PEMKeyPair;
import org.bouncycastle.openssl.PEMParser;

/**
 * Internal. A web server's certificate chain and key, from PEM files such as an ACME client writes.
 */
public final class WebCertificate {
  private static final int MAX_BYTES = 1 << 20;
  private static final char[] IN_MEMORY = new char[0];

  private WebCertificate() {}

  /**
   * Returns a context that serves with them. The exception names the file and what is wrong with
   * it.
   */
  public static SSLContext read(Path chainFile, Path keyFile) throws IOException {
    try {
      List<X509Certificate> chain = new ArrayList<>();
      for (Object block : blocks(chainFile)) {
        if (block instanceof X509CertificateHolder holder) {
          chain.add(new JcaX509CertificateConverter().getCertificate(holder));
        }
      }
      if (chain.isEmpty()) {
        throw new IOException(chainFile + ": holds no certificate in PEM");
      }
      Instant until = chain.get(0).getNotAfter().toInstant();
      if (until.isBefore(Instant.now())) {
        throw new IOException(chainFile + ": the certificate ended at " + until);
      }
      PrivateKey key = key(keyFile);
      if (!fits(key, chain.get(0))) {
        throw new IOException(
            keyFile + ": is not the key of the first certificate in " + chainFile);
      }
      KeyStore store = KeyStore.getInstance("PKCS12");
      store.load(null, null);
      store.setKeyEntry("server", key, IN_MEMORY, chain.toArray(X509Certificate[]::new));
      KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX", "SunJSSE");
      keys.init(store, IN_MEMORY);
      SSLContext context = SSLContext.getInstance("TLS", "SunJSSE");
      context.init(keys.getKeyManagers(), null, null);
      return context;
    } catch (GeneralSecurityException e) {
      throw new IOException(
          chainFile + " and " + keyFile + " cannot serve TLS: " + e.getMessage(), e);
    }
  }

  private static PrivateKey key(Path file) throws IOException, GeneralSecurityException {
    for (Object block : blocks(file)) {
      Object bare = block instanceof PEMKeyPair pair ? pair.getPrivateKeyInfo() : block;
      if (bare instanceof PrivateKeyInfo info) {
        boolean rsa =
            info.getPrivateKeyAlgorithm()
                .getAlgorithm()
                .equals(PKCSObjectIdentifiers.rsaEncryption);
        return KeyFactory.getInstance(rsa ? "RSA" : "EC")
            .generatePrivate(new PKCS8EncodedKeySpec(info.getEncoded()));
      }
    }
    throw new IOException(file + ": holds no RSA or EC key in PEM without a passphrase");
  }

  private static boolean fits(PrivateKey key, X509Certificate certificate)
      throws GeneralSecurityException {
    if (!key.getAlgorithm().equals(certificate.getPublicKey().getAlgorithm())) {
      return false;
    }
    Signature signer =
        Signature.getInstance(
            key.getAlgorithm().equals("RSA") ? "SHA256withRSA" : "SHA256withECDSA");
    signer.initSign(key);
    byte[] signature = signer.sign();
    signer.initVerify(certificate.getPublicKey());
    try {
      return signer.verify(signature);
    } catch (SignatureException ofAnotherLength) {
      return false;
    }
  }

  private static List<Object> blocks(Path file) throws IOException {
    if (!Files.isRegularFile(file) || !Files.isReadable(file) || Files.size(file) > MAX_BYTES) {
      throw new IOException(file + ": is no readable file of up to 1 MiB");
    }
    // A byte order mark would hide the first block.
    String text =
        Files.readString(file, StandardCharsets.ISO_8859_1)
            .replaceAll("[^\\x01-\\x7f]", "")
            .replaceAll("\\s*\\R\\s*", "\n")
            .strip();
    List<Object> blocks = new ArrayList<>();
    try (PEMParser pem = new PEMParser(new StringReader(text))) {
      for (Object block = pem.readObject(); block != null; block = pem.readObject()) {
        blocks.add(block);
      }
    } catch (IOException | RuntimeException e) {
      throw new IOException(file + ": is damaged PEM: " + e.getMessage(), e);
    }
    return blocks;
  }
}
