package eve.replica.net;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.UnsafeByteOperations;
import eve.ledger.Decoder;
import eve.replica.load.Bounds;
import eve.wire.peer.PeerMessage;

/** Reads a peer's frame. Fields that this release does not know are dropped, and never relayed. */
public final class PeerFormat {
  /** A message with the memory that it takes while it is queued. */
  public record Weighed(PeerMessage message, int weight) {}

  private PeerFormat() {}

  public static Weighed parse(byte[] frame) throws InvalidProtocolBufferException {
    ByteString bytes = UnsafeByteOperations.unsafeWrap(frame);
    PeerMessage message = Decoder.known(PeerMessage.parser(), bytes, Bounds.PEER_BULK_WEIGHT);
    long weight = Decoder.survey(PeerMessage.parser(), bytes).knownWeight();
    if (weight > Bounds.PEER_MESSAGE_WEIGHT
        && !(message.hasHistory() || message.hasPage() || message.hasBundle())) {
      throw new InvalidProtocolBufferException("it would take too much memory for its kind");
    }
    return new Weighed(message, (int) weight);
  }
}
