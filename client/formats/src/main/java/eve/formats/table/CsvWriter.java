package eve.formats.table;

import eve.formats.TextFile;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A table for spreadsheets and scripts, in which a user's text never becomes a formula. It is built
 * in memory, by one thread.
 */
public final class CsvWriter {
  /**
   * Where a spreadsheet may begin a cell: at the start, and, if it splits at another separator than
   * ours, after that. What it skips before it looks for a formula sign is skipped here too.
   */
  private static final Pattern FORMULA =
      Pattern.compile(
          "(?:^|(?<=[;\\t\\r\\n]))(?=[\\p{Z}\\p{C}\"]{0,1000}+[-=+@\\uff1d\\uff0b\\uff0d\\uff20\\p{Z}\\p{C}\"])");

  private static final Pattern NEEDS_QUOTES = Pattern.compile("[\",;\\t\\r\\n]|^ | $");

  private final StringBuilder text = new StringBuilder();
  private final int columns;

  public CsvWriter(String... header) {
    columns = header.length;
    row((Object[]) header);
  }

  /**
   * Adds a row. A {@link Number} is written in full, without an exponent; null and NaN leave the
   * cell empty; anything else is text, which gets an apostrophe before a sign that starts a
   * formula.
   */
  public CsvWriter row(@Nullable Object... cells) {
    if (cells.length != columns) {
      throw new IllegalArgumentException(cells.length + " cells for " + columns + " columns");
    }
    StringJoiner line = new StringJoiner(",", "", "\n");
    for (Object cell : cells) {
      line.add(
          cell == null
              ? ""
              : cell instanceof Number value ? number(value) : guard(cell.toString()));
    }
    text.append(line);
    return this;
  }

  public String text() {
    return text.toString();
  }

  /** Returns what has been added since the last call, and forgets it: for a file that grows. */
  public String drain() {
    String added = text();
    text.setLength(0);
    return added;
  }

  /** Writes the file whole or not at all. */
  public void write(Path path) {
    TextFile.write(path, text());
  }

  private static String number(Number value) {
    if (value instanceof BigDecimal exact) {
      return exact.toPlainString();
    }
    return Double.isFinite(value.doubleValue())
        ? new BigDecimal(value.toString()).stripTrailingZeros().toPlainString()
        : "";
  }

  private static String guard(String cell) {
    String safe = FORMULA.matcher(cell).replaceAll("'");
    return NEEDS_QUOTES.matcher(safe).find() ? '"' + safe.replace("\"", "\"\"") + '"' : safe;
  }
}
