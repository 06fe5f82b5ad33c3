package eve.formats.table;

import eve.formats.BadInputException;
import eve.formats.LongFile;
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
 * A table as people and spreadsheets save it: with commas, semicolons, tabs or bars; a title above
 * the header; columns in any order and case; empty rows; decimal points or decimal commas.
 */
public final class CsvTable {
  private static final List<Character> DELIMITERS = List.of(',', ';', '\t', '|');
  private static final int MOST_TITLE_LINES = 50;
  private static final Pattern UNIT =
      Pattern.compile(
          "(?i)|-|[km]?(w|var)h?|\u00b0?c|[%$\u20ac\u00a3]|utc|\\D{1,4}/\\w{1,3}|[\\[(]\\D{0,20}[\\])]");
  private static final int MAX_ROWS = 1_000_000;

  private final TextFile file;
  private final Header found;
  private final List<String> header;
  private final List<Row> rows = new ArrayList<>();

  private final CsvNumbers numbers;

  /** One line of data. */
  public final class Row {
    private final long line;
    private final List<String> cells;

    private Row(long line, List<String> cells) {
      this.line = line;
      this.cells = cells;
    }

    public long line() {
      return line;
    }

    /** A cell without the space around it; empty if the row ends before it. */
    public String text(String column) {
      int index = header.indexOf(column);
      return index >= 0 && index < cells.size() ? cells.get(index) : "";
    }

    /** A finite number, from one of the columns that were named as numbers. */
    public double number(String column) {
      return numbers.read(text(column), cause -> refuse(column, cause));
    }

    /** A whole number from 1. */
    public int counting(String column) {
      double value = number(column);
      if (value < 1 || value != (int) value) {
        throw refuse(column, TextFile.quote(text(column)) + " is not a whole number from 1");
      }
      return (int) value;
    }

    public BadInputException refuse(String column, String cause) {
      return new BadInputException(
          file.name() + " line " + line + ", column " + column + ": " + cause);
    }
  }

  /**
   * Reads a table that has all of {@code columns}; any others are passed over.
   *
   * @param numbers the columns that show which decimal mark the file uses
   */
  public CsvTable(TextFile file, List<String> columns, List<String> numbers) {
    this(file, findHeader(file, columns), columns);
    learnDecimalMark(numbers);
  }

  private CsvTable(TextFile file, Header found, List<String> columns) {
    this.file = file;
    this.found = found;
    header = found.names();
    numbers = new CsvNumbers(found.delimiter());
    for (String column : columns) {
      if (!header.contains(column)) {
        List<String> others = header.stream().filter(name -> !columns.contains(name)).toList();
        throw file.refuse(
            "the header lacks the column "
                + column
                + Spelling.nearest(column, others)
                    .map(near -> " (did you mean it by " + TextFile.quote(near) + "?)")
                    .orElse("")
                + ". It needs "
                + String.join(",", columns)
                + ".");
      }
      requireOnce(column);
    }
    int lastNeeded = columns.stream().mapToInt(header::indexOf).max().orElse(0);
    CsvLines.read(
        file, found.index() + 1, found.delimiter(), (cells, line) -> add(line, cells, lastNeeded));
    if (rows.isEmpty()) {
      throw file.refuse("has no rows below its header");
    }
  }

  private CsvTable(CsvTable first, LongFile.Part part) {
    file = part.text();
    found = first.found;
    header = first.header;
    numbers = first.numbers;
    CsvLines.read(
        file,
        part.linesBefore(),
        part.linesBefore() == 0 ? found.index() + 1 : 0,
        found.delimiter(),
        (cells, line) -> add(line, cells, 0));
  }

  /** Reads any part of a long file, of whose first part this is the {@link #dated} table. */
  public CsvTable over(LongFile.Part part) {
    return new CsvTable(this, part);
  }

  /** Returns another part's row as one of this table's, so that the part need not be kept. */
  public Row adopt(Row row) {
    return new Row(row.line, row.cells);
  }

  /**
   * Reads a table whose columns are not known beforehand, but whose rows have dates. The caller
   * picks its columns, and then calls {@link #learnDecimalMark}.
   */
  public static CsvTable dated(TextFile file) {
    List<String> lines = firstLines(file, 2 * MOST_TITLE_LINES);
    Header best = null;
    long most = 0;
    for (char delimiter : DELIMITERS) {
      List<List<String>> split =
          lines.stream().map(line -> CsvLines.split(line, delimiter)).toList();
      for (int index = 0; index < Math.min(split.size(), MOST_TITLE_LINES); index++) {
        List<String> names = split.get(index);
        if (!isNames(names)) {
          continue;
        }
        // A title may have a date below it too, but not as many as the header has.
        long dated =
            split.stream()
                .skip(index + 1L)
                .filter(cells -> !cells.equals(names))
                .takeWhile(cells -> !isNames(cells))
                .filter(cells -> cells.size() > 1 && cells.stream().anyMatch(Stamp::looksLikeOne))
                .count();
        if (dated > most) {
          most = dated;
          best =
              isUnits(split.get(index + 1))
                  ? new Header(index + 1, delimiter, withUnits(names, split.get(index + 1)))
                  : new Header(index, delimiter, namesIn(names));
        }
      }
    }
    if (best == null) {
      throw file.refuse(
          "has no header with rows of times and values below it. It needs a header such as time,kwh and times such as 2025-06-02 12:10, not a spreadsheet's day numbers such as 45810.5.");
    }
    return new CsvTable(file, best, List.of());
  }

  private static boolean isUnits(List<String> cells) {
    return cells.stream().anyMatch(cell -> !cell.isEmpty())
        && cells.stream().allMatch(UNIT.asMatchPredicate());
  }

  /** Joins a row of units to the names above it, unless a name has its unit already. */
  private static List<String> withUnits(List<String> header, List<String> units) {
    List<String> names = new ArrayList<>(namesIn(header));
    for (int k = 0; k < Math.min(names.size(), units.size()); k++) {
      String unit = namesIn(units).get(k).replaceAll("^[\\[(_]+|[\\])]$", "");
      if (!unit.isEmpty() && !names.get(k).matches("(.*[^a-z])?" + Pattern.quote(unit) + "\\W?")) {
        names.set(k, names.get(k) + "_" + unit);
      }
    }
    return names;
  }

  private static boolean isNames(List<String> cells) {
    return cells.stream().filter(cell -> !cell.isEmpty()).count() > 1
        && !cells.get(0).startsWith("#")
        && !isUnits(cells)
        && cells.stream()
            .noneMatch(cell -> CsvNumbers.looksLikeOne(cell) || Stamp.looksLikeOne(cell));
  }

  /** The header's names, in lower case and with underscores for spaces and hyphens. */
  public List<String> columns() {
    return header;
  }

  public List<Row> rows() {
    return Collections.unmodifiableList(rows);
  }

  /** The column that a user means by a name; refused if there is none, or more than one. */
  public String column(String typed) {
    String name = namesIn(List.of(typed)).get(0);
    String column =
        (header.contains(name) ? Optional.of(name) : Spelling.match(typed, header))
            .orElseThrow(
                () ->
                    file.refuse(
                        "has no column "
                            + TextFile.quote(typed)
                            + ". "
                            + Spelling.hint(typed, header)));
    requireOnce(column);
    return column;
  }

  /** Finds the decimal mark in the first of these columns' numbers that leaves no doubt. */
  public void learnDecimalMark(List<String> columns) {
    rows.forEach(row -> columns.forEach(column -> numbers.learn(row.text(column), row.line)));
  }

  /** How this table's numbers are read. */
  public CsvNumbers numbers() {
    return numbers;
  }

  private void requireOnce(String column) {
    if (header.indexOf(column) != header.lastIndexOf(column)) {
      throw file.refuse("the column " + column + " is there twice in the header");
    }
  }

  private record Header(int index, char delimiter, List<String> names) {}

  private static List<String> firstLines(TextFile file, int count) {
    return file.text().lines().limit(count).toList();
  }

  /** The line, and the delimiter, that give the most of the wanted columns. */
  private static Header findHeader(TextFile file, List<String> columns) {
    List<String> lines = firstLines(file, MOST_TITLE_LINES);
    Header best = new Header(0, ',', List.of());
    long most = 0;
    for (int index = 0; index < lines.size(); index++) {
      for (char delimiter : DELIMITERS) {
        List<String> names =
            namesIn(CsvLines.split(lines.get(index), delimiter)).stream()
                .map(name -> Spelling.match(name, columns).orElse(name))
                .toList();
        long count = columns.stream().filter(names::contains).count();
        if (count > most) {
          most = count;
          best = new Header(index, delimiter, names);
        }
      }
    }
    return best;
  }

  private static List<String> namesIn(List<String> cells) {
    return cells.stream()
        .map(cell -> cell.strip().toLowerCase(Locale.ROOT).replaceAll("[\\s-]+", "_"))
        .toList();
  }

  private void add(long line, List<String> cells, int lastNeeded) {
    if (isHeader(cells)) {
      return;
    }
    if (cells.size() <= lastNeeded
        || (cells.size() > header.size()
            && cells.stream().skip(header.size()).anyMatch(cell -> !cell.isEmpty()))) {
      throw file.refuse(
          line,
          "this row has "
              + cells.size()
              + " cells, but the header has "
              + header.size()
              + (cells.size() > header.size() && found.delimiter() == ','
                  ? ". Put a number with a decimal comma in quotes."
                  : ""));
    }
    if (rows.size() == MAX_ROWS) {
      throw file.refuse(line, "a table may have at most 1,000,000 rows. Split the file.");
    }
    rows.add(new Row(line, cells));
  }

  /** Files that were joined repeat their header. */
  private boolean isHeader(List<String> cells) {
    if (cells.size() != header.size()) {
      return false;
    }
    // Comparing names is slow, and nearly every row gives itself away by a number.
    for (int k = 0; k < cells.size(); k++) {
      if (opensWithDigit(cells.get(k)) && !opensWithDigit(header.get(k))) {
        return false;
      }
    }
    return IntStream.range(0, cells.size())
        .allMatch(k -> Spelling.same(cells.get(k), header.get(k)));
  }

  private static boolean opensWithDigit(String cell) {
    return !cell.isEmpty() && Character.isDigit(cell.charAt(0));
  }
}
