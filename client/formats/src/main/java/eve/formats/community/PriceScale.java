package eve.formats.community;

import eve.formats.BadInputException;
import eve.wire.Rates;
import eve.wire.Rules;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;

/**
 * How large a currency's prices are.
 *
 * @param factor the power of ten by which they exceed prices in euros
 * @param lowest of the supplier's prices
 */
public record PriceScale(int factor, double lowest, double highest) {
  /** In these a kWh costs a fraction of a unit, so that a price in cents gives itself away. */
  private static final Set<String> LIKE_THE_EURO =
      Set.of("EUR", "USD", "GBP", "CHF", "CAD", "AUD", "NZD", "SGD");

  private static final double MOST_USUAL_PER_KWH = 2;
  private static final int MAX_FACTOR = 10_000;
  private static final double MAX_PER_KWH = 1e5;

  public static PriceScale of(String currency, PriceFile prices) {
    List<PriceFile.Period> periods = prices.periods();
    double usual =
        Math.max(
            median(periods, PriceFile.Period::buyPerKwh),
            median(periods, PriceFile.Period::sellPerKwh));
    if (looksLikeCents(currency, usual)) {
      throw new BadInputException(prices.name() + ": " + inDoubt(currency, usual));
    }
    int factor = 1;
    if (!LIKE_THE_EURO.contains(currency)) {
      do {
        factor *= 10;
      } while (factor < usual && factor < MAX_FACTOR);
    }
    DoubleSummaryStatistics all =
        periods.stream()
            .flatMapToDouble(period -> DoubleStream.of(period.buyPerKwh(), period.sellPerKwh()))
            .summaryStatistics();
    return new PriceScale(factor, all.getMin(), all.getMax());
  }

  static boolean looksLikeCents(String currency, double perKwh) {
    return LIKE_THE_EURO.contains(currency) && perKwh > MOST_USUAL_PER_KWH;
  }

  static String inDoubt(String currency, double perKwh) {
    return String.format(
        Locale.ROOT,
        "%.2f %s for a kWh looks like cents, or the price of a MWh. Write it in %s for a kWh, such as 0.25.",
        perKwh,
        currency,
        currency);
  }

  private static double median(
      List<PriceFile.Period> periods, ToDoubleFunction<PriceFile.Period> price) {
    return periods.stream().mapToDouble(price).sorted().toArray()[periods.size() / 2];
  }

  /** Scales the rules' amounts, and leaves room beyond the supplier's furthest prices. */
  public Rules.Builder fit(Rules rules) {
    Rates rates = rules.getRates();
    return rules.toBuilder()
        .setShedPricePerKwh(
            Math.min(
                MAX_PER_KWH, Math.max(factor * rules.getShedPricePerKwh(), Math.ceil(2 * highest))))
        .setSpillPricePerKwh(
            Math.max(
                -MAX_PER_KWH,
                Math.min(factor * rules.getSpillPricePerKwh(), Math.floor(2 * lowest))))
        .setInitialPricePerKwh(factor * rules.getInitialPricePerKwh())
        .setRates(
            rates.toBuilder()
                .setPenaltyPerKwh(factor * rates.getPenaltyPerKwh())
                .setFineMicros(factor * rates.getFineMicros()));
  }
}
