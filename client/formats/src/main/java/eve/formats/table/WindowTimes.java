package eve.formats.table;

import eve.bids.Terms;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/**
 * The intervals that a column of times stands for. Only their order and spacing matter, so a time
 * without a zone is taken as UTC, and 01/02 may be either date as long as both give the same
 * window.
 *
 * @param indexes the interval of each time, as it was written
 */
public record WindowTimes(Map<String, Integer> indexes, int intervals, double intervalMinutes) {
  private static final double LONE_INTERVAL_MINUTES = 10;

  public static WindowTimes of(List<CsvTable.Row> rows, String column) {
    Map<String, CsvTable.Row> firstRows = new LinkedHashMap<>();
    rows.forEach(row -> firstRows.putIfAbsent(row.text(column), row));
    List<WindowTimes> readings = new ArrayList<>();
    List<BadInputException> refusals = new ArrayList<>();
    for (Stamp.DateOrder order : Stamp.DateOrder.values()) {
      try {
        readings.add(read(firstRows, column, order));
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
      Map<String, CsvTable.Row> firstRows, String column, Stamp.DateOrder order) {
    Map<String, Instant> instants = new HashMap<>();
    Map<Instant, CsvTable.Row> ordered = new TreeMap<>();
    firstRows.forEach(
        (text, row) -> {
          Instant instant =
              Stamp.parse(text, order)
                  .map(stamp -> stamp.local().toInstant(stamp.offset().orElse(ZoneOffset.UTC)))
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
}
