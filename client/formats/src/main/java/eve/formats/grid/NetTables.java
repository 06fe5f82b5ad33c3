package eve.formats.grid;

import com.fasterxml.jackson.databind.JsonNode;
import eve.formats.BadInputException;
import eve.formats.JsonFile;
import eve.formats.TextFile;
import eve.sdk.internal.ProtoJson;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The tables of a network that pandapower saved as JSON. No class that it names is loaded. */
final class NetTables {
  private static final String CLASS = "_class";
  private static final String CONTENT = "_object";

  private final TextFile file;
  private final JsonNode net;
  private final Map<String, List<Element>> tables = new LinkedHashMap<>();

  /** One row of a table. A cell that is null or NaN counts as absent. */
  record Element(
      TextFile file, String table, String index, Map<String, Integer> columns, JsonNode cells) {

    Optional<JsonNode> cell(String column) {
      return Optional.ofNullable(columns.get(column))
          .map(cells::get)
          .filter(cell -> !cell.isNull() && !cell.asText().equalsIgnoreCase("nan"));
    }

    boolean has(String column) {
      return cell(column).isPresent();
    }

    String text(String column) {
      return cell(column).map(JsonNode::asText).orElse("");
    }

    double number(String column) {
      String text = text(column);
      if (!ProtoJson.isDecimal(text) || !Double.isFinite(Double.parseDouble(text))) {
        throw refuse(
            column
                + (has(column) ? " must be a number, not " + TextFile.quote(text) : " is missing"));
      }
      return Double.parseDouble(text);
    }

    double number(String column, double usual) {
      return has(column) ? number(column) : usual;
    }

    double positive(String column) {
      if (number(column) <= 0) {
        throw refuse(column + " must be above 0");
      }
      return number(column);
    }

    /** Whether a cell that may be absent says yes. */
    boolean isSet(String column) {
      return has(column) && flag(column);
    }

    boolean flag(String column) {
      if (!text(column).matches("(?i)true|false|[01](\\.0)?")) {
        throw refuse(column + " must be true or false");
      }
      return text(column).matches("(?i)true|1.*");
    }

    boolean isInService() {
      return !columns.containsKey("in_service") || flag("in_service");
    }

    /** Its index plus 1, which for a bus is the id. */
    int id() {
      return idOf("its index", index);
    }

    /** The same, of the element that a cell names. */
    int id(String column) {
      return idOf(column, text(column));
    }

    private int idOf(String what, String text) {
      if (!text.matches("\\d{1,9}(\\.0)?")) {
        throw refuse(
            what + " must be a whole number from 0 to 999999999, not " + TextFile.quote(text));
      }
      return (int) Double.parseDouble(text) + 1;
    }

    String label() {
      return table + " " + index + (has("name") ? " " + TextFile.quote(text("name")) : "");
    }

    BadInputException refuse(String cause) {
      return file.refuse(label() + ": " + cause);
    }
  }

  NetTables(TextFile file) {
    this.file = file;
    JsonNode top = JsonFile.read(file).json();
    net = top.has(CONTENT) ? content(top, "the network") : top;
    if (!net.has("bus") || !net.has("line")) {
      throw file.refuse("is JSON, but no network that pandapower's to_json wrote");
    }
    if (plain(net.path("version")).asText().matches("[01](\\..*)?")) {
      throw file.refuse(
          "is from before pandapower 2, with other units and signs. Open and save it with a newer one.");
    }
    for (Map.Entry<String, JsonNode> entry : net.properties()) {
      if (entry.getValue().path(CLASS).asText().equals("DataFrame")
          && !entry.getKey().matches("(_|res_).*|.*_geodata")) {
        tables.put(entry.getKey(), read(entry.getKey(), entry.getValue()));
      }
    }
  }

  Set<String> names() {
    return tables.keySet();
  }

  /** A table's rows; none if the file lacks it. */
  List<Element> all(String table) {
    if (net.has(table) && !tables.containsKey(table)) {
      throw file.refuse(table + " is no DataFrame. Save the network with pandapower's to_json.");
    }
    return tables.getOrDefault(table, List.of());
  }

  /** A value beside the tables. */
  JsonNode value(String key) {
    return plain(net.path(key));
  }

  /** NumPy's numbers are wrapped as tables are. */
  static JsonNode plain(JsonNode value) {
    return value.has(CONTENT) ? value.path(CONTENT) : value;
  }

  private JsonNode content(JsonNode wrapped, String what) {
    JsonNode content = wrapped.path(CONTENT);
    return content.isTextual()
        ? JsonFile.read(new TextFile(file.name() + ", in " + what + ",", content.asText())).json()
        : content;
  }

  private List<Element> read(String table, JsonNode wrapped) {
    JsonNode frame = content(wrapped, "the table " + table);
    JsonNode data = frame.path("data");
    if (!data.isArray() || data.size() != frame.path("index").size()) {
      // A user's own table may have any layout, and holds no element.
      if (wrapped.path("is_multiindex").asBoolean() || wrapped.path("is_multicolumn").asBoolean()) {
        return List.of();
      }
      throw file.refuse(
          "the table " + table + " must have columns, and an index for each row of data");
    }
    Map<String, Integer> columns = new HashMap<>();
    for (int k = 0; k < frame.path("columns").size(); k++) {
      columns.put(frame.path("columns").path(k).asText(), k);
    }
    Set<String> indices = new HashSet<>();
    List<Element> rows = new ArrayList<>();
    for (int k = 0; k < data.size(); k++) {
      Element row =
          new Element(file, table, frame.path("index").path(k).asText(), columns, data.get(k));
      if (!data.get(k).isArray() || data.get(k).size() != frame.path("columns").size()) {
        throw row.refuse("it must have a value for each column");
      }
      if (!indices.add(row.index()) && columns.containsKey("in_service")) {
        throw row.refuse("its index is there twice");
      }
      rows.add(row);
    }
    return rows;
  }
}
