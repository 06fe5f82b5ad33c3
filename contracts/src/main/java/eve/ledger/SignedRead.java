package eve.ledger;

import com.google.protobuf.ByteString;
import eve.crypto.SigningKey;
import eve.wire.ReadBody;
import eve.wire.Signed;

/** A query or subscription whose form and signature are good. */
public final class SignedRead {
  private static final String PURPOSE = "eve read";

  private final Signed signed;
  private final ReadBody body;

  private SignedRead(Signed signed, ReadBody body) {
    this.signed = signed;
    this.body = body;
  }

  public static SignedRead sign(SigningKey key, ReadBody body) {
    return new SignedRead(Envelopes.sign(key, PURPOSE, body.toByteString()), body);
  }

  /** Checks a read as it arrives, by the receiving replica's own clock. */
  public static SignedRead check(Signed signed, ByteString network, long nowMillis)
      throws InvalidMessageException {
    ReadBody body = Envelopes.body(signed, ReadBody.parser(), Limits.MAX_READ_BYTES);
    Envelopes.requireNetwork(body.getNetwork(), network);
    if (body.getExpiryMillis() < nowMillis
        || body.getExpiryMillis() > nowMillis + Limits.MAX_LIFETIME_MILLIS) {
      throw new InvalidMessageException(
          "the expiry is past, or over an hour ahead; check this device's clock");
    }
    if (!Envelopes.isAuthentic(signed, PURPOSE)) {
      throw new InvalidMessageException("the signature is wrong");
    }
    return new SignedRead(signed, body);
  }

  public Signed signed() {
    return signed;
  }

  public ByteString signer() {
    return signed.getSigner();
  }

  public ByteString request() {
    return body.getRequest();
  }
}
