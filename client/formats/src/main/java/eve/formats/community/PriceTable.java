package eve.formats.community;

import eve.formats.TextFile;
import eve.formats.table.CsvNumbers;
import eve.formats.table.CsvTable;
import eve.formats.table.TimeColumns;
import eve.formats.table.TimeHints;
import eve.formats.table.TimedRow;
import eve.sdk.internal.Spelling;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** A supplier's or an exchange's table, as the prices at which a community buys and sells. */
final class PriceTable {
  private static final Pattern SELL = Pattern.compile("sell|feed_?in|einspeis|export|verkauf");
  private static final Pattern BUY = Pattern.compile("buy|purchase|bezug|import|(?<!ver)kauf");
  private static final double MAX_PER_KWH = 1e5;
  private static final String HEADER = "It needs start,buy_per_kwh,sell_per_kwh.";
  private static final TimeHints.Advice ADVICE =
      new TimeHints.Advice(
          "Write it with its offset.",
          "Write the dates as 2026-02-28.",
          "Name the columns start and end.",
          "Add a column end.");

  private final PriceColumns columns;
  private final CsvTable file;
  private final TimeColumns times;
  private final String buy;

  /** Empty in a day-ahead table. */
  private final String sell;

  PriceTable(TextFile text, ZoneId zone, Optional<String> column) {
    columns = new PriceColumns(text);
    file = columns.table();
    times =
        TimedRow.timesOf(
            file,
            new TimeHints(
                null, null, null, null, null, Optional.of(columns.zone(zone)), false, ADVICE));
    List<String> numbers = columns.withNumbers(times);
    List<String> selling =
        column.isPresent() ? List.of() : numbers.stream().filter(SELL.asPredicate()).toList();
    List<String> named = numbers.stream().filter(BUY.asPredicate()).toList();
    List<String> buying =
        new ArrayList<>(
            column
                .map(file::column)
                .map(List::of)
                .orElse(named.isEmpty() ? columns.candidates(times) : named));
    buying.removeAll(selling);
    if (buying.size() != 1 || selling.size() > 1) {
      throw file.refuse(
          "its header does not show which columns hold the prices. "
              + HEADER
              + " Of a day-ahead file with several, name one with \"column\" in supplier_prices, or with --column. "
              + Spelling.choices(numbers));
    }
    buy = file.column(buying.get(0));
    sell = selling.isEmpty() ? "" : selling.get(0);
    file.learnDecimalMark(column.isPresent() ? numbers : List.of(buy, sell));
  }

  PriceFile withBothPrices() {
    if (sell.isEmpty()) {
      throw file.refuse(
          "has only one price. "
              + HEADER
              + " For a day-ahead file, write supplier_prices as {\"file\": ..., \"markup_per_kwh\": ..., \"feed_in_per_kwh\": ...}.");
    }
    return prices(PriceFile.Margins.NONE);
  }

  PriceFile prices(PriceFile.Margins margins) {
    String sold = sell.isEmpty() ? buy : sell;
    Predicate<CsvTable.Row> blank =
        row -> CsvNumbers.isNoValue(row.text(buy)) || CsvNumbers.isNoValue(row.text(sold));
    NavigableMap<Instant, PriceFile.Period> periods = new TreeMap<>();
    Optional<String> currency = Optional.empty();
    for (TimedRow timed : TimedRow.of(columns.rows(), times, blank, true)) {
      CsvTable.Row row = timed.row();
      if (!blank.test(row)) {
        currency = periods.isEmpty() ? columns.currency(buy, row) : currency;
        add(
            periods,
            row,
            new PriceFile.Period(
                timed.start(),
                timed.end(),
                price(row, buy) + margins.markupPerKwh(),
                margins.feedInPerKwh().orElse(price(row, sold))));
      }
    }
    if (periods.isEmpty()) {
      throw file.refuse("has no row with prices");
    }
    return new PriceFile(file.name(), currency, margins, List.copyOf(periods.values()));
  }

  private void add(
      NavigableMap<Instant, PriceFile.Period> periods, CsvTable.Row row, PriceFile.Period period) {
    Map.Entry<Instant, PriceFile.Period> other = periods.lowerEntry(period.end());
    if (other != null
        && other.getValue().end().isAfter(period.start())
        && !other.getValue().equals(period)) {
      throw new TextFile(file.name(), "")
          .refuse(row.line(), "an earlier row has other prices for this time. Keep one of them.");
    }
    periods.put(period.start(), period);
  }

  private double price(CsvTable.Row row, String column) {
    double perKwh =
        row.number(column)
            / columns
                .divisor(column, row)
                .orElseThrow(
                    () ->
                        file.refuse(
                            "the column "
                                + TextFile.quote(column)
                                + " does not name its unit. End its name with _per_kwh, _ct_per_kwh or _per_mwh."));
    if (Math.abs(perKwh) > MAX_PER_KWH) {
      throw row.refuse(column, "a price may be at most 100,000 for a kWh");
    }
    return perKwh;
  }
}
