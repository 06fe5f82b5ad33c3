package eve.formats.meter;

import eve.formats.TextFile;
import eve.formats.meter.Meaning.Way;
import eve.formats.meter.TableShape.Values;
import eve.formats.table.CsvTable;
import eve.formats.table.Timeline;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Turns the values of one series, as they are written, into energy over spans of time. */
final class SeriesReader {
  private static final int MOST_TARIFFS = 32;

  private final CsvTable table;
  private final RowKinds kinds;
  private final MeterSettings settings;
  private final TableUse use;
  private final Findings findings;

  /** --unit overrules a column's name only if it cannot be meant for one that has none. */
  private final boolean unitOverrules;

  SeriesReader(TableScan scan, MeterSettings settings, TableUse use, Findings findings) {
    table = scan.head;
    kinds = scan.kinds;
    this.settings = settings;
    this.use = use;
    this.findings = findings;
    unitOverrules = scan.shape.values.stream().allMatch(one -> one.meaning().unit().isPresent());
  }

  /**
   * As import less export.
   *
   * @param all the meter's series that count, this one among them
   */
  List<Reading> read(String meter, Series series, List<Series> all, Optional<Duration> length) {
    boolean part =
        all.stream().filter(one -> one.meaning().way() == series.meaning().way()).count() > 1;
    for (TableScan.Pile pile : series.piles()) {
      if (pile.flaw != null) {
        throw pile.flaw;
      }
    }
    Unit unit = unitOf(series);
    boolean register = settings.values() == MeterSettings.Values.REGISTER;
    if (register && !unit.isEnergy()) {
      throw table.refuse(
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
        throw table.refuse(
            series.name()
                + " goes up and down, and so is no running total. Use --values interval, or name the totals with --import-column and --export-column.");
      }
      if (series.timeline().areNamedStarts()) {
        findings.note(
            table.name()
                + ": each total counts as the one at its row's start. If it is the one at the row's end, add a column end.");
      }
      readings = Register.steps(filled, series.name(), findings);
    } else if (settings.values() == null && unit.isEnergy()) {
      refuseRegister(meter, series, filled);
    }
    findings.signedPower |=
        series.values().name().equals("p_kw") && series.meaning().way() == Way.EXPORT;
    return (series.meaning().way() == Way.EXPORT) == isNegated(series, all)
        ? readings
        : readings.stream().map(one -> one.with(one.start(), one.end(), 0 - one.value())).toList();
  }

  private Unit unitOf(Series series) {
    Unit given = settings.unit();
    Optional<Unit> stated = series.meaning().unit();
    if (given != null && (stated.isEmpty() || unitOverrules)) {
      if (stated.isPresent() && stated.get() != given) {
        findings.problem(
            table.name()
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
      series.piles().forEach(pile -> kinds.requireKnownUnit(pile.kind));
    }
    return stated.orElseThrow(
        () ->
            table.refuse(
                series.name()
                    + " does not name its unit. Give it with --unit: Wh, kWh or MWh for energy, or W, kW or MW for mean power."
                    + table.above().stream()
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
        .forEach(change -> findings.note(table.name() + ": the step changes " + change + "."));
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
      throw table.refuse(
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
              + table.name()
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
      throw table.refuse(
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
}
