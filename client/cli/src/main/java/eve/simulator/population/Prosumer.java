package eve.simulator.population;

import eve.bids.BidKind;

/**
 * One simulated asset with its meter.
 *
 * @param number its place in the population, from 1
 * @param zone the zone of its bus, whose aggregator serves it
 * @param limitKw a connection limit that none of its schedules comes near
 */
public record Prosumer(int number, int bus, int zone, BidKind kind, double limitKw) {
  /** Its name, such as {@code p17}. */
  public String id() {
    return "p" + number;
  }

  /** The name of its meter, such as {@code m17}. */
  public String meterId() {
    return "m" + number;
  }
}
