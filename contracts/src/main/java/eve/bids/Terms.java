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
    Fields.require(
        terms.getLaterIntervals() >= 0 && terms.getLaterIntervals() <= Horizon.mostLater(terms),
        "later_intervals",
        "reach too far");
    int advised = terms.getAdvisedPricesPerKwhCount();
    Fields.require(
        advised == 0 || advised == Horizon.of(terms).intervals(),
        "advised_prices_per_kwh",
        "must have one value for each interval of the horizon");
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

  /** Internal. The same terms, under which a bid may speak of the time after the window. */
  public static MarketTerms openEnded(MarketTerms terms) {
    return terms.toBuilder().setLaterIntervals(terms.getLaterIntervals()).build();
  }

  /** Internal. Refuses a list of values that is not as long as a series may be. */
  public static void requireLength(String field, int values, MarketTerms terms) {
    int intervals = terms.getIntervals();
    boolean open = terms.hasLaterIntervals();
    if (values != intervals && !(open && values > 0 && values % intervals == 0)) {
      throw new InvalidBidException(
          field,
          "has "
              + values
              + " values, but the window has "
              + intervals
              + " intervals"
              + (open ? "; give one value, or a whole number of windows" : ""));
    }
  }

  /** The prices from which clearing starts, for each interval of the horizon. */
  public static double[] initialPrices(MarketTerms terms) {
    if (terms.getAdvisedPricesPerKwhCount() > 0) {
      return Doubles.array(terms.getAdvisedPricesPerKwhList());
    }
    double[] prices = Doubles.filled(Horizon.of(terms).intervals(), usualPrice(terms));
    int given = terms.getInitialPricesPerKwhCount();
    for (int t = 0; given > 0 && t < prices.length; t++) {
      prices[t] = terms.getInitialPricesPerKwh(Math.min(t, given - 1));
    }
    return prices;
  }

  /** Internal. The same terms, starting from the later prices of the window before. */
  public static MarketTerms advised(MarketTerms terms, List<Double> laterPrices) {
    MarketTerms.Builder next = terms.toBuilder().clearAdvisedPricesPerKwh();
    Horizon horizon = Horizon.of(terms);
    for (int t = 0; !laterPrices.isEmpty() && t < horizon.intervals(); t++) {
      next.addAdvisedPricesPerKwh(
          laterPrices.get(
              Math.min(laterPrices.size() - 1, horizon.firstStep(t) / horizon.laterSpan())));
    }
    return next.build();
  }

  /** The same terms, starting from the prices of the window before. */
  public static MarketTerms warm(MarketTerms terms, List<Double> lastPrices) {
    MarketTerms.Builder next = terms.toBuilder().clearInitialPricesPerKwh();
    lastPrices.forEach(
        price -> next.addInitialPricesPerKwh(Doubles.clip(price, -Fields.LARGEST, Fields.LARGEST)));
    return next.build();
  }
}
