package eve.formats.meter;

import eve.formats.TextFile;
import eve.formats.meter.Meaning.Way;
import eve.formats.meter.TableScan.Pile;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Joins what a column's name and a row's labels say, and so sorts a meter's values into series. */
final class SeriesSorter {
  /** So many values share their time when a label tells the repeated hour's two passes apart. */
  private static final int REPEATED_HOUR = 8;

  private static final Pattern NO_NAME =
      Pattern.compile("(meter|zahler)? ?(\\p{L}{0,3}\\d\\w*+ ?){0,3}");

  private final TableScan scan;
  private final MeterSettings settings;

  private final boolean directed;

  private final boolean rowsSayOut;

  /** Rows in Wh and rows in kWh are of one series. */
  private record Key(int column, Meaning meaning) {
    Key {
      meaning =
          meaning
              .with(Part.WHOLE)
              .withRest("")
              .withUnit(meaning.unit().map(unit -> unit.isEnergy() ? Unit.KWH : Unit.KW));
    }
  }

  SeriesSorter(TableScan scan, MeterSettings settings) {
    this.scan = scan;
    this.settings = settings;
    directed = scan.shape.isDirected();
    rowsSayOut = scan.kinds.says(one -> one.way().isOut());
  }

  List<Series> sort(String meter, List<Pile> piles) {
    Meaning ofMeter = meaningOf(meter);
    Map<Pile, Meaning> meanings = new HashMap<>();
    piles.forEach(pile -> meanings.put(pile, meaningOf(pile, ofMeter)));
    Function<Pile, Meaning> of = pile -> meanings.getOrDefault(pile, Meaning.NONE);
    List<Series> all = new ArrayList<>();
    for (List<Pile> alike : group(piles, pile -> new Key(pile.values.column(), of.apply(pile)))) {
      // Tariffs that take turns in time are one series, unless each has its own running total.
      List<List<Pile>> parts = group(alike, pile -> of.apply(pile).part());
      boolean apart =
          parts.size() > 1
              && (settings.values() == MeterSettings.Values.REGISTER
                  || alike.stream()
                      .anyMatch(
                          pile ->
                              !Set.of(Part.Split.TARIFF)
                                  .containsAll(scan.kinds.meaningOf(pile.kind, -1).part().splits()))
                  || meetings(parts) > 0);
      for (List<Pile> own : apart ? parts : List.of(alike)) {
        Pile first = own.get(0);
        Meaning meaning = of.apply(first);
        all.add(
            new Series(
                first.values,
                own.stream()
                    .map(pile -> scan.kinds.describe(pile.kind))
                    .distinct()
                    .limit(3)
                    .collect(Collectors.joining("; ")),
                apart || parts.size() == 1 ? meaning : meaning.with(first.values.meaning().part()),
                meaning.way() != first.values.meaning().way(),
                own,
                merged(own, pile -> ratio(of.apply(pile), meaning))));
      }
    }
    // A row without a value often lacks its labels too.
    return all.stream()
        .filter(
            one ->
                one.isFilled()
                    || one.meaning().way() != Way.NONE
                    || all.stream()
                        .noneMatch(
                            other ->
                                other.isFilled()
                                    && other.values().column() == one.values().column()))
        .toList();
  }

  /**
   * A meter may be called "Gas", "Export 2" or "Total". Among other words these may be anything.
   */
  private Meaning meaningOf(String meter) {
    Meaning named = scan.shape.meter < 0 ? Meaning.NONE : Vocabulary.of(meter);
    boolean plain = NO_NAME.matcher(named.rest()).matches();
    if (plain && named.total() && named.rest().isEmpty() && scan.meters.size() > 1) {
      return Meaning.NONE.with(Meaning.Medium.THE_SUM_OF_OTHERS);
    }
    boolean other = named.medium() == Meaning.Medium.NOT_ELECTRICITY;
    if (directed || !(other || named.way() == Way.EXPORT)) {
      return Meaning.NONE;
    }
    if (!plain && scan.shape.values.stream().anyMatch(one -> one.meaning().way() == Way.NONE)) {
      throw scan.head.refuse(
          "the meter "
              + TextFile.quote(meter)
              + " may or may not measure export, or no electricity. If all meters have one direction, name the column with --import-column or --export-column. Otherwise give the table a column direction.");
    }
    return plain
        ? Meaning.NONE.with(other ? Way.NONE : Way.EXPORT).with(named.medium())
        : Meaning.NONE;
  }

  private static double ratio(Meaning from, Meaning to) {
    return from.unit().orElse(Unit.KWH).kwh(1, 1) / to.unit().orElse(Unit.KWH).kwh(1, 1);
  }

  /** Refuses a series that is several, by labels that EVE does not understand. */
  void requireOne(Series series) {
    int count = series.written().size();
    scan.kinds.requireOneSeries(
        series.piles().stream().map(pile -> pile.kind).toList(),
        label -> {
          long meeting = meetings(group(series.piles(), pile -> label.apply(pile.kind)));
          return 2 * meeting >= count || (8 * meeting >= count && 2 * meeting > REPEATED_HOUR);
        });
  }

  private Meaning meaningOf(Pile pile, Meaning ofMeter) {
    Meaning column = pile.values.meaning();
    Meaning row = scan.kinds.meaningOf(pile.kind, pile.values.column());
    boolean chosen = row.part().is(Part.Split.ROW);
    row = chosen ? row : row.and(ofMeter);
    Way way = chosen ? row.way() : wayOf(pile, row.way());
    if (row.unit().isPresent() && row.medium().counts()) {
      Optional<Unit> other = Optional.ofNullable(settings.unit()).or(column::unit);
      boolean settled = settings.unit() != null && column.unit().equals(other);
      if (settled
          || (other.isPresent() && column.unit().isPresent() && scan.shape.values.size() > 1)) {
        row = row.withUnit(Optional.empty());
      } else if (other.isPresent() && !other.equals(row.unit())) {
        pile.flaw =
            scan.head.refuse(
                "the rows "
                    + TextFile.quote(scan.kinds.describe(pile.kind))
                    + " are in "
                    + row.unit().get().symbol()
                    + (settings.unit() == null
                        ? ", but their column in "
                            + other.get().symbol()
                            + ". Say which holds with --unit."
                        : ", but --unit says "
                            + other.get().symbol()
                            + ". Leave that option out."));
      }
    }
    return row.and(column).with(way);
  }

  /** A row's word goes before a column such as "usage", and before an option that names it. */
  private Way wayOf(Pile pile, Way row) {
    Way column = pile.values.meaning().way();
    if (directed || row == Way.NONE || (row == Way.USE && !rowsSayOut && column.isOut())) {
      return column;
    }
    boolean contradicts =
        (column == Way.IMPORT && row.isOut()) || (column == Way.EXPORT && row.isIn());
    return contradicts && !pile.values.named() ? Way.BOTH : row;
  }

  private static <K> List<List<Pile>> group(List<Pile> piles, Function<Pile, K> key) {
    return List.copyOf(
        piles.stream()
            .collect(Collectors.groupingBy(key, LinkedHashMap::new, Collectors.toList()))
            .values());
  }

  private static List<Reading> merged(List<Pile> piles, ToDoubleFunction<Pile> scale) {
    List<Reading> all = new ArrayList<>();
    for (Pile pile : piles) {
      double factor = scale.applyAsDouble(pile);
      pile.readings
          .unpack()
          .forEach(
              one ->
                  all.add(
                      factor == 1 ? one : one.with(one.start(), one.end(), factor * one.value())));
    }
    if (piles.size() > 1) {
      all.sort(Comparator.comparingLong(Reading::line));
    }
    return all;
  }

  /** How many values have a time that an earlier one of these groups has too. */
  private static long meetings(List<List<Pile>> groups) {
    Map<List<Long>, Integer> firsts = new HashMap<>();
    long count = 0;
    for (int k = 0; k < groups.size(); k++) {
      for (Reading reading : merged(groups.get(k), pile -> 1)) {
        Integer first = firsts.putIfAbsent(List.of(reading.start(), reading.end()), k);
        count += first != null && first != k ? 1 : 0;
      }
    }
    return count;
  }
}
