package eve.simulator.population;

import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Map;

/**
 * What a population lives in. A quantity without a series follows a summer's day.
 *
 * @param zone whose clock that day keeps
 */
public record Conditions(ZoneId zone, Map<Quantity, TimeSeries> series) {
  public static final Conditions SUMMER = new Conditions(ZoneOffset.UTC, Map.of());

  /** What a series gives. */
  public enum Quantity {
    /** Inflexible demand as a share of its peak. */
    LOAD,
    /** A panel's output as a share of its rating. */
    SOLAR,
    /** The outdoor temperature in degrees Celsius. */
    WEATHER,
    /** The grid's price per kWh. */
    WHOLESALE
  }
}
