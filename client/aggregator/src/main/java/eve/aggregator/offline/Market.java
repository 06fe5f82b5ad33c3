package eve.aggregator.offline;

import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.wire.MarketTerms;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Every bid of one window, which on a network nobody sees all of.
 *
 * @param bids by aggregator, then by prosumer
 */
public record Market(MarketTerms terms, SortedMap<String, SortedMap<String, Bid>> bids) {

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
    return new Market(other, bids);
  }
}
