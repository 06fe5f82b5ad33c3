package eve.formats.meter;

import static eve.formats.table.Words.pattern;

import eve.formats.meter.Meaning.Way;
import eve.formats.meter.TableShape.Values;
import eve.formats.table.CsvTable;
import eve.formats.table.Stamp;
import eve.formats.table.Words;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What stands above a table's values: rows with a cell for each column, which may name its meter,
 * direction or unit, and titles, which speak of the whole.
 */
final class Overhead {
  private static final Pattern ID = Pattern.compile("[\\p{Alnum}-]{0,40}\\d{5}[\\p{Alnum}-]{0,40}");
  private static final Pattern A_METER =
      Pattern.compile(
          "(meter|zahler|house(hold)?|home|haus(halt)?|member|flat|point|customer) ?\\w+");

  /** Behind a meter, or the sum of several. */
  private static final Pattern NO_METER =
      pattern("batter*|akku|speicher|wallbox|ev|car|charger|inverter|*pumpe?|load|site");

  /** In a title, these speak of the download. */
  private static final Pattern DOWNLOAD =
      Pattern.compile("(?i)\\p{L}{0,20}export\\p{L}{0,20}|generated|produced");

  private final CsvTable table;

  /** Each has a text for every column, since a merged cell holds for those to its right. */
  private final List<List<String>> rows = new ArrayList<>();

  private final List<String> titles = new ArrayList<>();

  /**
   * Sorts the lines above a table's header.
   *
   * @param sideBySide the table is several, so that a row's first cell is no caption
   */
  Overhead(CsvTable table, boolean sideBySide) {
    this.table = table;
    int width = table.columns().size();
    for (List<String> cells : table.above()) {
      int last = cells.size() - 1;
      while (last >= 0 && cells.get(last).isEmpty()) {
        last--;
      }
      if (last >= width
          || last < 1
          || (last == 1 && !cells.get(0).isEmpty())
          || cells.get(0).startsWith("#")) {
        titles.addAll(cells);
        continue;
      }
      List<String> row = new ArrayList<>();
      for (int k = 0; k < width; k++) {
        String cell = k <= last ? cells.get(k) : "";
        row.add(cell.isEmpty() && k > (sideBySide ? 0 : 1) ? row.get(k - 1) : cell);
      }
      rows.add(row);
    }
  }

  Meaning meaningOf(int column) {
    Meaning all = Meaning.NONE;
    for (List<String> row : rows) {
      String cell = row.get(column);
      Meaning own = Stamp.looksLikeOne(cell) ? Meaning.NONE : Vocabulary.of(cell);
      // Alone above its columns, P1 is a point and no tariff.
      own = cell.matches("(?i)p\\d") ? Meaning.NONE.withRest(Words.of(cell)) : own;
      boolean unknownWay =
          own.way() == Way.NONE && !cell.isEmpty() && new Label(0, row.get(0)).isDirection;
      all = all.and(unknownWay ? own.with(Way.BOTH) : own);
    }
    return all;
  }

  /** The title, if any, by which values of no stated direction may be other than imports. */
  Optional<String> doubt(String sheet) {
    List<String> all =
        Stream.concat(
                titles.stream().map(title -> DOWNLOAD.matcher(title).replaceAll("")),
                Stream.of(sheet))
            .toList();
    List<Meaning> meanings = all.stream().map(Vocabulary::of).toList();
    boolean electric =
        meanings.stream().anyMatch(one -> one.medium() == Meaning.Medium.ELECTRICITY);
    for (int k = 0; k < all.size(); k++) {
      Meaning one = meanings.get(k);
      if (one.way().isOut() || (one.medium() == Meaning.Medium.NOT_ELECTRICITY && !electric)) {
        return Optional.of(all.get(k));
      }
    }
    return Optional.empty();
  }

  /**
   * Gives each column its meter: by an id in or above its name, or by the words that a pair of
   * columns for import and export have in common.
   *
   * @param always also where one import and one export could be those of one connection
   */
  List<Values> withMeters(List<Values> values, boolean always) {
    boolean onePair =
        values.size() == 2
            && values.stream().filter(one -> one.meaning().way().isOut()).count() == 1;
    List<String> ids = values.stream().map(this::idOf).toList();
    if (!ids.contains("") && (always || !onePair || ids.get(0).equals(ids.get(1)))) {
      return values.stream().map(one -> one.with(one.meaning().withRest(""), idOf(one))).toList();
    }
    Map<String, List<Values>> byRest =
        values.stream().collect(Collectors.groupingBy(one -> one.meaning().rest()));
    boolean meters =
        (byRest.size() > 1 || always)
            && byRest.entrySet().stream()
                .allMatch(entry -> isMeter(entry.getKey(), entry.getValue()));
    return meters
        ? values.stream().map(one -> one.with(one.meaning(), nameOf(one))).toList()
        : values;
  }

  private static boolean isMeter(String rest, List<Values> columns) {
    return A_METER.matcher(rest).matches()
        || (!rest.isEmpty()
            && !NO_METER.matcher(rest).find()
            && columns.stream().anyMatch(one -> one.meaning().way().isIn())
            && columns.stream().anyMatch(one -> one.meaning().way() == Way.EXPORT));
  }

  private Stream<String> textsOf(Values values) {
    return Stream.concat(
        rows.stream().map(row -> row.get(values.column())),
        Stream.of(table.titles().get(values.column())));
  }

  private String idOf(Values values) {
    return textsOf(values)
        .flatMap(text -> ID.matcher(text).results())
        .map(MatchResult::group)
        .findFirst()
        .orElse("");
  }

  /** The words of no known meaning, as they are written. */
  private String nameOf(Values values) {
    List<String> rest = List.of(values.meaning().rest().split(" ", -1));
    String name =
        textsOf(values)
            .flatMap(text -> Arrays.stream(text.split("[\\s_()\\[\\]/,:]+", -1)))
            .filter(
                word -> !word.isEmpty() && rest.containsAll(List.of(Words.of(word).split(" ", -1))))
            .collect(Collectors.joining(" "));
    return name.isEmpty() ? values.meaning().rest() : name;
  }
}
