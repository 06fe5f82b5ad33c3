package eve.cli.files;

import eve.cli.BadInputException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/**
 * A table as people and spreadsheets save it: with commas, semicolons, tabs or bars; a title above
 * the header; columns in any order and case; empty rows; decimal points or decimal commas.
 */
public final class CsvTable {
  private static final String DELIMITERS = ",;\t|";
  private static final int MOST_TITLE_LINES = 50;
  private static final Pattern PLAIN =
      Pattern.compile("[-+]?+(\\d++[.,]?+\\d*+|[.,]\\d++)([eE][-+]?+\\d++)?+");
  private static final Pattern GROUPED =
      Pattern.compile("[-+]?[1-9]\\d{0,2}([.,' ])\\d{3}(\\1\\d{3}){0,4}((?!\\1)[.,]\\d+)?");
  private static final Pattern EITHER = Pattern.compile("[-+]?[1-9]\\d{0,2}[.,]\\d{3}");

  private final TextFile file;
  private final List<String> header;
  private final List<Row> rows = new ArrayList<>();

  /** The first decimal mark that is beyond doubt, or a space; and its line. */
  private char fileMark = ' ';

  private long fileMarkLine;

  private final char delimiter;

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
      String text = text(column).replace('\u2212', '-');
      if (text.isEmpty()) {
        throw refuse(column, "it is empty");
      }
      char mark = markOf(text);
      if (mark == '?') {
        mark = usualMark(this, column);
      }
      if (mark != ' ' && fileMark != ' ' && mark != fileMark) {
        throw refuse(
            column,
            TextFile.quote(text)
                + " has a decimal "
                + nameOf(mark)
                + ", but line "
                + fileMarkLine
                + " has a decimal "
                + nameOf(fileMark)
                + ". Use one of them.");
      }
      double value = Double.NaN;
      if (PLAIN.matcher(text).matches() || GROUPED.matcher(text).matches()) {
        value =
            Double.parseDouble(
                mark == ','
                    ? text.replaceAll("[.' ]", "").replace(',', '.')
                    : text.replaceAll(mark == '.' ? "[,' ]" : "[.,' ]", ""));
      }
      if (!Double.isFinite(value)) {
        throw refuse(column, TextFile.quote(text) + " is not a finite number");
      }
      return value;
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
    this.file = file;
    String[] lines = file.text().split("\n", MOST_TITLE_LINES + 1);
    Header found = findHeader(lines, columns);
    header = found.names();
    delimiter = found.delimiter();
    for (String column : columns) {
      if (!header.contains(column)) {
        throw file.refuse(
            "the header lacks the column "
                + column
                + ". It needs "
                + String.join(",", columns)
                + ".");
      }
      if (header.indexOf(column) != header.lastIndexOf(column)) {
        throw file.refuse(found.index() + 1, "the column " + column + " is there twice");
      }
    }
    readRows(
        String.join("\n", Arrays.copyOfRange(lines, found.index() + 1, lines.length)),
        found.index() + 1,
        columns.stream().mapToInt(header::indexOf).max().orElse(0));
    if (rows.isEmpty()) {
      throw file.refuse("has no rows below its header");
    }
    for (Row row : rows) {
      for (String column : numbers) {
        char mark = markOf(row.text(column).replace('\u2212', '-'));
        if (fileMark == ' ' && (mark == '.' || mark == ',')) {
          fileMark = mark;
          fileMarkLine = row.line;
        }
      }
    }
  }

  public List<Row> rows() {
    return Collections.unmodifiableList(rows);
  }

  private record Header(int index, char delimiter, List<String> names) {}

  /** The line, and the delimiter, that give the most of the wanted columns. */
  private static Header findHeader(String[] lines, List<String> columns) {
    Header best = new Header(0, ',', List.of());
    long most = 0;
    for (int index = 0; index < Math.min(lines.length, MOST_TITLE_LINES); index++) {
      for (int k = 0; k < DELIMITERS.length(); k++) {
        List<String> names =
            namesIn(lines[index].split(Pattern.quote(DELIMITERS.substring(k, k + 1)), -1));
        long count = columns.stream().filter(names::contains).count();
        if (count > most) {
          most = count;
          best = new Header(index, DELIMITERS.charAt(k), names);
        }
      }
    }
    return best;
  }

  private static List<String> namesIn(String[] cells) {
    return Arrays.stream(cells)
        .map(cell -> tidy(cell.replace("\"", "")).toLowerCase(Locale.ROOT).replaceAll("[ -]", "_"))
        .toList();
  }

  private static String tidy(String cell) {
    return cell.replace('\u00a0', ' ').replace('\u202f', ' ').replace("\u200b", "").strip();
  }

  private void readRows(String text, int linesAbove, int lastNeeded) {
    CSVFormat format =
        CSVFormat.DEFAULT
            .builder()
            .setDelimiter(delimiter)
            .setIgnoreEmptyLines(false)
            .setIgnoreSurroundingSpaces(true)
            .get();
    long line = linesAbove + 1L;
    try (CSVParser parser = CSVParser.parse(text, format)) {
      for (CSVRecord record : parser) {
        List<String> cells = record.stream().map(CsvTable::tidy).toList();
        // Files that were joined repeat their header.
        boolean skipped =
            cells.stream().allMatch(String::isEmpty)
                || cells.get(0).startsWith("#")
                || (cells.get(0).equalsIgnoreCase(header.get(0))
                    && namesIn(record.values()).equals(header));
        if (!skipped) {
          if (cells.size() <= lastNeeded
              || cells.stream().skip(header.size()).anyMatch(cell -> !cell.isEmpty())) {
            throw file.refuse(
                line,
                "this row has "
                    + cells.size()
                    + " cells, but the header has "
                    + header.size()
                    + (cells.size() > header.size()
                        ? ". Put a number with a decimal comma in quotes."
                        : ""));
          }
          rows.add(new Row(line, cells));
        }
        line = linesAbove + parser.getCurrentLineNumber() + 1;
      }
    } catch (IOException | UncheckedIOException e) {
      throw new BadInputException(
          file.name() + " line " + line + ": a quotation mark is not closed, or text follows it",
          e);
    }
  }

  /**
   * The decimal mark that a number shows: a space for none, and a question mark for such as 1,234.
   */
  private static char markOf(String text) {
    if (EITHER.matcher(text).matches()) {
      return '?';
    }
    if (PLAIN.matcher(text).matches()) {
      return text.contains(",") ? ',' : text.contains(".") ? '.' : ' ';
    }
    Matcher grouped = GROUPED.matcher(text);
    return grouped.matches() && grouped.group(3) != null ? grouped.group(3).charAt(0) : ' ';
  }

  private char usualMark(Row row, String column) {
    if (fileMark != ' ') {
      return fileMark;
    }
    if (delimiter != ';' && row.text(column).contains(".")) {
      return '.';
    }
    throw row.refuse(
        column,
        TextFile.quote(row.text(column))
            + " may have a decimal mark or a thousands separator. Write it with a fourth decimal, or without the separator.");
  }

  private static String nameOf(char mark) {
    return mark == ',' ? "comma" : "point";
  }
}
