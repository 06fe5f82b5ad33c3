package eve.formats.table;

import eve.formats.BadInputException;
import eve.formats.TextFile;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.zone.ZoneOffsetTransition;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads what each row of a table says of its time. A {@link Timeline} then places a whole series,
 * since a row alone cannot tell the hour that clocks repeat. Belongs to one thread.
 */
public final class TimeColumns {
  private static final int MOST_REMEMBERED = 50_000;
  private static final Pattern LENGTH =
      Pattern.compile("(?i)(?:PT)?(\\d{1,4}) ?(h|m|s|)[a-z]{0,9}|(\\d\\d?):(\\d\\d)(?::00)?");
  private static final Pattern END_OF_DAY =
      Pattern.compile("(.*[ T])?24[:.h]00(:00)?\\D*(?:[-+][\\d:]+)?");

  /** In Asia and Australia these are the names of other zones. */
  private static final Pattern WESTERN_ZONE = Pattern.compile("(?i).*(?<![a-z])[BCEMP][SD]T\\)?");

  private static final int FAR_EAST_SECONDS = 4 * 3600;
  private static final Set<Integer> USUAL_SECONDS = Set.of(300, 600, 900, 1800, 3600);

  /**
   * A row's time as it is written, in two numbers that only a {@link Timeline} reads. From row to
   * row they change by even steps.
   */
  public record Mark(long from, long to) {}

  /** All rows of a table, which may be too long to hold. */
  public interface Rows {
    /** Hands them over for as long as the answer is true. */
    void each(Predicate<CsvTable.Row> row);
  }

  private final CsvTable table;
  private final TimeShape shape;
  private final TimeHints hints;
  private final Rows rows;
  private final Optional<ZoneId> zone;
  private final Timeline timeline;
  private final Map<String, Mark> known = new HashMap<>();
  private Stamp.@Nullable DateOrder order;

  /** Finds the times among some of a table's columns. */
  public TimeColumns(CsvTable table, List<Integer> columns, TimeHints hints, Rows rows) {
    this.table = table;
    this.hints = hints;
    this.rows = rows;
    shape = new TimeShape(table, columns, hints);
    order = hints.order();
    zone = Zones.of(shape.used().stream().map(table.titles()::get).toList(), hints);
    timeline = new Timeline(table, shape, hints, zone);
  }

  public Timeline timeline() {
    return timeline;
  }

  /** The columns that tell the time. */
  public List<Integer> used() {
    return shape.used();
  }

  /** The columns of a table with a day in a row; empty for any other. */
  public List<DayColumns.Slot> slots() {
    return shape.slots();
  }

  /** Tells whether a row has a remark, the label of a total or nothing in place of its time. */
  public boolean isTimeless(CsvTable.Row row) {
    String day = row.text(shape.date >= 0 ? shape.date : shape.time());
    String time = row.text(shape.time());
    if (!time.isEmpty()
        && Character.isDigit(time.charAt(0))
        && !day.isEmpty()
        && Character.isDigit(day.charAt(0))) {
      return false;
    }
    return !known.containsKey(key(row, ""))
        && (day.isEmpty()
            || (!Character.isDigit(day.charAt(0)) && !TimeShape.isDate("", day))
            || (time.chars().noneMatch(Character::isDigit) && row.isTotal()));
  }

  /** The refusal of a row that has no time. */
  public BadInputException refuseTimeless(CsvTable.Row row) {
    int column = shape.date >= 0 ? shape.date : shape.time();
    return notATime(row, column, row.text(column));
  }

  private String key(CsvTable.Row row, String slot) {
    return shape.form == TimeShape.Form.POINT && shape.date < 0
        ? row.text(shape.time())
        : String.join(
            "\n",
            slot,
            row.text(shape.date),
            row.text(shape.start),
            row.text(shape.end),
            row.text(shape.endDate),
            row.text(shape.length));
  }

  /**
   * Reads a row's time.
   *
   * @param slot the time that a column of {@link #slots} stands for, or else empty
   */
  public Mark mark(CsvTable.Row row, String slot) {
    String key = key(row, slot);
    Mark mark = known.get(key);
    if (mark == null) {
      mark = read(row, slot.isEmpty() ? row.text(shape.time()) : slot);
      if (known.size() == MOST_REMEMBERED) {
        known.clear();
      }
      known.put(key, mark);
    }
    return mark;
  }

  private Mark read(CsvTable.Row row, String time) {
    int column = shape.time();
    if (shape.form == TimeShape.Form.NUMBER) {
      Matcher number = DayColumns.NUMBER.matcher(time);
      if (!number.matches()) {
        throw refuse(row, column, TextFile.quote(time) + " is not the number of an hour");
      }
      long day = stamp(row, column, shape.date, "00:00").packed();
      timeline.sawNumber(Integer.parseInt(number.group(1)));
      return new Mark(day, day + Integer.parseInt(number.group(1)));
    }
    List<String> ends =
        shape.form == TimeShape.Form.PERIOD
            ? Stamp.period(time)
            : List.of(time, row.text(shape.end));
    if (ends.isEmpty()) {
      throw refuse(row, column, TextFile.quote(time) + " is not a period such as 12:00 - 12:15");
    }
    Stamp from = stamp(row, column, shape.date, ends.get(0));
    if (shape.form == TimeShape.Form.ENDS || shape.form == TimeShape.Form.PERIOD) {
      return span(row, from, ends.get(1));
    }
    if (END_OF_DAY.matcher(time).matches()) {
      timeline.sawEndOfDay();
    }
    long seconds = shape.length < 0 ? 0 : seconds(row.text(shape.length));
    if (shape.length >= 0 && seconds == 0) {
      throw refuse(
          row,
          shape.length,
          TextFile.quote(row.text(shape.length)) + " is not a length such as PT15M");
    }
    return new Mark(from.packed(), from.packed() + seconds);
  }

  private Mark span(CsvTable.Row row, Stamp from, String written) {
    int column = shape.end >= 0 ? shape.end : shape.start;
    boolean dateless = Stamp.isClock(written) && shape.endDate < 0;
    Stamp to =
        dateless
            ? parse(row, column, from.local().toLocalDate() + " " + written, from)
            : stamp(row, column, shape.endDate, written);
    LocalDateTime start = from.local();
    Optional<ZoneOffsetTransition> repeat =
        zone.filter(given -> from.offset().isEmpty())
            .map(given -> given.getRules().getTransition(to.local()))
            .filter(ZoneOffsetTransition::isOverlap);
    if (repeat.isPresent() && start.equals(repeat.get().getDateTimeBefore())) {
      // 02:00 to 01:15: the repeated hour's first reading starts on the old clock.
      return new Mark(
          new Stamp(start, Optional.of(repeat.get().getOffsetBefore())).packed(), to.packed());
    }
    boolean repeats =
        repeat.isPresent()
            && !start.isBefore(repeat.get().getDateTimeAfter())
            && start.isBefore(repeat.get().getDateTimeBefore());
    boolean wraps =
        dateless && !repeats && !to.local().isAfter(start) && to.offset().equals(from.offset());
    return new Mark(
        from.packed(), (wraps ? new Stamp(to.local().plusDays(1), to.offset()) : to).packed());
  }

  /** A time, with the date from another column if it has none of its own. */
  private Stamp stamp(CsvTable.Row row, int column, int dateColumn, String time) {
    Stamp none = new Stamp(LocalDateTime.MIN, Optional.empty());
    if (dateColumn < 0 || !(time.isEmpty() || Stamp.isClock(time))) {
      return parse(row, column, time, none);
    }
    // A spreadsheet may have given the date a time of its own.
    Stamp day = lenient(row, dateColumn, row.text(dateColumn));
    if (time.isEmpty()) {
      throw notATime(row, column, time);
    }
    boolean midnight = day.local().toLocalTime().equals(LocalTime.MIDNIGHT);
    return parse(
        row,
        column,
        day.local().toLocalDate() + " " + time,
        midnight && zone.isEmpty() ? day : none);
  }

  /** Takes the offset of {@code beside} for a time that has none. */
  private Stamp parse(CsvTable.Row row, int column, String text, Stamp beside) {
    Stamp stamp = lenient(row, column, text);
    if (stamp.offset().isEmpty() && beside.offset().isEmpty() && zone.isEmpty()) {
      throw refuse(
          row, column, TextFile.quote(text) + " has no time zone. " + hints.advice().zone());
    }
    if (stamp.offset().isPresent()
        && zone.filter(
                given ->
                    given.getRules().getOffset(stamp.local()).getTotalSeconds() > FAR_EAST_SECONDS)
            .isPresent()
        && WESTERN_ZONE.matcher(text).matches()) {
      throw refuse(
          row,
          column,
          "the zone's name in "
              + TextFile.quote(text)
              + " has two meanings. Take it out, or write the offset.");
    }
    return new Stamp(stamp.local(), stamp.offset().or(beside::offset));
  }

  private Stamp lenient(CsvTable.Row row, int column, String text) {
    if (order == null) {
      Optional<Stamp> dayFirst = Stamp.parse(text, Stamp.DateOrder.DMY);
      if (dayFirst.equals(Stamp.parse(text, Stamp.DateOrder.MDY))) {
        return within(row, column, text, dayFirst);
      }
      order = orderOfTable(row, column, text);
    }
    return within(row, column, text, Stamp.parse(text, order));
  }

  private Stamp within(CsvTable.Row row, int column, String text, Optional<Stamp> stamp) {
    return stamp
        .filter(found -> found.local().getYear() >= 1900)
        .orElseThrow(() -> notATime(row, column, text));
  }

  /** By the first date anywhere in the table that can be read in only one way. */
  private Stamp.DateOrder orderOfTable(CsvTable.Row asking, int column, String text) {
    Set<Stamp.DateOrder> found = new HashSet<>();
    Consumer<String> look =
        date -> {
          List<Stamp.DateOrder> fitting =
              Stream.of(Stamp.DateOrder.values())
                  .filter(way -> Stamp.parse(date, way).isPresent())
                  .toList();
          if (fitting.size() == 1 && found.isEmpty()) {
            found.addAll(fitting);
          }
        };
    look.accept(text);
    Set<String> seen = new HashSet<>();
    rows.each(
        row -> {
          for (int used : shape.used()) {
            if (seen.size() == MOST_REMEMBERED) {
              seen.clear();
            }
            if (seen.add(row.text(used))) {
              look.accept(row.text(used));
              Stamp.period(row.text(used)).forEach(look);
            }
          }
          return found.isEmpty();
        });
    return found.stream()
        .findFirst()
        .orElseThrow(
            () ->
                refuse(
                    asking,
                    column,
                    "in "
                        + TextFile.quote(text)
                        + " the day and the month could be either way round. "
                        + hints.advice().dateOrder()));
  }

  /** A length such as PT15M, 15 min or 00:15; 0 for any other text. */
  static long seconds(String text) {
    Matcher parts = LENGTH.matcher(text);
    if (!parts.matches()) {
      return text.equalsIgnoreCase("P1D") ? Duration.ofDays(1).toSeconds() : 0;
    }
    if (parts.group(1) == null) {
      return 3600L * Integer.parseInt(parts.group(3)) + 60L * Integer.parseInt(parts.group(4));
    }
    int count = Integer.parseInt(parts.group(1));
    return switch (parts.group(2).toLowerCase(Locale.ROOT)) {
      case "h" -> 3600L * count;
      case "m" -> text.toLowerCase(Locale.ROOT).contains("mo") ? 0 : 60L * count;
      case "s" -> count;
      default ->
          USUAL_SECONDS.contains(count)
              ? count
              : USUAL_SECONDS.contains(60 * count) ? 60L * count : 0;
    };
  }

  private BadInputException notATime(CsvTable.Row row, int column, String text) {
    return refuse(row, column, TextFile.quote(text) + " is not a time such as 2025-06-02 12:10");
  }

  private BadInputException refuse(CsvTable.Row row, int column, String cause) {
    return row.refuse(table.nameOf(column), cause);
  }
}
