package eve.simulator.scenario;

import eve.formats.JsonFile;
import eve.formats.TextFile;
import eve.formats.table.CsvNumbers;
import eve.formats.table.CsvTable;
import eve.formats.table.Stamp;
import eve.formats.table.TimeColumn;
import eve.sdk.internal.Spelling;
import eve.simulator.population.Conditions.Quantity;
import eve.simulator.population.TimeSeries;
import eve.wire.Rules;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;

/** One of a scenario's series: a column of a table with a row for each time. */
final class SeriesFile {
  private static final List<String> KEYS =
      List.of("file", "column", "time_column", "scale", "repeat", "date_order");
  private static final TimeColumn.Advice ADVICE =
      new TimeColumn.Advice(
          "Set time_zone in the scenario.", "Give the series a date_order, dmy or mdy.");
  private static final int SAMPLED_ROWS = 100;
  private static final double MAX_SHARE = 1.5;
  private static final double MAX_DEGREES = 60;

  private final JsonFile entry;
  private final TextFile file;
  private final String column;
  private final NavigableMap<Instant, CsvTable.Row> rows = new TreeMap<>();

  /** Opens what a scenario names: a file, or an object with the file and how to read it. */
  SeriesFile(JsonFile named, Function<JsonFile, Path> paths, ZoneId zone) {
    entry = named.json().isObject() ? named.withKeys(KEYS) : named;
    file = TextFile.read(paths.apply(named.json().isObject() ? entry.required("file") : named));
    CsvTable table = CsvTable.dated(file);
    String time = choose(table, "time_column", name -> holds(table, name, Stamp::looksLikeOne));
    column =
        choose(
            table,
            "column",
            name ->
                !name.equals(time)
                    && (table.columns().size() == 2
                        || holds(table, name, CsvNumbers::looksLikeOne)));
    table.learnDecimalMark(table.columns());
    Optional<Stamp.DateOrder> order =
        entry
            .get("date_order")
            .map(
                value ->
                    value.choice(List.of("dmy", "mdy")).equals("dmy")
                        ? Stamp.DateOrder.DMY
                        : Stamp.DateOrder.MDY);
    List<Instant> instants =
        new TimeColumn(
                table.rows(),
                time,
                row -> row.text(time),
                order,
                Optional.of(TimeColumn.saysUtc(time) ? ZoneOffset.UTC : zone),
                ADVICE)
            .instants(table.rows());
    for (int k = 0; k < instants.size(); k++) {
      CsvTable.Row row = table.rows().get(k);
      CsvTable.Row twin = rows.put(instants.get(k).truncatedTo(ChronoUnit.SECONDS), row);
      if (twin != null) {
        throw row.refuse(time, "this time is already on line " + twin.line());
      }
    }
  }

  private static boolean holds(CsvTable table, String column, Predicate<String> kind) {
    return table.rows().stream().limit(SAMPLED_ROWS).map(row -> row.text(column)).anyMatch(kind);
  }

  /** The column that a key names, or else the only one that fits. */
  private String choose(CsvTable table, String key, Predicate<String> fits) {
    List<String> fitting = table.columns().stream().filter(fits).toList();
    if (entry.get(key).isEmpty() && fitting.size() != 1) {
      throw entry.refuse(
          "needs a \""
              + key
              + "\", since "
              + file.name()
              + " leaves it open. "
              + Spelling.choices(table.columns()));
    }
    return table.column(entry.get(key).map(JsonFile::text).orElseGet(() -> fitting.get(0)));
  }

  /** The series, which must cover a run without a gap, and lie within what the quantity allows. */
  TimeSeries read(Quantity quantity, Rules rules, Instant from, Instant to) {
    Duration step =
        TimeColumn.usualStep(List.copyOf(rows.keySet()))
            .orElseThrow(() -> file.refuse("needs two rows or more"));
    Instant end = rows.lastKey().plus(step);
    boolean repeats =
        entry
            .get("repeat")
            .map(value -> value.choice(List.of("true", "false")))
            .orElse("")
            .equals("true");
    if (!repeats && (from.isBefore(rows.firstKey()) || to.isAfter(end))) {
      throw file.refuse(
          "runs from "
              + rows.firstKey()
              + " to "
              + end
              + ", but the scenario from "
              + from
              + " to "
              + to
              + ". Change start or windows, or give the series \"repeat\": true.");
    }
    double scale = scale(quantity);
    NavigableMap<Instant, Double> values = new TreeMap<>();
    (repeats ? rows : rows.subMap(rows.floorKey(from), true, to, false))
        .forEach(
            (time, row) -> {
              Instant next = rows.higherKey(time);
              // Half a step more is no gap: a day may have 25 hours.
              if (next != null
                  && Duration.between(time, next).compareTo(step.plus(step.dividedBy(2))) > 0) {
                throw file.refuse(
                    row.line(),
                    "there is a gap after this row, from " + time.plus(step) + " to " + next);
              }
              values.put(time, checked(quantity, rules, row, scale * row.number(column)));
            });
    return new TimeSeries(values, end);
  }

  private double scale(Quantity quantity) {
    if (entry.get("scale").isPresent()) {
      return entry.required("scale").number(-1_000_000, 1_000_000);
    }
    if (quantity == Quantity.LOAD) {
      // By the whole file's peak, so that a shorter run sees the same loads.
      double peak =
          rows.values().stream()
              .filter(row -> CsvNumbers.looksLikeOne(row.text(column)))
              .mapToDouble(row -> row.number(column))
              .max()
              .orElse(0);
      return peak > 0 ? 1 / peak : 1;
    }
    return quantity == Quantity.WHOLESALE && column.contains("mwh") ? 1e-3 : 1;
  }

  private double checked(Quantity quantity, Rules rules, CsvTable.Row row, double value) {
    double[] range =
        switch (quantity) {
          case LOAD, SOLAR -> new double[] {0, MAX_SHARE};
          case WEATHER -> new double[] {-MAX_DEGREES, MAX_DEGREES};
          case WHOLESALE -> new double[] {rules.getSpillPricePerKwh(), rules.getShedPricePerKwh()};
        };
    if (value < range[0] || value > range[1]) {
      String meaning =
          switch (quantity) {
            case LOAD -> "a share of the peak";
            case SOLAR -> "a share of the rating";
            case WEATHER -> "a temperature in degrees Celsius";
            case WHOLESALE -> "a price per kWh";
          };
      throw row.refuse(
          column,
          TextFile.quote(row.text(column))
              + " must come to "
              + meaning
              + " from "
              + range[0]
              + " to "
              + range[1]
              + ". For another unit, give the series a \"scale\".");
    }
    return value;
  }
}
