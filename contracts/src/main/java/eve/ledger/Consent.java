package eve.ledger;

import com.google.protobuf.ByteString;
import eve.crypto.Certificate;
import eve.crypto.PublicSigningKey;
import eve.crypto.SigningKey;

/** A member's signature, with its old key, of the certificate that gives it new keys. */
public final class Consent {
  private static final String PURPOSE = "eve new keys";

  private Consent() {}

  public static ByteString give(SigningKey oldKey, ByteString network, Certificate fresh) {
    return ByteString.copyFrom(oldKey.sign(PURPOSE, message(network, fresh)));
  }

  public static boolean holds(
      PublicSigningKey oldKey, ByteString network, Certificate fresh, ByteString consent) {
    return oldKey.verifies(PURPOSE, message(network, fresh), consent.toByteArray());
  }

  private static byte[] message(ByteString network, Certificate fresh) {
    return network.concat(ByteString.copyFrom(fresh.encoded())).toByteArray();
  }
}
