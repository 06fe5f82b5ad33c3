package eve.formats.community;

import eve.billing.Sharing;
import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.formats.TextFile;
import eve.formats.meter.MeterSettings;
import eve.formats.meter.PointTables;
import eve.formats.meter.Reading;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;

/** The meter operator's file of many metering points' readings. Belongs to one thread. */
public final class OperatorFile {
  private static final long MAX_READING_MINUTES = 31 * 1440 + 60;

  /** Fewer rows may be single corrections, whose steps say nothing of their length. */
  private static final int FEWEST_OF_TWO_STEPS = 24;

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
  private final PointTables tables;
  private final NavigableSet<LocalDate> days = new TreeSet<>();

  /** Of the points whose rows do not say how long they are. */
  private final Map<PointTables.Point, Rhythm> rhythms = new LinkedHashMap<>();

  /** The points whose step changes within the file. */
  private final Set<PointTables.Point> changing = new HashSet<>();

  private OperatorFile(Path path, ZoneId zone, Duration interval, MeterSettings settings) {
    name = path.toString();
    this.zone = zone;
    this.interval = interval;
    if (settings.readingMinutes() != null) {
      Ranges.within("--reading-minutes", settings.readingMinutes(), 1, MAX_READING_MINUTES);
    }
    if (settings.values() == MeterSettings.Values.REGISTER) {
      throw new BadInputException(
          name
              + ": running totals cannot be settled. Ask the meter operator for each interval's energy.");
    }
    tables = new PointTables(path, settings, zone, Details::id);
    long[] last = {};
    Rhythm rhythm = null;
    for (PointTables.Point point : tables.points()) {
      PointTables.Times times = point.times().filter(own -> own.instants().length > 0).orElse(null);
      if (times == null) {
        continue;
      }
      // Most points have the same times.
      if (rhythm == null || !Arrays.equals(last, times.instants())) {
        last = times.instants();
        rhythm = Rhythm.of(last, zone);
        Arrays.stream(last)
            .forEach(
                time ->
                    days.add(
                        LocalDate.ofInstant(
                            Instant.ofEpochMilli(times.areEnds() ? time - 1 : time), zone)));
      }
      if (!times.stateLengths() && settings.readingMinutes() == null) {
        rhythms.put(point, rhythm);
      }
      if (times.stepChanges()
          && rhythm.oddSecond().isPresent()
          && last.length >= FEWEST_OF_TWO_STEPS) {
        changing.add(point);
      }
    }
    if (days.isEmpty()) {
      throw new BadInputException(
          (name + ": has no readings. " + String.join(" ", notes())).strip());
    }
  }

  public static OperatorFile open(Path path, ZoneId zone, Duration interval) {
    return open(path, zone, interval, MeterSettings.none());
  }

  /**
   * Reads a file, in any shape that a meter's own table may have.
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
    return tables.notes();
  }

  /** The local days to which its readings belong. */
  public NavigableSet<LocalDate> days() {
    return Collections.unmodifiableNavigableSet(days);
  }

  public Summary read(Consumer<Row> consumer) {
    return read(Map.of(), consumer);
  }

  /**
   * Hands over each reading, point by point. A refusal can come after any of them, so act on them
   * only once this returns. Two rows for one time are both handed over.
   *
   * @param earlier the lengths of the points' readings in earlier files, for single corrections
   */
  public Summary read(Map<String, Duration> earlier, Consumer<Row> consumer) {
    OptionalLong others =
        rhythms.values().stream().filter(Rhythm::isTelling).mapToLong(Rhythm::usual).min();
    Map<String, Duration> lengths = new HashMap<>();
    long emptyRows = 0;
    long firstEmptyLine = 0;
    for (PointTables.Point point : tables.points()) {
      Duration before = earlier.get(point.id());
      Optional<Duration> length =
          Optional.ofNullable(rhythms.get(point))
              .filter(rhythm -> !changing.contains(point))
              .map(
                  rhythm ->
                      rhythm
                          .length(
                              before == null ? others : OptionalLong.of(before.toSeconds()),
                              interval.toSeconds())
                          .orElseThrow(() -> lengthInDoubt(point, rhythm)))
              .map(Duration::ofSeconds);
      Row row = null;
      for (Reading reading : point.net(length)) {
        if (reading.isEmpty()) {
          firstEmptyLine =
              emptyRows++ == 0 ? reading.line() : Math.min(firstEmptyLine, reading.line());
        } else {
          row = rowOf(point, reading);
          consumer.accept(row);
        }
      }
      if (row != null) {
        lengths.put(point.id(), length.orElse(row.length()));
      }
    }
    return new Summary(emptyRows, firstEmptyLine, lengths);
  }

  private static Row rowOf(PointTables.Point point, Reading reading) {
    Duration length = Duration.ofMillis(reading.end() - reading.start());
    if (reading.start() % 60_000 != 0
        || reading.end() % 60_000 != 0
        || length.toMinutes() > MAX_READING_MINUTES) {
      throw point.refuse(
          reading.line(), "readings must begin and end on whole minutes, and last at most a month");
    }
    long mwh = Sharing.mwh(Math.abs(reading.value()));
    return new Row(
        point.id(),
        Instant.ofEpochMilli(reading.start()),
        length,
        reading.value() > 0 ? -mwh : mwh,
        reading.line());
  }

  private BadInputException lengthInDoubt(PointTables.Point point, Rhythm rhythm) {
    String change =
        rhythm.oddSecond().isEmpty()
            ? ""
            : ", but not around "
                + OffsetDateTime.ofInstant(
                    Instant.ofEpochSecond(rhythm.oddSecond().getAsLong()), zone);
    return point.refuse(
        point.firstLine(),
        "the rows of "
            + TextFile.quote(point.id())
            + " are "
            + rhythm.usual() / 60
            + " minutes apart"
            + change
            + ", which leaves open how long each reading is. Add a column end, or give it with --reading-minutes if all are alike.");
  }
}
