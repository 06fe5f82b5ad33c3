package eve.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.math.BigInteger;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.Date;
import java.util.Locale;
import java.util.function.BiFunction;
import org.bouncycastle.asn1.ASN1Encodable;
import org.bouncycastle.asn1.ASN1Encoding;
import org.bouncycastle.asn1.ASN1Integer;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.DERBitString;
import org.bouncycastle.asn1.DERSequence;
import org.bouncycastle.asn1.DERUTF8String;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.X500NameBuilder;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.asn1.x509.Certificate;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.Extensions;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.asn1.x509.Time;
import org.bouncycastle.asn1.x509.V3TBSCertificateGenerator;

/** The X.509 form that members' and authorities' certificates share. */
final class X509 {
  static final AlgorithmIdentifier ED25519 =
      new AlgorithmIdentifier(new ASN1ObjectIdentifier("1.3.101.112"));
  static final AlgorithmIdentifier X25519 =
      new AlgorithmIdentifier(new ASN1ObjectIdentifier("1.3.101.110"));

  /** The limit also bounds how deeply a certificate can nest. */
  static final int MAX_BYTES = 1024;

  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuuMMddHHmmss'Z'", Locale.ROOT).withZone(ZoneOffset.UTC);

  private X509() {}

  /** The fields of a certificate, before anyone has checked its signature. */
  record Parsed(PublicSigningKey key, Validity validity, byte[] signed, byte[] signature) {}

  static X500Name name(String organisation, String commonName) {
    return new X500NameBuilder()
        .addRDN(BCStyle.O, new DERUTF8String(organisation))
        .addRDN(BCStyle.CN, new DERUTF8String(commonName))
        .build();
  }

  static byte[] sign(
      SigningKey issuerKey,
      X500Name issuer,
      X500Name subject,
      PublicSigningKey key,
      Validity validity,
      Extension... extensions) {
    V3TBSCertificateGenerator fields = new V3TBSCertificateGenerator();
    fields.setSerialNumber(new ASN1Integer(new BigInteger(1, Entropy.bytes(12))));
    fields.setSignature(ED25519);
    fields.setIssuer(issuer);
    fields.setSubject(subject);
    fields.setStartDate(new Time(Date.from(validity.from()), Locale.ROOT));
    fields.setEndDate(new Time(Date.from(validity.until()), Locale.ROOT));
    fields.setSubjectPublicKeyInfo(new SubjectPublicKeyInfo(ED25519, key.bytes()));
    fields.setExtensions(new Extensions(extensions));
    ASN1Encodable body = fields.generateTBSCertificate();
    DERBitString signature = new DERBitString(issuerKey.signRaw(der(body)));
    return der(new DERSequence(new ASN1Encodable[] {body, ED25519, signature}));
  }

  /** Reads a certificate, turning every failure of the parser into a {@link CryptoException}. */
  static <T> T parse(byte[] der, BiFunction<Certificate, Parsed, T> reader) {
    if (der.length > MAX_BYTES) {
      throw new CryptoException("a certificate has at most " + MAX_BYTES + " bytes");
    }
    try {
      Certificate certificate = Certificate.getInstance(der);
      if (!Arrays.equals(der(certificate), der)
          || !certificate.getSignatureAlgorithm().equals(ED25519)
          || !certificate.getSubjectPublicKeyInfo().getAlgorithm().equals(ED25519)) {
        throw new CryptoException("the certificate is not Ed25519 in DER");
      }
      return reader.apply(
          certificate,
          new Parsed(
              new PublicSigningKey(
                  certificate.getSubjectPublicKeyInfo().getPublicKeyData().getOctets()),
              new Validity(instant(certificate.getStartDate()), instant(certificate.getEndDate())),
              der(certificate.getTBSCertificate()),
              certificate.getSignature().getOctets()));
    } catch (CryptoException e) {
      throw e;
    } catch (RuntimeException e) {
      throw new CryptoException("not an EVE certificate", e);
    }
  }

  /** Accepts only RFC 5280's form of a time, which reads the same in every locale and time zone. */
  private static Instant instant(Time time) {
    byte[] der = der(time);
    String text = new String(der, 2, der.length - 2, UTF_8);
    if (text.length() == "YYMMDDHHMMSSZ".length()) {
      text = (text.charAt(0) < '5' ? "20" : "19") + text;
    }
    return Instant.from(TIME.parse(text));
  }

  static byte[] der(ASN1Encodable value) {
    try {
      return value.toASN1Primitive().getEncoded(ASN1Encoding.DER);
    } catch (IOException e) {
      throw new CryptoException("cannot encode a certificate", e);
    }
  }
}
