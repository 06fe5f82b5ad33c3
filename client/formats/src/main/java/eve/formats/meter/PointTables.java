package eve.formats.meter;

import eve.formats.Archive;
import eve.formats.BadInputException;
import eve.formats.LongFile;
import eve.formats.meter.Meaning.Way;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Comparator;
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

  /** One metering point of one table. */
  public static final class Point {
    private final MeterTable table;
    private final String id;

    private Point(MeterTable table, String id) {
      this.table = table;
      this.id = id;
    }

    public String id() {
      return id;
    }

    /** Empty if none of its rows counts. */
    public Optional<Times> times() {
      return table.timesOf(id);
    }

    /**
     * Its import less its export. A reading is empty if either is.
     *
     * @param length of the readings, where the table does not give it; else the steps do
     */
    public List<Reading> net(Optional<Duration> length) {
      Map<Way, List<Reading>> flows = table.flowsOf(id, length);
      return flows.size() == 2
          ? join(
              flows.getOrDefault(Way.IMPORT, List.of()), flows.getOrDefault(Way.EXPORT, List.of()))
          : flows.values().stream().findFirst().orElse(List.of());
    }

    /** A refusal of the time on a line. */
    public BadInputException refuse(long line, String cause) {
      return table.refuseTime(line, cause);
    }

    public long firstLine() {
      return table.firstLineOf(id);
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
    TableUse use = new TableUse(Optional.of(zone), ids);
    for (LongFile file : MeterSettings.withReadings(Archive.open(path, findings::note), findings)) {
      MeterTable table = new MeterTable(file, settings, use, findings);
      table.meters().forEach(id -> points.add(new Point(table, id)));
    }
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
