package eve.pricing;

import eve.grid.Bend;
import eve.grid.Feeder;
import eve.grid.GridLimits;
import eve.grid.PlannedLimits;
import eve.wire.GridPricing;
import eve.wire.MarketTerms;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;

/** A feeder on which each bus has its own price, and where each aggregator may trade. Immutable. */
public final class PricedGrid {
  private static final int MOST_BENDS = 3;

  private final GridPricing pricing;
  private final PlannedLimits limits;
  private final List<Bend> bends;
  private final SortedMap<String, SortedSet<Integer>> sites;

  /**
   * Takes limits that have passed {@link GridLimits#check}.
   *
   * @param sites by aggregator, the ids of its buses
   */
  public PricedGrid(
      Feeder feeder, GridPricing pricing, SortedMap<String, SortedSet<Integer>> sites) {
    this.pricing = pricing;
    this.sites = new TreeMap<>(sites);
    limits = new PlannedLimits(GridLimits.apply(feeder, pricing), pricing.getHeadroom());
    bends = Bend.of(feeder, MOST_BENDS);
  }

  /** That of a network, where the utility trades at the source and a zone at its load buses. */
  public static PricedGrid ofZones(Feeder feeder, GridPricing pricing, List<String> aggregators) {
    SortedMap<String, SortedSet<Integer>> sites = new TreeMap<>();
    for (int zone = 0; zone < aggregators.size(); zone++) {
      int[] buses = zone == 0 ? new int[] {0} : feeder.loadBusesOf(zone);
      sites.put(
          aggregators.get(zone), new TreeSet<>(Arrays.stream(buses).mapToObj(feeder::id).toList()));
    }
    return new PricedGrid(feeder, pricing, sites);
  }

  /** With the limits that are to be kept. */
  public Feeder feeder() {
    return limits.feeder();
  }

  PlannedLimits limits() {
    return limits;
  }

  List<Bend> bends() {
    return bends;
  }

  double penaltyPerKwh(MarketTerms terms) {
    return GridLimits.penaltyPerKwh(pricing, terms.getShedPricePerKwh());
  }

  SortedSet<Integer> busesOf(String aggregator) {
    return sites.getOrDefault(aggregator, new TreeSet<>());
  }

  /** The most buses that one aggregator has. */
  int widestSite() {
    return sites.values().stream().mapToInt(Set::size).max().orElse(0);
  }
}
