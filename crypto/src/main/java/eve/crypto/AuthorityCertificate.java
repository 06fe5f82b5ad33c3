package eve.crypto;

import org.bouncycastle.asn1.ASN1Encodable;
import org.bouncycastle.asn1.ASN1Integer;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.ASN1UTF8String;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.Extensions;

/** The self-signed certificate of an organisation's authority. */
public final class AuthorityCertificate {
  static final ASN1ObjectIdentifier PROTOCOL =
      new ASN1ObjectIdentifier("2.25.184467310923750918273645509182736450917.1");

  static final ASN1ObjectIdentifier TITLE =
      new ASN1ObjectIdentifier("2.25.184467310923750918273645509182736450917.2");

  private final byte[] der;
  private final String organisation;
  private final PublicSigningKey key;

  private AuthorityCertificate(byte[] der, String organisation, X509.Parsed parsed) {
    if (!parsed.key().verifiesRaw(parsed.signed(), parsed.signature())) {
      throw new CryptoException("an authority's certificate must be signed by its own key");
    }
    this.der = der.clone();
    this.organisation = organisation;
    key = parsed.key();
  }

  /** Reads an authority's certificate; throws {@link CryptoException}. */
  public static AuthorityCertificate parse(byte[] der) {
    return X509.parse(
        der,
        (x509, parsed) ->
            new AuthorityCertificate(
                der,
                ASN1UTF8String.getInstance(
                        x509.getSubject().getRDNs(BCStyle.O)[0].getFirst().getValue())
                    .getString(),
                parsed));
  }

  public String organisation() {
    return organisation;
  }

  /**
   * Returns the newest protocol that the release which made it spoke; throws {@link
   * CryptoException}.
   */
  public int protocolVersion() {
    return X509.parse(
        der,
        (x509, parsed) -> {
          ASN1Encodable stated =
              Extensions.getExtensionParsedValue(
                  x509.getTBSCertificate().getExtensions(), PROTOCOL);
          return stated == null ? 1 : ASN1Integer.getInstance(stated).intValueExact();
        });
  }

  /** Returns the name that people read; empty if it has none that is fit to be shown. */
  public String title() {
    return X509.parse(
        der,
        (x509, parsed) -> {
          Extensions all = x509.getTBSCertificate().getExtensions();
          Extension stated = all == null ? null : all.getExtension(TITLE);
          try {
            String title =
                stated == null
                    ? ""
                    : ASN1UTF8String.getInstance(stated.getParsedValue()).getString();
            return Attributes.isName(title) ? title : "";
          } catch (IllegalArgumentException noText) {
            return "";
          }
        });
  }

  public PublicSigningKey key() {
    return key;
  }

  public byte[] encoded() {
    return der.clone();
  }
}
