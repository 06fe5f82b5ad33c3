package eve.formats.table;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Finds the columns of a table that has a day in a row: one for each time of day. */
public final class DayColumns {
  /** The number of an interval in its day. */
  static final Pattern NUMBER = Pattern.compile("(?i)(?:he?|q|p)? ?(\\d{1,3})(?:[.,]0+)?");

  private static final String CLOCK = "\\d\\d?[:h]\\d\\d(?::00)?(?: ?[ap]m)?";
  private static final Pattern TIME =
      Pattern.compile(
          "(?i)(?<![\\d:-])"
              + CLOCK
              + "(?:(?: ?[-\u2013] ?| to | bis )"
              + CLOCK
              + ")?(?![\\d:.])|^\\d\\d? ?- ?\\d\\d?$");
  private static final Pattern COUNT = Pattern.compile("(?s)(\\D{0,30})(\\d{1,3})(\\D{0,30})");
  private static final int FEWEST_CLOCKS = 3;
  private static final List<Integer> DAY_COUNTS = List.of(24, 25, 48, 50, 96, 100, 288, 300);

  /**
   * One of those columns.
   *
   * @param time a time of day, a period, or an interval's number
   * @param rest of its name, which all columns of one quantity share
   */
  public record Slot(int column, String time, String rest) {}

  private DayColumns() {}

  /** Empty for a table with a row for each time. */
  static List<Slot> among(CsvTable table, List<Integer> columns) {
    List<Slot> clocks = new ArrayList<>();
    Map<String, List<Slot>> counts = new LinkedHashMap<>();
    for (int column : columns) {
      String title = table.titles().get(column);
      clockIn(column, title).ifPresent(clocks::add);
      Matcher count = COUNT.matcher(title);
      if (count.matches()) {
        String rest = (count.group(1) + " " + count.group(3)).strip();
        counts
            .computeIfAbsent(rest, key -> new ArrayList<>())
            .add(new Slot(column, count.group(2), rest));
      }
    }
    if (clocks.stream().map(Slot::time).distinct().count() >= FEWEST_CLOCKS) {
      return clocks;
    }
    // Columns such as meter 1 to meter 24 stand beside times of day, and not beside days.
    CsvTable.Row first = table.rows().get(0);
    boolean timed =
        table.sample().stream()
            .limit(3)
            .flatMap(row -> columns.stream().map(row::text))
            .anyMatch(
                cell ->
                    cell.matches("(?s).*\\d:\\d\\d.*")
                        && !cell.matches("(?s).*\\b(0?0:00|12:00(:00)? ?AM).*"));
    return counts.values().stream()
        .filter(
            own -> !timed && fillsDay(own) && !first.text(own.get(0).column()).matches("\\p{L}+"))
        .flatMap(List::stream)
        .toList();
  }

  private static Optional<Slot> clockIn(int column, String title) {
    Matcher time = TIME.matcher(title);
    return time.find() && (Stamp.isClock(time.group()) || !Stamp.period(time.group()).isEmpty())
        ? Optional.of(new Slot(column, time.group(), time.replaceFirst("").strip()))
        : Optional.empty();
  }

  private static boolean fillsDay(List<Slot> slots) {
    int first = Integer.parseInt(slots.get(0).time());
    return DAY_COUNTS.contains(slots.size())
        && first <= 1
        && !Words.of(slots.get(0).rest()).matches(".*(meter|zahler|house|home|haus|member).*")
        && IntStream.range(0, slots.size())
            .allMatch(k -> Integer.parseInt(slots.get(k).time()) == first + k);
  }
}
