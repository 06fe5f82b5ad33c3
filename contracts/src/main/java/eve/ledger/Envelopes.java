package eve.ledger;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.Parser;
import eve.crypto.PublicSigningKey;
import eve.crypto.SigningKey;
import eve.wire.Signed;

/** The signature and the outer form that transactions and reads share. */
final class Envelopes {
  private Envelopes() {}

  static Signed sign(SigningKey key, String purpose, ByteString body) {
    return Signed.newBuilder()
        .setBody(body)
        .setSigner(ByteString.copyFrom(key.publicKey().bytes()))
        .setSignature(ByteString.copyFrom(key.sign(purpose, body.toByteArray())))
        .build();
  }

  static boolean isAuthentic(Signed signed, String purpose) {
    return new PublicSigningKey(signed.getSigner().toByteArray())
        .verifies(purpose, signed.getBody().toByteArray(), signed.getSignature().toByteArray());
  }

  static <T extends Message> T body(Signed signed, Parser<T> parser, int maxBytes)
      throws InvalidMessageException {
    if (signed.getSerializedSize() > maxBytes) {
      throw new InvalidMessageException("larger than " + maxBytes + " bytes");
    }
    // Unknown fields would be bytes that anyone can add without the signer's key.
    if (signed.getSigner().size() != PublicSigningKey.BYTES
        || signed.getSignature().size() != PublicSigningKey.SIGNATURE_BYTES
        || signed.getUnknownFields().getSerializedSize() > 0) {
      throw new InvalidMessageException("the key or the signature is malformed");
    }
    try {
      return Decoder.known(parser, signed.getBody(), 2L * maxBytes);
    } catch (InvalidProtocolBufferException e) {
      throw new InvalidMessageException("the body is malformed");
    }
  }

  static void requireNetwork(ByteString named, ByteString expected) throws InvalidMessageException {
    if (!named.equals(expected)) {
      throw new InvalidMessageException("signed for another network");
    }
  }
}
