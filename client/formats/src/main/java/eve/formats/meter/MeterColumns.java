package eve.formats.meter;

import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.table.CsvNumbers;
import eve.formats.table.CsvTable;
import eve.formats.table.Stamp;
import eve.formats.table.TimeColumn;
import eve.sdk.internal.Spelling;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the columns of a meter's table mean, from the options, their names and their content. An
 * empty name is a column that the table lacks. Belongs to one thread.
 */
public final class MeterColumns {
  private static final int SAMPLED_ROWS = 200;
  private static final Pattern END =
      words("end\\w*|\\w*end(e|time|date)|to|until|bis|fin|tot|eind\\w*");
  private static final Pattern START = words("\\w*start\\w*|begin\\w*|from|von|ab|van|d.but");
  private static final Pattern EXPORT =
      Pattern.compile(
          "export|einspeis|feed_?in|inject|received|returned|to_grid|teruglever|surplus|berschuss|(?<![\\d.])2\\.(8|29)\\.|^p_kw$");
  private static final Pattern IMPORT =
      Pattern.compile(
          "import|consum|consomm|usage|bezug|verbrauch|verbruik|delivered|from_grid|afname|(?<![\\d.])1\\.(8|29)\\.");

  /** Energy whose direction, or whose passing through the meter, a name leaves open. */
  private static final Pattern UNCLEAR =
      Pattern.compile("generat|produ|erzeug|solar|yield|lieferung|self|eigen");

  private static final Pattern DERIVED = words("net|netto|saldo|cumulative|reading|register");
  private static final Pattern NOT_ENERGY =
      Pattern.compile(
          "price|cost|preis|kosten|tarif|rate(?!d)|per_k|/_?[km]wh|[$\u20ac\u00a3]|k?varh?(?![a-z])|kva|reactive|blind|co2");
  private static final Pattern METER =
      Pattern.compile(
          "(meter|z.{1,2}hler)_?(id|no\\.?|number|nummer|name|point|serial)?|meter(ing)?[_.]?point(_?id)?|messlokation\\w*|nmi|mpan|mprn|ean|esiid|z.{1,2}hlpunkt\\w*");
  private static final Pattern UNIT =
      Pattern.compile("units?|uom|unit_of_measure\\w*|einheit|unit\u00e9");
  private static final Pattern QUALITY =
      Pattern.compile("estimat|ersatz|substitut|quality|qualit|status|read_?type");
  private static final Pattern ESTIMATE =
      Pattern.compile("(?i)[esf]\\d{0,2}|l[23]|.*(estim|ersatz|subst|gesch|interpol).*");
  private static final Pattern NO = Pattern.compile("(?i)|-|0|n|no|nein|non|false|falsch|a|actual");

  private static final Pattern NO_VALUE =
      Pattern.compile("(?i)|-+|\u2013|#?n/?a|nan|null|none|\\?");
  private static final TimeColumn.Advice ADVICE =
      new TimeColumn.Advice(
          "Give it with --time-zone, such as --time-zone Europe/Vienna or --time-zone UTC.",
          "Say which with --date-order dmy or --date-order mdy.");

  public final String date;
  public final String start;
  public final String end;
  public final String endDate;
  public final String imported;
  public final String exported;
  public final String meter;

  private final TextFile file;
  private final MeterSettings settings;
  private final CsvTable table;
  private final String unit;
  private final List<String> qualities;
  private final Map<String, Optional<Unit>> namedUnits = new HashMap<>();

  public MeterColumns(TextFile file, CsvTable table, MeterSettings settings) {
    this.file = file;
    this.table = table;
    this.settings = settings;
    List<String> dates = holding(Stamp::looksLikeOne, false);
    dates.removeIf(name -> METER.matcher(name).matches() || Unit.in(name).isPresent());
    List<String> clocks = holding(Stamp::isClock, false);
    if (table.columns().stream().filter(Stamp::isClock).count() > 2) {
      throw file.refuse("has a column for each time of day. EVE needs a row for each reading.");
    }
    List<String> times = clocks.isEmpty() ? dates : clocks;
    if (settings.timeColumn() != null || settings.endColumn() != null) {
      start = named(settings.timeColumn());
      end = named(settings.endColumn());
    } else {
      end = one(matching(times, END), START, "the end of a reading", "--end-column");
      start = one(without(times, end), START, "the start of a reading", "--time-column");
    }
    if (start.isEmpty() && end.isEmpty()) {
      throw unclear("the time", "--time-column", table.columns());
    }
    boolean split = clocks.contains(start.isEmpty() ? end : start);
    endDate =
        split && dates.size() > 1
            ? one(matching(dates, END), START, "the date", "--date-column")
            : "";
    date =
        settings.dateColumn() != null
            ? named(settings.dateColumn())
            : split ? one(without(dates, endDate), START, "the date", "--date-column") : "";
    meter = settings.meterColumn() != null ? named(settings.meterColumn()) : first(METER);
    unit = first(UNIT);
    qualities = matching(table.columns(), QUALITY);
    if (settings.importColumn() != null || settings.exportColumn() != null) {
      imported = named(settings.importColumn());
      exported = named(settings.exportColumn());
      if (imported.equals(exported)) {
        throw file.refuse("--import-column and --export-column name the same column");
      }
    } else {
      List<String> values = valueColumns();
      exported = one(matching(values, EXPORT), EXPORT, "the export", "--export-column");
      List<String> rest = without(values, exported);
      imported = one(rest, IMPORT, "the energy", "--import-column or --export-column");
      if (values.isEmpty()
          || leavesEnergyOut(rest)
          || UNCLEAR.matcher(imported).find()
          || IMPORT.matcher(exported).find()
          || (exported.isEmpty() && !matching(rest, UNCLEAR).isEmpty())) {
        throw unclear("import and export", "--import-column or --export-column", table.columns());
      }
    }
  }

  /** Tells whether a column that was not chosen could hold more of the import or the export. */
  private boolean leavesEnergyOut(List<String> candidates) {
    return without(candidates, imported).stream()
            .anyMatch(name -> !UNCLEAR.matcher(name).find() && !DERIVED.matcher(name).find())
        || holding(CsvNumbers::looksLikeOne, false).stream()
            .anyMatch(
                name ->
                    Unit.in(name).isEmpty()
                        && !NOT_ENERGY.matcher(name).find()
                        && !Stamp.looksLikeOne(table.rows().get(0).text(name))
                        && !qualities.contains(name)
                        && ((exported.isEmpty() && EXPORT.matcher(name).find())
                            || (imported.isEmpty() && IMPORT.matcher(name).find())));
  }

  /** The columns that name a unit, energy before power; failing that, all that hold numbers. */
  private List<String> valueColumns() {
    List<String> others = new ArrayList<>(table.columns());
    others.removeAll(List.of(date, start, end, endDate, meter, unit));
    others.removeIf(name -> NOT_ENERGY.matcher(name).find());
    List<String> withUnit = others.stream().filter(name -> Unit.in(name).isPresent()).toList();
    if (withUnit.isEmpty()) {
      others.retainAll(holding(CsvNumbers::looksLikeOne, true));
      others.removeAll(qualities);
      return others;
    }
    boolean energy = withUnit.stream().anyMatch(name -> Unit.in(name).orElseThrow().isEnergy());
    return withUnit.stream()
        .filter(name -> Unit.in(name).orElseThrow().isEnergy() == energy)
        .toList();
  }

  /** The column of a reading's start, or else of its end. */
  public String time() {
    return start.isEmpty() ? end : start;
  }

  /** A row's time with its date, as it is written. */
  public String timeOf(CsvTable.Row row) {
    return date.isEmpty() ? row.text(time()) : row.text(date) + " " + row.text(time());
  }

  /** Settles from these rows how times are read. */
  public TimeColumn times(List<CsvTable.Row> rows, Optional<ZoneId> zone) {
    return new TimeColumn(
        rows, time(), this::timeOf, Optional.ofNullable(settings.dateOrder()), zone, ADVICE);
  }

  /** The first instant after the start that the written end can mean. */
  public Instant statedEnd(TimeColumn times, CsvTable.Row row, Instant began) {
    String written = row.text(end);
    Stamp from = times.stamp(row);
    boolean dateless = Stamp.isClock(written) && endDate.isEmpty();
    String day =
        dateless
            ? from.local().toLocalDate().toString()
            : endDate.isEmpty() ? "" : row.text(endDate);
    Stamp stated = times.stamp(row, end, (day + " " + written).strip());
    List<Instant> meanings = new ArrayList<>(times.candidates(stated));
    if (meanings.isEmpty() || times.candidates(from).size() > 1) {
      // At a change of the clocks, the end may still be on the start's clock.
      meanings.add(began.plus(Duration.between(from.local(), stated.local())));
    }
    if (dateless) {
      meanings.addAll(times.candidates(new Stamp(stated.local().plusDays(1), stated.offset())));
    }
    return meanings.stream()
        .filter(began::isBefore)
        .min(Comparator.naturalOrder())
        .orElseThrow(() -> row.refuse(end, TextFile.quote(written) + " is not after the start"));
  }

  /** Tells the table what the options say of its decimal mark. */
  public void prepareNumbers() {
    table.numbers().adviseWhenInDoubt("Say which with --decimal comma or --decimal point.");
    if (settings.decimal() != null) {
      table
          .numbers()
          .useMark(settings.decimal() == MeterSettings.Decimal.COMMA ? ',' : '.', "--decimal");
    }
  }

  public static boolean isEmpty(CsvTable.Row row, String column) {
    String cell = row.text(column);
    return cell.isEmpty()
        || (!Character.isDigit(cell.charAt(0)) && NO_VALUE.matcher(cell).matches());
  }

  public List<String> values() {
    return Stream.of(imported, exported).filter(name -> !name.isEmpty()).toList();
  }

  /** The columns that nothing is read from. */
  public List<String> unused() {
    List<String> rest = new ArrayList<>(table.columns());
    rest.removeAll(List.of("", date, start, end, endDate, meter, unit, imported, exported));
    rest.removeAll(qualities);
    return rest;
  }

  public Unit unitOf(CsvTable.Row row, String column) {
    Unit given = settings.unit();
    if (given != null) {
      return given;
    }
    if (!unit.isEmpty() && !row.text(unit).isEmpty()) {
      return Unit.of(row.text(unit))
          .orElseThrow(
              () ->
                  row.refuse(
                      unit, TextFile.quote(row.text(unit)) + " is not Wh, kWh, MWh, W, kW or MW"));
    }
    return namedUnits
        .computeIfAbsent(column, Unit::in)
        .orElseThrow(
            () ->
                file.refuse(
                    "the column "
                        + TextFile.quote(column)
                        + " does not name its unit. Give it with --unit, such as --unit kWh."));
  }

  /**
   * A column that asks "estimated?" says so by any mark; one of qualities, by naming an estimate.
   */
  boolean isEstimated(CsvTable.Row row) {
    return qualities.stream()
        .anyMatch(
            column ->
                ESTIMATE.matcher(column).matches()
                    ? !NO.matcher(row.text(column)).matches()
                    : ESTIMATE.matcher(row.text(column)).matches());
  }

  /** The columns in which most cells, or any, are of a kind. */
  private List<String> holding(Predicate<String> kind, boolean any) {
    List<String> found = new ArrayList<>();
    for (String column : table.columns()) {
      List<String> cells =
          table.rows().stream()
              .limit(SAMPLED_ROWS)
              .map(row -> row.text(column))
              .filter(cell -> !cell.isEmpty())
              .toList();
      long fitting = cells.stream().filter(kind).count();
      if (!column.isEmpty() && fitting > 0 && (any || 2 * fitting >= cells.size())) {
        found.add(column);
      }
    }
    return found;
  }

  /** The only candidate, or the only one with a telling name; empty if there is none. */
  private String one(List<String> candidates, Pattern telling, String what, String option) {
    List<String> best = candidates.size() > 1 ? matching(candidates, telling) : candidates;
    if (candidates.size() > 1 && best.size() != 1) {
      throw unclear(what, option, candidates);
    }
    return best.isEmpty() ? "" : named(best.get(0));
  }

  private BadInputException unclear(String what, String option, List<String> candidates) {
    return file.refuse(
        "its header does not show which column holds "
            + what
            + ". Name it with "
            + option
            + ". "
            + Spelling.choices(candidates));
  }

  private String named(@Nullable String typed) {
    return typed == null ? "" : table.column(typed);
  }

  private String first(Pattern name) {
    return table.columns().stream().filter(name.asMatchPredicate()).findFirst().orElse("");
  }

  private static List<String> matching(List<String> columns, Pattern part) {
    return columns.stream().filter(part.asPredicate()).toList();
  }

  private static List<String> without(List<String> columns, String other) {
    return columns.stream().filter(column -> !column.equals(other)).toList();
  }

  private static Pattern words(String choices) {
    return Pattern.compile("(?<![a-z])(" + choices + ")(?![a-z])");
  }
}
