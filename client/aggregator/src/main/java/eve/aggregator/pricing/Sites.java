package eve.aggregator.pricing;

import eve.grid.Feeder;
import eve.numeric.Doubles;
import eve.pricing.PricedGrid;
import java.util.Map;
import java.util.Objects;

/**
 * Where prosumers stand, in a market that gives each bus its own price.
 *
 * @param buses each prosumer's, by id
 */
public record Sites(PricedGrid grid, Map<String, Integer> buses) {
  public int busOf(String prosumer) {
    return Objects.requireNonNull(buses.get(prosumer));
  }

  /** Each bus's place in an order in which all the buses below a branch follow one another. */
  int[] depthFirstPlaces() {
    Feeder feeder = grid.feeder();
    double[] below = feeder.network().sumsBelow(Doubles.filled(feeder.size(), 1));
    int[] place = new int[feeder.size()];
    int[] taken = new int[feeder.size()];
    for (int bus = 1; bus < place.length; bus++) {
      int parent = feeder.parent(bus);
      place[bus] = place[parent] + 1 + taken[parent];
      taken[parent] += (int) below[bus];
    }
    return place;
  }
}
