package eve.formats.community;

import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.meter.MeterColumns;
import eve.formats.table.CsvTable;
import eve.formats.table.Stamp;
import eve.formats.table.TimeColumn;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A first pass over a meter operator's table, which finds what no single row can tell: the decimal
 * mark, the order of day and month, each point's rhythm, and which repeated hour a row means.
 * Belongs to one thread.
 */
final class Survey {
  static final int MAX_POINTS = 25_000;
  static final int MAX_TIMES = 50_000;
  static final int MAX_REPEATED_ROWS = 400_000;

  /** A metering point of the table. */
  static final class Point {
    final String id;
    final CsvTable.Row first;
    private final BitSet times = new BitSet();
    private final List<CsvTable.Row> repeated = new ArrayList<>();
    private int lastTime = -1;
    private long lastLine;

    private Point(String id, CsvTable.Row first) {
      this.id = id;
      this.first = first;
    }
  }

  /** A time as it is written, with the first row that has it. */
  private record Written(int index, CsvTable.Row row, boolean mayRepeat) {}

  private final PointRows rows;
  private final MeterColumns columns;
  private final ZoneId zone;
  private final Map<String, Point> bySpelling = new HashMap<>();
  private final Map<String, Point> points = new LinkedHashMap<>();
  private final Map<String, Written> written = new LinkedHashMap<>();

  /** By the index of a written time: none if clocks skip it, two if it repeats. */
  private final List<List<Instant>> meanings = new ArrayList<>();

  private final List<CsvTable.Row> samples;
  private final Map<Long, Instant> repeatedByLine = new HashMap<>();
  private int repeatedRows;
  private CsvTable.@Nullable Row remark;

  final TimeColumn times;
  final List<String> notes = new ArrayList<>();

  Survey(String name, PointRows rows, ZoneId zone) {
    this.rows = rows;
    this.zone = zone;
    columns = rows.columns;
    rows.forEach(Long.MAX_VALUE, this::add);
    samples = written.values().stream().map(Written::row).toList();
    times = columns.times(samples, Optional.of(zone));
    samples.forEach(row -> meanings.add(times.candidates(times.stamp(row))));
    if (meanings.stream().allMatch(List::isEmpty)) {
      throw new BadInputException(name + ": has no readings");
    }
    if (remark != null) {
      notes.add(
          name + " was passed over from line " + remark.line() + " on: those rows have no time.");
    }
    points.values().forEach(this::placeRepeatedHour);
    if (repeatedRows > 0) {
      notes.add(
          name
              + " has times in the hour that the clocks repeat, without an offset. The order of its rows told the two hours apart; a time that is there once counts as the first.");
    }
  }

  private void add(CsvTable.Row row) {
    String time = columns.timeOf(row);
    Written known = written.get(time);
    if (known == null
        && PointRows.isRemark(time)
        && !bySpelling.containsKey(row.text(columns.meter))) {
      remark = remark == null ? rows.kept(row) : remark;
      return;
    }
    if (remark != null) {
      throw remark.refuse(
          columns.time(),
          TextFile.quote(columns.timeOf(remark)) + " is not a time such as 2025-06-02 12:10");
    }
    if (known == null) {
      if (written.size() == MAX_TIMES) {
        throw row.refuse(
            columns.time(), "a file may have at most 50,000 different times. Split it by month.");
      }
      known = new Written(written.size(), rows.kept(row), mayRepeat(time));
      written.put(time, known);
    }
    Point point = pointOf(row);
    point.times.set(known.index());
    point.lastTime = known.index();
    point.lastLine = row.line();
    if (known.mayRepeat()) {
      if (++repeatedRows > MAX_REPEATED_ROWS) {
        throw row.refuse(
            columns.time(), "at most 400,000 rows may lie in an hour that the clocks repeat");
      }
      point.repeated.add(rows.kept(row));
    }
  }

  private boolean mayRepeat(String time) {
    return Stream.of(Stamp.DateOrder.values())
        .flatMap(order -> Stamp.parse(time, order).stream())
        .anyMatch(
            stamp ->
                stamp.offset().isEmpty()
                    && zone.getRules().getValidOffsets(stamp.local()).size() > 1);
  }

  Point pointOf(CsvTable.Row row) {
    return bySpelling.computeIfAbsent(
        row.text(columns.meter),
        typed -> {
          if (bySpelling.size() == MAX_POINTS) {
            throw row.refuse(columns.meter, "a file may have at most 25,000 metering points");
          }
          String id = Details.id(typed, cause -> row.refuse(columns.meter, "it " + cause));
          return points.computeIfAbsent(id, name -> new Point(name, rows.kept(row)));
        });
  }

  /** The point's first and last rows show whether the file runs forwards or backwards. */
  private void placeRepeatedHour(Point point) {
    if (point.repeated.isEmpty()) {
      return;
    }
    List<CsvTable.Row> series = new ArrayList<>(point.repeated);
    int from = meaningsOf(point.first).size() == 1 ? 1 : 0;
    if (from == 1) {
      series.add(0, point.first);
    }
    if (point.lastLine > series.get(series.size() - 1).line()
        && meanings.get(point.lastTime).size() == 1) {
      series.add(samples.get(point.lastTime));
    }
    List<Instant> instants = times.instants(series);
    for (int k = 0; k < point.repeated.size(); k++) {
      repeatedByLine.put(point.repeated.get(k).line(), instants.get(from + k));
    }
    point.repeated.clear();
  }

  private List<Instant> meaningsOf(CsvTable.Row row) {
    Written known = written.get(columns.timeOf(row));
    if (known == null) {
      throw row.refuse(columns.time(), "the file changed while it was read");
    }
    return meanings.get(known.index());
  }

  /** A row's time; empty if the clocks skip it. */
  Optional<Instant> timeOf(CsvTable.Row row) {
    List<Instant> possible = meaningsOf(row);
    if (possible.size() > 1) {
      return Optional.of(repeatedByLine.getOrDefault(row.line(), possible.get(0)));
    }
    return possible.isEmpty() ? Optional.empty() : Optional.of(possible.get(0));
  }

  /** The last line before the remarks and totals at the end. */
  long lastLine() {
    return remark == null ? Long.MAX_VALUE : remark.line() - 1;
  }

  Collection<Point> points() {
    return points.values();
  }

  Stream<Instant> instants() {
    return meanings.stream().flatMap(List::stream);
  }

  /** Empty if the point has rows only in an hour that the clocks skip. */
  Optional<Rhythm> rhythmOf(Point point) {
    // One time alone shows no step, even if it could mean two instants.
    int meaningsEach = point.times.cardinality() > 1 ? 2 : 1;
    long[] seconds =
        point.times.stream()
            .mapToObj(meanings::get)
            .flatMap(possible -> possible.stream().limit(meaningsEach))
            .mapToLong(Instant::getEpochSecond)
            .sorted()
            .distinct()
            .toArray();
    int[] ofDay =
        Arrays.stream(seconds)
            .mapToInt(
                second -> LocalTime.ofInstant(Instant.ofEpochSecond(second), zone).toSecondOfDay())
            .toArray();
    return seconds.length == 0 ? Optional.empty() : Optional.of(Rhythm.of(seconds, ofDay));
  }
}
