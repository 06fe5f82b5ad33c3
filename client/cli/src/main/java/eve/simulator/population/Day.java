package eve.simulator.population;

import eve.bids.Terms;
import eve.wire.MarketTerms;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** A summer day, as seen from one window. The feeder keeps UTC. */
record Day(MarketTerms terms, Instant windowStart) {
  private static final double SECONDS_PER_HOUR = 3600;

  int intervals() {
    return terms.getIntervals();
  }

  double hours() {
    return Terms.hours(terms);
  }

  double[] series(IntToDoubleFunction value) {
    return IntStream.range(0, intervals()).mapToDouble(value).toArray();
  }

  /** Demand against its daily mean, highest at 18:00. */
  double demandShape(int t) {
    return 0.8 + 0.3 * wave(t, 18);
  }

  /** Sunshine from 0 to 1, between 06:00 and 19:00. */
  double sun(int t) {
    double hour = hourOfDay(t);
    return hour > 6 && hour < 19 ? StrictMath.sin(Math.PI * (hour - 6) / 13) : 0;
  }

  double outdoorTempC(int t) {
    return 29 + 5 * wave(t, 15);
  }

  double wholesalePrice(int t) {
    return 0.12 + 0.03 * wave(t, 18);
  }

  private double wave(int t, double peakHour) {
    return StrictMath.cos(2 * Math.PI * (hourOfDay(t) - peakHour) / 24);
  }

  private double hourOfDay(int t) {
    return (windowStart.atOffset(ZoneOffset.UTC).toLocalTime().toSecondOfDay() / SECONDS_PER_HOUR
            + t * hours())
        % 24;
  }
}
