package eve.aggregator.offline;

import eve.aggregator.pricing.Sites;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.grid.Feeder;
import eve.pricing.PricedGrid;
import eve.wire.GridPricing;
import eve.wire.MarketTerms;
import eve.wire.PricingRequest;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * Every bid of one window, which on a network nobody sees all of.
 *
 * @param bids by aggregator, then by prosumer
 * @param sites where they stand, if each bus has its own price
 * @param resumed where the last window's rounds on that grid ended; empty for a cold start
 */
public record Market(
    MarketTerms terms,
    SortedMap<String, SortedMap<String, Bid>> bids,
    Optional<Sites> sites,
    PricingRequest resumed) {
  /** A market on one bus. */
  public Market(MarketTerms terms, SortedMap<String, SortedMap<String, Bid>> bids) {
    this(terms, bids, Optional.empty(), PricingRequest.getDefaultInstance());
  }

  /**
   * The same bids on a feeder, within limits that have passed their check.
   *
   * @param buses each prosumer's, by id
   */
  public Market on(Feeder feeder, GridPricing limits, Map<String, Integer> buses) {
    SortedMap<String, SortedSet<Integer>> used = new TreeMap<>();
    bids.forEach(
        (aggregator, own) ->
            used.put(aggregator, new TreeSet<>(own.keySet().stream().map(buses::get).toList())));
    return new Market(
        terms.toBuilder().setByBus(true).build(),
        bids,
        Optional.of(new Sites(new PricedGrid(feeder, limits, used), buses)),
        resumed);
  }

  /** Every bid, by prosumer. */
  public SortedMap<String, Bid> allBids() {
    NavigableMap<String, Bid> all = new TreeMap<>();
    bids.forEach((aggregator, own) -> all.putAll(own));
    return all;
  }

  /** The aggregators that have a grid bid. */
  public List<String> gridHolders() {
    return bids.entrySet().stream()
        .filter(entry -> entry.getValue().values().stream().anyMatch(GridSupply.class::isInstance))
        .map(Map.Entry::getKey)
        .toList();
  }

  /** The same bids under other terms. */
  public Market withTerms(MarketTerms other) {
    return new Market(other, bids, sites, resumed);
  }
}
