package eve.web.bridge;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.formats.BadInputException;
import eve.formats.JsonFile;
import eve.formats.TextFile;
import eve.sdk.internal.ProtoJson;
import eve.sdk.internal.SavedText;
import eve.sdk.internal.Spelling;
import eve.web.server.Denial;
import java.io.IOException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * An object in a device's request. Each refusal names its field. As in files, a number may be in
 * quotes, and a null counts as absent.
 *
 * @param path what goes before a field's name, such as "[3]." in a list
 */
record Fields(String path, ObjectNode json) {
  static final int MAX_BYTES = 256 << 10;

  private static final long MAX_UNIX_SECONDS = 100_000_000_000L;

  /** Reads a request's body or a message's payload. */
  static JsonNode parse(byte[] bytes) {
    if (bytes.length > MAX_BYTES) {
      throw new Denial(Denial.TOO_LARGE, "body", "The body has at most " + MAX_BYTES + " bytes.");
    }
    try {
      return JsonFile.read(new TextFile("body", SavedText.decode("body", bytes))).json();
    } catch (IOException | BadInputException e) {
      throw new Denial(Denial.BAD_REQUEST, "body", String.valueOf(e.getMessage()));
    }
  }

  /** Takes an object that may have these keys and no others. */
  static Fields of(String path, JsonNode typed, List<String> known) {
    ObjectNode rest = object(path, typed).deepCopy();
    Fields fields = takenFrom(path, rest, known);
    if (!rest.isEmpty()) {
      String other = rest.fieldNames().next();
      throw fields.refuse(shortened(other), "is an unknown field. " + Spelling.hint(other, known));
    }
    return fields;
  }

  /** Moves these keys out of an object, however they are spelt there. */
  static Fields takenFrom(String path, ObjectNode typed, List<String> known) {
    Fields fields = new Fields(path, JsonNodeFactory.instance.objectNode());
    for (String key : typed.propertyStream().map(Map.Entry::getKey).toList()) {
      Optional<String> meant = Spelling.match(key, known);
      if (meant.isPresent() && fields.json.replace(meant.get(), typed.remove(key)) != null) {
        throw fields.refuse(meant.get(), "is there twice.");
      }
    }
    return fields;
  }

  static ObjectNode object(String path, JsonNode typed) {
    if (typed instanceof ObjectNode object) {
      return object;
    }
    String field = path.isEmpty() ? "body" : path.substring(0, path.length() - 1);
    throw new Denial(Denial.BAD_REQUEST, field, field + " must be an object in braces.");
  }

  boolean has(String key) {
    return json.hasNonNull(key);
  }

  double number(String key, double least, double most) {
    String text = text(key);
    double value = ProtoJson.isDecimal(text) ? Double.parseDouble(text) : Double.NaN;
    if (!(value >= least && value <= most)) {
      throw wrong(key, "a number from " + (long) least + " to " + (long) most);
    }
    return value;
  }

  long window(String key) {
    if (!text(key).matches("[1-9][0-9]{0,8}")) {
      throw wrong(key, "a window's number, from 1");
    }
    return Long.parseLong(text(key));
  }

  boolean flag(String key) {
    if (has(key) && !text(key).matches("(?i)true|false")) {
      throw wrong(key, "true or false");
    }
    return has(key) && Boolean.parseBoolean(text(key));
  }

  /** A time without an offset is refused, since nothing tells which clock the device has. */
  Instant time(String key) {
    String text = text(key);
    try {
      Instant time =
          ProtoJson.isDecimal(text)
              ? Instant.ofEpochMilli(Math.round(1000 * Double.parseDouble(text)))
              : OffsetDateTime.parse(
                      text.replace(' ', 'T').replaceFirst("([-+]\\d\\d)(\\d\\d)$", "$1:$2"))
                  .toInstant();
      if (time.getEpochSecond() >= 0 && time.getEpochSecond() < MAX_UNIX_SECONDS) {
        return time.truncatedTo(ChronoUnit.MILLIS);
      }
    } catch (DateTimeParseException e) {
      throw wrongTime(key);
    }
    throw wrongTime(key);
  }

  private Denial wrongTime(String key) {
    return wrong(key, "a time with its offset, such as 2027-03-01T12:00:00+01:00, or Unix seconds");
  }

  /** A refusal in which the field is the subject of the sentence. */
  Denial refuse(String key, String cause) {
    return refuse(Denial.BAD_REQUEST, key, cause);
  }

  Denial refuse(int status, String key, String cause) {
    return new Denial(status, path + key, path + key + " " + cause);
  }

  private Denial wrong(String key, String wanted) {
    return refuse(key, "must be " + wanted + ", not " + TextFile.quote(text(key)) + ".");
  }

  private String text(String key) {
    if (!has(key)) {
      throw refuse(key, "is missing.");
    }
    JsonNode value = json.get(key);
    return value.isValueNode() ? value.asText().strip() : value.toString();
  }

  /** Returns a name as it was typed, but short enough for a message. */
  static String shortened(String name) {
    String quoted = TextFile.quote(name);
    return quoted.substring(1, quoted.length() - 1);
  }
}
