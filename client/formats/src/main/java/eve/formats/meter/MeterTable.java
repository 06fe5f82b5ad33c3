package eve.formats.meter;

import eve.formats.BadInputException;
import eve.formats.LongFile;
import eve.formats.TextFile;
import eve.formats.meter.Meaning.Medium;
import eve.formats.meter.Meaning.Way;
import eve.formats.meter.PointTables.Times;
import eve.formats.meter.TableShape.Values;
import eve.formats.table.TimeColumns;
import eve.formats.table.Timeline;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A table of one meter or many, in any shape, as each meter's import and export. */
final class MeterTable {
  private static final int MOST_NAMED_COLUMNS = 20;

  private static final int MOST_TARIFFS = 32;

  private final LongFile file;
  private final MeterSettings settings;
  private final TableUse use;
  private final Findings findings;
  private final TableScan scan;
  private final SeriesSorter sorter;

  /** --unit overrules a column's name only if it cannot be meant for one that has none. */
  private final boolean unitOverrules;

  MeterTable(LongFile file, MeterSettings settings, TableUse use, Findings findings) {
    this.file = file;
    this.settings = settings;
    this.use = use;
    this.findings = findings;
    scan = new TableScan(file, settings, use, findings);
    if (use.isCommunity() && scan.shape.meter < 0 && scan.shape.values.get(0).meter().isEmpty()) {
      throw file.refuse(
          "has no column of metering points. It needs metering_point,start,import_kwh,export_kwh, or else --meter-column.");
    }
    scan.run();

    unitOverrules = scan.shape.values.stream().allMatch(one -> one.meaning().unit().isPresent());
    scan.kinds.settle(
        scan.shape.isDirected(),
        scan.meters.values().stream()
            .map(piles -> piles.stream().map(pile -> pile.kind).toList())
            .toList());
    sorter = new SeriesSorter(scan, settings);
    accountForColumns();
    if (settings.values() != MeterSettings.Values.REGISTER) {
      findEnds();
    }
  }

  private void accountForColumns() {
    Map<Integer, String> unused = new TreeMap<>(scan.shape.unused);
    scan.shape.labels.stream()
        .filter(Label::isSilent)
        .map(label -> label.column)
        .filter(k -> !scan.head.columns().get(k).isEmpty())
        .forEach(k -> unused.put(k, ""));
    if (!settings.namesColumns() && !scan.shape.isDirected() && use.sheet() == Way.NONE) {
      doubt(unused)
          .ifPresent(
              what -> {
                throw file.refuse(
                    what
                        + " leaves open whether "
                        + TextFile.quote(scan.shape.values.get(0).name())
                        + " is all the electricity, and which way it flowed. "
                        + TableShape.NAME_COLUMNS
                        + " Name one alone only if every row is electricity, and has that direction.");
              });
    }
    if (!unused.isEmpty()) {
      findings.note(
          file.name()
              + " has columns that were passed over: "
              + unused.entrySet().stream()
                  .limit(MOST_NAMED_COLUMNS)
                  .map(
                      entry ->
                          TextFile.quote(scan.head.nameOf(entry.getKey()))
                              + (entry.getValue().isEmpty() ? "" : " (" + entry.getValue() + ")"))
                  .collect(Collectors.joining(", "))
              + (unused.size() > MOST_NAMED_COLUMNS ? " and more." : "."));
    }
    if (use.isCommunity()
        && use.sheet() == Way.NONE
        && !scan.shape.isDirected()
        && !scan.kinds.says(one -> one.way() != Way.NONE)) {
      findings.note(
          file.name()
              + " has no column of "
              + (scan.shape.values.get(0).meaning().way().isOut() ? "imports" : "exports")
              + ", so they count as 0.");
    }
  }

  /** What speaks against taking values of one direction, or of none, for imports of electricity. */
  private Optional<String> doubt(Map<Integer, String> unused) {
    boolean told = scan.kinds.says(one -> one.way() != Way.NONE);
    boolean unnamed =
        !told && scan.shape.values.stream().anyMatch(one -> one.meaning().way() == Way.NONE);
    boolean electric =
        scan.kinds.says(one -> one.medium() == Medium.ELECTRICITY)
            || scan.shape.values.stream()
                .anyMatch(one -> one.meaning().medium() == Medium.ELECTRICITY);
    Stream<Integer> columns =
        Stream.of(
                unused.keySet().stream()
                    .filter(k -> !electric && Vocabulary.hintsAtGas(scan.head.titles().get(k))),
                scan.shape.labels.stream()
                    .filter(label -> unnamed && label.isForeign())
                    .map(label -> label.column),
                // On bills, any other column may hold the second direction, or say which a row has.
                unused.keySet().stream()
                    .filter(k -> !told && use.isCommunity() && "".equals(unused.get(k))))
            .flatMap(some -> some);
    return new Overhead(scan.head, scan.shape.blocks.size() > 1)
        .doubt(file.sheet())
        .filter(title -> unnamed)
        .map(title -> "the title " + TextFile.quote(title))
        .or(
            () ->
                columns.findFirst().map(k -> "the column " + TextFile.quote(scan.head.nameOf(k))));
  }

  private void findEnds() {
    if (scan.shape.blocks.stream().anyMatch(times -> times.timeline().needsSurvey())) {
      meters().forEach(meter -> seriesOf(meter).forEach(one -> one.timeline().survey(one.marks())));
    }
    for (TimeColumns times : scan.shape.blocks) {
      Timeline timeline = times.timeline();
      String column = TextFile.quote(timeline.column());
      timeline.requireCertainty(
          "Say which with --end-column " + column + " or --time-column " + column + ".");
      if (timeline.opensLate()) {
        findings.note(
            file.name()
                + ": its times count as starts, though the first could be the end of a day's first reading. If they are ends, say so with --end-column "
                + column
                + ".");
      }
      if (timeline.foundEnds()) {
        findings.note(
            file.name()
                + ": its times count as the ends of the readings, since its days close at midnight.");
      }
    }
  }

  Set<String> meters() {
    return scan.meters.keySet();
  }

  /** Frees the memory that a meter's values take. */
  void forget(String meter) {
    scan.meters.put(meter, List.of());
  }

  private List<Series> seriesOf(String meter) {
    return sorter.sort(meter, scan.meters.getOrDefault(meter, List.of()));
  }

  Optional<Times> timesOf(String meter) {
    return new SeriesChoice(scan, seriesOf(meter), findings)
        .byName(false).stream()
            .max(Comparator.comparing(one -> one.written().size()))
            .map(
                one -> {
                  Timeline timeline = one.timeline();
                  long[] instants = Timeline.ordered(timeline.instants(one.marks()));
                  return new Times(
                      instants,
                      timeline.areEnds(),
                      timeline.statesLengths(),
                      instants.length > 1
                          && !timeline.spans(one.marks(), Optional.empty()).changes().isEmpty());
                });
  }

  /**
   * A meter's readings by direction, as import less export. An empty cell gives an empty reading.
   *
   * @param length of the readings, where neither the table nor an option gives it
   */
  Map<Way, List<Reading>> flowsOf(String meter, Optional<Duration> length) {
    SeriesChoice choice = new SeriesChoice(scan, seriesOf(meter), findings);
    List<Series> chosen = choice.byName(settings.values() == MeterSettings.Values.REGISTER);
    Map<Way, List<Series>> sides = new EnumMap<>(Way.class);
    chosen.forEach(
        one -> sides.computeIfAbsent(one.meaning().way(), way -> new ArrayList<>()).add(one));
    Map<Way, List<Reading>> flows = new EnumMap<>(Way.class);
    sides.forEach(
        (way, side) ->
            flows.put(
                way,
                choice.combine(
                    side,
                    one -> read(meter, one, length, side.size() > 1, isNegated(one, chosen)))));
    return flows;
  }

  private List<Reading> read(
      String meter, Series series, Optional<Duration> length, boolean part, boolean negated) {
    sorter.requireOne(series);
    for (TableScan.Pile pile : series.piles()) {
      if (pile.flaw != null) {
        throw pile.flaw;
      }
    }
    Unit unit = unitOf(series);
    boolean register = settings.values() == MeterSettings.Values.REGISTER;
    if (register && !unit.isEnergy()) {
      throw file.refuse(
          "a register counts energy, but " + series.name() + " is in " + unit.symbol());
    }
    List<Reading> readings = placed(series, unit, register ? Optional.of(Duration.ZERO) : length);
    List<Reading> filled =
        readings.stream()
            .filter(reading -> !reading.isEmpty())
            .sorted(Comparator.comparingLong(Reading::end))
            .toList();
    // A tariff's cells may be empty while another holds.
    if (!use.isCommunity() && !(part && 4 * filled.size() <= 3 * readings.size())) {
      reportEmpty(series, readings);
    }
    if (register) {
      if (Register.wavers(filled)) {
        throw file.refuse(
            series.name()
                + " goes up and down, and so is no running total. Use --values interval, or name the totals with --import-column and --export-column.");
      }
      if (series.timeline().areNamedStarts()) {
        findings.note(
            file.name()
                + ": each total counts as the one at its row's start. If it is the one at the row's end, add a column end.");
      }
      readings = Register.steps(filled, series.name(), findings);
    } else if (settings.values() == null && unit.isEnergy()) {
      refuseRegister(meter, series, filled);
    }
    findings.signedPower |=
        series.values().name().equals("p_kw") && series.meaning().way() == Way.EXPORT;
    return (series.meaning().way() == Way.EXPORT) == negated
        ? readings
        : readings.stream().map(one -> one.with(one.start(), one.end(), 0 - one.value())).toList();
  }

  private Unit unitOf(Series series) {
    Unit given = settings.unit();
    Optional<Unit> stated = series.meaning().unit();
    if (given != null && (stated.isEmpty() || unitOverrules)) {
      if (stated.isPresent() && stated.get() != given) {
        findings.problem(
            file.name()
                + ": "
                + series.name()
                + " says "
                + stated.get().symbol()
                + ", but was read in "
                + given.symbol()
                + ", as --unit asks.");
      }
      return given;
    }
    if (stated.isEmpty()) {
      series.piles().forEach(pile -> scan.kinds.requireKnownUnit(pile.kind));
    }
    return stated.orElseThrow(
        () ->
            file.refuse(
                series.name()
                    + " does not name its unit. Give it with --unit: Wh, kWh or MWh for energy, or W, kW or MW for mean power."
                    + scan.head.above().stream()
                        .flatMap(List::stream)
                        .flatMap(cell -> Unit.of(cell).stream())
                        .findFirst()
                        .map(unit -> " Above the table stands " + unit.symbol() + ".")
                        .orElse("")));
  }

  /** In kWh, with the sign as it is written. */
  private List<Reading> placed(Series series, Unit unit, Optional<Duration> length) {
    Timeline.Marks marks = series.marks();
    Timeline.Spans spans = series.timeline().spans(marks, length);
    spans
        .changes()
        .forEach(change -> findings.note(file.name() + ": the step changes " + change + "."));
    List<Reading> readings = new ArrayList<>(marks.from().length);
    for (int k = 0; k < marks.from().length; k++) {
      Reading written = series.written().get(k);
      long start = spans.starts()[k];
      if (start == Timeline.SKIPPED && !written.isEmpty() && written.value() != 0) {
        throw series.timeline().refuseSkipped(marks, k);
      }
      // Some keep rows, empty or zero, for the hour that the clocks skip.
      double kwh =
          start == Timeline.SKIPPED
              ? Double.NaN
              : unit.kwh(written.value(), spans.ends()[k] - start);
      Reading reading = written.with(start, spans.ends()[k], kwh);
      if (use.isCommunity() && !reading.isEmpty()) {
        requireBillable(reading, written.value());
      }
      readings.add(reading);
    }
    return readings;
  }

  private void requireBillable(Reading reading, double written) {
    String flaw = "";
    if (written < 0) {
      flaw = " is negative. Import and export each have their own column, without a sign.";
    } else if (reading.meanKw() > PointTables.MAX_POWER_KW) {
      flaw =
          " is more than 50 MW can give in "
              + reading.millis() / 60_000
              + " minutes. Check the value and its unit.";
    }
    if (!flaw.isEmpty()) {
      throw scan.head.refuse(
          reading.line(),
          reading.origin().series(),
          TextFile.quote(BigDecimal.valueOf(written).stripTrailingZeros().toPlainString()) + flaw);
    }
  }

  private void reportEmpty(Series series, List<Reading> readings) {
    // A second column for the hour that clocks repeat is empty on all other days.
    long[] filled =
        readings.stream()
            .filter(one -> !one.isEmpty())
            .mapToLong(Reading::start)
            .sorted()
            .toArray();
    List<Reading> empty =
        readings.stream()
            .filter(
                one ->
                    one.isEmpty()
                        && one.start() != Timeline.SKIPPED
                        && Arrays.binarySearch(filled, one.start()) < 0)
            .toList();
    if (!empty.isEmpty()) {
      findings.problem(
          "Gap: "
              + file.name()
              + " has no value in "
              + series.name()
              + " in "
              + empty.size()
              + " of its cells, first on line "
              + empty.get(0).line()
              + ".");
    }
  }

  /** To sum a running total would be far wrong, so one that looks like it needs the user's word. */
  private void refuseRegister(String meter, Series series, List<Reading> filled) {
    boolean named = series.meaning().count() == Meaning.Count.REGISTER;
    boolean lenient = use.isCommunity() && !named;
    // Each tariff's rows may have a total of their own.
    Stream<List<Reading>> tariffs =
        series.piles().size() == 1 || series.piles().size() > MOST_TARIFFS
            ? Stream.empty()
            : series.piles().stream().map(pile -> ofPile(pile, filled));
    if (Stream.concat(Stream.of(filled), tariffs)
        .anyMatch(own -> Register.resembles(own, named, lenient))) {
      throw file.refuse(
          series.name()
              + (meter.isEmpty() ? "" : " of " + TextFile.quote(meter))
              + " looks like a register's running total. "
              + (use.isCommunity()
                  ? "Ask the meter operator for each interval's energy. If that is what the values are, say so with --values interval."
                  : "Say so with --values register, or use --values interval if each value is its own interval's energy."));
    }
  }

  private static List<Reading> ofPile(TableScan.Pile pile, List<Reading> readings) {
    long[] lines = pile.readings.unpack().stream().mapToLong(Reading::line).toArray();
    return readings.stream().filter(one -> Arrays.binarySearch(lines, one.line()) >= 0).toList();
  }

  /**
   * Tells whether a series is written with a minus throughout. A plain export may be. So may an
   * import beside an export that is not, and any other import with a minus is an export.
   */
  private static boolean isNegated(Series series, List<Series> all) {
    if (series.written().stream().anyMatch(one -> one.value() > 0)) {
      return false;
    }
    List<Series> opposite =
        all.stream().filter(one -> one.meaning().way() != series.meaning().way()).toList();
    if (series.meaning().way() == Way.IMPORT) {
      return opposite.stream()
          .flatMap(one -> one.written().stream())
          .anyMatch(one -> one.value() > 0);
    }
    Values values = series.values();
    return !opposite.isEmpty()
        || series.byCell()
        || !(values.named() || values.name().equals("p_kw"));
  }

  BadInputException refuseTime(long line, String cause) {
    return scan.head.refuse(line, scan.shape.blocks.get(0).timeline().column(), cause);
  }

  long firstLineOf(String meter) {
    return scan.meters.getOrDefault(meter, List.of()).get(0).readings.unpack().get(0).line();
  }
}
