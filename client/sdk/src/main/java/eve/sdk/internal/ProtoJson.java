package eve.sdk.internal;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/**
 * Protobuf messages as JSON with the fields' own names. Protobuf's own JSON reader is not used,
 * since its errors name no line.
 */
public final class ProtoJson {
  private static final JsonFactory JSON =
      JsonFactory.builder().enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION).build();

  private ProtoJson() {}

  public static String write(Message message) {
    StringWriter text = new StringWriter();
    try (JsonGenerator json = JSON.createGenerator(text).useDefaultPrettyPrinter()) {
      writeObject(json, message);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return text + "\n";
  }

  /** Fills the builder from a file in any Unicode encoding. */
  public static void read(Path file, long maxBytes, Message.Builder into) throws IOException {
    if (Files.size(file) > maxBytes) {
      throw new IOException(file + ": larger than " + maxBytes + " bytes");
    }
    try (JsonParser json = JSON.createParser(Files.readAllBytes(file))) {
      json.nextToken();
      readObject(json, into);
      if (json.nextToken() != null) {
        throw new JsonParseException(json, "there is more after the closing brace");
      }
    } catch (JsonProcessingException e) {
      JsonLocation place = e.getLocation();
      throw new IOException(
          file
              + (place == null ? "" : " line " + place.getLineNr())
              + ": "
              + e.getOriginalMessage(),
          e);
    }
  }

  private static void writeObject(JsonGenerator json, Message message) throws IOException {
    json.writeStartObject();
    for (FieldDescriptor field : message.getDescriptorForType().getFields()) {
      if (field.isRepeated()) {
        json.writeArrayFieldStart(field.getName());
        for (Object item : (List<?>) message.getField(field)) {
          writeValue(json, item);
        }
        json.writeEndArray();
      } else if (!field.hasPresence() || message.hasField(field)) {
        json.writeFieldName(field.getName());
        writeValue(json, message.getField(field));
      }
    }
    json.writeEndObject();
  }

  private static void writeValue(JsonGenerator json, Object value) throws IOException {
    if (value instanceof Message message) {
      writeObject(json, message);
    } else if (value instanceof ByteString bytes) {
      json.writeBinary(bytes.toByteArray());
    } else if (value instanceof EnumValueDescriptor choice) {
      json.writeString(choice.getName().toLowerCase(Locale.ROOT));
    } else {
      json.writeObject(value);
    }
  }

  private static void readObject(JsonParser json, Message.Builder into) throws IOException {
    expect(json, json.currentToken() == JsonToken.START_OBJECT, "an object in braces");
    while (json.nextToken() == JsonToken.FIELD_NAME) {
      FieldDescriptor field =
          into.getDescriptorForType()
              .findFieldByName(json.currentName().strip().toLowerCase(Locale.ROOT));
      if (field == null) {
        throw new JsonParseException(
            json,
            "unknown key \""
                + json.currentName()
                + "\"; the keys here are "
                + into.getDescriptorForType().getFields().stream()
                    .map(FieldDescriptor::getName)
                    .toList());
      }
      json.nextToken();
      if (field.isRepeated()) {
        expect(json, json.currentToken() == JsonToken.START_ARRAY, "a list in brackets");
        while (json.nextToken() != JsonToken.END_ARRAY) {
          into.addRepeatedField(field, readValue(json, field, into));
        }
      } else {
        into.setField(field, readValue(json, field, into));
      }
    }
  }

  private static Object readValue(JsonParser json, FieldDescriptor field, Message.Builder parent)
      throws IOException {
    if (field.getJavaType() == FieldDescriptor.JavaType.MESSAGE) {
      Message.Builder child = parent.newBuilderForField(field);
      readObject(json, child);
      return child.build();
    }
    expect(
        json,
        json.currentToken().isScalarValue() && json.currentToken() != JsonToken.VALUE_NULL,
        "one value for " + field.getName());
    String text = json.getText();
    try {
      return switch (field.getJavaType()) {
        case INT -> Integer.valueOf(text.strip());
        case LONG -> Long.valueOf(text.strip());
        case DOUBLE -> Double.valueOf(text);
        case BOOLEAN -> json.getBooleanValue();
        case BYTE_STRING -> ByteString.copyFrom(json.getBinaryValue());
        case ENUM -> choice(json, field, text);
        default -> text;
      };
    } catch (NumberFormatException e) {
      throw new JsonParseException(
          json, field.getName() + ": \"" + text + "\" is not a number of the right kind", e);
    }
  }

  private static EnumValueDescriptor choice(JsonParser json, FieldDescriptor field, String text)
      throws IOException {
    EnumValueDescriptor choice =
        field.getEnumType().findValueByName(text.strip().toUpperCase(Locale.ROOT));
    expect(
        json,
        choice != null,
        "one of "
            + field.getEnumType().getValues().toString().toLowerCase(Locale.ROOT)
            + " for "
            + field.getName());
    return choice;
  }

  private static void expect(JsonParser json, boolean found, String what) throws IOException {
    if (!found) {
      throw new JsonParseException(json, "expected " + what);
    }
  }
}
