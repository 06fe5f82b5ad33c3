package eve.ledger;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.UnknownFieldSet;

/** Fields that no message has. */
public final class Padding {
  private Padding() {}

  public static UnknownFieldSet fields(int bytes) {
    UnknownFieldSet.Builder fields = UnknownFieldSet.newBuilder();
    UnknownFieldSet.Field zero = UnknownFieldSet.Field.newBuilder().addVarint(0).build();
    for (int index = 0; index < bytes / 4; index++) {
      fields.addField(2048 + index, zero);
    }
    return fields.build();
  }

  /** Groups within groups, which take about a hundred times their length. */
  public static UnknownFieldSet groups(int bytes) throws InvalidProtocolBufferException {
    return UnknownFieldSet.parseFrom(
        ByteString.fromHex(("7b".repeat(25) + "7c".repeat(25)).repeat(bytes / 50)));
  }

  public static ByteString bytes(int bytes) {
    return fields(bytes).toByteString();
  }
}
