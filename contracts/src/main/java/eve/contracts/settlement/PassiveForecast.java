package eve.contracts.settlement;

import eve.bids.Horizon;
import eve.billing.Customers;
import eve.billing.Sharing;
import eve.contracts.state.State;
import eve.genesis.Calendar;
import eve.genesis.Charter;
import eve.genesis.CommunityRules;
import eve.grid.Feeder;
import eve.numeric.Doubles;
import eve.pricing.BusTable;
import eve.wire.BusEnergy;
import eve.wire.Customer;
import eve.wire.IntervalTotals;
import eve.wire.MarketTerms;
import eve.wire.ZoneTotals;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntToDoubleFunction;
import java.util.function.LongFunction;
import java.util.stream.IntStream;

/**
 * What a zone's passive members are expected to give: their mean at the same time of day, over the
 * last week that was read. The contract makes it, so that it stays the same through a window's
 * rounds.
 */
public record PassiveForecast(Charter charter, State state) {
  private static final int DAYS = 7;
  public static final int MAX_DAYS_BACK = 14;

  public void make(long window, MarketTerms terms) {
    Horizon horizon = Horizon.of(terms);
    for (String aggregator : charter.zoneAggregators()) {
      SortedMap<Long, ZoneTotals> read = new TreeMap<>();
      LongFunction<ZoneTotals> totals =
          then ->
              read.computeIfAbsent(
                  then, key -> state.zoneAccount(key, aggregator).get().getTotals());
      IntToDoubleFunction stepKwh =
          step -> meanKwh(totals, charter.calendar().intervalStart(window, step));
      List<Double> forecastKwh =
          IntStream.range(0, horizon.intervals())
              .mapToObj(t -> horizon.span(t) * horizon.mean(stepKwh, t))
              .toList();
      if (forecastKwh.stream().anyMatch(kwh -> kwh != 0)) {
        List<BusEnergy> byBus =
            terms.getByBus() ? spread(window, aggregator, Doubles.array(forecastKwh)) : List.of();
        state.updateZoneAccount(
            window,
            aggregator,
            account -> account.addAllForecastKwh(forecastKwh).addAllForecastByBus(byBus));
      }
    }
  }

  /** The contract knows only a zone's sum, and spreads it by the passive members' connections. */
  private List<BusEnergy> spread(long window, String aggregator, double[] forecastKwh) {
    long beginMillis = charter.calendar().begin(window);
    SortedMap<Integer, Double> weights = new TreeMap<>();
    for (Customer customer : state.customers(aggregator).list()) {
      if (Customers.isPassive(customer)
          && Customers.covers(Customers.membership(customer, Long.MAX_VALUE), beginMillis)
          && charter.isLoadBus(aggregator, customer.getBus())) {
        Customers.limitKw(customer, window)
            .ifPresent(kw -> weights.merge(customer.getBus(), kw, Double::sum));
      }
    }
    if (weights.isEmpty()) {
      Feeder feeder = charter.feeder();
      charter
          .loadBuses(aggregator)
          .forEach(bus -> weights.put(bus, feeder.bus(feeder.indexOf(bus)).getRatingKva()));
    }
    double all = Doubles.sum(List.copyOf(weights.values()));
    SortedMap<Integer, double[]> byBus = new TreeMap<>();
    weights.forEach((bus, weight) -> byBus.put(bus, Doubles.times(weight / all, forecastKwh)));
    return BusTable.listed(byBus);
  }

  private double meanKwh(LongFunction<ZoneTotals> totalsOf, long startMillis) {
    Calendar calendar = charter.calendar();
    long sumMwh = 0;
    int days = 0;
    for (int back = 1; back <= MAX_DAYS_BACK && days < DAYS; back++) {
      long thenMillis = startMillis - 1000L * CommunityRules.DAY_SECONDS * back;
      long window = calendar.windowAt(thenMillis);
      ZoneTotals totals = totalsOf.apply(window);
      if (totals.getIntervalsCount() > 0) {
        IntervalTotals then =
            totals.getIntervals(
                (int)
                    ((thenMillis - calendar.begin(window))
                        * charter.intervals()
                        / calendar.lengthMillis()));
        // Nothing at all, with readings missing, is a day that was not read.
        if (totals.getMissing() == 0
            || then.getPassiveDeficitMwh() + then.getPassiveSurplusMwh() > 0) {
          sumMwh += then.getPassiveSurplusMwh() - then.getPassiveDeficitMwh();
          days++;
        }
      }
    }
    return days == 0 ? 0 : Sharing.kwh(sumMwh / days);
  }
}
