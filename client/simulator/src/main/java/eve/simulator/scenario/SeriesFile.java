package eve.simulator.scenario;

import eve.formats.JsonFile;
import eve.formats.TextFile;
import eve.formats.community.PriceColumns;
import eve.formats.table.CsvNumbers;
import eve.formats.table.CsvTable;
import eve.formats.table.Stamp;
import eve.formats.table.TimeColumns;
import eve.formats.table.TimeHints;
import eve.formats.table.TimedRow;
import eve.sdk.internal.Spelling;
import eve.simulator.population.Conditions.Quantity;
import eve.simulator.population.TimeSeries;
import eve.wire.Rules;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;

/** One of a scenario's series: a column of a table with a row for each time. */
final class SeriesFile {
  private static final List<String> KEYS =
      List.of("file", "column", "time_column", "scale", "repeat", "date_order");
  private static final String MARKUP = "markup_per_kwh";
  private static final TimeHints.Advice ADVICE =
      new TimeHints.Advice(
          "Set time_zone in the scenario.",
          "Give the series a date_order, dmy or mdy.",
          "Give the series a \"time_column\".",
          "It needs two rows or more.");

  /** A usual price above this, with no unit, is as likely in cents or for a MWh. */
  private static final double MOST_USUAL_PER_KWH = 1;

  private static final double MAX_SHARE = 1.5;
  private static final double MAX_DEGREES = 60;

  private final JsonFile entry;
  private final Quantity quantity;
  private final TextFile file;
  private final PriceColumns prices;
  private final String column;
  private final NavigableMap<Instant, TimedRow> rows = new TreeMap<>();

  /** Opens what a scenario names: a file, or an object with the file and how to read it. */
  SeriesFile(JsonFile named, Quantity quantity, Function<JsonFile, Path> paths, ZoneId zone) {
    this.quantity = quantity;
    List<String> keys = new ArrayList<>(KEYS);
    if (quantity == Quantity.WHOLESALE) {
      keys.add(MARKUP);
    }
    entry = named.json().isObject() ? named.withKeys(keys) : named;
    file = TextFile.read(paths.apply(named.json().isObject() ? entry.required("file") : named));
    prices = new PriceColumns(file);
    CsvTable table = prices.table();
    TimeColumns times = timesOf(table, entry, prices.zone(zone));
    boolean wholesale = quantity == Quantity.WHOLESALE;
    column = choose(table, wholesale ? prices.candidates(times) : prices.withNumbers(times));
    table.learnDecimalMark(table.columns());
    for (TimedRow timed :
        TimedRow.of(
            prices.rows(), times, row -> CsvNumbers.isNoValue(row.text(column)), wholesale)) {
      TimedRow twin = rows.put(timed.start().truncatedTo(ChronoUnit.SECONDS), timed);
      if (twin != null) {
        throw timed
            .row()
            .refuse(times.timeline().column(), "this time is already on line " + twin.row().line());
      }
    }
    if (rows.isEmpty()) {
      throw file.refuse("has no values");
    }
  }

  /** Finds a table's times, with what the scenario's entry for it says of them. */
  static TimeColumns timesOf(CsvTable table, JsonFile entry, ZoneId zone) {
    return TimedRow.timesOf(
        table,
        new TimeHints(
            entry.get("time_column").map(JsonFile::text).orElse(null),
            null,
            null,
            null,
            entry
                .get("date_order")
                .map(value -> value.choice(List.of("dmy", "mdy")).equals("dmy"))
                .map(dayFirst -> dayFirst ? Stamp.DateOrder.DMY : Stamp.DateOrder.MDY)
                .orElse(null),
            Optional.of(zone),
            false,
            ADVICE));
  }

  /** What the grid asks for a kWh, given this series as what it pays. */
  TimeSeries markedUp(TimeSeries wholesale, Rules rules) {
    Optional<JsonFile> markup = entry.get(MARKUP);
    TimeSeries retail = wholesale.plus(markup.map(value -> value.number(0, 100_000)).orElse(0.0));
    if (markup.isPresent() && retail.statistics().getMax() > rules.getShedPricePerKwh()) {
      throw markup
          .get()
          .refuse(
              "takes the price above "
                  + rules.getShedPricePerKwh()
                  + ", at which load is shed. Is it in cents?");
    }
    return retail;
  }

  /** The column that the scenario names, or else the only one that fits. */
  private String choose(CsvTable table, List<String> fitting) {
    List<String> columns = table.columns();
    List<String> left = fitting.isEmpty() && columns.size() == 2 ? columns.subList(1, 2) : fitting;
    if (entry.get("column").isEmpty() && left.size() != 1) {
      throw entry.refuse(
          "needs a \"column\", since "
              + file.name()
              + " leaves it open. "
              + Spelling.choices(columns));
    }
    return table.column(entry.get("column").map(JsonFile::text).orElseGet(() -> left.get(0)));
  }

  /** The series, which must cover a run without a gap, and lie within what the quantity allows. */
  TimeSeries read(Rules rules, Span span) {
    Instant from = span.from();
    Instant to = span.to();
    Instant end = rows.lastEntry().getValue().end().truncatedTo(ChronoUnit.SECONDS);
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
    ToDoubleFunction<CsvTable.Row> scale = scale();
    NavigableMap<Instant, Double> values = new TreeMap<>();
    for (Map.Entry<Instant, TimedRow> timed :
        (repeats ? rows : rows.subMap(rows.floorKey(from), true, span.outlook(), false))
            .entrySet()) {
      Instant time = timed.getKey();
      Instant over = timed.getValue().end();
      CsvTable.Row row = timed.getValue().row();
      if (!repeats && !time.isBefore(to) && CsvNumbers.isNoValue(row.text(column))) {
        return new TimeSeries(values, time);
      }
      values.put(time, checked(rules, row, scale.applyAsDouble(row) * row.number(column)));
      Instant next = rows.higherKey(time);
      // Half a step more is no gap: a logger's clock may wander.
      if (next != null && next.isAfter(over.plus(Duration.between(time, over).dividedBy(2)))) {
        if (!repeats && !time.isBefore(to)) {
          return new TimeSeries(values, over);
        }
        throw file.refuse(
            row.line(), "there is a gap after this row, from " + over + " to " + next);
      }
    }
    return repeats
        ? new TimeSeries(values, end, Duration.between(rows.firstKey(), end))
        : new TimeSeries(values, Objects.requireNonNullElse(rows.higherKey(values.lastKey()), end));
  }

  private ToDoubleFunction<CsvTable.Row> scale() {
    if (entry.get("scale").isPresent()) {
      double given = entry.required("scale").number(-1_000_000, 1_000_000);
      return row -> given;
    }
    if (quantity == Quantity.LOAD) {
      // By the whole file's peak, so that a shorter run sees the same loads.
      double peak = numbers().max().orElse(0);
      return row -> peak > 0 ? 1 / peak : 1;
    }
    if (quantity != Quantity.WHOLESALE) {
      return row -> 1;
    }
    double[] sizes = numbers().map(Math::abs).sorted().toArray();
    boolean doubtful =
        PriceColumns.isCents(column)
            || (sizes.length > 0 && sizes[sizes.length / 2] > MOST_USUAL_PER_KWH);
    return row -> {
      OptionalDouble divisor = prices.divisor(column, row);
      if (divisor.isEmpty() && doubtful) {
        throw file.refuse(
            "the column "
                + TextFile.quote(column)
                + " does not name its unit, and may be in cents or for a MWh. Give the series a \"scale\": 0.001 for a MWh, 0.01 for cents, or 1 for a kWh.");
      }
      return 1 / divisor.orElse(1);
    };
  }

  private DoubleStream numbers() {
    return rows.values().stream()
        .map(TimedRow::row)
        .filter(row -> CsvNumbers.looksLikeOne(row.text(column)))
        .mapToDouble(row -> row.number(column));
  }

  private double checked(Rules rules, CsvTable.Row row, double value) {
    double[] range =
        switch (quantity) {
          case LOAD, SOLAR -> new double[] {0, MAX_SHARE};
          case WEATHER -> new double[] {-MAX_DEGREES, MAX_DEGREES};
          case WHOLESALE, RETAIL ->
              new double[] {rules.getSpillPricePerKwh(), rules.getShedPricePerKwh()};
        };
    if (value < range[0] || value > range[1]) {
      String meaning =
          switch (quantity) {
            case LOAD -> "a share of the peak";
            case SOLAR -> "a share of the rating";
            case WEATHER -> "a temperature in degrees Celsius";
            case WHOLESALE, RETAIL -> "a price per kWh";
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
