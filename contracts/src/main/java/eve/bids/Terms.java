package eve.bids;

import eve.ledger.Protocol;
import eve.numeric.Doubles;
import eve.wire.MarketTerms;
import java.util.List;

/** Defaults and limits for {@link MarketTerms}. */
public final class Terms {
  /** The most intervals in a window, and in an appliance's run. */
  public static final int MAX_INTERVALS = 288;

  private static final double SHED_PRICE_PER_KWH = 5;
  private static final double SPILL_PRICE_PER_KWH = -1;
  private static final double SIZE_KW_PER_BID = 3;
  private static final double SHED_OVER_USUAL_PRICE = 50;

  private Terms() {}

  /** The default terms for a window in which about {@code bids} bids are expected. */
  public static MarketTerms defaults(int intervals, double intervalMinutes, int bids) {
    return MarketTerms.newBuilder()
        .setIntervals(intervals)
        .setIntervalMinutes(intervalMinutes)
        .setShedPricePerKwh(SHED_PRICE_PER_KWH)
        .setSpillPricePerKwh(SPILL_PRICE_PER_KWH)
        .setSizeKw(SIZE_KW_PER_BID * Math.max(1, bids))
        .setProtocolVersion(Protocol.NEWEST.version())
        .build();
  }

  /**
   * Checks the terms.
   *
   * @throws InvalidBidException naming the field at fault
   */
  public static void validate(MarketTerms terms) {
    Fields.require(
        terms.getIntervals() >= 1 && terms.getIntervals() <= MAX_INTERVALS,
        "intervals",
        "must be from 1 to " + MAX_INTERVALS);
    Fields.require(
        terms.getIntervalMinutes() >= 0.1 && terms.getIntervalMinutes() <= 10_080,
        "interval_minutes",
        "must be from 0.1 to 10080");
    Fields.positive("shed_price_per_kwh", terms.getShedPricePerKwh());
    Fields.bounded("spill_price_per_kwh", terms.getSpillPricePerKwh());
    Fields.require(terms.getSpillPricePerKwh() < 0, "spill_price_per_kwh", "must be negative");
    Fields.positive("size_kw", terms.getSizeKw());
    Fields.notNegative("step_per_kwh", terms.getStepPerKwh());
    Fields.require(terms.getMethod() != MarketTerms.Method.UNRECOGNIZED, "method", "is unknown");
    int prices = terms.getInitialPricesPerKwhCount();
    Fields.require(
        prices == 0 || prices == terms.getIntervals(),
        "initial_prices_per_kwh",
        "must have one value for each interval");
    terms
        .getInitialPricesPerKwhList()
        .forEach(price -> Fields.bounded("initial_prices_per_kwh", price));
  }

  /** The length of one interval, in hours. */
  public static double hours(MarketTerms terms) {
    return terms.getIntervalMinutes() / 60;
  }

  /** The scale of an ordinary price: a fiftieth of the shed price. */
  public static double usualPrice(MarketTerms terms) {
    return terms.getShedPricePerKwh() / SHED_OVER_USUAL_PRICE;
  }

  /** The prices from which clearing starts. */
  public static double[] initialPrices(MarketTerms terms) {
    return terms.getInitialPricesPerKwhCount() == 0
        ? Doubles.filled(terms.getIntervals(), usualPrice(terms))
        : Doubles.array(terms.getInitialPricesPerKwhList());
  }

  /** The same terms, starting from the prices of the window before. */
  public static MarketTerms warm(MarketTerms terms, List<Double> lastPrices) {
    MarketTerms.Builder next = terms.toBuilder().clearInitialPricesPerKwh();
    lastPrices.forEach(
        price -> next.addInitialPricesPerKwh(Doubles.clip(price, -Fields.LARGEST, Fields.LARGEST)));
    return next.build();
  }
}
