package eve.simulator.population;

import java.util.Arrays;

/**
 * What one prosumer really did in a window.
 *
 * @param powerKw at its meter in each interval, positive into the grid
 * @param usedKwh by all that is behind the meter, batteries aside
 * @param storedKwh in its batteries when the window ends
 */
public record Flow(double[] powerKw, double usedKwh, double storedKwh) {
  /** The same, with so much more drawn in each interval. */
  public Flow drawing(double moreKw, double intervalHours) {
    return new Flow(
        Arrays.stream(powerKw).map(kw -> kw - moreKw).toArray(),
        usedKwh + moreKw * intervalHours * powerKw.length,
        storedKwh);
  }
}
