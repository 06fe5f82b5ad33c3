package eve.formats;

import eve.formats.table.CsvLines;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Row;
import org.jspecify.annotations.Nullable;

/**
 * An Excel workbook's sheet as CSV, so that every reader of a table takes it. A line's number is
 * its row's. Numbers get a decimal point, and dates are written out.
 */
final class SheetRows implements LongFile.Cursor {
  private static final int MAX_ROWS = 1 << 20;
  private static final long MAX_CELLS = 100_000_000;
  private static final int MAX_SCALE = 400;
  private static final int DAY_SECONDS = 86_400;
  private static final int LAST_SERIAL = 2_958_465;

  /** A spreadsheet shows no more digits, and those beyond are noise. */
  private static final MathContext SHOWN = new MathContext(15);

  /** The numbers of the formats of dates and times that a workbook need not spell out. */
  private static final Pattern BUILT_IN_TIMES =
      Pattern.compile("1[4-9]|2[0-27-9]|3[0-6]|4[5-7]|5[0-8]");

  private static final Pattern LITERALS =
      Pattern.compile("\"[^\"]*\"|[\\\\_*].|\\[(?!h+\\])[^\\]]*\\]");

  private final String name;
  private final int sheet;
  private final ReadableWorkbook book;
  private final Map<Integer, Boolean> timeFormats = new HashMap<>();
  private @Nullable Iterator<Row> rows;
  private int lines;
  private long cells;

  SheetRows(Path path, String name, int sheet) {
    this.name = name;
    this.sheet = sheet;
    book = open(path);
  }

  static ReadableWorkbook open(Path path) {
    try {
      return new ReadableWorkbook(path.toFile(), new ReadingOptions(true, true));
    } catch (IOException | RuntimeException e) {
      throw damaged(path.toString(), e);
    }
  }

  /** The library throws many kinds of exception at a workbook that it cannot read. */
  private static BadInputException damaged(String name, Exception cause) {
    return new BadInputException(
        name + ": is not a workbook that EVE can read. Save it again as .xlsx, or as CSV.", cause);
  }

  @Override
  public @Nullable String next() {
    StringBuilder text = new StringBuilder();
    try {
      if (rows == null) {
        rows = book.getSheet(sheet).orElseThrow().openStream().iterator();
      }
      while (text.length() < TextParts.PART_BYTES && rows.hasNext()) {
        append(rows.next(), text);
      }
    } catch (BadInputException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      throw damaged(name, e);
    }
    return text.isEmpty() ? null : text.toString();
  }

  private void append(Row row, StringBuilder text) {
    cells += row.getCellCount();
    if (Math.max(row.getRowNum(), lines) > MAX_ROWS || cells > MAX_CELLS) {
      throw new BadInputException(
          name
              + ": a sheet may have 1,048,576 rows and 100,000,000 cells, empty ones too. Save it as CSV.");
    }
    for (lines++; lines < row.getRowNum(); lines++) {
      text.append('\n');
    }
    int start = text.length();
    int commas = 0;
    for (Cell cell : row) {
      String own = cell == null ? "" : textOf(cell);
      if (!own.isBlank()) {
        // With every text in quotes, no other delimiter can be mistaken for the comma.
        text.append(",".repeat(commas)).append('"').append(own.replace("\"", "\"\"")).append('"');
        commas = 0;
      }
      commas++;
      if (text.length() - start > CsvLines.LONGEST_LINE) {
        throw new TextFile(name, "").refuse(lines, "a row may have at most 65,536 characters");
      }
    }
    text.append('\n');
  }

  private String textOf(Cell cell) {
    if (!(cell.getValue() instanceof BigDecimal number)) {
      return Objects.toString(cell.getValue(), "").replace('\n', ' ').replace('\r', ' ');
    }
    if (Math.abs((long) number.scale()) > MAX_SCALE) {
      return number.toString();
    }
    double days = number.doubleValue();
    if (days >= 0 && days <= LAST_SERIAL && isTime(cell)) {
      return timeOf(Math.round(days * DAY_SECONDS));
    }
    BigDecimal shown = (number.scale() > 0 ? number.round(SHOWN) : number).stripTrailingZeros();
    // A fourth decimal shows that the point does not separate thousands.
    return (shown.scale() == 3 ? shown.setScale(4) : shown).toPlainString();
  }

  private boolean isTime(Cell cell) {
    return cell.getDataFormatId() != null
        && timeFormats.computeIfAbsent(
            cell.getDataFormatId(),
            id ->
                cell.getDataFormatString() == null
                    ? BUILT_IN_TIMES.matcher(id.toString()).matches()
                    : LITERALS
                        .matcher(cell.getDataFormatString().toLowerCase(Locale.ROOT))
                        .replaceAll("")
                        .matches("(?s).*([dy]|h.*m).*"));
  }

  private String timeOf(long seconds) {
    if (seconds <= DAY_SECONDS) {
      return String.format(
          Locale.ROOT, "%02d:%02d:%02d", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    LocalDate first = book.isDate1904() ? LocalDate.of(1904, 1, 1) : LocalDate.of(1899, 12, 30);
    LocalDateTime time = first.atStartOfDay().plusSeconds(seconds);
    return seconds % DAY_SECONDS == 0 ? time.toLocalDate().toString() : time.toString();
  }

  @Override
  public void close() throws IOException {
    book.close();
  }
}
