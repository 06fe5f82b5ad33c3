package eve.crypto;

import java.io.IOException;
import java.nio.file.Path;
import org.bouncycastle.asn1.ASN1Integer;
import org.bouncycastle.asn1.DERUTF8String;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.Extension;

/** An organisation's certificate authority. Safe for use by many threads. */
public final class Authority {
  private final SigningKey key;
  private final AuthorityCertificate certificate;

  private Authority(SigningKey key, AuthorityCertificate certificate) {
    this.key = key;
    this.certificate = certificate;
  }

  /** Makes an authority with a new key. */
  public static Authority create(String organisation, Validity validity) {
    return create(organisation, validity, 1);
  }

  /** The same, for an organisation that is ready to found a network at this protocol version. */
  public static Authority create(String organisation, Validity validity, int protocolVersion) {
    return create(organisation, validity, protocolVersion, "");
  }

  /** The same, with a name that people read, unless that is empty. */
  public static Authority create(
      String organisation, Validity validity, int protocolVersion, String title) {
    SigningKey key = SigningKey.generate();
    X500Name name = name(organisation);
    Extension mayIssue =
        new Extension(Extension.basicConstraints, true, X509.der(new BasicConstraints(0)));
    Extension speaks =
        new Extension(
            AuthorityCertificate.PROTOCOL, false, X509.der(new ASN1Integer(protocolVersion)));
    Extension titled =
        new Extension(AuthorityCertificate.TITLE, false, X509.der(new DERUTF8String(title)));
    Extension[] extensions =
        title.isEmpty()
            ? new Extension[] {mayIssue, speaks}
            : new Extension[] {mayIssue, speaks, titled};
    return new Authority(
        key,
        AuthorityCertificate.parse(
            X509.sign(key, name, name, key.publicKey(), validity, extensions)));
  }

  /** Reads an authority from the folder that {@link #save} wrote. */
  public static Authority load(Path folder) throws IOException {
    KeyFolder files = new KeyFolder(folder);
    AuthorityCertificate certificate = files.certificate(AuthorityCertificate::parse);
    return new Authority(files.signingKey(certificate.key()), certificate);
  }

  /** Writes the certificate, and the key for its owner alone. Nothing is overwritten. */
  public void save(Path folder) throws IOException {
    new KeyFolder(folder).write(certificate.encoded(), key, null);
  }

  Authority under(Passphrase passphrase) {
    return new Authority(key.under(passphrase), certificate);
  }

  public AuthorityCertificate certificate() {
    return certificate;
  }

  /** Vouches for the holder of two keys. */
  public Certificate issue(
      Attributes attributes,
      PublicSigningKey signingKey,
      PublicSealingKey sealingKey,
      Validity validity) {
    X500Name subject = X509.name(attributes.aggregator(), attributes.id());
    return Certificate.parse(
        X509.sign(
            key,
            name(certificate.organisation()),
            subject,
            signingKey,
            validity,
            Certificate.extension(attributes, sealingKey)));
  }

  /** Grants a request as it stands. The caller has judged its attributes. */
  public Certificate grant(SigningRequest request, Validity validity) {
    return issue(request.attributes(), request.signingKey(), request.sealingKey(), validity);
  }

  /** Vouches for the same holder and keys again. */
  public Certificate renew(Certificate old, Validity validity) {
    if (!old.isIssuedBy(certificate)) {
      throw new CryptoException("the certificate of " + old + " is not from this authority");
    }
    return issue(old.attributes(), old.signingKey(), old.sealingKey(), validity);
  }

  /** Makes new keys and vouches for them. */
  public Identity newIdentity(Attributes attributes, Validity validity) {
    SigningKey signing = SigningKey.generate();
    SealingKey sealing = SealingKey.generate();
    return new Identity(
        issue(attributes, signing.publicKey(), sealing.publicKey(), validity), signing, sealing);
  }

  private static X500Name name(String organisation) {
    return X509.name(organisation, "EVE authority");
  }
}
