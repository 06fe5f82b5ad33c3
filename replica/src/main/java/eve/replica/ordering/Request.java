package eve.replica.ordering;

import com.google.protobuf.ByteString;

/** An encoded transaction with the hash of exactly these bytes. Ordering never looks inside. */
public record Request(ByteString digest, ByteString bytes) {
  public static Request of(ByteString bytes) {
    return new Request(Proofs.hash(bytes), bytes);
  }
}
