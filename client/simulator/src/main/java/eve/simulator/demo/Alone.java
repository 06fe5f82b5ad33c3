package eve.simulator.demo;

import static java.util.Objects.requireNonNull;

import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.Market;
import eve.aggregator.pricing.Dispatch;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Terms;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.ledger.Limits;
import eve.network.Consortium;
import eve.numeric.Doubles;
import eve.simulator.population.Bidder;
import eve.simulator.population.Flow;
import eve.simulator.population.Tariff;
import eve.wire.MarketTerms;
import eve.wire.Rules;
import eve.wire.SupplierPrices;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Prosumers without a market: each runs its own assets against the supplier's prices, with the same
 * forecasts, fees and horizon. Used by one thread at a time.
 */
final class Alone {
  private final Scenario scenario;
  private final SortedMap<String, Bidder> bidders = new TreeMap<>();

  /**
   * What they did in a window.
   *
   * @param unsolved how many found no plan, and so did nothing
   */
  record Played(SortedMap<String, Flow> flows, int unsolved) {}

  /** Takes those who are compared or passive. */
  Alone(Scenario scenario) {
    this.scenario = scenario;
    scenario.population().prosumers().stream()
        .filter(prosumer -> scenario.compared() || scenario.passive().contains(prosumer.id()))
        .forEach(prosumer -> bidders.put(prosumer.id(), scenario.population().bidder(prosumer)));
  }

  Played play(long window) {
    SortedMap<String, SortedMap<String, Bid>> markets = new TreeMap<>();
    bidders.forEach(
        (id, bidder) ->
            bidder
                .bid(scenario.terms(), scenario.startOf(window))
                .filter(bid -> !bidder.isFixed())
                .ifPresent(
                    bid ->
                        markets
                            .computeIfAbsent(marketOf(id, bid), name -> new TreeMap<>())
                            .put(id, bid)));
    Tariff tariff = scenario.tariff(window);
    GridSupply own = scenario.population().gridBid(scenario.terms(), scenario.startOf(window));
    GridSupply supplier =
        GridSupply.builder()
            .upPricePerKwh(Doubles.array(own.upPricePerKwh().toList()))
            .downPricePerKwh(Doubles.array(own.downPricePerKwh().toList()))
            .importLimitKw(Limits.MAX_POWER_KW)
            .exportLimitKw(Limits.MAX_POWER_KW)
            .build();
    int unsolved = 0;
    for (SortedMap<String, Bid> bids : markets.values()) {
      Map<String, Dispatch> plans = clear(bids, supplier, tariff.toWire(window));
      for (String id : bids.keySet()) {
        Dispatch plan = plans.get(id);
        if (plan == null) {
          unsolved++;
        } else {
          follow(requireNonNull(bidders.get(id)), plan, tariff);
        }
      }
    }
    SortedMap<String, Flow> flows = new TreeMap<>();
    bidders.forEach((id, bidder) -> flows.put(id, bidder.flow(window)));
    return new Played(flows, unsolved);
  }

  /** Those who only buy, or only sell, cannot trade with each other. So they share one clearing. */
  private static String marketOf(String id, Bid bid) {
    return switch (bid.kind()) {
      case LOAD, EV, APPLIANCE, THERMOSTAT -> "/buyers";
      case RENEWABLE -> "/sellers";
      default -> id;
    };
  }

  private Map<String, Dispatch> clear(
      SortedMap<String, Bid> bids, GridSupply supplier, SupplierPrices prices) {
    Rules rules = scenario.rules();
    MarketTerms terms = MarketRules.terms(rules, bids.size() + 1);
    SortedMap<String, SortedMap<String, Bid>> sides = new TreeMap<>();
    sides.put(Charter.UTILITY, new TreeMap<>(Map.of(Consortium.GRID, supplier)));
    sides.put(Charter.nameOf(1), bids);
    return LocalClearing.of(
            new Market(
                (rules.hasCommunity()
                        ? MarketRules.withFees(terms, rules.getCommunity().getFees(), prices)
                        : terms)
                    .toBuilder().setMethod(MarketTerms.Method.NEWTON).build(),
                sides))
        .dispatch();
  }

  private void follow(Bidder bidder, Dispatch plan, Tariff tariff) {
    double hours = Terms.hours(scenario.terms());
    double[] scheduleKw = plan.scheduleKw();
    bidder.followed(plan.assetsKw());
    bidder.followed(
        scheduleKw,
        IntStream.range(0, scheduleKw.length)
            .mapToDouble(t -> tariff.cost(t, hours * scheduleKw[t]))
            .sum());
  }
}
