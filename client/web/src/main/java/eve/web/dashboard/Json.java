package eve.web.dashboard;

import static eve.formats.Labels.hex;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Locale;
import java.util.stream.DoubleStream;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;

/** What the page is sent: messages under their fields' own names, with bytes in hexadecimal. */
public final class Json {
  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

  private Json() {}

  public static ObjectNode object() {
    return NODES.objectNode();
  }

  public static ArrayNode array() {
    return NODES.arrayNode();
  }

  /** Writes every field, save an optional one or a message that is absent. */
  static ObjectNode of(Message message) {
    ObjectNode json = object();
    for (FieldDescriptor field : message.getDescriptorForType().getFields()) {
      if (field.isRepeated() || !field.hasPresence() || message.hasField(field)) {
        json.set(field.getName(), value(message.getField(field)));
      }
    }
    return json;
  }

  /** Rounds, since digits that no one is shown would be most of a report's size. */
  static ArrayNode rounded(DoubleStream values, int decimals) {
    double scale = Math.pow(10, decimals);
    ArrayNode json = array();
    values.forEach(value -> json.add(number(Math.rint(value * scale) / scale)));
    return json;
  }

  public static ByteString gzip(JsonNode document) {
    return gzip(document.toString());
  }

  public static ByteString gzip(String text) {
    ByteString.Output bytes = ByteString.newOutput();
    try (OutputStream zip = new QuickGzip(bytes)) {
      zip.write(text.getBytes(UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteString();
  }

  private static JsonNode value(Object value) {
    if (value instanceof Message message) {
      return of(message);
    } else if (value instanceof List<?> items) {
      ArrayNode json = array();
      items.forEach(item -> json.add(value(item)));
      return json;
    } else if (value instanceof ByteString bytes) {
      return NODES.textNode(hex(bytes));
    } else if (value instanceof EnumValueDescriptor choice) {
      return NODES.textNode(choice.getName().toLowerCase(Locale.ROOT));
    } else if (value instanceof Double real) {
      return number(significant(real));
    } else if (value instanceof Number whole) {
      return NODES.numberNode(whole.longValue());
    } else if (value instanceof Boolean truth) {
      return NODES.booleanNode(truth);
    }
    return NODES.textNode(value.toString());
  }

  /** Keeps seven significant digits. */
  private static double significant(double value) {
    double scale = Math.pow(10, 6 - Math.floor(Math.log10(Math.abs(value))));
    return scale >= 1 && Double.isFinite(scale) ? Math.rint(value * scale) / scale : value;
  }

  /** JSON has no NaN, so a missing value is null. */
  private static JsonNode number(double value) {
    if (!Double.isFinite(value)) {
      return NODES.nullNode();
    }
    long whole = (long) value;
    return (double) whole == value ? NODES.numberNode(whole) : NODES.numberNode(value);
  }

  private static final class QuickGzip extends GZIPOutputStream {
    QuickGzip(OutputStream out) throws IOException {
      super(out);
      def.setLevel(Deflater.BEST_SPEED + 3);
    }
  }
}
