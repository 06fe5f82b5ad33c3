package eve.formats.community;

import eve.formats.LongFile;
import eve.formats.TextFile;
import eve.formats.meter.MeterColumns;
import eve.formats.meter.MeterSettings;
import eve.formats.table.CsvTable;
import eve.formats.table.Stamp;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * The rows of a meter operator's table, read from the disk anew on each pass. Belongs to one
 * thread.
 */
final class PointRows {
  static final long MAX_ROWS = 100_000_000;

  private static final Pattern REMARK = Pattern.compile("(?s)\\s*|\\D.*");

  final MeterColumns columns;
  final List<String> values;

  private final Path path;
  private final CsvTable head;

  PointRows(Path path, MeterSettings settings) {
    this.path = path;
    List<TextFile> first = new ArrayList<>();
    LongFile.read(path, part -> !first.add(part.text()));
    head = CsvTable.dated(opening(first.get(0)));
    columns = new MeterColumns(first.get(0), head, settings);
    if (columns.meter.isEmpty()) {
      throw first
          .get(0)
          .refuse(
              "has no column of metering points. It needs metering_point,start,import_kwh,export_kwh, or else --meter-column.");
    }
    columns.prepareNumbers();
    values = columns.values();
    // Any other column may hold the second direction, or say which direction a row has.
    if (values.size() == 1
        && settings.importColumn() == null
        && settings.exportColumn() == null
        && !columns.unused().isEmpty()) {
      throw first
          .get(0)
          .refuse(
              "only "
                  + TextFile.quote(values.get(0))
                  + " is known to hold energy, and the column "
                  + TextFile.quote(columns.unused().get(0))
                  + " would be passed over. Import and export each need their own column: name them with --import-column and --export-column. Name one alone only if every row has that direction.");
    }
  }

  /** Enough lines to tell the columns by, since many files may be open at once. */
  private static TextFile opening(TextFile file) {
    int end = file.text().indexOf('\n', 1 << 16);
    String text = end < 0 ? file.text() : file.text().substring(0, end + 1);
    return text.chars().filter(c -> c == '"').count() % 2 == 0
        ? new TextFile(file.name(), text)
        : file;
  }

  /** Hands over each row up to a line. */
  void forEach(long lastLine, Consumer<CsvTable.Row> rows) {
    LongFile.read(
        path,
        part -> {
          CsvTable table = head.over(part);
          if (!table.numbers().knowsMark()) {
            table.learnDecimalMark(values);
          }
          for (CsvTable.Row row : table.rows()) {
            if (row.line() > MAX_ROWS) {
              throw part.text()
                  .refuse(row.line(), "a file may have at most 100,000,000 lines. Split it.");
            }
            if (row.line() <= lastLine) {
              rows.accept(row);
            }
          }
          return true;
        });
  }

  /** Returns a row that does not keep the rest of its part of the file in memory. */
  CsvTable.Row kept(CsvTable.Row row) {
    return head.adopt(row);
  }

  /** Tells whether what stands in place of a time is a remark or the label of a total. */
  static boolean isRemark(String time) {
    return (time.isEmpty() || !Character.isDigit(time.charAt(0)))
        && REMARK.matcher(time).matches()
        && !Stamp.looksLikeOne(time);
  }

  /** Some write the last minute or second as the end: 00:14 for 00:15. */
  static Instant rounded(Instant start, Instant end) {
    long shortBy = Math.floorMod(-Duration.between(start, end).toSeconds(), 300);
    return shortBy == 1 || shortBy == 60 ? end.plusSeconds(shortBy) : end;
  }
}
