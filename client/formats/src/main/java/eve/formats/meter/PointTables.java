package eve.formats.meter;

import eve.formats.BadInputException;
import eve.formats.meter.Meaning.Way;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * A meter operator's tables, point by point. Bills rest on them, so they are held to more than a
 * meter's own file: a value has no sign, and no column is passed over on a guess.
 */
public final class PointTables {
  /** A mean power above this is taken for a slip of the unit. */
  public static final double MAX_POWER_KW = 50_000;

  private static final Comparator<Reading> BY_SPAN =
      Comparator.comparingLong(Reading::start).thenComparingLong(Reading::end);

  private final Findings findings = new Findings();
  private final List<Point> points = new ArrayList<>();

  /** One metering point of a table, or of a sheet of imports and a sheet of exports. */
  public static final class Point {

    private final List<MeterTable> tables = new ArrayList<>(1);
    private final String id;

    private Point(String id) {
      this.id = id;
    }

    public String id() {
      return id;
    }

    /** Empty if none of its rows counts. */
    public Optional<Times> times() {
      return tables.get(0).timesOf(id);
    }

    /**
     * Its import less its export. A reading is empty if either is.
     *
     * @param length of the readings, where the table does not give it; else the steps do
     */
    public List<Reading> net(Optional<Duration> length) {
      Map<Way, List<Reading>> flows = new EnumMap<>(Way.class);
      tables.forEach(
          one ->
              one.flowsOf(id, length)
                  .forEach(
                      (way, own) ->
                          flows.merge(
                              way,
                              own,
                              (first, more) ->
                                  Stream.concat(first.stream(), more.stream()).toList())));
      return flows.size() == 2
          ? join(
              flows.getOrDefault(Way.IMPORT, List.of()), flows.getOrDefault(Way.EXPORT, List.of()))
          : flows.values().stream().findFirst().orElse(List.of());
    }

    /** A refusal of the time on a line. */
    public BadInputException refuse(long line, String cause) {
      return tables.get(0).refuseTime(line, cause);
    }

    public long firstLine() {
      return tables.get(0).firstLineOf(id);
    }
  }

  /**
   * The times of a point's rows.
   *
   * @param instants each once and in order, in milliseconds since 1970
   */
  public record Times(
      long[] instants, boolean areEnds, boolean stateLengths, boolean stepChanges) {}

  /**
   * Reads a table, a workbook or an archive of tables.
   *
   * @param zone of times without an offset
   * @param ids makes a point's id of the text in a cell, or refuses it
   */
  public PointTables(
      Path path,
      MeterSettings settings,
      ZoneId zone,
      BiFunction<String, Function<String, BadInputException>, String> ids) {
    Map<String, Point> halves = new HashMap<>();
    Sheets.open(path, findings)
        .forEach(
            (file, way) -> {
              MeterTable table =
                  new MeterTable(
                      file, settings, new TableUse(Optional.of(zone), way, ids), findings);
              for (String id : table.meters()) {
                // A sheet of imports and a sheet of exports tell of one point.
                Point half = way == Way.NONE ? null : halves.remove(!way.isOut() + id);
                Point point = half == null ? new Point(id) : half;
                point.tables.add(table);
                if (half == null) {
                  points.add(point);
                }
                if (half == null && way != Way.NONE) {
                  halves.put(way.isOut() + id, point);
                }
              }
            });
  }

  public List<Point> points() {
    return List.copyOf(points);
  }

  /** What was passed over or assumed so far, as sentences. */
  public List<String> notes() {
    return Stream.concat(findings.notes().stream(), findings.problems().stream())
        .distinct()
        .toList();
  }

  private static List<Reading> join(List<Reading> imported, List<Reading> exported) {
    List<Reading> in = imported.stream().sorted(BY_SPAN).toList();
    List<Reading> out = exported.stream().sorted(BY_SPAN).toList();
    List<Reading> net = new ArrayList<>(in.size());
    for (int i = 0, o = 0; i < in.size() || o < out.size(); ) {
      int order =
          i == in.size() ? 1 : o == out.size() ? -1 : BY_SPAN.compare(in.get(i), out.get(o));
      Reading one = order <= 0 ? in.get(i) : out.get(o);
      net.add(
          one.with(
              one.start(), one.end(), order == 0 ? one.value() + out.get(o).value() : Double.NaN));
      i += order <= 0 ? 1 : 0;
      o += order >= 0 ? 1 : 0;
    }
    return net;
  }
}
