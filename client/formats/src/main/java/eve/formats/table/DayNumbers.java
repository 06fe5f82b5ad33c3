package eve.formats.table;

import static eve.formats.table.WallClock.DAY;
import static eve.formats.table.WallClock.HOUR;

import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.zone.ZoneOffsetTransition;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Places hours or shorter intervals that are numbered within their day. When the clocks change, a
 * day may count the hours that pass, up to 23 or 25, or go on naming them by the clock.
 */
final class DayNumbers {

  private final CsvTable table;
  private final TimeShape shape;
  private final TimeHints hints;
  private final WallClock clock;

  /** Whether each day of 23 hours is numbered by the clock, where a series has shown it. */
  private final Map<LocalDate, Boolean> shortDays = new HashMap<>();

  private int lowest = Integer.MAX_VALUE;
  private int highest;

  DayNumbers(CsvTable table, TimeShape shape, TimeHints hints, WallClock clock) {
    this.table = table;
    this.shape = shape;
    this.hints = hints;
    this.clock = clock;
  }

  void saw(int number) {
    lowest = Math.min(lowest, number);
    highest = Math.max(highest, number);
  }

  /** The length of each, in milliseconds. */
  long step() {
    if (hints.minutes() != null) {
      return Duration.ofMinutes(hints.minutes()).toMillis();
    }
    int count = highest + (lowest == 0 ? 1 : 0);
    for (int perHour : List.of(1, 2, 4, 6, 12)) {
      if (count % perHour == 0
          && Math.abs(count / perHour - 24) <= 1
          && (count / perHour == 24 || shape.hourly || lowest <= 1)) {
        return HOUR / perHour;
      }
    }
    if (shape.hourly && count < 24) {
      return HOUR;
    }
    throw table.refuse(
        "the numbers in the column "
            + name()
            + " do not fill a day, and so do not show how long each lasts. "
            + hints.advice().length());
  }

  /** The number of a day's first interval. */
  private int first() {
    if (lowest == 0 || highest * step() >= DAY) {
      return Math.min(lowest, 1);
    }
    if (shape.told) {
      return shape.start < 0 ? 1 : 0;
    }
    if (lowest > 1) {
      throw table.refuse(
          "the numbers in the column "
              + name()
              + " do not show whether a day begins with 0 or with 1. From 0 they are starts, and from 1 they are ends. "
              + hints.advice().columns());
    }
    return 1;
  }

  private String name() {
    return table.nameOf(shape.time());
  }

  long[] starts(Timeline.Marks marks) {
    long step = step();
    int first = first();
    Map<LocalDate, List<Integer>> days = new TreeMap<>();
    for (int k = 0; k < marks.from().length; k++) {
      days.computeIfAbsent(
              Stamp.unpack(marks.from()[k]).local().toLocalDate(), day -> new ArrayList<>())
          .add(k);
    }
    long[] starts = new long[marks.from().length];
    days.forEach((day, rows) -> place(day, rows, marks, first, step, starts));
    return starts;
  }

  /** A number beyond its day's end is no time, and its row must be blank or zero. */
  private void place(
      LocalDate day,
      List<Integer> rows,
      Timeline.Marks marks,
      int first,
      long step,
      long[] starts) {
    long[] into =
        rows.stream().mapToLong(k -> (marks.to()[k] - marks.from()[k] - first) * step).toArray();
    double[] values = rows.stream().mapToDouble(k -> marks.values()[k]).toArray();
    ZoneId zone =
        Stamp.unpack(marks.from()[rows.get(0)])
            .offset()
            .map(ZoneId.class::cast)
            .orElse(clock.zone());
    long midnight = day.atStartOfDay(zone).toInstant().toEpochMilli();
    long length = day.plusDays(1).atStartOfDay(zone).toInstant().toEpochMilli() - midnight;
    long[] own =
        Arrays.stream(into)
            .map(millis -> millis < length ? midnight + millis : Timeline.SKIPPED)
            .toArray();
    if (length != DAY) {
      ZoneOffsetTransition change =
          zone.getRules().nextTransition(Instant.ofEpochMilli(midnight - 1));
      LocalDateTime earlier =
          change.isGap() ? change.getDateTimeBefore() : change.getDateTimeAfter();
      long odd = Duration.between(day.atStartOfDay(), earlier).toMillis();
      if (change.isGap()
          ? skipsByClock(day, into, values, odd, length)
          : repeatsByClock(into, values)) {
        own = byClock(day, into, values, change.isGap() ? -1 : odd);
      }
    }
    for (int i = 0; i < into.length; i++) {
      if (own[i] == Timeline.SKIPPED && into[i] >= DAY && Math.abs(values[i]) > 0) {
        throw table.refuse(
            marks.lines()[rows.get(i)],
            name(),
            day
                + " has "
                + length / HOUR
                + " hours in "
                + zone
                + ", and no interval number "
                + (into[i] / step + first)
                + ". Is that the file's time zone?");
      }
      starts[rows.get(i)] = own[i];
    }
  }

  /**
   * Of 24 numbers on a day of 23 hours, either the skipped hour's or the last is a filler. A series
   * that has nothing in both goes by the table's others.
   */
  private boolean skipsByClock(
      LocalDate day, long[] into, double[] values, long skipped, long length) {
    int atEnd = weight(into, values, length);
    int inHour = weight(into, values, skipped);
    if (atEnd != inHour) {
      shortDays.put(day, atEnd > inHour);
    }
    return atEnd > 0 && shortDays.getOrDefault(day, true);
  }

  /** What stands in an hour: 0 for nothing, 1 for zeros, 2 for a value. */
  private static int weight(long[] into, double[] values, long from) {
    return IntStream.range(0, into.length)
        .filter(i -> into[i] >= from && into[i] < from + HOUR && !Double.isNaN(values[i]))
        .map(i -> values[i] == 0 ? 1 : 2)
        .max()
        .orElse(0);
  }

  /** A day of 25 hours follows the clock if it ends with 24, or has its 25 amid the others. */
  private static boolean repeatsByClock(long[] into, double[] values) {
    long[] filled =
        IntStream.range(0, into.length)
            .filter(i -> !Double.isNaN(values[i]))
            .mapToLong(i -> into[i])
            .toArray();
    long reach = Arrays.stream(filled).max().orElse(0);
    return reach < DAY
        ? reach >= DAY - HOUR
        : filled[0] < DAY
            && filled[filled.length - 1] < DAY
            && Arrays.stream(filled).distinct().count() == filled.length
            && isOrdered(filled);
  }

  /** But for the numbers of a 25th hour. */
  private static boolean isOrdered(long[] into) {
    long[] usual = Arrays.stream(into).filter(millis -> millis < DAY).toArray();
    return IntStream.range(1, usual.length)
            .map(i -> Long.signum(usual[i] - usual[i - 1]))
            .distinct()
            .count()
        == 1;
  }

  /** Takes the numbers for times of day, and those of a 25th hour for the one that repeats. */
  private long[] byClock(LocalDate day, long[] into, double[] values, long repeated) {
    int[] timed =
        IntStream.range(0, into.length)
            .filter(i -> into[i] < DAY || (repeated >= 0 && !Double.isNaN(values[i])))
            .toArray();
    long[] packed =
        Arrays.stream(timed)
            .mapToLong(i -> into[i] < DAY ? into[i] : into[i] - DAY + repeated)
            .map(
                millis ->
                    new Stamp(day.atStartOfDay().plus(Duration.ofMillis(millis)), Optional.empty())
                        .packed())
            .toArray();
    long[] instants = clock.instants(packed, false);
    long[] starts = new long[into.length];
    Arrays.fill(starts, Timeline.SKIPPED);
    for (int k = 0; k < timed.length; k++) {
      starts[timed[k]] = instants[k];
    }
    return starts;
  }
}
