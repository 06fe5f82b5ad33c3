package eve.contracts.settlement;

import eve.bids.Horizon;
import eve.billing.Sharing;
import eve.contracts.state.State;
import eve.genesis.Calendar;
import eve.genesis.Charter;
import eve.genesis.CommunityRules;
import eve.wire.IntervalTotals;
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
  private static final int MAX_DAYS_BACK = 14;

  public void make(long window, Horizon horizon) {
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
        state.updateZoneAccount(
            window, aggregator, account -> account.addAllForecastKwh(forecastKwh));
      }
    }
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
