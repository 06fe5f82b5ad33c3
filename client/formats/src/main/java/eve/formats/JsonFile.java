package eve.formats;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.sdk.internal.ProtoJson;
import eve.sdk.internal.Spelling;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A JSON file that people edit, or one value in it, which knows its line. Comments and trailing
 * commas are allowed.
 */
public final class JsonFile {
  private static final ObjectMapper TREES = new ObjectMapper();

  /** Values below this depth share their parent's line, which saves memory in a large market. */
  private static final int DEEPEST_LINE = 2;

  private final TextFile file;
  private final int line;
  private final String path;
  private final JsonNode json;

  /** By key, or in a list by position. */
  private final Map<String, JsonFile> children;

  private JsonFile(
      TextFile file, int line, String path, JsonNode json, Map<String, JsonFile> children) {
    this.file = file;
    this.line = line;
    this.path = path;
    this.json = json;
    this.children = children;
  }

  public static JsonFile read(TextFile file) {
    try (JsonParser parser = ProtoJson.parser(file.text())) {
      if (parser.nextToken() == null) {
        throw file.refuse("has nothing but comments");
      }
      JsonFile top = read(file, parser, "", 0);
      if (parser.nextToken() != null) {
        throw file.refuse(
            parser.currentTokenLocation().getLineNr(), "there is more after the closing bracket");
      }
      return top;
    } catch (JsonProcessingException e) {
      JsonLocation at = e.getLocation();
      String cause = "is not valid JSON: " + ProtoJson.causeOf(e);
      throw at == null ? file.refuse(cause) : file.refuse(at.getLineNr(), cause);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static JsonFile read(TextFile file, JsonParser parser, String path, int depth)
      throws IOException {
    int line = parser.currentTokenLocation().getLineNr();
    if (depth == DEEPEST_LINE || !parser.currentToken().isStructStart()) {
      return new JsonFile(file, line, path, TREES.readTree(parser), Map.of());
    }
    Map<String, JsonFile> children = new LinkedHashMap<>();
    if (parser.currentToken() == JsonToken.START_ARRAY) {
      ArrayNode list = TREES.createArrayNode();
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        JsonFile item = read(file, parser, path, depth + 1);
        children.put(Integer.toString(list.size()), item);
        list.add(item.json);
      }
      return new JsonFile(file, line, path, list, children);
    }
    ObjectNode object = TREES.createObjectNode();
    for (String key = parser.nextFieldName(); key != null; key = parser.nextFieldName()) {
      parser.nextToken();
      JsonFile value = read(file, parser, below(path, key), depth + 1);
      children.put(key, value);
      object.set(key, value.json);
    }
    return new JsonFile(file, line, path, object, children);
  }

  private static String below(String path, String key) {
    return path.isEmpty() ? key : path + "." + key;
  }

  public JsonNode json() {
    return json;
  }

  public int line() {
    return line;
  }

  /** This object with its keys spelled as the known ones are. Any other key is refused. */
  public JsonFile withKeys(List<String> known) {
    if (!json.isObject()) {
      throw refuse("must be an object in braces, with keys from " + String.join(", ", known));
    }
    ObjectNode object = TREES.createObjectNode();
    Map<String, JsonFile> respelled = new LinkedHashMap<>();
    for (Map.Entry<String, JsonNode> entry : json.properties()) {
      String typed = entry.getKey();
      JsonFile value = child(typed, below(path, typed), entry.getValue());
      String key =
          Spelling.match(typed, known)
              .orElseThrow(
                  () ->
                      file.refuse(
                          value.line,
                          TextFile.quote(typed)
                              + " is an unknown field. "
                              + Spelling.hint(typed, known)));
      if (respelled.put(key, value) != null) {
        throw value.refuse("is there twice");
      }
      object.set(key, value.json);
    }
    return new JsonFile(file, line, path, object, respelled);
  }

  private JsonFile child(String key, String childPath, JsonNode value) {
    JsonFile known = children.get(key);
    return known != null ? known : new JsonFile(file, line, childPath, value, Map.of());
  }

  /** The value of a key. A null counts as absent. */
  public Optional<JsonFile> get(String key) {
    return json.hasNonNull(key)
        ? Optional.of(child(key, below(path, key), json.get(key)))
        : Optional.empty();
  }

  public JsonFile required(String key) {
    return get(key).orElseThrow(() -> file.refuse(line, below(path, key) + " is missing"));
  }

  public List<JsonFile> items() {
    if (!json.isArray()) {
      throw refuse("must be a list");
    }
    return IntStream.range(0, json.size())
        .mapToObj(k -> child(Integer.toString(k), path, json.get(k)))
        .toList();
  }

  /** A text that is not empty, without the space around it. */
  public String text() {
    if (!json.isValueNode() || json.asText().isBlank()) {
      throw refuse("must be a text in quotes");
    }
    return json.asText().strip();
  }

  /** The one of these choices that the text means. */
  public String choice(List<String> known) {
    return Spelling.match(text(), known)
        .orElseThrow(
            () ->
                refuse(
                    "cannot be " + TextFile.quote(text()) + ". " + Spelling.hint(text(), known)));
  }

  public double number(long least, long most) {
    return decimal(least, most, "a number").doubleValue();
  }

  public long whole(long least, long most) {
    BigDecimal value = decimal(least, most, "a whole number");
    if (value.stripTrailingZeros().scale() > 0) {
      throw refuse("must be a whole number, not " + value);
    }
    return value.longValueExact();
  }

  private BigDecimal decimal(long least, long most, String kind) {
    String text = json.asText().strip();
    if (!ProtoJson.isDecimal(text)
        || new BigDecimal(text).compareTo(BigDecimal.valueOf(least)) < 0
        || new BigDecimal(text).compareTo(BigDecimal.valueOf(most)) > 0) {
      throw refuse(
          "must be "
              + kind
              + " from "
              + least
              + " to "
              + most
              + ", not "
              + TextFile.quote(json.isValueNode() ? text : json.toString()));
    }
    return new BigDecimal(text);
  }

  /** A refusal of this value, whose key is the subject of the sentence. */
  public BadInputException refuse(String cause) {
    return file.refuse(line, (path.isEmpty() ? "the file" : path) + " " + cause);
  }
}
