package eve.formats.meter;

import static eve.formats.table.Words.pattern;

import eve.formats.TextFile;
import eve.formats.meter.Meaning.Way;
import eve.formats.table.CsvNumbers;
import eve.formats.table.CsvTable;
import eve.formats.table.DayColumns;
import eve.formats.table.Stamp;
import eve.formats.table.TimeColumns;
import eve.formats.table.TimeShape;
import eve.formats.table.Words;
import eve.sdk.internal.Spelling;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * What each column of a meter's table is for: a time, the meter, values, a label that says what
 * kind of row it is, or nothing that counts. It goes by the options, the names and the first rows.
 */
final class TableShape {
  static final String NAME_COLUMNS =
      "Name all that count with --import-column and --export-column; repeat an option for columns that add up.";

  private static final Pattern METER =
      Pattern.compile(
          "(meter|z.{1,2}hler)_?(id|no\\.?|number|nummer|name|point|serial)?|meter(ing)?[_.]?point(_?id)?|messlokation\\w*|nmi|mpan|mprn|ean(_?code)?|esi_?id|z.{1,2}hlpunkt\\w*|cups|pod|prm|cpe|ppe|icp|gsrn");
  private static final Pattern ID = Pattern.compile("'?(?=(?:\\D{0,6}\\d){8})[\\p{Alnum}-]{9,64}");
  private static final Pattern VALUE =
      pattern(
          "values?|*wert|state|volume*|*menge|quantity|valeur|valor*|waarde|maara|m.{1,2}ngde|verdi|varde|wartosc|energ*");
  private static final Pattern FLAG =
      pattern(
          "estimat*|ersatz*|substitut*|quali*|*status|flag|id|type|typ|code|dst|offset|year|month|week*");
  private static final int MOST_LABELS = 50;

  /**
   * Values of one quantity: a column, or in a table with a day in a row, a column for each time.
   *
   * @param meter empty unless the header names it
   * @param named an option chose it
   */
  record Values(
      String name,
      Meaning meaning,
      String meter,
      boolean named,
      TimeColumns times,
      List<DayColumns.Slot> cells) {
    int column() {
      return cells.get(0).column();
    }

    Values with(Meaning other, String whose) {
      return new Values(name, other, whose, named, times, cells);
    }
  }

  final List<TimeColumns> blocks = new ArrayList<>();
  final List<Values> values;
  final List<Label> labels = new ArrayList<>();

  /** -1 if no column names the meter. */
  final int meter;

  /** The columns that nothing is read from, each with the reason, which may be empty. */
  final Map<Integer, String> unused = new LinkedHashMap<>();

  private final CsvTable table;
  private final List<CsvTable.Row> sample;
  private final MeterSettings settings;

  TableShape(CsvTable table, MeterSettings settings, TableUse use, TimeColumns.Rows rows) {
    this.table = table;
    this.settings = settings;
    sample = table.sample();
    List<List<Integer>> groups = TimeShape.blocks(table);
    groups.forEach(own -> blocks.add(new TimeColumns(table, own, use.hints(settings), rows)));
    Set<Integer> free = new TreeSet<>(IntStream.range(0, table.columns().size()).boxed().toList());
    blocks.forEach(times -> free.removeAll(times.used()));
    blocks.forEach(times -> times.slots().forEach(slot -> free.remove(slot.column())));
    meter = meterAmong(free);
    free.remove(meter);
    Overhead overhead = new Overhead(table, groups.size() > 1);
    List<Values> all = new ArrayList<>();
    for (int block = 0; block < groups.size(); block++) {
      TimeColumns times = blocks.get(block);
      times.slots().stream()
          .collect(
              Collectors.groupingBy(DayColumns.Slot::rest, LinkedHashMap::new, Collectors.toList()))
          .forEach(
              (rest, slots) ->
                  all.add(
                      new Values(
                          table.nameOf(slots.get(0).column()),
                          Vocabulary.of(rest),
                          "",
                          false,
                          times,
                          slots)));
      for (int column : groups.get(block)) {
        if (free.contains(column)
            && times.slots().isEmpty()
            && (block == 0 || !groups.get(0).contains(column))) {
          Meaning meaning = meaningOf(column).and(overhead.meaningOf(column));
          all.add(
              new Values(
                  table.nameOf(column),
                  meaning,
                  "",
                  false,
                  times,
                  List.of(new DayColumns.Slot(column, "", ""))));
        }
      }
    }
    List<Values> chosen = settings.namesColumns() ? named(all) : inSheet(likely(all), use.sheet());
    values = meter >= 0 ? chosen : overhead.withMeters(chosen, use.isCommunity());
    values.forEach(own -> free.remove(own.column()));
    Map<Integer, Meaning> meanings =
        all.stream().collect(Collectors.toMap(Values::column, Values::meaning));
    for (int column : free) {
      Meaning.Medium medium = meanings.getOrDefault(column, Meaning.NONE).medium();
      Label label = new Label(column, table.titles().get(column));
      if (medium.counts()
          && (label.asks || label.isDirection || label.isSeries || isLabel(column))) {
        labels.add(label);
      } else if (!table.columns().get(column).isEmpty() || !cells(column).isEmpty()) {
        unused.put(column, medium.counts() ? "" : medium.reason());
      }
    }
  }

  /** Tells whether the columns' names tell import from export, so that "usage" in a row is both. */
  boolean isDirected() {
    return values.stream().map(one -> one.meaning().way().isOut()).distinct().count() > 1;
  }

  /** In Britain, where an MPAN is for electricity, an MPRN is for gas. */
  private Meaning meaningOf(int column) {
    Meaning meaning = Vocabulary.of(table.titles().get(column));
    return table.columns().get(column).contains("mprn")
            && table.columns().stream().anyMatch(name -> name.contains("mpan"))
        ? meaning.with(Meaning.Medium.NOT_ELECTRICITY)
        : meaning;
  }

  /** A sheet for each direction may have the same header. */
  private static List<Values> inSheet(List<Values> values, Way sheet) {
    boolean open =
        values.stream()
            .allMatch(one -> one.meaning().way() == Way.NONE || one.meaning().way() == Way.USE);
    return open && sheet != Way.NONE
        ? values.stream().map(one -> one.with(one.meaning().with(sheet), "")).toList()
        : values;
  }

  private int meterAmong(Set<Integer> free) {
    if (settings.meterColumn() != null) {
      return table.places(settings.meterColumn()).get(0);
    }
    return free.stream()
        .filter(k -> METER.matcher(table.columns().get(k)).matches())
        .findFirst()
        .or(() -> free.stream().filter(this::holdsIds).findFirst())
        .orElse(-1);
  }

  /** Ids come again and again, and those of a product or a party stand after the meter's. */
  private boolean holdsIds(int column) {
    List<String> cells = cells(column);
    return !cells.isEmpty()
        && cells.stream().allMatch(ID.asMatchPredicate())
        && 2 * cells.stream().distinct().count() <= cells.size()
        && !mayHoldEnergy(Vocabulary.of(table.titles().get(column)), column);
  }

  private List<Values> named(List<Values> all) {
    List<Values> chosen = new ArrayList<>();
    for (Way way : List.of(Way.IMPORT, Way.EXPORT)) {
      for (String typed : way == Way.IMPORT ? settings.importColumns() : settings.exportColumns()) {
        List<Integer> places = table.places(typed);
        List<Values> found =
            all.stream()
                .filter(
                    one -> one.cells().stream().anyMatch(cell -> places.contains(cell.column())))
                .toList();
        if (found.isEmpty()
            || found.stream()
                .anyMatch(
                    one -> chosen.stream().anyMatch(other -> other.column() == one.column()))) {
          throw table.refuse(
              "the column "
                  + TextFile.quote(typed)
                  + " holds no values, or another option names it too. Of columns with one name, the first is NAME#1.");
        }
        for (Values one : found) {
          // A name that repeats stands for several series, which keep what the header says of each.
          Meaning said = one.meaning().with(Meaning.Medium.UNSTATED);
          Meaning meaning =
              found.size() == 1
                  ? said.with(way).with(Part.of(Part.Split.COLUMN, one.name()))
                  : one.meaning().with(said.way().isIn() || said.way().isOut() ? said.way() : way);
          chosen.add(new Values(one.name(), meaning, "", true, one.times(), one.cells()));
        }
      }
    }
    return chosen;
  }

  /**
   * The columns that name a unit; failing that, those that speak of energy, or all with numbers.
   */
  private List<Values> likely(List<Values> all) {
    List<Values> numbers =
        all.stream().filter(one -> one.meaning().medium().counts() && holdsNumbers(one)).toList();
    List<Values> withUnit =
        numbers.stream().filter(one -> one.meaning().unit().isPresent()).toList();
    List<Values> others =
        numbers.stream().filter(one -> one.meaning().unit().isEmpty() && !isFlag(one)).toList();
    if (!withUnit.isEmpty()) {
      if (others.stream().anyMatch(one -> addsTo(withUnit, one.meaning()))) {
        throw unclear(numbers);
      }
      return withUnit;
    }
    // Beside a column that speaks of energy, small whole numbers are codes, and any others may
    // count.
    boolean spoken = others.stream().anyMatch(one -> mayHoldEnergy(one.meaning(), one.column()));
    List<Values> likely =
        others.stream()
            .filter(
                one ->
                    !spoken || mayHoldEnergy(one.meaning(), one.column()) || !isLabel(one.column()))
            .toList();
    if (likely.isEmpty()) {
      throw unclear(all);
    }
    return likely;
  }

  private boolean isFlag(Values one) {
    String words = Words.of(table.titles().get(one.column()));
    return one.cells().size() == 1
        && FLAG.matcher(words).find()
        && (one.meaning().way() == Way.NONE || isLabel(one.column()))
        && (!VALUE.matcher(words).find() || isLabel(one.column()) || cells(one.column()).isEmpty());
  }

  /** Tells whether a column without a unit has a direction or a tariff that the others lack. */
  private static boolean addsTo(List<Values> chosen, Meaning other) {
    return (other.way().isIn() || other.way() == Way.EXPORT || other.way() == Way.EITHER)
        && other.count() == Meaning.Count.UNSTATED
        && chosen.stream()
            .map(Values::meaning)
            .noneMatch(
                one ->
                    one.way().isOut() != other.way().isIn()
                        && other.way() != Way.EITHER
                        && (one.part().isWhole() || other.part().isWhole()));
  }

  private boolean mayHoldEnergy(Meaning meaning, int column) {
    return meaning.way() != Way.NONE
        || meaning.unit().isPresent()
        || meaning.count() != Meaning.Count.UNSTATED
        || meaning.medium() == Meaning.Medium.ELECTRICITY
        || !meaning.part().isWhole()
        || VALUE.matcher(Words.of(table.titles().get(column))).find();
  }

  /** A column that is empty so far counts if its name speaks of energy. */
  private boolean holdsNumbers(Values one) {
    List<String> cells =
        one.cells().stream().limit(30).flatMap(cell -> cells(cell.column()).stream()).toList();
    Meaning meaning = one.meaning();
    return cells.isEmpty()
        ? meaning.unit().isPresent() || meaning.way() != Way.NONE
        : cells.stream().anyMatch(CsvNumbers::looksLikeOne)
            || (meaning.unit().isPresent() && meaning.way() != Way.NONE);
  }

  /** Words, or a few small whole numbers. */
  private boolean isLabel(int column) {
    List<String> cells = cells(column).stream().distinct().toList();
    boolean numbers = cells.stream().anyMatch(CsvNumbers::looksLikeOne);
    return cells.size() <= MOST_LABELS
        && (numbers
            ? cells.size() <= 9
                && cells.stream()
                    .allMatch(
                        cell -> cell.matches("\\d{1,2}|\\d{9,}") || !CsvNumbers.looksLikeOne(cell))
            : cells.stream().noneMatch(cell -> Stamp.isClock(cell) || Stamp.looksLikeOne(cell)));
  }

  private List<String> cells(int column) {
    return sample.stream().filter(row -> !row.lacks(column)).map(row -> row.text(column)).toList();
  }

  private RuntimeException unclear(List<Values> candidates) {
    return table.refuse(
        "its header does not show which columns hold import and export. "
            + NAME_COLUMNS
            + " "
            + Spelling.choices(
                candidates.stream()
                    .filter(one -> candidates.size() < 4 || holdsNumbers(one))
                    .map(Values::name)
                    .toList()));
  }
}
