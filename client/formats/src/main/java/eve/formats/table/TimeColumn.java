package eve.formats.table;

import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.sdk.internal.Spelling;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.zone.ZoneOffsetTransition;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Turns a table's times into instants, through the hour that is skipped and the one that repeats.
 */
public final class TimeColumn {
  private final String column;
  private final Function<CsvTable.Row, String> text;
  private final Stamp.DateOrder order;
  private final Optional<ZoneId> zone;
  private final Advice advice;

  /** What a user sets to settle a doubt, such as an option's name. */
  public record Advice(String zone, String dateOrder) {}

  /**
   * Settles the order of day and month from these rows, unless it is given.
   *
   * @param text a row's date and time, which may come from two columns
   * @param zone of the times that have no offset
   */
  public TimeColumn(
      List<CsvTable.Row> rows,
      String column,
      Function<CsvTable.Row, String> text,
      Optional<Stamp.DateOrder> order,
      Optional<ZoneId> zone,
      Advice advice) {
    this.column = column;
    this.text = text;
    this.zone = zone.or(() -> saysUtc(column) ? Optional.of(ZoneOffset.UTC) : Optional.empty());
    this.advice = advice;
    this.order = order.orElseGet(() -> orderOf(rows, column, text, advice));
  }

  public static boolean saysUtc(String column) {
    return column.matches("(.*[^a-z])?(utc|gmt)[)\\]]?");
  }

  /** Reads a zone such as Europe/Vienna, UTC or +01:00, in any letter case. */
  public static ZoneId zone(String typed, Function<String, BadInputException> refusal) {
    String name = typed.strip();
    Set<String> known = new TreeSet<>(ZoneId.getAvailableZoneIds());
    try {
      return ZoneId.of(
          known.stream()
              .filter(id -> id.equalsIgnoreCase(name.replace(' ', '_')))
              .findFirst()
              .orElse(name.toUpperCase(Locale.ROOT)));
    } catch (DateTimeException e) {
      throw refusal.apply(
          TextFile.quote(name)
              + " is not a time zone. "
              + Spelling.nearest(name, known)
                  .map(near -> "Did you mean " + near + "?")
                  .orElse("Write one as Europe/Vienna, UTC or +01:00."));
    }
  }

  private static Stamp.DateOrder orderOf(
      List<CsvTable.Row> rows, String column, Function<CsvTable.Row, String> text, Advice advice) {
    CsvTable.Row doubtful = null;
    for (CsvTable.Row row : rows) {
      Optional<Stamp> dayFirst = Stamp.parse(text.apply(row), Stamp.DateOrder.DMY);
      Optional<Stamp> monthFirst = Stamp.parse(text.apply(row), Stamp.DateOrder.MDY);
      if (dayFirst.isPresent() != monthFirst.isPresent()) {
        return dayFirst.isPresent() ? Stamp.DateOrder.DMY : Stamp.DateOrder.MDY;
      }
      if (doubtful == null && !dayFirst.equals(monthFirst)) {
        doubtful = row;
      }
    }
    if (doubtful != null) {
      throw doubtful.refuse(
          column,
          "in "
              + TextFile.quote(text.apply(doubtful))
              + " the day and the month could be either way round. "
              + advice.dateOrder());
    }
    return Stamp.DateOrder.DMY;
  }

  /** The zone of the times that have no offset. */
  public Optional<ZoneId> zone() {
    return zone;
  }

  public Stamp stamp(CsvTable.Row row) {
    return stamp(row, column, text.apply(row));
  }

  /** Reads another of a row's times in the same way. */
  public Stamp stamp(CsvTable.Row row, String name, String written) {
    Stamp stamp =
        Stamp.parse(written, order)
            .orElseThrow(
                () ->
                    row.refuse(
                        name, TextFile.quote(written) + " is not a time such as 2025-06-02 12:10"));
    if (stamp.offset().isEmpty() && zone.isEmpty()) {
      throw row.refuse(name, TextFile.quote(written) + " has no time zone. " + advice.zone());
    }
    return stamp;
  }

  /**
   * The instants that a time may stand for, in order: none if clocks skip it, two if it repeats.
   */
  public List<Instant> candidates(Stamp stamp) {
    return stamp
        .offset()
        .map(List::of)
        .orElseGet(() -> zone.orElseThrow().getRules().getValidOffsets(stamp.local()))
        .stream()
        .map(stamp.local()::toInstant)
        .toList();
  }

  /** Each row's instant. The rows are those of one series, oldest first or newest first. */
  public List<Instant> instants(List<CsvTable.Row> rows) {
    List<Stamp> stamps = rows.stream().map(this::stamp).toList();
    Instant[] instants = new Instant[stamps.size()];
    boolean newestFirst =
        stamps.size() > 1 && stamps.get(0).local().isAfter(stamps.get(stamps.size() - 1).local());
    Map<Instant, List<Integer>> repeated = new TreeMap<>();
    for (int step = 0; step < instants.length; step++) {
      int k = newestFirst ? instants.length - 1 - step : step;
      List<Instant> candidates = candidates(stamps.get(k));
      if (candidates.size() == 1) {
        instants[k] = candidates.get(0);
        continue;
      }
      ZoneOffsetTransition change =
          zone.orElseThrow().getRules().getTransition(stamps.get(k).local());
      if (change.isOverlap()) {
        repeated.computeIfAbsent(change.getInstant(), when -> new ArrayList<>()).add(k);
      } else if (stamps.get(k).local().equals(change.getDateTimeBefore())) {
        // The very moment of the change, as the old clock shows it.
        instants[k] = change.getInstant();
      } else {
        throw rows.get(k)
            .refuse(
                column,
                TextFile.quote(text.apply(rows.get(k)))
                    + " does not exist in "
                    + zone.orElseThrow()
                    + ", whose clocks skip that hour. If the file keeps winter time all year, its zone is "
                    + change.getOffsetBefore()
                    + ".");
      }
    }
    repeated.values().forEach(hour -> placeRepeatedHour(hour, stamps, instants));
    return List.of(instants);
  }

  /** The second pass begins where the clock steps back; in a sorted file, at each time's twin. */
  private void placeRepeatedHour(List<Integer> hour, List<Stamp> stamps, Instant[] instants) {
    int[] stepsBack =
        IntStream.range(1, hour.size())
            .filter(
                i -> stamps.get(hour.get(i)).local().isBefore(stamps.get(hour.get(i - 1)).local()))
            .toArray();
    Set<Stamp> seen = new HashSet<>();
    for (int i = 0; i < hour.size(); i++) {
      Stamp stamp = stamps.get(hour.get(i));
      boolean second = stepsBack.length == 1 ? i >= stepsBack[0] : !seen.add(stamp);
      instants[hour.get(i)] = candidates(stamp).get(second ? 1 : 0);
    }
  }

  /** The most common step from one instant to the next; none if there is only one instant. */
  public static Optional<Duration> usualStep(List<Instant> instants) {
    List<Instant> ordered = instants.stream().sorted().distinct().toList();
    Map<Duration, Integer> counts = new TreeMap<>();
    for (int k = 1; k < ordered.size(); k++) {
      counts.merge(Duration.between(ordered.get(k - 1), ordered.get(k)), 1, Integer::sum);
    }
    return counts.entrySet().stream().max(Map.Entry.comparingByValue()).map(Map.Entry::getKey);
  }
}
