package eve.simulator.population;

import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Map;

/**
 * What a population lives in. A quantity without a series follows a summer's day.
 *
 * @param zone whose clock that day keeps
 * @param supplied a supplier trades at the two prices, which then do not rise with the power drawn
 */
public record Conditions(ZoneId zone, Map<Quantity, TimeSeries> series, boolean supplied) {
  public static final Conditions SUMMER = new Conditions(ZoneOffset.UTC, Map.of(), false);

  /** What a series gives. */
  public enum Quantity {
    /** Inflexible demand as a share of its peak. */
    LOAD,
    /** A panel's output as a share of its rating. */
    SOLAR,
    /** The outdoor temperature in degrees Celsius. */
    WEATHER,
    /** The grid's price per kWh: what it pays, and without {@link #RETAIL} also what it asks. */
    WHOLESALE,
    /** What the grid asks for a kWh. */
    RETAIL
  }
}
