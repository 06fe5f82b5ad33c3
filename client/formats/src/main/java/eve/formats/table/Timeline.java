package eve.formats.table;

import static eve.formats.table.WallClock.DAY;
import static eve.formats.table.WallClock.HOUR;

import eve.formats.BadInputException;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Places the rows of one series in time: whether a time is a start or an end, which instant it is,
 * and how long the row lasts. Instants are milliseconds since 1970. Belongs to one thread.
 */
public final class Timeline {
  /** In place of a time that the clocks skip. */
  public static final long SKIPPED = Long.MIN_VALUE;

  private static final long FIVE_MINUTES = Duration.ofMinutes(5).toMillis();
  private static final Pattern TITLE_OF_ENDS =
      Words.pattern(
          "end of (the |each )?(interval|period|hour)|(interval|period|hour) ending|intervallende|ende des (intervall|zeitraum)*|fin d[eu] (l |la )?(intervalle|periode|pas)");

  /** Fewer are an excerpt, which may begin anywhere. */
  private static final int ENOUGH_ROWS = 12;

  /**
   * The {@link TimeColumns.Mark}s of a series in the table's order, with lines and values. NaN is
   * no value.
   */
  public record Marks(long[] from, long[] to, long[] lines, double[] values) {
    boolean sameTimes(Marks other) {
      return Arrays.equals(from, other.from) && Arrays.equals(to, other.to);
    }
  }

  /** When each row starts and ends, in the table's order. The arrays must not be changed. */
  public record Spans(long[] starts, long[] ends, List<String> changes) {}

  private final CsvTable table;
  private final TimeShape shape;
  private final TimeHints hints;
  private final WallClock clock;
  private final DayNumbers numbers;
  private boolean marksEnds;
  private boolean mayMarkEnds;
  private boolean opensDay;
  private boolean opensLate;

  // Most series of a table have the same times, so the last answers are kept.
  private @Nullable Marks surveyed;
  private @Nullable Marks placed;
  private long[] instants = {};
  private @Nullable Spans spans;
  private Optional<Duration> spansLength = Optional.empty();

  Timeline(CsvTable table, TimeShape shape, TimeHints hints, Optional<ZoneId> zone) {
    this.table = table;
    this.shape = shape;
    this.hints = hints;
    clock = new WallClock(zone.orElse(ZoneOffset.UTC));
    numbers = new DayNumbers(table, shape, hints, clock);
  }

  void sawEndOfDay() {
    marksEnds = true;
  }

  void sawNumber(int number) {
    numbers.saw(number);
  }

  /** Tells whether only the times themselves can show if they are starts or ends. */
  public boolean needsSurvey() {
    return !shape.told
        && (shape.form == TimeShape.Form.POINT || shape.form == TimeShape.Form.LENGTH);
  }

  /** Looks at where a series begins and ends. Call it for each, before any is placed. */
  public void survey(Marks marks) {
    if (!needsSurvey() || (surveyed != null && surveyed.sameTimes(marks))) {
      return;
    }
    surveyed = marks;
    long[] times =
        Arrays.stream(WallClock.withLateMidnights(marks.from())).sorted().distinct().toArray();
    if (times.length < 2) {
      return;
    }
    long first = times[0] >> 8;
    long last = times[times.length - 1] >> 8;
    long step = (times[1] >> 8) - first;
    long early = earlyBy(times);
    if (early > 0 && Math.floorMod(last + early, DAY) == 0) {
      marksEnds = true;
      return;
    }
    mayMarkEnds |= early > 0;
    if (step > HOUR || Math.floorMod(first, DAY) == 0) {
      opensDay |= Math.floorMod(first, DAY) == 0;
      return;
    }
    // The days may be those of the zone, with their times written in UTC.
    long localFirst = localOfDay(times[0]);
    boolean late = Math.floorMod(first, DAY) == step;
    boolean lateInZone = localFirst == step;
    boolean closing = Math.floorMod(last, DAY) == 0;
    boolean closingInZone = localOfDay(times[times.length - 1]) == 0;
    boolean whole = last - first + step >= DAY - HOUR;
    if (localFirst == 0) {
      opensDay = true;
    } else if (whole && ((late && closing) || (lateInZone && closingInZone && step < HOUR))) {
      marksEnds = true;
    } else if (late || lateInZone) {
      mayMarkEnds |= times.length >= ENOUGH_ROWS;
      opensLate = true;
    } else if (whole) {
      // Days of another zone, such as 23:15Z to 23:00Z, still show their ends by the minutes.
      mayMarkEnds |=
          closing || closingInZone || (step < HOUR && last % HOUR == 0 && first % HOUR == step);
    }
  }

  /** How far all times fall short of full five minutes, as ends such as 00:14 or 00:14:59 do. */
  private static long earlyBy(long[] packed) {
    long early = Math.floorMod(-(packed[0] >> 8), FIVE_MINUTES);
    return (early == 1000 || (early == 60_000 && packed.length > 1))
            && Arrays.stream(packed)
                .allMatch(time -> Math.floorMod(-(time >> 8), FIVE_MINUTES) == early)
        ? early
        : 0;
  }

  private long localOfDay(long packed) {
    return clock.localOf(Stamp.unpack(packed)).toLocalTime().toNanoOfDay() / 1_000_000;
  }

  /** Tells whether times count as starts, though the few that there are begin as ends would. */
  public boolean opensLate() {
    return needsSurvey() && opensLate && !marksEnds && !opensDay;
  }

  /** Tells whether the times were found to be ends, though no name says so. */
  public boolean foundEnds() {
    return needsSurvey() && marksEnds;
  }

  /** Refuses times that look like ends, but not for certain. */
  public void requireCertainty(String advice) {
    boolean titled =
        table.above().stream()
            .filter(cells -> cells.stream().noneMatch(Stamp::looksLikeOne))
            .anyMatch(cells -> TITLE_OF_ENDS.matcher(Words.of(String.join(" ", cells))).find());
    if (needsSurvey() && !marksEnds && (titled || (mayMarkEnds && !opensDay))) {
      throw table.refuse(
          "the times in the column "
              + column()
              + " may be the ends of their intervals, by "
              + (titled ? "its title. " : "where they lie. ")
              + advice);
    }
  }

  public String column() {
    return table.nameOf(shape.time());
  }

  public boolean areEnds() {
    return shape.start < 0 || foundEnds();
  }

  /** Tells whether a name or an option calls the times starts, and no end is given. */
  public boolean areNamedStarts() {
    return shape.told && shape.start >= 0 && shape.form == TimeShape.Form.POINT;
  }

  /** Tells whether each row says how long it lasts. */
  public boolean statesLengths() {
    return shape.form != TimeShape.Form.POINT;
  }

  /** The instant that each row names: its end if it has no start. It must not be changed. */
  public long[] instants(Marks marks) {
    if (placed == null || !placed.sameTimes(marks) || shape.form == TimeShape.Form.NUMBER) {
      instants =
          shape.form == TimeShape.Form.NUMBER
              ? numbers.starts(marks)
              : clock.instants(
                  shape.form == TimeShape.Form.ENDS || shape.form == TimeShape.Form.PERIOD
                      ? marks.from()
                      : WallClock.withLateMidnights(marks.from()),
                  areEnds());
      long early = areEnds() && shape.form != TimeShape.Form.NUMBER ? earlyBy(marks.from()) : 0;
      Arrays.setAll(instants, k -> instants[k] == SKIPPED ? SKIPPED : instants[k] + early);
      placed = marks;
      spans = null;
    }
    return instants;
  }

  /**
   * Each row's span.
   *
   * @param length of the rows that do not state theirs; without it, the steps between them tell
   */
  public Spans spans(Marks marks, Optional<Duration> length) {
    long[] at = instants(marks);
    if (spans != null && length.equals(spansLength)) {
      return spans;
    }
    boolean ends = areEnds() && shape.form != TimeShape.Form.NUMBER;
    Optional<Duration> fixed =
        length.or(() -> Optional.ofNullable(hints.minutes()).map(Duration::ofMinutes));
    Steps steps = new Steps(statesLengths() || fixed.isPresent() ? new long[0] : at, ends, clock);
    if (!statesLengths() && fixed.isEmpty() && !steps.isTelling()) {
      throw table.refuse(
          "one time alone does not show how long it lasts. " + hints.advice().length());
    }
    long[] other = new long[at.length];
    for (int k = 0; k < at.length; k++) {
      int sign = ends ? -1 : 1;
      other[k] =
          at[k] == SKIPPED
              ? SKIPPED
              : switch (shape.form) {
                case POINT ->
                    fixed.isPresent()
                        ? clock.after(at[k], sign * fixed.get().toMillis())
                        : steps.otherEnd(at[k]);
                case LENGTH -> clock.after(at[k], sign * 1000L * (marks.to()[k] - marks.from()[k]));
                case NUMBER -> at[k] + numbers.step();
                case ENDS, PERIOD -> statedEnd(marks, k, at[k]);
              };
    }
    spans = ends ? new Spans(other, at, steps.changes()) : new Spans(at, other, steps.changes());
    spansLength = length;
    return spans;
  }

  /** The first instant after the start that the written end can mean. */
  private long statedEnd(Marks marks, int row, long start) {
    Stamp from = Stamp.unpack(marks.from()[row]);
    Stamp to = Stamp.unpack(marks.to()[row]);
    List<Long> meanings = new ArrayList<>(clock.meanings(to));
    if (meanings.isEmpty() || clock.meanings(from).size() > 1 || clock.isChange(to)) {
      // At a change of the clocks, the end may still be on the start's clock.
      meanings.add(start + Duration.between(from.local(), to.local()).toMillis());
    }
    long end =
        meanings.stream()
            .filter(meaning -> meaning > start)
            .min(Long::compare)
            .orElseThrow(
                () ->
                    table.refuse(
                        marks.lines()[row],
                        table.nameOf(shape.end >= 0 ? shape.end : shape.start),
                        "the end, " + to.local() + ", is not after the start"));
    // Some write the last minute or second as the end: 00:14 for 00:15.
    long shortBy = Math.floorMod(start - end, FIVE_MINUTES);
    return shortBy == 1
            || shortBy == 1000
            || (shortBy == 60_000 && (end - start > 240_000 || start % FIVE_MINUTES == 0))
        ? end + shortBy
        : end;
  }

  /** The refusal of a row with a value at a time that the clocks skip. */
  public BadInputException refuseSkipped(Marks marks, int row) {
    LocalDateTime local = Stamp.unpack(marks.from()[row]).local();
    ZoneId zone = clock.zone();
    return table.refuse(
        marks.lines()[row],
        column(),
        (shape.form == TimeShape.Form.NUMBER ? "this hour of " + local.toLocalDate() : local)
            + " does not exist in "
            + zone
            + ", whose clocks skip that hour. If the file keeps winter time all year, its zone is "
            + zone.getRules().getStandardOffset(local.toInstant(ZoneOffset.UTC))
            + ".");
  }

  /** The instants that exist, each once and in order. */
  public static long[] ordered(long[] instants) {
    long[] sorted = instants.clone();
    Arrays.sort(sorted);
    return IntStream.range(0, sorted.length)
        .filter(k -> sorted[k] != SKIPPED && (k == 0 || sorted[k] != sorted[k - 1]))
        .mapToLong(k -> sorted[k])
        .toArray();
  }
}
