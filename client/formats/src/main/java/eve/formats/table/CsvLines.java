package eve.formats.table;

import eve.formats.BadInputException;
import eve.formats.LongFile;
import eve.formats.TextFile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ObjLongConsumer;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** Cuts delimited text into cells. */
public final class CsvLines {
  public static final int LONGEST_LINE = 1 << 16;

  private static final Pattern COMMENT = Pattern.compile("#(?![A-Z/]+\\d?[!?]?$|#+$)(?s).*");

  private CsvLines() {}

  /**
   * Hands over each row's cells and line, but for empty rows and comments that open with #.
   *
   * @param linesAbove of the whole file, which are left out
   */
  public static void read(
      LongFile.Part part, int linesAbove, char delimiter, ObjLongConsumer<List<String>> rows) {
    TextFile file = part.text();
    String text = file.text();
    boolean quoted = text.indexOf('"') >= 0;
    int from = 0;
    long count = part.linesBefore();
    for (int start = 0, end; start < text.length(); start = end + 1) {
      end = text.indexOf('\n', start) < 0 ? text.length() : text.indexOf('\n', start);
      if (end - start > LONGEST_LINE) {
        throw file.refuse(count + 1, "a line may have at most 65,536 characters");
      }
      if (++count <= linesAbove) {
        from = Math.min(end + 1, text.length());
      } else if (!quoted) {
        offer(cut(text, start, end, delimiter), count, rows);
      }
    }
    if (!quoted) {
      return;
    }
    long above = Math.max(linesAbove, part.linesBefore());
    long line = above + 1;
    try (CSVParser parser = CSVParser.parse(text.substring(from), format(delimiter))) {
      for (CSVRecord record : parser) {
        offer(Arrays.asList(record.values()), line, rows);
        line = above + parser.getCurrentLineNumber() + 1;
      }
    } catch (IOException | UncheckedIOException e) {
      throw new BadInputException(
          file.name() + " line " + line + ": a quotation mark is not closed, or text follows it",
          e);
    }
  }

  /** Text without quotes needs no parser, which would take most of a long file's time. */
  private static List<String> cut(String text, int start, int end, char delimiter) {
    List<String> cells = new ArrayList<>();
    for (int from = start, at = start; at <= end; at++) {
      if (at == end || text.charAt(at) == delimiter) {
        cells.add(text.substring(from, at));
        from = at + 1;
      }
    }
    return cells;
  }

  private static void offer(List<String> cells, long line, ObjLongConsumer<List<String>> rows) {
    boolean filled = false;
    for (int k = 0; k < cells.size(); k++) {
      cells.set(k, tidy(cells.get(k)));
      filled |= !cells.get(k).isEmpty();
    }
    if (filled && !(cells.get(0).startsWith("#") && COMMENT.matcher(cells.get(0)).matches())) {
      rows.accept(cells, line);
    }
  }

  /** One line's cells; none if it is not a row with this delimiter. */
  static List<String> split(String line, char delimiter) {
    if (line.length() > LONGEST_LINE) {
      return List.of();
    }
    try (CSVParser parser = CSVParser.parse(line, format(delimiter))) {
      return parser.stream().flatMap(CSVRecord::stream).map(CsvLines::tidy).toList();
    } catch (IOException | UncheckedIOException e) {
      return List.of();
    }
  }

  private static CSVFormat format(char delimiter) {
    return CSVFormat.DEFAULT
        .builder()
        .setDelimiter(delimiter)
        .setIgnoreEmptyLines(false)
        .setIgnoreSurroundingSpaces(true)
        .get();
  }

  /** Also unwraps ="007", by which exports keep a spreadsheet from changing a cell. */
  private static String tidy(String cell) {
    String text = cell.replace('\u00a0', ' ').replace('\u202f', ' ').replace("\u200b", "").strip();
    return text.length() > 2 && text.startsWith("=\"") && text.endsWith("\"")
        ? text.substring(2, text.length() - 1).strip()
        : text;
  }
}
