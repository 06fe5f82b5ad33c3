package eve.simulator.population;

import java.time.Instant;
import java.util.NavigableMap;
import java.util.Objects;

/**
 * A quantity over time. Each value holds until the next one's time, and the last until the end;
 * after that the series starts again.
 */
public record TimeSeries(NavigableMap<Instant, Double> values, Instant end) {
  /** The mean over a span of time. */
  public double mean(Instant from, Instant to) {
    long first = values.firstKey().toEpochMilli();
    long period = end.toEpochMilli() - first;
    double sum = 0;
    for (long at = from.toEpochMilli(); at < to.toEpochMilli(); ) {
      Instant within = Instant.ofEpochMilli(first + Math.floorMod(at - first, period));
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
