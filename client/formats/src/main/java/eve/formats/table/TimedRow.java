package eve.formats.table;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** A row of a table that is held in memory, with the time for which it stands. */
public record TimedRow(Instant start, Instant end, CsvTable.Row row) {

  /** Finds the times of a table with a row for each. */
  public static TimeColumns timesOf(CsvTable table, TimeHints hints) {
    TimeColumns times =
        new TimeColumns(
            table,
            IntStream.range(0, table.columns().size()).boxed().toList(),
            hints,
            table::eachRow);
    if (!times.slots().isEmpty()) {
      throw table.refuse("has a column for each time of day. It needs a row for each time.");
    }
    return times;
  }

  /**
   * Places the rows of one series, but for the remarks and totals below the last.
   *
   * @param blank tells a row that may stand in an hour that the clocks skip, and is then left out
   * @param findsEnds times without a telling name may be ends, and are otherwise starts
   */
  public static List<TimedRow> of(
      List<CsvTable.Row> all, TimeColumns times, Predicate<CsvTable.Row> blank, boolean findsEnds) {
    int count = all.size();
    while (count > 1 && times.isTimeless(all.get(count - 1))) {
      count--;
    }
    List<CsvTable.Row> rows = all.subList(0, count);
    List<TimeColumns.Mark> each = rows.stream().map(row -> times.mark(row, "")).toList();
    Timeline.Marks marks =
        new Timeline.Marks(
            each.stream().mapToLong(TimeColumns.Mark::from).toArray(),
            each.stream().mapToLong(TimeColumns.Mark::to).toArray(),
            rows.stream().mapToLong(CsvTable.Row::line).toArray(),
            rows.stream().mapToDouble(row -> blank.test(row) ? Double.NaN : 1).toArray());
    if (count > 1 && each.stream().distinct().count() == 1) {
      throw rows.get(1)
          .refuse(times.timeline().column(), "this time is already on line " + rows.get(0).line());
    }
    if (findsEnds) {
      times.timeline().survey(marks);
      times.timeline().requireCertainty("Name the column start or end.");
    }
    Timeline.Spans spans = times.timeline().spans(marks, Optional.empty());
    List<TimedRow> timed = new ArrayList<>();
    for (int k = 0; k < count; k++) {
      if (spans.starts()[k] != Timeline.SKIPPED) {
        timed.add(
            new TimedRow(
                Instant.ofEpochMilli(spans.starts()[k]),
                Instant.ofEpochMilli(spans.ends()[k]),
                rows.get(k)));
      } else if (!blank.test(rows.get(k))) {
        throw times.timeline().refuseSkipped(marks, k);
      }
    }
    return timed;
  }
}
