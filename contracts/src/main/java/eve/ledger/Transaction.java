package eve.ledger;

import com.google.protobuf.ByteString;
import eve.crypto.Hashes;
import eve.crypto.SigningKey;
import eve.wire.Signed;
import eve.wire.TransactionBody;
import java.util.function.LongPredicate;

/**
 * A transaction of the right form. That and {@link #isAuthentic} are all that a batch needs of it,
 * and neither depends on state or time.
 */
public final class Transaction {
  private static final String PURPOSE = "eve transaction";

  private final Signed signed;
  private final TransactionBody body;
  private final ByteString id;

  private Transaction(Signed signed, TransactionBody body) {
    this.signed = signed;
    this.body = body;
    id =
        ByteString.copyFrom(
            Hashes.tagged(
                "eve transaction id",
                signed.getSigner().toByteArray(),
                signed.getBody().toByteArray()));
  }

  public static Transaction sign(SigningKey key, TransactionBody body) {
    return new Transaction(Envelopes.sign(key, PURPOSE, body.toByteString()), body);
  }

  /** Checks form and network, but not the signature. */
  public static Transaction parse(Signed signed, ByteString network)
      throws InvalidMessageException {
    TransactionBody body =
        Envelopes.body(signed, TransactionBody.parser(), Limits.MAX_TRANSACTION_BYTES);
    Envelopes.requireNetwork(body.getNetwork(), network);
    if (body.getNonce().size() != Limits.NONCE_BYTES) {
      throw new InvalidMessageException("the nonce must have " + Limits.NONCE_BYTES + " bytes");
    }
    return new Transaction(signed, body);
  }

  /** Verifies the signature, which is the costly part. */
  public boolean isAuthentic() {
    return Envelopes.isAuthentic(signed, PURPOSE);
  }

  /**
   * Tells whether a block of this time gives the transaction an entry. Outside this span the ledger
   * cannot remember it, and a refusal could contradict an earlier or a later receipt.
   */
  public boolean isTimely(long timeMillis) {
    return timely().test(timeMillis);
  }

  /** Returns the same test, which does not keep this transaction in memory. */
  public LongPredicate timely() {
    long expiryMillis = expiryMillis();
    return timeMillis ->
        expiryMillis >= timeMillis - Limits.EXPIRY_GRACE_MILLIS
            && expiryMillis <= timeMillis + Limits.MAX_LIFETIME_MILLIS;
  }

  /**
   * Returns the hash of signer and body. It leaves out the signature, so it proves nothing of it.
   */
  public ByteString id() {
    return id;
  }

  public Signed signed() {
    return signed;
  }

  public ByteString signer() {
    return signed.getSigner();
  }

  public long expiryMillis() {
    return body.getExpiryMillis();
  }

  public ByteString operation() {
    return body.getOperation();
  }
}
