package eve.bids;

import eve.numeric.Doubles;
import eve.wire.MarketTerms;
import java.util.List;
import java.util.OptionalDouble;

/** The range checks that bids share. Each refusal names its field. */
final class Fields {
  /** No number in a bid, save its budget, may be larger. */
  static final double LARGEST = 1e9;

  /** A rating or a size below this counts as zero. */
  static final double SMALLEST = 1e-6;

  /** Rounding that is forgiven when a need is compared with what is possible. */
  static final double SLACK_KWH = 1e-9;

  static final double LARGEST_TEMPERATURE_C = 1000;
  static final int LAST_INTERVAL = 100_000;
  static final double LARGEST_BUDGET = 1e15;

  /** A need below one watt-hour is what smoothing leaves behind, and counts as met. */
  static final double DONE_KWH = 1e-3;

  static final double LARGEST_ASSET_KW = 1e6;
  private static final double LEAST_EFFICIENCY = 0.01;

  private Fields() {}

  static void require(boolean holds, String field, String reason) {
    if (!holds) {
      throw new InvalidBidException(field, reason);
    }
  }

  static void bounded(String field, double value) {
    require(Double.isFinite(value), field, "is not a finite number");
    require(Math.abs(value) <= LARGEST, field, "is beyond the limit of 1e9");
  }

  static void bounded(String field, Series series) {
    require(
        series.size() <= Terms.MAX_INTERVALS,
        field,
        "has more than " + Terms.MAX_INTERVALS + " values");
    for (int t = 0; t < series.size(); t++) {
      bounded(field, series.at(t));
    }
  }

  static void notNegative(String field, double value) {
    bounded(field, value);
    require(value >= 0, field, "must not be negative");
  }

  static void notNegative(String field, Series series) {
    bounded(field, series);
    notNegative(field, series.min());
  }

  static void notNegative(String field, OptionalDouble value) {
    notNegative(field, value.orElse(0));
  }

  static void positive(String field, double value) {
    bounded(field, value);
    require(value >= SMALLEST, field, "must be positive (at least 1e-6)");
  }

  static void power(String field, Series powerKw) {
    notNegative(field, powerKw);
    require(
        powerKw.max() <= LARGEST_ASSET_KW, field, "is beyond the limit of 1e6 kW for one asset");
  }

  static void rating(String field, double powerKw) {
    positive(field, powerKw);
    power(field, Series.of(powerKw));
  }

  static void temperature(String field, double degreesC) {
    require(Math.abs(degreesC) <= LARGEST_TEMPERATURE_C, field, "must be from -1000 to 1000");
  }

  static void temperature(String field, Series degreesC) {
    bounded(field, degreesC);
    temperature(field, Math.max(degreesC.max(), -degreesC.min()));
  }

  static void efficiency(String field, double value) {
    require(value >= LEAST_EFFICIENCY && value <= 1, field, "must be from 0.01 to 1");
  }

  static void interval(String field, int value) {
    require(value >= 0 && value <= LAST_INTERVAL, field, "must be from 0 to " + LAST_INTERVAL);
  }

  static void budget(String field, OptionalDouble budget) {
    double amount = budget.orElse(0);
    require(amount >= 0 && amount <= LARGEST_BUDGET, field, "must be from 0 to 1e15");
  }

  static void length(String field, Series series, MarketTerms terms) {
    if (series.size() != 1) {
      Terms.requireLength(field, series.size(), terms);
    }
  }

  /** What begins later belongs in a later bid, unless bids may look beyond the window. */
  static void begins(String field, int interval, MarketTerms terms) {
    require(
        interval < terms.getIntervals() || terms.hasLaterIntervals(),
        field,
        "is after this window: bid in a later one");
  }

  static double given(String field, boolean present, double value) {
    require(present, field, "is missing");
    return value;
  }

  static int given(String field, boolean present, int value) {
    require(present, field, "is missing");
    return value;
  }

  static OptionalDouble optional(boolean present, double value) {
    return present ? OptionalDouble.of(value) : OptionalDouble.empty();
  }

  static Series series(String field, List<Double> values) {
    require(!values.isEmpty(), field, "is missing");
    return Series.of(Doubles.array(values));
  }

  static Series seriesOr(double fallback, String field, List<Double> values) {
    return values.isEmpty() ? Series.of(fallback) : series(field, values);
  }
}
