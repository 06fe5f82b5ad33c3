package eve.formats.community;

import eve.formats.TextFile;
import eve.formats.meter.MeterColumns;
import eve.formats.meter.MeterSettings;
import eve.formats.table.CsvTable;
import eve.formats.table.TimeColumn;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;

/** Finds the prices, their unit and their times in a supplier's or an exchange's table. */
final class PriceTable {
  private static final Pattern SELL = Pattern.compile("sell|feed_?in|einspeis|export|verkauf");
  private static final Pattern BUY = Pattern.compile("buy|purchase|bezug|import|(?<!ver)kauf");
  private static final Pattern PRICE = Pattern.compile("pri[cjx]|preis|(per|pro|/)_?[km]wh");
  private static final Pattern CENTS =
      Pattern.compile(
          "(?<![a-z])(ct?s?|(euro?)?cents?|p|pence|rp|rappen|[o\u00f6\u00f8]re)(?![a-z])|\u00a2");
  private static final Pattern CURRENCY =
      Pattern.compile(
          "(?<![a-z])(eur|usd|gbp|chf|sek|nok|dkk|pln|czk|huf|ron|bgn|aud|nzd|cad|jpy)(?![a-z])");
  private static final double MAX_PER_KWH = 1e5;
  private static final Duration HOUR = Duration.ofHours(1);
  private static final String HEADER = "It needs start,buy_per_kwh,sell_per_kwh.";
  private static final TimeColumn.Advice ADVICE =
      new TimeColumn.Advice("Write it with its offset.", "Write the dates as 2026-02-28.");

  private final TextFile file;
  private final ZoneId zone;
  private final CsvTable table;
  private final String buy;

  /** Empty in a day-ahead table. */
  private final String sell;

  PriceTable(TextFile file, ZoneId zone) {
    this.file = file;
    this.zone = zone;
    table = CsvTable.dated(file);
    List<String> selling = named(SELL);
    List<String> buying = new ArrayList<>(named(BUY).isEmpty() ? named(PRICE) : named(BUY));
    buying.removeAll(selling);
    if (buying.size() != 1 || selling.size() > 1) {
      throw file.refuse(
          "its header does not show which columns hold the prices. "
              + HEADER
              + " A day-ahead file has one price, such as price_eur_per_mwh.");
    }
    buy = buying.get(0);
    sell = selling.isEmpty() ? "" : selling.get(0);
    table.learnDecimalMark(sell.isEmpty() ? List.of(buy) : List.of(buy, sell));
  }

  private List<String> named(Pattern part) {
    return table.columns().stream().filter(part.asPredicate()).toList();
  }

  PriceFile withBothPrices() {
    if (sell.isEmpty()) {
      throw file.refuse(
          "has only one price. "
              + HEADER
              + " For a day-ahead file, write supplier_prices as {\"file\": ..., \"markup_per_kwh\": ..., \"feed_in_per_kwh\": ...}.");
    }
    return prices(0, OptionalDouble.empty());
  }

  PriceFile prices(double markupPerKwh, OptionalDouble feedInPerKwh) {
    MeterColumns columns = new MeterColumns(file, table, MeterSettings.ofColumn(buy));
    if (columns.start.isEmpty()) {
      throw file.refuse("does not say when each price starts. " + HEADER);
    }
    List<CsvTable.Row> rows = new ArrayList<>(table.rows());
    while (rows.size() > 1 && PointRows.isRemark(columns.timeOf(rows.get(rows.size() - 1)))) {
      rows.remove(rows.size() - 1);
    }
    TimeColumn times =
        new TimeColumn(
            rows,
            columns.start,
            columns::timeOf,
            Optional.empty(),
            TimeColumn.saysUtc(columns.start) ? Optional.empty() : Optional.of(zone),
            ADVICE);
    List<Instant> starts = times.instants(rows);
    NavigableSet<Instant> ordered = new TreeSet<>(starts);
    Optional<Duration> usual = TimeColumn.usualStep(starts);
    String sold = sell.isEmpty() ? buy : sell;
    double buyDivisor = divisor(buy);
    double sellDivisor = divisor(sold);
    NavigableMap<Instant, PriceFile.Period> periods = new TreeMap<>();
    for (int k = 0; k < rows.size(); k++) {
      CsvTable.Row row = rows.get(k);
      Instant start = starts.get(k);
      if (MeterColumns.isEmpty(row, buy) || MeterColumns.isEmpty(row, sold)) {
        continue;
      }
      add(
          periods,
          row,
          new PriceFile.Period(
              start,
              columns.end.isEmpty()
                  ? endOf(start, ordered, usual)
                  : PointRows.rounded(start, columns.statedEnd(times, row, start)),
              price(row, buy, buyDivisor) + markupPerKwh,
              feedInPerKwh.orElse(price(row, sold, sellDivisor))));
    }
    if (periods.isEmpty()) {
      throw file.refuse("has no row with prices");
    }
    Optional<String> currency =
        CURRENCY
            .matcher(buy.replace("\u20ac", "_eur_"))
            .results()
            .findFirst()
            .map(found -> found.group().toUpperCase(Locale.ROOT));
    return new PriceFile(
        file.name(),
        currency,
        new PriceFile.Margins(markupPerKwh, feedInPerKwh),
        List.copyOf(periods.values()));
  }

  private void add(
      NavigableMap<Instant, PriceFile.Period> periods, CsvTable.Row row, PriceFile.Period period) {
    Map.Entry<Instant, PriceFile.Period> other = periods.lowerEntry(period.end());
    if (other != null
        && other.getValue().end().isAfter(period.start())
        && !other.getValue().equals(period)) {
      throw file.refuse(
          row.line(), "an earlier row has other prices for this time. Keep one of them.");
    }
    periods.put(period.start(), period);
  }

  /** A price holds for the table's usual step, so that a lost row leaves a gap. */
  private Instant endOf(Instant start, NavigableSet<Instant> starts, Optional<Duration> usual) {
    Duration step =
        usual.orElseThrow(
            () -> file.refuse("one row does not show how long its prices hold. Add a column end."));
    ZonedDateTime local = start.atZone(zone);
    Instant end = start.plus(step);
    if (step.toDays() >= 27 && step.toDays() <= 31 && local.getDayOfMonth() == 1) {
      end = local.plusMonths(1).toInstant();
    } else if (step.toHours() >= 23 && step.toHours() <= 25) {
      end = local.plusDays(1).toInstant();
    }
    // An exchange that went from hours to quarter-hours leaves a run of hours in the table.
    if (step.compareTo(HOUR) < 0 && isHourly(start, starts)) {
      end = start.plus(HOUR);
    }
    Instant next = starts.higher(start);
    return next != null && next.isBefore(end) ? next : end;
  }

  private static boolean isHourly(Instant start, NavigableSet<Instant> starts) {
    Instant next = start.plus(HOUR);
    return next.equals(starts.higher(start))
        && (start.minus(HOUR).equals(starts.lower(start))
            || next.plus(HOUR).equals(starts.higher(next)));
  }

  private static double price(CsvTable.Row row, String column, double divisor) {
    double perKwh = row.number(column) / divisor;
    if (Math.abs(perKwh) > MAX_PER_KWH) {
      throw row.refuse(column, "a price may be at most 100,000 for a kWh");
    }
    return perKwh;
  }

  /** What turns a column's numbers into whole units of the currency for a kWh. */
  private double divisor(String column) {
    String letters = column.replaceAll("[^a-z]", "");
    if (letters.contains("kwh") == letters.contains("mwh")) {
      throw file.refuse(
          "the column "
              + TextFile.quote(column)
              + " does not name its unit. End its name with _per_kwh, _ct_per_kwh or _per_mwh.");
    }
    return (letters.contains("mwh") ? 1000 : 1) * (CENTS.matcher(column).find() ? 100 : 1);
  }
}
