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
import eve.numeric.Doubles;
import eve.simulator.population.Bidder;
import eve.simulator.population.Flow;
import eve.simulator.population.Tariff;
import eve.wire.Fees;
import eve.wire.MarketTerms;
import eve.wire.Rules;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Prosumers without a market: each runs its own assets against the supplier's prices, with the same
 * forecasts, fees and horizon. Used by one thread at a time.
 */
final class Alone {
  /** No prosumer has a slash in its name. */
  private static final String SUPPLIER = "/supplier";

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
    MarketTerms terms = scenario.terms();
    Tariff tariff = scenario.tariff(window);
    GridSupply supplier = supplier(window);
    SortedMap<String, SortedMap<String, Bid>> markets = new TreeMap<>();
    bidders.forEach(
        (id, bidder) ->
            bidder
                .bid(terms, scenario.startOf(window))
                .ifPresent(
                    bid ->
                        BatteryPlan.of(bid, terms, supplier)
                            .ifPresentOrElse(
                                plan -> follow(bidder, plan, tariff),
                                () ->
                                    markets
                                        .computeIfAbsent(marketOf(id, bid), name -> new TreeMap<>())
                                        .put(id, bid))));
    int unsolved = 0;
    for (SortedMap<String, Bid> bids : markets.values()) {
      Map<String, Dispatch> plans = clear(bids, supplier);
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

  /** Alone, every kWh that crosses the meter pays every fee. So they are part of the prices. */
  private GridSupply supplier(long window) {
    Rules rules = scenario.rules();
    Fees fees = rules.getCommunity().getFees();
    GridSupply own = scenario.population().gridBid(scenario.terms(), scenario.startOf(window));
    int steps = Math.max(own.upPricePerKwh().size(), own.downPricePerKwh().size());
    double[] buy = new double[steps];
    double[] sell = new double[steps];
    for (int t = 0; t < steps; t++) {
      double asked =
          (own.upPricePerKwh().at(t) + fees.getImportPerKwh() + fees.getBuyPerKwh())
              * (1 + fees.getVatRate());
      double paid = own.downPricePerKwh().at(t) - fees.getExportPerKwh() - fees.getSellPerKwh();
      buy[t] = Doubles.clip(asked, rules.getSpillPricePerKwh(), rules.getShedPricePerKwh());
      sell[t] = Doubles.clip(paid, rules.getSpillPricePerKwh(), buy[t]);
    }
    return GridSupply.builder()
        .upPricePerKwh(buy)
        .downPricePerKwh(sell)
        .importLimitKw(own.importLimitKw().max())
        .exportLimitKw(own.exportLimitKw().max())
        .build();
  }

  private Map<String, Dispatch> clear(SortedMap<String, Bid> bids, GridSupply supplier) {
    MarketTerms terms =
        MarketRules.terms(scenario.rules(), bids.size() + 1).toBuilder()
            .setMethod(MarketTerms.Method.NEWTON)
            .build();
    SortedMap<String, Bid> all = new TreeMap<>(bids);
    all.put(SUPPLIER, supplier);
    return LocalClearing.of(new Market(terms, new TreeMap<>(Map.of(Charter.UTILITY, all))))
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
