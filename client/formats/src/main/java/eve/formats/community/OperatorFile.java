package eve.formats.community;

import eve.billing.Sharing;
import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.formats.TextFile;
import eve.formats.meter.MeterColumns;
import eve.formats.meter.MeterSettings;
import eve.formats.table.CsvTable;
import eve.formats.table.TimeColumn;
import eve.genesis.CommunityRules;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * The meter operator's table of many metering points' readings, in any order. It is read from the
 * disk twice and never held in memory. Belongs to one thread.
 */
public final class OperatorFile {
  /** A mean power above this is taken for a slip of the unit. */
  public static final double MAX_POWER_KW = 50_000;

  private static final long MAX_READING_MINUTES = 31 * 1440 + 60;
  private static final int MOST_NAMED_COLUMNS = 10;

  /** A value that only ever moves one way, so many times, is a running total. */
  private static final int REGISTER_STEPS = 48;

  /**
   * A reading.
   *
   * @param energyMwh its export less its import, in milliwatt-hours
   */
  public record Row(String point, Instant start, Duration length, long energyMwh, long line) {}

  /**
   * What a reading of the file found, beside its rows.
   *
   * @param emptyRows those that lack a value, and so were not handed over
   * @param firstEmptyLine 0 if there is none
   * @param lengths of each point's readings
   */
  public record Summary(long emptyRows, long firstEmptyLine, Map<String, Duration> lengths) {}

  private final String name;
  private final ZoneId zone;
  private final Duration interval;
  private final MeterSettings settings;
  private final PointRows rows;
  private final MeterColumns columns;
  private final Survey survey;

  private OperatorFile(Path path, ZoneId zone, Duration interval, MeterSettings settings) {
    name = path.toString();
    this.zone = zone;
    this.interval = interval;
    this.settings = settings;
    if (settings.readingMinutes() != null) {
      Ranges.within("--reading-minutes", settings.readingMinutes(), 1, MAX_READING_MINUTES);
    }
    if (settings.values() == MeterSettings.Values.REGISTER) {
      throw new BadInputException(
          name
              + ": running totals cannot be settled. Ask the meter operator for each interval's energy.");
    }
    rows = new PointRows(path, settings);
    columns = rows.columns;
    survey =
        new Survey(
            name,
            rows,
            settings.zone().orElse(TimeColumn.saysUtc(columns.time()) ? ZoneOffset.UTC : zone));
  }

  public static OperatorFile open(Path path, ZoneId zone, Duration interval) {
    return open(path, zone, interval, MeterSettings.none());
  }

  /**
   * Looks through a file.
   *
   * @param zone of times without an offset
   * @param interval the length of a reading, where nothing else shows it
   */
  public static OperatorFile open(
      Path path, ZoneId zone, Duration interval, MeterSettings settings) {
    return new OperatorFile(path, zone, interval, settings);
  }

  public String name() {
    return name;
  }

  /** What was passed over or assumed, as sentences. */
  public List<String> notes() {
    List<String> notes = new ArrayList<>(survey.notes);
    if (rows.values.size() == 1) {
      notes.add(
          name
              + " has no column of "
              + (columns.exported.isEmpty() ? "exports" : "imports")
              + ", so they count as 0.");
    }
    if (!columns.unused().isEmpty()) {
      notes.add(
          name
              + " has columns that were passed over: "
              + columns.unused().stream()
                  .limit(MOST_NAMED_COLUMNS)
                  .map(TextFile::quote)
                  .collect(Collectors.joining(", "))
              + (columns.unused().size() > MOST_NAMED_COLUMNS ? " and more." : "."));
    }
    return List.copyOf(notes);
  }

  /** The local days to which its readings belong. */
  public NavigableSet<LocalDate> days() {
    return survey
        .instants()
        .map(
            time ->
                LocalDate.ofInstant(columns.start.isEmpty() ? time.minusSeconds(1) : time, zone))
        .collect(Collectors.toCollection(TreeSet::new));
  }

  public Summary read(Consumer<Row> consumer) {
    return read(Map.of(), consumer);
  }

  /**
   * Hands over each reading in the file's order. A refusal can come after any of them, so act on
   * them only once this returns. Two rows for one time are both handed over.
   *
   * @param earlier the lengths of the points' readings in earlier files, for single corrections
   */
  public Summary read(Map<String, Duration> earlier, Consumer<Row> consumer) {
    Pass pass = new Pass(statesEnds() ? new HashMap<>() : lengths(earlier), consumer);
    rows.forEach(survey.lastLine(), pass::take);
    if (settings.values() == null) {
      survey.points().forEach(pass::refuseRegister);
    }
    return new Summary(pass.emptyRows, pass.firstEmptyLine, pass.lengths);
  }

  private boolean statesEnds() {
    return !columns.start.isEmpty() && !columns.end.isEmpty();
  }

  private Map<String, Duration> lengths(Map<String, Duration> earlier) {
    Map<String, Duration> lengths = new HashMap<>();
    Integer given = settings.readingMinutes();
    if (given != null) {
      survey.points().forEach(point -> lengths.put(point.id, Duration.ofMinutes(given)));
      return lengths;
    }
    Map<Survey.Point, Rhythm> rhythms = new LinkedHashMap<>();
    survey
        .points()
        .forEach(point -> survey.rhythmOf(point).ifPresent(found -> rhythms.put(point, found)));
    OptionalLong others =
        rhythms.values().stream().filter(Rhythm::isTelling).mapToLong(Rhythm::usual).min();
    rhythms.forEach(
        (point, rhythm) -> {
          Duration before = earlier.get(point.id);
          long seconds =
              rhythm
                  .length(
                      before == null ? others : OptionalLong.of(before.toSeconds()),
                      interval.toSeconds())
                  .orElseThrow(() -> lengthInDoubt(point, rhythm));
          lengths.put(point.id, Duration.ofSeconds(seconds));
        });
    return lengths;
  }

  private BadInputException lengthInDoubt(Survey.Point point, Rhythm rhythm) {
    String change =
        rhythm.oddSecond().isEmpty()
            ? ""
            : ", but not around "
                + OffsetDateTime.ofInstant(
                    Instant.ofEpochSecond(rhythm.oddSecond().getAsLong()), zone);
    return point.first.refuse(
        columns.time(),
        "the rows of "
            + TextFile.quote(point.id)
            + " are "
            + rhythm.usual() / 60
            + " minutes apart"
            + change
            + ", which leaves open how long each reading is. Add a column end, or give it with --reading-minutes.");
  }

  /** How a point's values moved from row to row. */
  private static final class Trend {
    private long previousMwh;
    private int rises;
    private int falls;

    Trend(long firstMwh) {
      previousMwh = firstMwh;
    }

    void add(long mwh) {
      rises += mwh > previousMwh ? 1 : 0;
      falls += mwh < previousMwh ? 1 : 0;
      previousMwh = mwh;
    }
  }

  private final class Pass {
    private final Map<String, Duration> lengths;
    private final Consumer<Row> consumer;
    private final Map<String, Trend> trends = new HashMap<>();
    private final Map<String, Duration> statedLengths = new HashMap<>();
    private long emptyRows;
    private long firstEmptyLine;

    Pass(Map<String, Duration> lengths, Consumer<Row> consumer) {
      this.lengths = lengths;
      this.consumer = consumer;
    }

    void take(CsvTable.Row row) {
      Optional<Instant> known = survey.timeOf(row);
      if (lacksValue(row) || (known.isEmpty() && isPlaceholder(row))) {
        firstEmptyLine = emptyRows++ == 0 ? row.line() : firstEmptyLine;
        return;
      }
      Instant time = known.orElseGet(() -> survey.times.instants(List.of(row)).get(0));
      String point = survey.pointOf(row).id;
      if (statesEnds()) {
        lengths.put(point, statedLength(row, time));
      }
      Duration length = lengths.getOrDefault(point, interval);
      if (time.getNano() != 0
          || time.getEpochSecond() % 60 != 0
          || length.toSeconds() % 60 != 0
          || length.toMinutes() > MAX_READING_MINUTES) {
        throw row.refuse(
            columns.time(),
            "readings must begin and end on whole minutes, and last at most a month");
      }
      Instant start = columns.start.isEmpty() ? shifted(time, length, -1) : time;
      if (!statesEnds() && length.toSeconds() == CommunityRules.DAY_SECONDS) {
        length = Duration.between(start, shifted(start, length, 1));
      }
      long imported = mwh(row, columns.imported, length);
      long exported = mwh(row, columns.exported, length);
      trends.computeIfAbsent(point, id -> new Trend(imported + exported)).add(imported + exported);
      consumer.accept(new Row(point, start, length, exported - imported, row.line()));
    }

    private Duration statedLength(CsvTable.Row row, Instant start) {
      if (statedLengths.size() > Survey.MAX_TIMES) {
        statedLengths.clear();
      }
      return statedLengths.computeIfAbsent(
          start.getEpochSecond()
              + " "
              + (columns.endDate.isEmpty() ? "" : row.text(columns.endDate))
              + " "
              + row.text(columns.end),
          key ->
              Duration.between(
                  start, PointRows.rounded(start, columns.statedEnd(survey.times, row, start))));
    }

    void refuseRegister(Survey.Point point) {
      Trend trend = trends.get(point.id);
      if (trend != null
          && Math.min(trend.rises, trend.falls) == 0
          && Math.max(trend.rises, trend.falls) >= REGISTER_STEPS) {
        throw point.first.refuse(
            rows.values.get(0),
            "the values of "
                + TextFile.quote(point.id)
                + " look like a register's running total. If each is an interval's own energy, say so with --values interval.");
      }
    }
  }

  /** A day runs from midnight to midnight, also when it has 23 or 25 hours. */
  private Instant shifted(Instant time, Duration length, int direction) {
    return length.toSeconds() == CommunityRules.DAY_SECONDS
        ? time.atZone(zone).plusDays(direction).toInstant()
        : time.plusSeconds(direction * length.toSeconds());
  }

  private boolean lacksValue(CsvTable.Row row) {
    for (String column : rows.values) {
      if (MeterColumns.isEmpty(row, column)) {
        return true;
      }
    }
    return false;
  }

  /** Some operators keep rows of zeros for the hour that the clocks skip. */
  private boolean isPlaceholder(CsvTable.Row row) {
    return !columns.start.isEmpty()
        && rows.values.stream().allMatch(column -> row.number(column) == 0);
  }

  private long mwh(CsvTable.Row row, String column, Duration length) {
    if (column.isEmpty()) {
      return 0;
    }
    double kwh = columns.unitOf(row, column).kwh(row.number(column), length);
    if (kwh < 0) {
      throw row.refuse(
          column,
          TextFile.quote(row.text(column))
              + " is negative. Import and export each have their own column, without a sign.");
    }
    if (kwh > MAX_POWER_KW * (double) length.toMinutes() / 60) {
      throw row.refuse(
          column,
          TextFile.quote(row.text(column))
              + " is more than 50 MW can give in "
              + length.toMinutes()
              + " minutes. Check the value and its unit.");
    }
    return Sharing.mwh(kwh);
  }
}
