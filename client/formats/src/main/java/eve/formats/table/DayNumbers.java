package eve.formats.table;

import java.time.Duration;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Places hours or shorter intervals that are numbered within their day. When the clocks change, a
 * day may count the hours that pass, up to 23 or 25, or go on naming them by the clock.
 */
final class DayNumbers {
  private static final long HOUR = Duration.ofHours(1).toMillis();

  private final CsvTable table;
  private final TimeShape shape;
  private final TimeHints hints;
  private final WallClock clock;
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
    if (lowest == 0 || highest * step() >= WallClock.DAY) {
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

  private void place(
      LocalDate day,
      List<Integer> rows,
      Timeline.Marks marks,
      int first,
      long step,
      long[] starts) {
    long[] into =
        rows.stream().mapToLong(k -> (marks.to()[k] - marks.from()[k] - first) * step).toArray();
    Stamp written = Stamp.unpack(marks.from()[rows.get(0)]);
    long midnight =
        day.atStartOfDay(written.offset().isPresent() ? written.offset().get() : clock.zone())
            .toInstant()
            .toEpochMilli();
    long length =
        written.offset().isPresent()
            ? WallClock.DAY
            : clock.after(midnight, WallClock.DAY) - midnight;
    long reach = Arrays.stream(into).max().orElse(0) + step;
    if (length != WallClock.DAY && reach == WallClock.DAY) {
      long[] packed =
          Arrays.stream(into)
              .map(
                  millis ->
                      new Stamp(
                              day.atStartOfDay().plus(Duration.ofMillis(millis)), Optional.empty())
                          .packed())
              .toArray();
      long[] byClock = clock.instants(packed, false);
      for (int i = 0; i < into.length; i++) {
        starts[rows.get(i)] = byClock[i];
      }
      return;
    }
    for (int i = 0; i < into.length; i++) {
      // Some call the repeated hour 25, and put it between 2 and 3.
      boolean amid =
          into[i] >= WallClock.DAY
              && i > 0
              && i + 1 < into.length
              && into[i + 1] - into[i - 1] == step;
      if (into[i] >= length || amid) {
        throw table.refuse(
            marks.lines()[rows.get(i)],
            name(),
            day
                + " has "
                + length / HOUR
                + " hours in "
                + clock.zone()
                + ", and no interval number "
                + (into[i] / step + first)
                + " in this place. "
                + hints.advice().zone());
      }
      starts[rows.get(i)] = midnight + into[i];
    }
  }
}
