package eve.crypto;

import org.bouncycastle.asn1.ASN1UTF8String;
import org.bouncycastle.asn1.x500.style.BCStyle;

/** The self-signed certificate of an organisation's authority. */
public final class AuthorityCertificate {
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

  public PublicSigningKey key() {
    return key;
  }

  public byte[] encoded() {
    return der.clone();
  }
}
