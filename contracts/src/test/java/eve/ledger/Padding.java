package eve.ledger;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;

/** Fields that no message has, in the form that takes the most memory. */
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

  public static ByteString bytes(int bytes) {
    return fields(bytes).toByteString();
  }
}
