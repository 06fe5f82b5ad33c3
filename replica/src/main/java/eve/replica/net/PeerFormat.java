package eve.replica.net;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.DiscardUnknownFieldsParser;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import com.google.protobuf.WireFormat;
import eve.wire.peer.PeerMessage;
import java.io.IOException;

/** Reads a peer's frame. Fields that this release does not know are dropped, and never relayed. */
public final class PeerFormat {
  /** A field can take two bytes in a frame and fifty in memory, so their number is limited too. */
  private static final int MAX_FIELDS = 1 << 19;

  private static final Parser<PeerMessage> PARSER =
      DiscardUnknownFieldsParser.wrap(PeerMessage.parser());

  private PeerFormat() {}

  public static PeerMessage parse(byte[] frame) throws InvalidProtocolBufferException {
    try {
      if (frame.length > 2 * MAX_FIELDS
          && fields(CodedInputStream.newInstance(frame), PeerMessage.getDescriptor())
              > MAX_FIELDS) {
        throw new InvalidProtocolBufferException("too many fields");
      }
    } catch (IOException e) {
      throw new InvalidProtocolBufferException(e);
    }
    return PARSER.parseFrom(frame);
  }

  /** No message of the protocol contains its own kind, so the recursion is shallow. */
  private static int fields(CodedInputStream in, Descriptor type) throws IOException {
    int count = 0;
    for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
      count++;
      FieldDescriptor field = type.findFieldByNumber(WireFormat.getTagFieldNumber(tag));
      int wireType = WireFormat.getTagWireType(tag);
      if (wireType == WireFormat.WIRETYPE_START_GROUP) {
        throw new InvalidProtocolBufferException("a group");
      } else if (field != null
          && field.getType() == FieldDescriptor.Type.MESSAGE
          && wireType == WireFormat.WIRETYPE_LENGTH_DELIMITED) {
        int outer = in.pushLimit(in.readRawVarint32());
        count += fields(in, field.getMessageType());
        in.popLimit(outer);
      } else {
        in.skipField(tag);
      }
    }
    return count;
  }

  /** Returns about how much memory a message takes while it is queued. */
  public static int weight(PeerMessage message) {
    return message.getSerializedSize() + 256;
  }
}
