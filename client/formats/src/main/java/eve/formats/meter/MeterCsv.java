package eve.formats.meter;

import eve.formats.TextFile;
import eve.formats.table.CsvTable;
import eve.formats.table.CsvTable.Row;
import eve.formats.table.Stamp;
import eve.formats.table.TimeColumn;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A meter's table, with a row for each reading. */
final class MeterCsv {
  private static final Pattern REGISTER =
      Pattern.compile("register|cumul|counter|stand(?![a-z])|index");
  private static final Duration DAY = Duration.ofDays(1);

  private final TextFile file;
  private final MeterSettings settings;
  private final Findings findings;
  private final MeterColumns columns;
  private final List<Row> rows;
  private final TimeColumn times;

  private MeterCsv(
      TextFile file, MeterSettings settings, Optional<ZoneId> zone, Findings findings) {
    this.file = file;
    this.settings = settings;
    this.findings = findings;
    CsvTable table = CsvTable.dated(file);
    columns = new MeterColumns(file, table, settings);
    columns.prepareNumbers();
    table.learnDecimalMark(columns.values());
    rows =
        withoutFooter(
            table.rows(), columns.date.isEmpty() ? columns.time() : columns.date, file, findings);
    times = columns.times(rows, zone);
  }

  static void read(
      TextFile file, MeterSettings settings, Optional<ZoneId> zone, Findings findings) {
    findings.formats.add("CSV");
    MeterCsv reader = new MeterCsv(file, settings, zone, findings);
    String meter = reader.columns.meter;
    reader.rows.stream()
        .filter(row -> !reader.isPlaceholder(row))
        .collect(
            Collectors.groupingBy(
                row -> meter.isEmpty() ? "" : row.text(meter), TreeMap::new, Collectors.toList()))
        .forEach(reader::readMeter);
  }

  /** Leaves out the totals and remarks below the last reading. */
  private static List<Row> withoutFooter(
      List<Row> rows, String column, TextFile file, Findings findings) {
    int count = rows.size();
    while (count > 1
        && rows.get(count - 1).text(column).matches("(?s)|\\D.*")
        && !Stamp.looksLikeOne(rows.get(count - 1).text(column))) {
      count--;
    }
    if (count < rows.size()) {
      findings.note(
          file.name()
              + " was passed over from line "
              + rows.get(count).line()
              + " on: those rows have no time.");
    }
    return rows.subList(0, count);
  }

  /** Some utilities keep rows, empty or zero, for the hour that the clocks skip. */
  private boolean isPlaceholder(Row row) {
    return columns.values().stream()
            .allMatch(
                column ->
                    MeterColumns.isEmpty(row, column)
                        || (row.text(column).startsWith("0") && row.number(column) == 0))
        && times.candidates(times.stamp(row)).isEmpty()
        && (!columns.start.isEmpty() || MeterColumns.isEmpty(row, columns.values().get(0)));
  }

  private void readMeter(String meter, List<Row> own) {
    List<Instant> instants = times.instants(own);
    Optional<Duration> step =
        Optional.ofNullable(settings.readingMinutes())
            .map(Duration::ofMinutes)
            .or(() -> TimeColumn.usualStep(instants));
    List<Integer> inOrder =
        IntStream.range(0, own.size()).boxed().sorted(Comparator.comparing(instants::get)).toList();
    for (String column : columns.values()) {
      List<Integer> filled =
          inOrder.stream().filter(k -> !MeterColumns.isEmpty(own.get(k), column)).toList();
      double[] values = filled.stream().mapToDouble(k -> own.get(k).number(column)).toArray();
      if (filled.size() < own.size()) {
        findings.problem(
            "Gap: "
                + file.name()
                + " has no value in the column "
                + column
                + " in "
                + (own.size() - filled.size())
                + " of its rows, first on line "
                + own.stream()
                    .filter(row -> MeterColumns.isEmpty(row, column))
                    .findFirst()
                    .orElseThrow()
                    .line()
                + ".");
      }
      boolean export = column.equals(columns.exported);
      // Beside a column of import, export may be written with either sign.
      boolean negated =
          export
              && !columns.imported.isEmpty()
              && Arrays.stream(values).allMatch(value -> value <= 0);
      int sign = export && !negated ? -1 : 1;
      boolean register = isRegister(column, values);
      for (int i = register ? 1 : 0; i < values.length; i++) {
        Row row = own.get(filled.get(i));
        Instant at = instants.get(filled.get(i));
        Unit unit = columns.unitOf(row, column);
        Instant start = register ? instants.get(filled.get(i - 1)) : startOf(at, step);
        Instant end = register ? at : endOf(row, at, step);
        double value = register ? values[i] - values[i - 1] : values[i];
        if (register && !unit.isEnergy()) {
          throw row.refuse(column, "a register counts energy, but this is power");
        }
        if (register && (value < 0 || start.equals(end))) {
          findings.problem(
              file.name()
                  + " line "
                  + row.line()
                  + ": the register in the column "
                  + column
                  + " falls, or its time is repeated. That step does not count.");
          continue;
        }
        findings.signedPower |= export && column.equals("p_kw");
        findings.add(
            meter,
            export ? "export" : "import",
            new Reading(
                start,
                end,
                sign * unit.kwh(value, Duration.between(start, end)),
                columns.isEstimated(row),
                0,
                file.name(),
                row.line()));
      }
    }
  }

  /** To sum a running total would be far wrong, so one that looks like it needs the user's word. */
  private boolean isRegister(String column, double[] values) {
    if (settings.values() != null) {
      return settings.values() == MeterSettings.Values.REGISTER;
    }
    int count = values.length;
    long rises = IntStream.range(1, count).filter(k -> values[k] > values[k - 1]).count();
    long falls = IntStream.range(1, count).filter(k -> values[k] < values[k - 1]).count();
    boolean climbs =
        rises >= 24 * (falls + 1)
            || (falls == 0 && rises >= 2 && values[0] > 10 * (values[count - 1] - values[0]));
    if (climbs || (falls == 0 && REGISTER.matcher(column).find())) {
      throw file.refuse(
          "the column "
              + TextFile.quote(column)
              + " looks like a register's running total. Say which it is with --values register or --values interval.");
    }
    return false;
  }

  private Instant startOf(Instant at, Optional<Duration> step) {
    return columns.start.isEmpty() ? shifted(at, step, -1) : at;
  }

  private Instant endOf(Row row, Instant at, Optional<Duration> step) {
    if (columns.start.isEmpty() || columns.end.isEmpty()) {
      return columns.start.isEmpty() ? at : shifted(at, step, 1);
    }
    Instant end = columns.statedEnd(times, row, at);
    // Some write the last minute or second of a reading as its end: 00:14 for 00:15.
    long shortBy =
        step.map(length -> Duration.between(end, at.plus(length)).toSeconds()).orElse(0L);
    return (shortBy == 1 || shortBy == 60) && step.orElseThrow().toSeconds() % 300 == 0
        ? end.plusSeconds(shortBy)
        : end;
  }

  /** A day runs from midnight to midnight, also when it has 23 or 25 hours. */
  private Instant shifted(Instant at, Optional<Duration> step, int direction) {
    Duration length =
        step.orElseThrow(
            () ->
                file.refuse(
                    "one time alone does not show how long a reading is. Give that with --reading-minutes."));
    return length.equals(DAY)
        ? at.atZone(times.zone().orElse(ZoneOffset.UTC)).plusDays(direction).toInstant()
        : at.plus(length.multipliedBy(direction));
  }
}
