package eve.simulator.population;

import java.time.Duration;
import java.time.Instant;
import java.util.DoubleSummaryStatistics;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;

/**
 * A quantity over time. Each value holds until the next one's time, and the last until the end;
 * after that its last stretch comes again and again.
 *
 * @param cycle the length of that stretch; the whole series, if that is shorter
 */
public record TimeSeries(NavigableMap<Instant, Double> values, Instant end, Duration cycle) {
  /** A series whose last day stands in for what a horizon sees beyond its end. */
  public TimeSeries(NavigableMap<Instant, Double> values, Instant end) {
    this(values, end, Duration.ofDays(1));
  }

  public TimeSeries plus(double amount) {
    NavigableMap<Instant, Double> raised = new TreeMap<>(values);
    raised.replaceAll((time, value) -> value + amount);
    return new TimeSeries(raised, end, cycle);
  }

  public DoubleSummaryStatistics statistics() {
    return values.values().stream().mapToDouble(value -> value).summaryStatistics();
  }

  /** The mean over a span of time. */
  public double mean(Instant from, Instant to) {
    long first = values.firstKey().toEpochMilli();
    long last = end.toEpochMilli();
    long period = Math.min(cycle.toMillis(), last - first);
    double sum = 0;
    for (long at = from.toEpochMilli(); at < to.toEpochMilli(); ) {
      Instant within =
          Instant.ofEpochMilli(
              at >= first && at < last ? at : last - period + Math.floorMod(at - last, period));
      Instant next = Objects.requireNonNullElse(values.higherKey(within), end);
      long millis = Math.min(next.toEpochMilli() - within.toEpochMilli(), to.toEpochMilli() - at);
      sum +=
          values.floorEntry(within).getValue()
              * ((double) millis / (double) (to.toEpochMilli() - from.toEpochMilli()));
      at += millis;
    }
    return sum;
  }
}
