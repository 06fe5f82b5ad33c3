package eve.simulator.population;

import static java.util.Objects.requireNonNull;

import eve.bids.Horizon;
import eve.bids.Terms;
import eve.simulator.population.Conditions.Quantity;
import eve.wire.MarketTerms;
import java.time.Instant;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** The day as seen from one window: by the series that are given, and otherwise a summer's day. */
public record Day(MarketTerms terms, Instant windowStart, Conditions conditions) {
  /** The highest {@link #demandShape}, for which feeders and connections are sized. */
  static final double PEAK_DEMAND = 1.1;

  private static final double SECONDS_PER_HOUR = 3600;

  /** How many windows a market sees some of, its own included. */
  public static int windowsSeen(MarketTerms terms) {
    return (Horizon.of(terms).steps() + terms.getIntervals() - 1) / terms.getIntervals();
  }

  int intervals() {
    return terms.getIntervals();
  }

  double hours() {
    return Terms.hours(terms);
  }

  /** A bid's series, for as many whole windows as the market looks ahead. */
  double[] series(IntToDoubleFunction value) {
    return IntStream.range(0, intervals() * windowsSeen(terms)).mapToDouble(value).toArray();
  }

  double[] inWindow(IntToDoubleFunction value) {
    return IntStream.range(0, intervals()).mapToDouble(value).toArray();
  }

  /** Demand against its daily mean, highest at 18:00. */
  double demandShape(int t) {
    return has(Quantity.LOAD) ? PEAK_DEMAND * given(Quantity.LOAD, t) : 0.8 + 0.3 * wave(t, 18);
  }

  /** Sunshine from 0 to 1, between 06:00 and 19:00. */
  double sun(int t) {
    if (has(Quantity.SOLAR)) {
      return given(Quantity.SOLAR, t);
    }
    double hour = hourOfDay(t);
    return hour > 6 && hour < 19 ? StrictMath.sin(Math.PI * (hour - 6) / 13) : 0;
  }

  double outdoorTempC(int t) {
    return has(Quantity.WEATHER) ? given(Quantity.WEATHER, t) : 29 + 5 * wave(t, 15);
  }

  double wholesalePrice(int t) {
    return has(Quantity.WHOLESALE) ? given(Quantity.WHOLESALE, t) : 0.12 + 0.03 * wave(t, 18);
  }

  double retailPrice(int t) {
    return has(Quantity.RETAIL) ? given(Quantity.RETAIL, t) : wholesalePrice(t);
  }

  boolean has(Quantity quantity) {
    return conditions.series().containsKey(quantity);
  }

  /** A given series' mean over an interval. */
  double given(Quantity quantity, int t) {
    return mean(requireNonNull(conditions.series().get(quantity)), t);
  }

  double mean(TimeSeries series, int t) {
    return series.mean(startOf(t), startOf(t + 1));
  }

  Instant startOf(int t) {
    return windowStart.plusMillis(t * Math.round(1000 * SECONDS_PER_HOUR * hours()));
  }

  private double wave(int t, double peakHour) {
    return StrictMath.cos(2 * Math.PI * (hourOfDay(t) - peakHour) / 24);
  }

  private double hourOfDay(int t) {
    return (windowStart.atZone(conditions.zone()).toLocalTime().toSecondOfDay() / SECONDS_PER_HOUR
            + t * hours())
        % 24;
  }
}
