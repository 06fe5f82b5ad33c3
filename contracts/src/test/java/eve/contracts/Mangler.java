package eve.contracts;

import com.code_intelligence.jazzer.api.FuzzedDataProvider;
import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import eve.ledger.Limits;
import java.util.List;

/** Changes any field of any message, with a leaning towards real names and extreme numbers. */
record Mangler(FuzzedDataProvider data, List<String> names) {
  private static final int MAX_DEPTH = 6;
  private static final long[] LONGS = {
    0,
    1,
    2,
    3,
    -1,
    1000,
    Integer.MAX_VALUE,
    Integer.MIN_VALUE,
    Limits.MAX_AMOUNT_MICROS,
    -Limits.MAX_AMOUNT_MICROS,
    Long.MAX_VALUE,
    Long.MIN_VALUE
  };
  private static final double[] DOUBLES = {
    0,
    1,
    -1,
    1e-300,
    Limits.MAX_POWER_KW,
    -Limits.MAX_POWER_KW,
    1e15,
    Double.MAX_VALUE,
    Double.NaN,
    Double.NEGATIVE_INFINITY
  };

  void mangle(Message.Builder message, int depth) {
    List<FieldDescriptor> all = message.getDescriptorForType().getFields();
    List<FieldDescriptor> present = List.copyOf(message.getAllFields().keySet());
    if (all.isEmpty() || depth > MAX_DEPTH) {
      return;
    }
    FieldDescriptor field =
        data.pickValue(present.isEmpty() || data.consumeInt(0, 3) == 3 ? all : present);
    int count = field.isRepeated() ? message.getRepeatedFieldCount(field) : 0;
    if (!field.isRepeated()) {
      message.setField(field, changed(field, message.getField(field), depth));
    } else if (count > 0 && !data.consumeBoolean()) {
      int index = data.consumeInt(0, count - 1);
      message.setRepeatedField(
          field, index, changed(field, message.getRepeatedField(field, index), depth));
    } else if (data.consumeInt(0, 3) == 3) {
      message.clearField(field);
    } else {
      Object blank =
          field.getJavaType() == FieldDescriptor.JavaType.MESSAGE
              ? message.newBuilderForField(field).build()
              : null;
      Object added = changed(field, count > 0 ? message.getRepeatedField(field, 0) : blank, depth);
      for (int copies = data.consumeInt(1, 4); copies > 0; copies--) {
        message.addRepeatedField(field, added);
      }
    }
  }

  private Object changed(FieldDescriptor field, Object old, int depth) {
    boolean wild = data.consumeInt(0, 3) == 3;
    return switch (field.getJavaType()) {
      case INT -> wild ? data.consumeInt() : (int) data.pickValue(LONGS);
      case LONG -> wild ? data.consumeLong() : data.pickValue(LONGS);
      case FLOAT -> data.consumeFloat();
      case DOUBLE -> wild ? data.consumeDouble() : data.pickValue(DOUBLES);
      case BOOLEAN -> data.consumeBoolean();
      case STRING -> wild ? data.consumeString(80) : data.pickValue(names);
      case ENUM -> field.getEnumType().findValueByNumberCreatingIfUnknown(data.consumeInt(0, 9));
      case BYTE_STRING -> spliced(old == null ? ByteString.EMPTY : (ByteString) old);
      case MESSAGE -> {
        Message.Builder inner = ((Message) old).toBuilder();
        for (int changes = data.consumeInt(1, 4); changes > 0; changes--) {
          mangle(inner, depth + 1);
        }
        yield inner.build();
      }
    };
  }

  private ByteString spliced(ByteString old) {
    int from = data.consumeInt(0, old.size());
    ByteString patch = ByteString.copyFrom(data.consumeBytes(data.consumeInt(0, 40)));
    int until = data.consumeBoolean() ? old.size() : Math.min(old.size(), from + patch.size());
    return old.substring(0, from).concat(patch).concat(old.substring(until));
  }
}
