package eve.ledger;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.WireFormat;
import java.io.IOException;
import java.util.BitSet;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What encoded bytes would become if they were decoded. Their weight is an upper estimate of the
 * memory that they would then take. Replicas judge a proposed block by it, so it must be the same
 * on every machine. Internal.
 */
public final class Survey {
  /** More than any limit. */
  private static final long BOUNDLESS = 1L << 32;

  /**
   * No message of ours is half as deep. One near protobuf's own limit could be decoded as it comes,
   * and not once it is stored inside another.
   */
  private static final int MAX_DEPTH = 32;

  // In bytes, on a 64-bit JVM with compressed references.
  private static final int MESSAGE = 48;
  private static final int SLOT = 8;
  private static final int LIST = 96;
  private static final int TEXT = 48;
  private static final int UNKNOWN_FIELD = 512;

  private final BitSet outermost = new BitSet();
  private long known;
  private long unknown;
  private @Nullable String firstUnknown;

  private Survey() {}

  static Survey of(Descriptor type, ByteString bytes) {
    Survey survey = new Survey();
    try {
      survey.message(bytes.newCodedInput(), type, 0);
    } catch (IOException malformed) {
      // A decoder would stop at the same place, having made no more than was counted.
      return survey;
    }
    return survey;
  }

  /** Returns a weight that so many bytes cannot pass, unless by their depth. */
  static long mostFor(int bytes) {
    return (bytes + 1L) * UNKNOWN_FIELD;
  }

  public long weight() {
    return known + unknown;
  }

  /** Returns the weight without the unknown fields. */
  public long knownWeight() {
    return known;
  }

  /** Tells whether the outermost message has a known field of this number. */
  public boolean holds(int number) {
    return outermost.get(number);
  }

  /** Names the first field that this release does not know, such as "field 9 of Motion". */
  public Optional<String> unknownField() {
    return Optional.ofNullable(firstUnknown);
  }

  private void message(CodedInputStream in, Descriptor type, int depth) throws IOException {
    known += MESSAGE + (long) SLOT * type.getFieldCount();
    long seen = 0;
    for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
      int number = WireFormat.getTagFieldNumber(tag);
      FieldDescriptor field = type.findFieldByNumber(number);
      if (field == null || !fits(field, WireFormat.getTagWireType(tag))) {
        if (firstUnknown == null) {
          firstUnknown = "field " + number + " of " + type.getName();
        }
        unknownField(in, tag, depth);
      } else {
        if (depth == 0) {
          outermost.set(number);
        }
        long bit = 1L << field.getIndex();
        known += (seen & bit) != 0 ? 0 : field.isRepeated() ? LIST : isText(field) ? TEXT : 0;
        seen |= bit;
        knownField(in, tag, field, depth);
      }
    }
  }

  private void knownField(CodedInputStream in, int tag, FieldDescriptor field, int depth)
      throws IOException {
    known += field.isRepeated() ? 2 * SLOT + (isText(field) ? TEXT : 0) : 0;
    if (field.getType() == FieldDescriptor.Type.MESSAGE) {
      int outer = in.pushLimit(in.readRawVarint32());
      // No message of ours contains its own kind, so only groups can be deep.
      message(in, field.getMessageType(), depth + 1);
      in.popLimit(outer);
    } else if (WireFormat.getTagWireType(tag) == WireFormat.WIRETYPE_LENGTH_DELIMITED) {
      known += skip(in, tag) * growth(field);
    } else {
      in.skipField(tag);
    }
  }

  /** Returns how much memory a byte of text, or of packed numbers, can take. */
  private static int growth(FieldDescriptor field) {
    if (field.getType() == FieldDescriptor.Type.BYTES) {
      return 1;
    }
    return field.getLiteType().getWireType() == WireFormat.WIRETYPE_VARINT ? 2 * SLOT : 2;
  }

  private void unknownField(CodedInputStream in, int tag, int depth) throws IOException {
    unknown += depth < MAX_DEPTH ? UNKNOWN_FIELD : BOUNDLESS;
    if (WireFormat.getTagWireType(tag) != WireFormat.WIRETYPE_START_GROUP || depth >= MAX_DEPTH) {
      unknown += skip(in, tag);
      return;
    }
    for (int inner = in.readTag();
        inner != 0 && WireFormat.getTagWireType(inner) != WireFormat.WIRETYPE_END_GROUP;
        inner = in.readTag()) {
      unknownField(in, inner, depth + 1);
    }
  }

  private static long skip(CodedInputStream in, int tag) throws IOException {
    long start = in.getTotalBytesRead();
    in.skipField(tag);
    return in.getTotalBytesRead() - start;
  }

  private static boolean fits(FieldDescriptor field, int wireType) {
    return wireType == field.getLiteType().getWireType()
        || (field.isPackable() && wireType == WireFormat.WIRETYPE_LENGTH_DELIMITED);
  }

  private static boolean isText(FieldDescriptor field) {
    return field.getType() == FieldDescriptor.Type.STRING
        || field.getType() == FieldDescriptor.Type.BYTES;
  }
}
