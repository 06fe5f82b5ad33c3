package eve.formats.community;

import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.wire.FixedPrice;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.TreeMap;

/** What the supplier asks and pays for a kWh over time: from a table, or a fixed tariff. */
public final class PriceFile {
  /** Prices that hold from a start to just before an end. */
  public record Period(Instant start, Instant end, double buyPerKwh, double sellPerKwh) {}

  /**
   * How a community's prices follow from a day-ahead file.
   *
   * @param column of the price, where the file has several
   * @param markupPerKwh is added to the price at which the community buys
   * @param feedInPerKwh at which it sells; without one, it sells at the file's price
   */
  public record Margins(Optional<String> column, double markupPerKwh, OptionalDouble feedInPerKwh) {
    public static final Margins NONE = new Margins(Optional.empty(), 0, OptionalDouble.empty());
  }

  private final String name;
  private final Margins margins;
  private final Optional<String> currency;
  private final NavigableMap<Instant, Period> periods = new TreeMap<>();

  PriceFile(String name, Optional<String> currency, Margins margins, List<Period> periods) {
    this.margins = margins;
    this.name = name;
    this.currency = currency;
    periods.forEach(period -> this.periods.put(period.start(), period));
  }

  /** Reads a table with both prices. Times without an offset are those of {@code zone}. */
  public static PriceFile read(Path path, ZoneId zone) {
    return new PriceTable(TextFile.read(path), zone, Optional.empty()).withBothPrices();
  }

  /** Reads a day-ahead file, with one price, or a table with both. */
  public static PriceFile read(Path path, ZoneId zone, Margins margins) {
    return new PriceTable(TextFile.read(path), zone, margins.column()).prices(margins);
  }

  /** A tariff that holds at all times, from {@link Instant#MIN} to {@link Instant#MAX}. */
  public static PriceFile fixed(String name, FixedPrice price) {
    return new PriceFile(
        name,
        Optional.empty(),
        Margins.NONE,
        List.of(new Period(Instant.MIN, Instant.MAX, price.getBuyPerKwh(), price.getSellPerKwh())));
  }

  /** The file as the user named it. */
  public String name() {
    return name;
  }

  public Margins margins() {
    return margins;
  }

  /** In the order of time, and never empty. There may be gaps between them. */
  public List<Period> periods() {
    return List.copyOf(periods.values());
  }

  /** Refuses a table whose header names another currency. */
  public void requireCurrency(String code) {
    if (currency.isPresent() && !currency.get().contains(code)) {
      throw new BadInputException(
          name
              + ": its prices are in "
              + currency.get()
              + ", but the community's currency is "
              + code);
    }
  }

  /** The mean prices of an interval, weighted by time; empty unless all of it is covered. */
  public Optional<FixedPrice> during(Instant start, Duration length) {
    Instant end = start.plus(length);
    double buy = 0;
    double sell = 0;
    for (Instant at = start; at.isBefore(end); ) {
      Map.Entry<Instant, Period> entry = periods.floorEntry(at);
      if (entry == null || !entry.getValue().end().isAfter(at)) {
        return Optional.empty();
      }
      Period period = entry.getValue();
      Instant next = period.end().isBefore(end) ? period.end() : end;
      double share = (double) Duration.between(at, next).toMillis() / (double) length.toMillis();
      buy += share * period.buyPerKwh();
      sell += share * period.sellPerKwh();
      at = next;
    }
    return Optional.of(FixedPrice.newBuilder().setBuyPerKwh(buy).setSellPerKwh(sell).build());
  }
}
