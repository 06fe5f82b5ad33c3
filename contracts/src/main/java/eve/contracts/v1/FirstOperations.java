package eve.contracts.v1;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.WireFormat;
import java.io.IOException;

/** Hides the later kinds of operation from protocol 1, whose release never decoded them. */
public final class FirstOperations {
  private static final int FIRST_LATER_NUMBER = 100;

  private FirstOperations() {}

  /** Returns an encoded operation without them, or as it is if it is malformed. */
  public static ByteString only(ByteString operation) {
    CodedInputStream in = operation.newCodedInput();
    ByteString kept = ByteString.EMPTY;
    int keptThrough = 0;
    try {
      int start = 0;
      for (int tag = in.readTag(); tag != 0 && in.skipField(tag); tag = in.readTag()) {
        if (WireFormat.getTagFieldNumber(tag) >= FIRST_LATER_NUMBER
            && WireFormat.getTagWireType(tag) == WireFormat.WIRETYPE_LENGTH_DELIMITED) {
          kept = kept.concat(operation.substring(keptThrough, start));
          keptThrough = in.getTotalBytesRead();
        }
        start = in.getTotalBytesRead();
      }
    } catch (IOException malformed) {
      return operation;
    }
    return kept.concat(operation.substring(keptThrough));
  }
}
