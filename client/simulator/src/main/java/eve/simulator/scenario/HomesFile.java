package eve.simulator.scenario;

import eve.bids.BidKind;
import eve.crypto.Attributes;
import eve.formats.JsonFile;
import eve.formats.TextFile;
import eve.formats.table.CsvTable;
import eve.formats.table.TimeColumns;
import eve.formats.table.TimedRow;
import eve.grid.Feeder;
import eve.simulator.population.Homes;
import eve.simulator.population.Population;
import eve.simulator.population.SimulatedAsset;
import eve.simulator.population.TimeSeries;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * A table of homes' real load and solar power: a row for each home and time, or columns for each.
 */
final class HomesFile {
  static final int MAX_HOMES = 10_000;

  private static final List<String> KEYS =
      List.of(
          "file", "id_column", "load_column", "solar_column", "unit", "time_column", "date_order");

  /** A mean power above this is taken for a slip of the unit. */
  private static final double MAX_KW = 50_000;

  private static final String ONLY_HOME = "home";

  /** One home's rows, in order of time. */
  private record Rows(String id, List<TimedRow> timed, HomeColumns.Pair columns) {}

  private final CsvTable table;
  private final TimeColumns times;
  private final Optional<Integer> busColumn;
  private final List<Rows> homes = new ArrayList<>();

  HomesFile(JsonFile named, Function<JsonFile, Path> paths, ZoneId zone) {
    JsonFile entry = named.json().isObject() ? named.withKeys(KEYS) : named;
    table =
        CsvTable.dated(
            TextFile.read(paths.apply(named.json().isObject() ? entry.required("file") : named)));
    times = SeriesFile.timesOf(table, entry, zone);
    HomeColumns columns = new HomeColumns(table, times, entry);
    busColumn = columns.bus();
    Map<String, HomeColumns.Pair> pairs = columns.pairs();
    Map<String, List<CsvTable.Row>> groups = groups(columns.id());
    if (groups.size() * pairs.size() > MAX_HOMES) {
      throw table.refuse("has more than 10,000 homes");
    }
    groups.forEach(
        (group, rows) ->
            pairs.forEach(
                (column, pair) ->
                    homes.add(
                        new Rows(
                            (group + column).isEmpty() ? ONLY_HOME : group + column,
                            placed(rows, pair),
                            pair))));
    // The order of the rows must not decide who is passive, or whose forecast is wrong.
    homes.sort(Comparator.comparingInt((Rows home) -> home.id().length()).thenComparing(Rows::id));
  }

  private Map<String, List<CsvTable.Row>> groups(Optional<Integer> idColumn) {
    int count = table.rows().size();
    while (count > 1 && times.isTimeless(table.rows().get(count - 1))) {
      count--;
    }
    Map<String, List<CsvTable.Row>> groups = new LinkedHashMap<>();
    for (CsvTable.Row row : table.rows().subList(0, count)) {
      String id = idColumn.map(place -> Attributes.normal(row.text(place))).orElse("");
      if (idColumn.isPresent() && id.isEmpty()) {
        throw row.refuse(table.nameOf(idColumn.get()), "this row names no home");
      }
      groups.computeIfAbsent(id, first -> new ArrayList<>()).add(row);
    }
    return groups;
  }

  private List<TimedRow> placed(List<CsvTable.Row> rows, HomeColumns.Pair pair) {
    NavigableMap<Instant, TimedRow> byStart = new TreeMap<>();
    for (TimedRow timed : TimedRow.of(rows, times, row -> row.lacks(pair.load().place()), true)) {
      TimedRow twin = byStart.put(timed.start(), timed);
      if (twin != null
          && Stream.concat(Stream.of(pair.load()), pair.solar().stream())
              .anyMatch(
                  column ->
                      !twin.row().text(column.place()).equals(timed.row().text(column.place())))) {
        throw timed
            .row()
            .refuse(
                times.timeline().column(),
                "this time is already on line "
                    + twin.row().line()
                    + ", with other values. If that is another home's, a column called id must name each.");
      }
    }
    if (byStart.isEmpty()) {
      throw rows.get(0).refuse(table.nameOf(pair.load().place()), "this home has no values");
    }
    return List.copyOf(byStart.values());
  }

  /** When the table has begun for every home. */
  Instant start() {
    return Collections.max(homes.stream().map(home -> home.timed().get(0).start()).toList());
  }

  /** When it ends for the first. */
  Instant end() {
    return Collections.min(
        homes.stream().map(home -> home.timed().get(home.timed().size() - 1).end()).toList());
  }

  /**
   * Reads the homes for a run, and connects them to a feeder.
   *
   * @param batteryKw what a battery adds to the peak of a home with solar power
   */
  List<Homes.Home> read(Span span, Feeder feeder, boolean hasModel, double batteryKw) {
    List<Integer> buses = Population.busesFor(feeder, homes.size());
    Set<String> names = BidsFile.namesOf(feeder);
    List<Homes.Home> read = new ArrayList<>();
    for (Rows home : homes) {
      if (!BidsFile.claim(names, home.id())) {
        throw table.refuse("the name of the home " + TextFile.quote(home.id()) + BidsFile.BAD_NAME);
      }
      TimeSeries loadKw = series(home, home.columns().load(), span, true);
      Optional<TimeSeries> solarKw =
          home.columns()
              .solar()
              .filter(column -> shines(home, column))
              .map(column -> series(home, column, span, false));
      int bus =
          hasModel && busColumn.isPresent()
              ? busOf(home, busColumn.get(), feeder)
              : buses.get(read.size());
      double peakKw =
          peakKw(home, home.columns().load())
              + (solarKw.isPresent()
                  ? peakKw(home, home.columns().solar().orElseThrow()) + batteryKw
                  : 0);
      read.add(
          new Homes.Home(
              new SimulatedAsset(
                  read.size() + 1,
                  home.id(),
                  bus,
                  feeder.zone(feeder.indexOf(bus)),
                  BidKind.HOUSEHOLD,
                  Math.max(1, BidsFile.HEADROOM * peakKw)),
              loadKw,
              solarKw));
    }
    return read;
  }

  private int busOf(Rows home, int place, Feeder feeder) {
    CsvTable.Row first = home.timed().get(0).row();
    int bus = first.counting(table.columns().get(place));
    if (feeder.indexOf(bus) < 0 || !feeder.isLoadBus(feeder.indexOf(bus))) {
      throw first.refuse(table.nameOf(place), bus + " is not a load bus of the feeder");
    }
    return bus;
  }

  /** By the whole table, so that a night's run has the same batteries as a week's. */
  private boolean shines(Rows home, HomeColumns.Column column) {
    double sum = powers(home, column).sum();
    if (sum < 0) {
      throw table.refuse(
          "the solar power of "
              + TextFile.quote(home.id())
              + " is below zero. Write what the panels give as a positive number.");
    }
    return sum > 0;
  }

  private double peakKw(Rows home, HomeColumns.Column column) {
    return powers(home, column).map(Math::abs).max().orElse(0);
  }

  private DoubleStream powers(Rows home, HomeColumns.Column column) {
    return filled(home, column).mapToDouble(timed -> kw(timed, column));
  }

  private static Stream<TimedRow> filled(Rows home, HomeColumns.Column column) {
    return home.timed().stream().filter(timed -> !timed.row().lacks(column.place()));
  }

  private TimeSeries series(Rows home, HomeColumns.Column column, Span span, boolean isLoad) {
    List<Span.Piece> pieces = new ArrayList<>();
    for (TimedRow timed : filled(home, column).toList()) {
      double kw = kw(timed, column);
      if (isLoad && kw < 0) {
        throw timed
            .row()
            .refuse(
                table.nameOf(column.place()),
                "a load cannot be below zero. Give what the home uses, and its solar power in a column of its own.");
      }
      pieces.add(new Span.Piece(timed.start(), timed.end(), kw));
    }
    return span.seriesOf(
        pieces,
        time ->
            table.refuse(
                TextFile.quote(home.id())
                    + " has no value in the column "
                    + table.nameOf(column.place())
                    + " for "
                    + time
                    + ", and the scenario runs from "
                    + span.from()
                    + " to "
                    + span.to()
                    + ". Fill the gap, or change start or windows."));
  }

  private double kw(TimedRow timed, HomeColumns.Column column) {
    long millis = Duration.between(timed.start(), timed.end()).toMillis();
    double kw =
        column.unit().kwh(timed.row().number(column.place()), millis) * 3_600_000 / (double) millis;
    if (Math.abs(kw) > MAX_KW) {
      throw timed
          .row()
          .refuse(
              table.nameOf(column.place()), "this comes to more than 50,000 kW. Check the unit.");
    }
    return kw;
  }
}
