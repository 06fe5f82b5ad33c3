package eve.formats.table;

import eve.formats.BadInputException;
import eve.formats.LongFile;
import eve.formats.TextFile;
import eve.sdk.internal.Spelling;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * A table as people and spreadsheets save it: with commas, semicolons, tabs or bars; a title above
 * the header; columns in any order and case; empty rows; decimal points or decimal commas.
 */
public final class CsvTable {
  private static final int MAX_ROWS = 1_000_000;
  private static final int SAMPLED_ROWS = 400;
  private static final Pattern TOTAL =
      Pattern.compile(
          "(?iu)^(\\p{L}+ )?((sub)?totaa?le?s?|(zwischen|tages)?summ?[ae]?|gesamt\\p{L}*|razem|i alt|yhteens\u00e4)(?!\\p{L})");
  private static final Pattern NUMBERED = Pattern.compile("(?s)(.*)#([1-9]\\d{0,4})");

  private final TextFile file;
  private final TableHeader found;
  private final List<String> header;
  private final ArrayList<Row> rows = new ArrayList<>();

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
      return text(header.indexOf(column));
    }

    /** A cell by its column's place; empty for a place below 0. */
    public String text(int column) {
      return column >= 0 && column < cells.size() ? cells.get(column) : "";
    }

    /** Tells whether a cell is empty, or says that there is no value. */
    public boolean lacks(int column) {
      return CsvNumbers.isNoValue(text(column));
    }

    /** Tells whether a cell calls the row a sum of others. */
    public boolean isTotal() {
      return cells.stream().anyMatch(TOTAL.asPredicate());
    }

    public double number(int column) {
      return numbers.read(text(column), cause -> refuse(nameOf(column), cause));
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
      return CsvTable.this.refuse(line, column, cause);
    }
  }

  /**
   * Reads a table that has all of {@code columns}; any others are passed over.
   *
   * @param numbers the columns that show which decimal mark the file uses
   */
  public CsvTable(TextFile file, List<String> columns, List<String> numbers) {
    this(file, TableHeader.withColumns(file, columns), columns);
    learnDecimalMark(numbers);
  }

  private CsvTable(TextFile file, TableHeader found, List<String> columns) {
    this.file = new TextFile(file.name(), "");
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
        new LongFile.Part(file, 0),
        found.index() + 1,
        found.delimiter(),
        (cells, line) -> add(line, cells, lastNeeded));
    if (rows.isEmpty()) {
      throw file.refuse("has no rows below its header");
    }
  }

  private CsvTable(CsvTable first, LongFile.Part part) {
    file = first.file;
    found = first.found;
    header = first.header;
    numbers = first.numbers;
    CsvLines.read(part, found.index() + 1, found.delimiter(), (cells, line) -> add(line, cells, 0));
  }

  /** Reads any part of a long file, of whose first part this is the {@link #dated} table. */
  public CsvTable over(LongFile.Part part) {
    return new CsvTable(this, part);
  }

  /**
   * Also takes columns of numbers that the table need not have. A name that is nearly one of them
   * is refused, since its values would be passed over in silence.
   */
  public CsvTable withOptional(List<String> optional) {
    for (String column : optional) {
      requireOnce(column);
      Optional<String> near =
          Spelling.nearest(
              column,
              header.stream()
                  .filter(name -> !optional.contains(name) && name.length() >= column.length() - 1)
                  .toList());
      if (near.isPresent() && !header.contains(column)) {
        throw file.refuse(
            "the column "
                + TextFile.quote(near.get())
                + " is not known. Did you mean "
                + column
                + "?");
      }
    }
    learnDecimalMark(optional.stream().filter(header::contains).toList());
    return this;
  }

  /**
   * Reads a table whose columns are not known beforehand, but whose rows have dates. The caller
   * picks its columns, and then calls {@link #learnDecimalMark}.
   */
  public static CsvTable dated(TextFile file) {
    return new CsvTable(
        file,
        TableHeader.aboveDates(file)
            .orElseThrow(
                () ->
                    file.refuse(
                        "has no header with rows of times and values below it. It needs a header such as time,kwh and times such as 2025-06-02 12:10, which run downwards and not across.")),
        List.of());
  }

  /** Tells whether {@link #dated} finds a table. */
  public static boolean isDated(TextFile file) {
    return TableHeader.aboveDates(file).isPresent();
  }

  /** The header's names, in lower case and with underscores for spaces and hyphens. */
  public List<String> columns() {
    return header;
  }

  public List<Row> rows() {
    return Collections.unmodifiableList(rows);
  }

  /** Hands over rows for as long as the answer is true, and tells whether it always was. */
  public boolean eachRow(Predicate<Row> more) {
    return rows.stream().allMatch(more);
  }

  /** The header's names as they are written, each with any unit below it. */
  public List<String> titles() {
    return found.titles();
  }

  /** The cells of the lines above the header. */
  public List<List<String>> above() {
    return found.above();
  }

  /** A column's name for messages and options: value#2 for the second that is called value. */
  public String nameOf(int column) {
    String name = header.get(column);
    return !name.isEmpty() && header.indexOf(name) == header.lastIndexOf(name)
        ? name
        : name + "#" + Collections.frequency(header.subList(0, column + 1), name);
  }

  /** The first rows, and others from all over the table. */
  public List<Row> sample() {
    int stride = rows.size() / SAMPLED_ROWS + 1;
    return IntStream.range(0, rows.size())
        .filter(k -> k < SAMPLED_ROWS || k % stride == 0)
        .mapToObj(rows::get)
        .toList();
  }

  /** The column that a user means by a name; refused if there is none, or more than one. */
  public String column(String typed) {
    String column = header.get(places(typed).get(0));
    requireOnce(column);
    return column;
  }

  /** The places of the columns that a user means by a name; refused if there is none. */
  public List<Integer> places(String typed) {
    Matcher numbered = NUMBERED.matcher(typed);
    boolean nth = numbered.matches() && !header.contains(TableHeader.nameOf(typed));
    String wanted = nth ? numbered.group(1) : typed;
    Optional<String> name =
        Optional.of(TableHeader.nameOf(wanted))
            .filter(header::contains)
            .or(() -> Spelling.match(wanted, header))
            .or(() -> withUnit(wanted));
    List<Integer> places =
        IntStream.range(0, header.size())
            .filter(k -> name.equals(Optional.of(header.get(k))))
            .skip(nth ? Integer.parseInt(numbered.group(2)) - 1 : 0)
            .limit(nth ? 1 : header.size())
            .boxed()
            .toList();
    // Names such as A+ and A- differ only in what a comparison of spellings leaves out.
    List<Integer> exact =
        places.stream().filter(k -> titles().get(k).equalsIgnoreCase(wanted)).toList();
    if (places.isEmpty()) {
      throw refuse("has no column " + TextFile.quote(typed) + ". " + Spelling.hint(typed, header));
    }
    return exact.isEmpty() ? places : exact;
  }

  /** The one name that is this one and a unit, which may have stood in the row below it. */
  private Optional<String> withUnit(String typed) {
    List<String> names =
        header.stream()
            .filter(name -> Spelling.same(name.replaceFirst("_[km]?wh?$", ""), typed))
            .distinct()
            .toList();
    return names.size() == 1 ? Optional.of(names.get(0)) : Optional.empty();
  }

  /** Lets go of the rows, once they have shown what the columns are. */
  public void forgetRows() {
    rows.clear();
    rows.trimToSize();
  }

  /** The file as the user named it. */
  public String name() {
    return file.name();
  }

  public BadInputException refuse(String cause) {
    return file.refuse(cause);
  }

  public BadInputException refuse(long line, String column, String cause) {
    return new BadInputException(
        file.name() + " line " + line + ", column " + column + ": " + cause);
  }

  /** Finds the decimal mark in the first of these columns' numbers that leaves no doubt. */
  public void learnDecimalMark(List<String> columns) {
    learnDecimalMarkAt(columns.stream().map(header::indexOf).toList());
  }

  /** As {@link #learnDecimalMark}, and tells whether a number is left in doubt. */
  public boolean learnDecimalMarkAt(List<Integer> columns) {
    boolean doubt = false;
    for (int k = 0; k < rows.size() && !numbers.knowsMark(); k++) {
      for (int column : columns) {
        doubt |= numbers.learn(rows.get(k).text(column), rows.get(k).line);
      }
    }
    return doubt && !numbers.knowsMark();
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
