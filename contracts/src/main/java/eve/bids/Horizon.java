package eve.bids;

import eve.ledger.Limits;
import eve.wire.MarketTerms;
import java.util.function.IntToDoubleFunction;

/**
 * Internal. The intervals that one market clears: the window's, which bind, and then longer ones,
 * which are advice. Bids count time in <i>steps</i> from the window's start, each as long as an
 * interval of the window.
 *
 * @param window the window's intervals
 * @param later the intervals after it
 * @param laterSpan the steps in each of those
 */
public record Horizon(int window, int later, int laterSpan, double stepHours) {
  public static final int DEFAULT_HOURS = 6;
  public static final int MAX_HOURS = 24;

  /** So that 60 minutes in steps of 0.1 are 600 of them, and not 601. */
  private static final double ROUNDING = 1e-9;

  public static Horizon of(MarketTerms terms) {
    return new Horizon(
        terms.getIntervals(), terms.getLaterIntervals(), stepsIn(1, terms), Terms.hours(terms));
  }

  /** The terms of a market that looks so far from its window's start, or as far as it can. */
  public static MarketTerms lookingAhead(MarketTerms terms, int hours) {
    int span = stepsIn(1, terms);
    int wanted = (stepsIn(hours, terms) - terms.getIntervals() + span - 1) / span;
    return terms.toBuilder()
        .setLaterIntervals(Math.max(0, Math.min(wanted, mostLater(terms))))
        .build();
  }

  /** A series must be able to cover the horizon, and a pricing message to hold it. */
  static int mostLater(MarketTerms terms) {
    int window = terms.getIntervals();
    int laterSteps = longestSeries(terms) - window;
    return Math.max(0, Math.min(laterSteps / stepsIn(1, terms), Limits.MAX_INTERVALS - window));
  }

  /** The most values in a series: a whole number of windows. */
  public static int longestSeries(MarketTerms terms) {
    return Terms.MAX_INTERVALS / terms.getIntervals() * terms.getIntervals();
  }

  /** The steps that it takes to cover so many hours. */
  public static int stepsIn(int hours, MarketTerms terms) {
    return (int) Math.ceil(60 * hours / terms.getIntervalMinutes() - ROUNDING);
  }

  public int intervals() {
    return window + later;
  }

  public int steps() {
    return firstStep(intervals());
  }

  public int firstStep(int interval) {
    return interval < window ? interval : window + (interval - window) * laterSpan;
  }

  /** The steps in an interval. */
  public int span(int interval) {
    return interval < window ? 1 : laterSpan;
  }

  public double hours(int interval) {
    return stepHours * span(interval);
  }

  /** The interval that holds a step; after the horizon, the last. */
  public int intervalOf(int step) {
    return step < window ? step : Math.min(intervals() - 1, window + (step - window) / laterSpan);
  }

  public double mean(Series series, int interval) {
    return mean(series::at, interval);
  }

  public double mean(IntToDoubleFunction byStep, int interval) {
    int first = firstStep(interval);
    double sum = byStep.applyAsDouble(first);
    for (int step = 1; step < span(interval); step++) {
      sum += byStep.applyAsDouble(first + step);
    }
    return sum / span(interval);
  }

  /** Each interval's mean power, from its energy. */
  public double[] kilowatts(double[] energyKwh) {
    double[] powerKw = new double[energyKwh.length];
    for (int t = 0; t < powerKw.length; t++) {
      powerKw[t] += 1 / hours(t) * energyKwh[t];
    }
    return powerKw;
  }

  /** A bid's series that has these values in the horizon's intervals. */
  public double[] series(double[] byInterval) {
    double[] values = new double[(steps() + window - 1) / window * window];
    for (int step = 0; step < values.length; step++) {
      values[step] = byInterval[intervalOf(step)];
    }
    return values;
  }
}
