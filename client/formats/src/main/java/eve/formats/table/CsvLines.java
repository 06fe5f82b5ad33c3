package eve.formats.table;

import eve.formats.BadInputException;
import eve.formats.TextFile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.ObjLongConsumer;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** Cuts delimited text into cells. */
public final class CsvLines {
  private static final int LONGEST_LINE = 1 << 16;
  private static final Pattern COMMENT = Pattern.compile("#(?![A-Z/]+\\d?[!?]?$|#+$)(?s).*");

  private CsvLines() {}

  /** Hands over each row's cells and line, but for empty rows and comments that open with #. */
  public static void read(
      TextFile file, int linesAbove, char delimiter, ObjLongConsumer<List<String>> rows) {
    read(file, 0, linesAbove, delimiter, rows);
  }

  /** Reads a part of a file, which has {@code linesBefore} more lines before it. */
  static void read(
      TextFile file,
      long linesBefore,
      int linesAbove,
      char delimiter,
      ObjLongConsumer<List<String>> rows) {
    String text = file.text();
    int from = 0;
    for (int start = 0, count = 1; start < text.length(); count++) {
      int end = text.indexOf('\n', start) < 0 ? text.length() : text.indexOf('\n', start) + 1;
      if (end - start > LONGEST_LINE) {
        throw file.refuse(linesBefore + count, "a line may have at most 65,536 characters");
      }
      from = count <= linesAbove ? end : from;
      start = end;
    }
    long line = linesBefore + linesAbove + 1;
    try (CSVParser parser = CSVParser.parse(text.substring(from), format(delimiter))) {
      for (CSVRecord record : parser) {
        String[] cells = new String[record.size()];
        boolean filled = false;
        for (int k = 0; k < cells.length; k++) {
          cells[k] = tidy(record.get(k));
          filled |= !cells[k].isEmpty();
        }
        if (filled && !(cells[0].startsWith("#") && COMMENT.matcher(cells[0]).matches())) {
          rows.accept(List.of(cells), line);
        }
        line = linesBefore + linesAbove + parser.getCurrentLineNumber() + 1;
      }
    } catch (IOException | UncheckedIOException e) {
      throw new BadInputException(
          file.name() + " line " + line + ": a quotation mark is not closed, or text follows it",
          e);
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
