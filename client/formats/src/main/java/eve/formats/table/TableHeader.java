package eve.formats.table;

import eve.formats.TextFile;
import eve.sdk.internal.Spelling;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Where a table's header is, and what it says.
 *
 * @param index of its last line, from 0
 * @param names in lower case, with underscores for spaces and hyphens
 * @param titles the names as they are written
 * @param above the cells of the lines before it
 */
record TableHeader(
    int index, char delimiter, List<String> names, List<String> titles, List<List<String>> above) {
  private static final List<Character> DELIMITERS = List.of(',', ';', '\t', '|');
  private static final int MOST_TITLE_LINES = 50;
  private static final Pattern UNIT =
      Pattern.compile(
          "(?i)|-|[km]?(w|var)h?|m[3\u00b3]|\u00b0?c|[%$\u20ac\u00a3]|utc|[a-z]{4,10}/[a-z_/]{3,40}( \\(.{1,12}\\))?|\\D{1,4}/\\w{1,3}|[\\[(]\\D{0,20}[\\])]");
  private static final Pattern GAPS = Pattern.compile("[\\s-]+");
  private static final Pattern OPEN_CELL = Pattern.compile("(^|[,;\t|])\"[^\"]*+$");
  private static final Pattern LONG_ID = Pattern.compile("\\d{6,}");

  static String nameOf(String title) {
    return GAPS.matcher(title.strip().toLowerCase(Locale.ROOT)).replaceAll("_");
  }

  /** A row with a line break in a cell stands whole on its last line, after empty ones. */
  private static List<String> firstLines(TextFile file, int count) {
    List<String> lines = new ArrayList<>(file.text().lines().limit(count).toList());
    for (int k = 0; k + 1 < lines.size(); k++) {
      String line = lines.get(k);
      if (line.chars().filter(c -> c == '"').count() % 2 == 1
          && OPEN_CELL.matcher(line).find()
          && lines.stream().skip(k + 1L).limit(3).anyMatch(next -> next.contains("\""))) {
        lines.set(k, "");
        lines.set(k + 1, line + " " + lines.get(k + 1));
      }
    }
    return lines;
  }

  /** The line, and the delimiter, that give the most of the wanted columns. */
  static TableHeader withColumns(TextFile file, List<String> columns) {
    List<String> lines = firstLines(file, MOST_TITLE_LINES);
    TableHeader best = new TableHeader(0, ',', List.of(), List.of(), List.of());
    long most = 0;
    for (int index = 0; index < lines.size(); index++) {
      for (char delimiter : DELIMITERS) {
        List<String> titles = CsvLines.split(lines.get(index), delimiter);
        List<String> names =
            titles.stream()
                .map(TableHeader::nameOf)
                .map(name -> Spelling.match(name, columns).orElse(name))
                .toList();
        long count = columns.stream().filter(names::contains).count();
        if (count > most) {
          most = count;
          best = new TableHeader(index, delimiter, names, titles, List.of());
        }
      }
    }
    return best;
  }

  /** The line, and the delimiter, that have the most rows with a date below them. */
  static Optional<TableHeader> aboveDates(TextFile file) {
    List<String> lines = firstLines(file, 2 * MOST_TITLE_LINES);
    TableHeader best = null;
    long most = 0;
    for (char delimiter : DELIMITERS) {
      List<List<String>> split =
          lines.stream().map(line -> CsvLines.split(line, delimiter)).toList();
      List<Boolean> named = split.stream().map(TableHeader::isNames).toList();
      for (int index = 0; index < Math.min(split.size(), MOST_TITLE_LINES); index++) {
        List<String> names = split.get(index);
        if (!named.get(index)) {
          continue;
        }
        // A title may have a date below it too, but not as many as the header has.
        List<String> next = index + 1 < split.size() ? split.get(index + 1) : List.of();
        boolean units = isUnits(next) || isSecondHeader(names, next);
        long dated =
            IntStream.range(index + (units ? 2 : 1), split.size())
                .filter(k -> !split.get(k).equals(names))
                .takeWhile(k -> !named.get(k))
                .filter(k -> isDated(names, split.get(k)))
                .count();
        // A bar or a comma in one name makes fewer columns than the true delimiter does.
        if (dated > most || (dated == most && best != null && names.size() > best.names.size())) {
          most = dated;

          List<String> titles = units ? withUnits(names, next) : names;
          best =
              new TableHeader(
                  units ? index + 1 : index,
                  delimiter,
                  titles.stream().map(TableHeader::nameOf).toList(),
                  titles,
                  List.copyOf(split.subList(0, index)));
        }
      }
    }
    return Optional.ofNullable(best);
  }

  private static boolean isDated(List<String> names, List<String> cells) {
    return cells.size() > 1
        && IntStream.range(0, cells.size())
            .anyMatch(k -> TimeShape.isDate(k < names.size() ? names.get(k) : "", cells.get(k)));
  }

  /** A header may go on in a second row, which is empty below the time. */
  private static boolean isSecondHeader(List<String> names, List<String> cells) {
    return cells.size() > 1
        && cells.size() <= names.size()
        && TimeShape.namesTime(names.get(0))
        && cells.get(0).isEmpty()
        && cells.stream().anyMatch(cell -> !cell.isEmpty())
        && cells.stream()
            .noneMatch(cell -> CsvNumbers.looksLikeOne(cell) || TimeShape.isDate("", cell));
  }

  private static boolean isUnits(List<String> cells) {
    return cells.stream().anyMatch(cell -> !cell.isEmpty())
        && cells.stream().allMatch(UNIT.asMatchPredicate());
  }

  /** Joins a row of units to the names above it, unless a name has its unit already. */
  private static List<String> withUnits(List<String> header, List<String> units) {
    List<String> titles = new ArrayList<>(header);
    for (int k = 0; k < Math.min(titles.size(), units.size()); k++) {
      String unit = units.get(k).replaceFirst("^-$", "").replaceFirst("^[\\[(](.*)[\\])]$", "$1");
      if (!unit.isEmpty()
          && !titles.get(k).matches("(?is)(.*[^a-z])?" + Pattern.quote(unit) + "\\W?")) {
        titles.set(k, titles.get(k) + " " + unit);
      }
    }
    return titles;
  }

  /** The only numbers that name columns are those of a day's intervals, and meters' ids. */
  private static boolean isNames(List<String> cells) {
    if (cells.stream().filter(cell -> !cell.isEmpty()).count() < 2
        || cells.get(0).startsWith("#")
        || isUnits(cells)) {
      return false;
    }
    boolean counted = Collections.indexOfSubList(cells, List.of("1", "2", "3", "4", "5", "6")) >= 0;
    boolean timed = TimeShape.namesTime(cells.get(0));
    return cells.stream()
        .allMatch(
            cell ->
                (timed && LONG_ID.matcher(cell).matches())
                    || ((counted || !CsvNumbers.looksLikeOne(cell))
                        && !TimeShape.isDate("", cell)));
  }
}
