package eve.formats.meter;

import eve.formats.BadInputException;
import eve.formats.LongFile;
import eve.formats.meter.RowKinds.Kind;
import eve.formats.meter.TableShape.Values;
import eve.formats.table.CsvTable;
import eve.formats.table.DayColumns;
import eve.formats.table.TimeColumns;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One pass over a meter's table, which sorts every value by its meter, its column and its kind of
 * row. What they mean is settled afterwards. Belongs to one thread.
 */
final class TableScan {
  private static final long MAX_LINES = 100_000_000;
  private static final int MAX_PILES = 400_000;

  /** The values of one meter, column and kind of row, with their times as they are written. */
  static final class Pile {
    final Values values;
    final Kind kind;
    final Readings readings = new Readings();
    private final Reading.Origin origin;

    /** A cell that is no number does no harm in a series that is passed over. */
    @Nullable BadInputException flaw;

    boolean filled;

    private Pile(Values values, Kind kind, String file) {
      this.values = values;
      this.kind = kind;
      origin = new Reading.Origin(file, values.name(), kind.estimated, 0);
    }
  }

  final CsvTable head;
  final TableShape shape;
  final RowKinds kinds;

  /** In the order in which the table first names them. */
  final Map<String, List<Pile>> meters = new LinkedHashMap<>();

  private final LongFile file;
  private final TableUse use;
  private final Findings findings;
  private final List<Integer> valueColumns;

  /** By the text that names the meter, and by the kind of row: a pile for each column of values. */
  private final Map<String, Map<Kind, Pile[]>> piles = new HashMap<>();

  private final Map<TimeColumns, CsvTable.Row> remarks = new HashMap<>();
  private boolean searchedForMark;
  private int pileCount;
  private long totals;
  private long firstTotal;

  TableScan(LongFile file, MeterSettings settings, TableUse use, Findings findings) {
    this.file = file;
    this.use = use;
    this.findings = findings;
    head = CsvTable.dated(file.head());
    head.numbers().adviseWhenInDoubt("Say which with --decimal comma or --decimal point.");
    if (settings.decimal() != null) {
      head.numbers()
          .useMark(settings.decimal() == MeterSettings.Decimal.COMMA ? ',' : '.', "--decimal");
    }
    shape = new TableShape(head, settings, use, this::eachRow);
    kinds = new RowKinds(head, shape.labels, settings);
    valueColumns =
        shape.values.stream()
            .flatMap(one -> one.cells().stream())
            .map(DayColumns.Slot::column)
            .toList();
    head.forgetRows();
  }

  private void eachRow(Predicate<CsvTable.Row> more) {
    file.read(part -> head.over(part).eachRow(more));
  }

  void run() {
    file.read(
        part -> {
          CsvTable table = head.over(part);
          if (table.learnDecimalMarkAt(valueColumns) && !searchedForMark) {
            searchedForMark = true;
            file.read(
                later -> {
                  head.over(later).learnDecimalMarkAt(valueColumns);
                  return !head.numbers().knowsMark();
                });
          }
          table.rows().forEach(this::take);
          return true;
        });
    remarks.values().stream()
        .mapToLong(CsvTable.Row::line)
        .min()
        .ifPresent(
            line ->
                findings.note(
                    file.name()
                        + " was passed over from line "
                        + line
                        + " on: those rows have no time."));
    if (totals > 0) {
      findings.note(
          file.name()
              + " has rows of totals that were passed over: "
              + totals
              + ", first on line "
              + firstTotal
              + ".");
    }
    piles.clear();
  }

  private void take(CsvTable.Row row) {
    if (row.line() > MAX_LINES) {
      throw file.refuse(row.line(), "a file may have at most 100,000,000 lines. Split it.");
    }
    Pile[] own = null;
    TimeColumns checked = null;
    boolean timed = false;
    for (int k = 0; k < shape.values.size(); k++) {
      Values values = shape.values.get(k);
      if (!values.times().equals(checked)) {
        checked = values.times();
        timed = hasTime(row, checked);
      }
      if (timed) {
        own = own == null ? pilesOf(row) : own;
        for (DayColumns.Slot cell : values.cells()) {
          add(own[k], row, cell);
        }
      }
    }
  }

  /** Totals may stand anywhere, and remarks below the last reading. */
  private boolean hasTime(CsvTable.Row row, TimeColumns times) {
    if (!times.isTimeless(row)) {
      CsvTable.Row remark = remarks.isEmpty() ? null : remarks.get(times);
      if (remark != null && !remark.isTotal()) {
        throw times.refuseTimeless(remark);
      }
      if (remark != null) {
        firstTotal = totals++ == 0 ? remark.line() : firstTotal;
        remarks.remove(times);
      }
      return true;
    }
    boolean ended =
        shape.blocks.size() > 1
            && shape.values.stream()
                .filter(one -> one.times().equals(times))
                .allMatch(one -> row.lacks(one.column()));
    if (!ended && !row.isTotal() && shape.meter >= 0 && piles.containsKey(row.text(shape.meter))) {
      throw times.refuseTimeless(row);
    }
    if (!ended) {
      remarks.merge(times, row, (first, next) -> first.isTotal() && !next.isTotal() ? next : first);
    }
    return false;
  }

  private Pile[] pilesOf(CsvTable.Row row) {
    return piles
        .computeIfAbsent(row.text(shape.meter), text -> new HashMap<>(2))
        .computeIfAbsent(kinds.of(row), kind -> open(row, kind));
  }

  private Pile[] open(CsvTable.Row row, Kind kind) {
    Pile[] own = new Pile[shape.values.size()];
    for (int k = 0; k < own.length; k++) {
      Values values = shape.values.get(k);
      // An apostrophe keeps a spreadsheet from taking an id for a number.
      String text =
          shape.meter < 0
              ? values.meter()
              : row.text(shape.meter).replaceFirst("^'(\\d+)'?$", "$1");
      String column = shape.meter < 0 ? values.name() : head.nameOf(shape.meter);
      String id = use.ids().apply(text, cause -> row.refuse(column, "it " + cause));
      own[k] = new Pile(values, kind, file.name());
      meters.computeIfAbsent(id, name -> new ArrayList<>()).add(own[k]);
    }
    pileCount += own.length;
    if (meters.size() > Findings.MAX_METERS || pileCount > MAX_PILES) {
      throw file.refuse(
          row.line(), "a file may have at most 25,000 meters and 400,000 series. Split it.");
    }
    return own;
  }

  private void add(Pile pile, CsvTable.Row row, DayColumns.Slot cell) {
    TimeColumns.Mark mark = pile.values.times().mark(row, cell.time());
    double value = Double.NaN;
    if (!row.lacks(cell.column()) && pile.flaw == null) {
      pile.filled = true;
      try {
        value = row.number(cell.column());
      } catch (BadInputException e) {
        pile.flaw = e;
      }
    }
    findings.count(
        pile.readings, new Reading(mark.from(), mark.to(), value, pile.origin, row.line()));
  }
}
