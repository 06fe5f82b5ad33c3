package eve.simulator;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import eve.simulator.population.Draws;
import java.util.List;
import java.util.stream.Stream;

/** Damages one field, at any depth, of a protobuf message. */
public final class Mutations {
  private static final double[] DOUBLES = {
    Double.NaN,
    Double.POSITIVE_INFINITY,
    -Double.MAX_VALUE,
    1e30,
    -1e30,
    1e15,
    1e9,
    -1e9,
    1,
    -1,
    0,
    1e-300,
    Double.MIN_VALUE
  };

  private Mutations() {}

  @SuppressWarnings("unchecked")
  public static <M extends Message> M of(M message, Draws draws) {
    List<FieldDescriptor> fields = message.getDescriptorForType().getFields();
    FieldDescriptor field = fields.get(draws.below(fields.size()));
    Message.Builder damaged = message.toBuilder();
    Object blank =
        field.getJavaType() == FieldDescriptor.JavaType.MESSAGE
            ? damaged.newBuilderForField(field).build()
            : 0;
    if (!field.isRepeated()) {
      damaged.setField(field, valueFor(field, message.getField(field), draws));
    } else if (damaged.getRepeatedFieldCount(field) == 0 || draws.chance(0.05)) {
      damaged.addRepeatedField(field, valueFor(field, blank, draws));
    } else if (draws.chance(0.05)) {
      damaged.clearField(field);
    } else {
      int index = draws.below(damaged.getRepeatedFieldCount(field));
      damaged.setRepeatedField(
          field, index, valueFor(field, damaged.getRepeatedField(field, index), draws));
    }
    return (M) damaged.build();
  }

  private static Object valueFor(FieldDescriptor field, Object old, Draws draws) {
    return switch (field.getJavaType()) {
      case MESSAGE -> of((Message) old, draws);
      case DOUBLE -> DOUBLES[draws.below(DOUBLES.length)];
      case FLOAT -> (float) DOUBLES[draws.below(DOUBLES.length)];
      case INT -> List.of(-1, 0, 3, Integer.MAX_VALUE).get(draws.below(4));
      case BOOLEAN -> true;
      case STRING -> List.of("", "b1-sealed", "m5").get(draws.below(3));
      default -> ByteString.copyFrom(new byte[] {-1, -1, -1, -1});
    };
  }

  /** Asserts that a message holds no number that is not finite. */
  public static void assertFinite(Message message) {
    message.getAllFields().values().stream()
        .flatMap(value -> value instanceof List<?> list ? list.stream() : Stream.of(value))
        .forEach(
            value -> {
              if (value instanceof Message inner) {
                assertFinite(inner);
              }
              if (value instanceof Double number && !Double.isFinite(number)) {
                throw new AssertionError(number + " in " + message);
              }
            });
  }
}
