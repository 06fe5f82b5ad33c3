package eve.aggregator.verification;

import java.util.List;

/**
 * What one meter is billed on, per interval.
 *
 * @param energyKwh positive into the grid; NaN where the basis is {@code PENDING}
 */
public record MeterEnergy(double[] energyKwh, List<Basis> basis) {

  /** Where an energy comes from. */
  public enum Basis {
    /** The meter's own reading, also at a suspect bus. */
    METERED,
    /** Its own reading, in a zone that was accused or did not report in time. */
    PROVISIONAL,
    /** The meter was dead. Correct this when it is read, and base no penalty on it. */
    ESTIMATED,
    /** The meter was dead, and there is no estimate. */
    PENDING
  }
}
