package eve.formats.meter;

import java.time.Duration;

/**
 * What a meter took from the grid in one of the ledger's intervals.
 *
 * @param netKwh import less export
 * @param spreadFrom the length of the meter's own readings, if they do not match the interval;
 *     otherwise zero
 * @param estimated whether the file marks any part of it as estimated or substituted
 */
public record IntervalEnergy(double netKwh, Duration spreadFrom, boolean estimated) {
  public boolean isSpread() {
    return !spreadFrom.isZero();
  }

  /** The mean power as the ledger counts it: positive into the grid. */
  public double powerKw(Duration interval) {
    return 0 - netKwh * 3_600_000 / (double) interval.toMillis();
  }
}
