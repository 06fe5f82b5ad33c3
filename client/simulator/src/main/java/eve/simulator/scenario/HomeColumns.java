package eve.simulator.scenario;

import eve.formats.BadInputException;
import eve.formats.JsonFile;
import eve.formats.Labels;
import eve.formats.TextFile;
import eve.formats.meter.Unit;
import eve.formats.table.CsvTable;
import eve.formats.table.TimeColumns;
import eve.formats.table.Words;
import eve.sdk.internal.Spelling;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds whose load and solar power each column of a table of homes has, and in what unit. */
final class HomeColumns {
  private static final String LOAD_WORDS =
      "loads?|consum*|demand|usage|*verbrauch|last|consommation|verbruik";
  private static final String SOLAR_WORDS =
      "solar*|pv|photovolta*|generation|produ*|*erzeugung|opwek*";
  private static final Pattern LOAD = Words.pattern(LOAD_WORDS);
  private static final Pattern SOLAR = Words.pattern(SOLAR_WORDS);
  private static final Pattern ID =
      Pattern.compile(
          "((home|house|household|haus|haushalt|building|member|meter|metering point|prosumer|customer) ?)?(id|name|no|nr|number)?");
  private static final Pattern NOT_OF_A_NAME =
      Pattern.compile(
          Words.pattern(LOAD_WORDS + "|" + SOLAR_WORDS + "|[km]?wh?").pattern(),
          Pattern.CASE_INSENSITIVE);
  private static final Pattern EDGES = Pattern.compile("^[^\\p{L}\\p{N}]+|[^\\p{L}\\p{N}]+$");
  private static final String HEADER = "It needs a header such as id,start,load_kwh,solar_kwh. ";

  /** A column of energies or of mean powers. */
  record Column(int place, Unit unit) {}

  /** The columns of one home, or of all if a column names them. */
  record Pair(Column load, Optional<Column> solar) {}

  private final CsvTable table;
  private final JsonFile entry;
  private final List<Integer> free;

  HomeColumns(CsvTable table, TimeColumns times, JsonFile entry) {
    this.table = table;
    this.entry = entry;
    free =
        IntStream.range(0, table.columns().size())
            .filter(k -> !times.used().contains(k) && !words(k).isEmpty())
            .boxed()
            .toList();
  }

  /** The column that names each row's home. */
  Optional<Integer> id() {
    return named("id_column").or(() -> matching(ID.asMatchPredicate()).stream().findFirst());
  }

  Optional<Integer> bus() {
    return matching("bus"::equals).stream().findFirst();
  }

  /** By the home that the columns' names tell; under an empty name if there is only one pair. */
  Map<String, Pair> pairs() {
    List<Integer> loads =
        named("load_column").map(List::of).orElseGet(() -> matching(LOAD.asPredicate()));
    boolean sunless =
        entry.get("solar_column").filter(name -> Spelling.same(name.text(), "none")).isPresent();
    List<Integer> suns =
        sunless
            ? List.of()
            : named("solar_column").map(List::of).orElseGet(() -> matching(SOLAR.asPredicate()));
    boolean wide = loads.size() > 1 && id().isEmpty();
    if (loads.isEmpty() || (!wide && loads.size() > 1) || !Collections.disjoint(loads, suns)) {
      throw open("load");
    }
    // A column of energy with another name may be the solar power, and must not be lost unsaid.
    if ((!wide && suns.size() > 1)
        || (suns.isEmpty()
            && !sunless
            && free.stream()
                .anyMatch(k -> !loads.contains(k) && Unit.in(table.titles().get(k)).isPresent()))) {
      throw open("solar");
    }
    Map<String, Pair> pairs = new LinkedHashMap<>();
    for (int load : loads) {
      String home = wide ? homeIn(load) : "";
      if ((wide && home.isEmpty())
          || pairs.put(home, new Pair(column(load), Optional.empty())) != null) {
        throw open("load");
      }
    }
    for (int sun : suns) {
      String home = wide ? homeIn(sun) : "";
      Pair pair = pairs.get(home);
      if (pair == null || pair.solar().isPresent()) {
        throw table.refuse(
            "the column "
                + TextFile.quote(table.titles().get(sun))
                + " belongs to no home's load, or is its second for solar power");
      }
      pairs.put(home, new Pair(pair.load(), Optional.of(column(sun))));
    }
    table.learnDecimalMarkAt(Stream.concat(loads.stream(), suns.stream()).toList());
    return pairs;
  }

  private String homeIn(int place) {
    return EDGES
        .matcher(NOT_OF_A_NAME.matcher(table.titles().get(place)).replaceAll(""))
        .replaceAll("");
  }

  private Column column(int place) {
    String title = table.titles().get(place);
    List<String> units = Arrays.stream(Unit.values()).map(Labels::label).toList();
    return new Column(
        place,
        entry
            .get("unit")
            .flatMap(unit -> Unit.in(unit.choice(units)))
            .or(() -> Unit.in(title))
            .orElseThrow(
                () ->
                    table.refuse(
                        "the column "
                            + TextFile.quote(title)
                            + " does not name its unit. End its name with _kwh or _kw, or give homes a \"unit\".")));
  }

  private BadInputException open(String what) {
    return table.refuse(
        "its header does not show which column holds the "
            + what
            + ". "
            + HEADER
            + "Or write homes as {\"file\": ..., \""
            + what
            + "_column\": ...}"
            + (what.equals("solar") ? ", with \"none\" if there is none. " : ". ")
            + Spelling.choices(table.columns()));
  }

  private Optional<Integer> named(String key) {
    return entry.get(key).map(name -> table.columns().indexOf(table.column(name.text())));
  }

  private List<Integer> matching(Predicate<String> test) {
    return free.stream().filter(k -> test.test(words(k))).toList();
  }

  private String words(int place) {
    return Words.of(table.titles().get(place));
  }
}
