package eve.simulator.population;

import eve.bids.BidKind;

/**
 * One simulated asset with its meter.
 *
 * @param number its place in the population, from 1
 * @param id its name, such as {@code p17}
 * @param zone the zone of its bus, whose aggregator serves it
 * @param limitKw a connection limit that none of its schedules comes near
 */
public record SimulatedAsset(
    int number, String id, int bus, int zone, BidKind kind, double limitKw) {
  /** The name of its meter, such as {@code m17}. */
  public String meterId() {
    return "m" + number;
  }
}
