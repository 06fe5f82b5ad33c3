package eve.cli.files;

import eve.bids.Terms;
import eve.cli.BadInputException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.DateTimeParseException;
import java.time.format.ResolverStyle;
import java.time.temporal.TemporalAccessor;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The intervals that a column of times stands for. Only their order and spacing matter, so a time
 * without a zone is taken as UTC, and 01/02 may be either date as long as both give the same
 * window.
 *
 * @param indexes the interval of each time, as it was written
 */
record WindowTimes(Map<String, Integer> indexes, int intervals, double intervalMinutes) {
  private static final double LONE_INTERVAL_MINUTES = 10;
  private static final String CLOCK = " H:mm[:ss]";
  private static final List<DateTimeFormatter> COMMON =
      Stream.of(
              new DateTimeFormatterBuilder()
                  .parseCaseInsensitive()
                  .append(DateTimeFormatter.ISO_LOCAL_DATE)
                  .appendPattern("['T'][ ]")
                  .append(DateTimeFormatter.ISO_LOCAL_TIME)
                  .appendPattern("[ ][XXX][X]['UTC']")
                  .toFormatter(Locale.ROOT),
              format("uuuu/M/d" + CLOCK),
              format("uuuu-M-d" + CLOCK),
              format("d.M.[uuuu][uu]" + CLOCK))
          .toList();
  private static final List<String> DATE_ORDERS = List.of("M/d/[uuuu][uu]", "d/M/[uuuu][uu]");

  private static DateTimeFormatter format(String pattern) {
    return new DateTimeFormatterBuilder()
        .parseCaseInsensitive()
        .appendPattern(pattern)
        .toFormatter(Locale.US)
        .withResolverStyle(ResolverStyle.STRICT);
  }

  static WindowTimes of(List<CsvTable.Row> rows, String column) {
    Map<String, CsvTable.Row> firstRows = new LinkedHashMap<>();
    rows.forEach(row -> firstRows.putIfAbsent(row.text(column), row));
    List<WindowTimes> readings = new ArrayList<>();
    List<BadInputException> refusals = new ArrayList<>();
    for (String date : DATE_ORDERS) {
      List<DateTimeFormatter> formats = new ArrayList<>(COMMON);
      formats.addAll(List.of(format(date + CLOCK), format(date + " h:mm[:ss] a")));
      try {
        readings.add(read(firstRows, column, formats));
      } catch (BadInputException e) {
        refusals.add(e);
      }
    }
    if (readings.isEmpty()) {
      throw refusals.get(0);
    }
    if (readings.stream().distinct().count() > 1) {
      throw rows.get(0)
          .refuse(
              column,
              "the day and the month could be either way round. Write times as 2025-06-02T12:10:00Z.");
    }
    return readings.get(0);
  }

  private static WindowTimes read(
      Map<String, CsvTable.Row> firstRows, String column, List<DateTimeFormatter> formats) {
    Map<String, Instant> instants = new HashMap<>();
    Map<Instant, CsvTable.Row> ordered = new TreeMap<>();
    firstRows.forEach(
        (text, row) -> {
          Instant instant =
              formats.stream()
                  .flatMap(format -> parse(text, format).stream())
                  .findFirst()
                  .orElseThrow(
                      () ->
                          row.refuse(
                              column,
                              TextFile.quote(text)
                                  + " is not a time such as 2025-06-02T12:10:00Z"));
          instants.put(text, instant);
          ordered.putIfAbsent(instant, row);
          if (ordered.size() > Terms.MAX_INTERVALS) {
            throw row.refuse(
                column, "a window may have at most " + Terms.MAX_INTERVALS + " intervals");
          }
        });
    List<Instant> starts = List.copyOf(ordered.keySet());
    double minutes = starts.size() == 1 ? LONE_INTERVAL_MINUTES : minutesBefore(starts, 1);
    for (int t = 2; t < starts.size(); t++) {
      if (minutesBefore(starts, t) != minutes) {
        throw Objects.requireNonNull(ordered.get(starts.get(t)))
            .refuse(
                column,
                "the times are not evenly spaced: this one comes "
                    + minutesBefore(starts, t)
                    + " minutes after the one before, and the first two are "
                    + minutes
                    + " apart");
      }
    }
    Map<String, Integer> indexes = new HashMap<>();
    instants.forEach((text, instant) -> indexes.put(text, starts.indexOf(instant)));
    return new WindowTimes(indexes, starts.size(), minutes);
  }

  private static double minutesBefore(List<Instant> starts, int t) {
    Duration step = Duration.between(starts.get(t - 1), starts.get(t));
    return (step.toSeconds() + step.toNanosPart() / 1e9) / 60;
  }

  private static Optional<Instant> parse(String text, DateTimeFormatter format) {
    try {
      TemporalAccessor time = format.parseBest(text, OffsetDateTime::from, LocalDateTime::from);
      return Optional.of(
          time instanceof LocalDateTime local
              ? local.toInstant(ZoneOffset.UTC)
              : Instant.from(time));
    } catch (DateTimeParseException e) {
      return Optional.empty();
    }
  }
}
