package eve.contracts.settlement;

import eve.bids.Terms;
import eve.billing.Micros;
import eve.billing.Sharing;
import eve.billing.ZoneSums;
import eve.numeric.Doubles;
import eve.pricing.BusPrices;
import eve.pricing.BusTable;
import eve.wire.ClearingResult;
import eve.wire.Fees;
import eve.wire.IntervalTotals;
import eve.wire.SupplierPrices;
import eve.wire.WindowRecord;
import eve.wire.WindowSettlement;
import eve.wire.ZoneAccount;
import eve.wire.ZoneTotals;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToLongFunction;

/** From the zones' totals to a window's prices, and to what each zone pays whom. */
record WindowPayments(
    WindowRecord record, SupplierPrices prices, List<ZoneAccount> accounts, long mostMwh) {
  WindowSettlement.Builder settlement() {
    WindowSettlement.Builder settlement = WindowSettlement.newBuilder().setPrices(prices);
    Fees fees = record.getCommunity().getFees();
    double[] paid = new double[accounts.size()];
    double supplier = 0;
    double grid = 0;
    for (int t = 0; t < prices.getBuyPerKwhCount(); t++) {
      List<IntervalTotals> zones = zonesAt(t);
      Sharing sharing =
          new Sharing(
              record.getCommunity(),
              prices.getBuyPerKwh(t),
              prices.getSellPerKwh(t),
              sum(zones, IntervalTotals::getDeficitMwh),
              sum(zones, IntervalTotals::getSurplusMwh));
      settlement.addDeficitMwh(sharing.deficitMwh()).addSurplusMwh(sharing.surplusMwh());
      for (int zone = 0; zone < paid.length; zone++) {
        IntervalTotals sums = zones.get(zone);
        paid[zone] +=
            Sharing.kwh(sums.getDeficitMwh()) * sharing.deficitPrice()
                - Sharing.kwh(sums.getSurplusMwh()) * sharing.surplusPrice()
                - Sharing.kwh(ZoneSums.scheduledMwh(sums)) * record.getPrices(t);
      }
      long importMwh = sum(zones, IntervalTotals::getImportMwh);
      long exportMwh = sum(zones, IntervalTotals::getExportMwh);
      long sharedMwh = sharing.shares() ? Math.min(importMwh, exportMwh) : 0;
      double importKwh = Sharing.kwh(importMwh - sharedMwh);
      double exportKwh = Sharing.kwh(exportMwh - sharedMwh);
      supplier += importKwh * sharing.buy() - exportKwh * sharing.sell();
      grid += importKwh * fees.getImportPerKwh() + exportKwh * fees.getExportPerKwh();
    }
    for (int zone = 0; zone < paid.length; zone++) {
      paid[zone] -= premium(accounts.get(zone));
    }
    settlement
        .setSupplierMicros(Micros.of(supplier))
        .setGridMicros(Micros.of(grid))
        .setGainMicros(Micros.of(Doubles.sum(paid) - supplier - grid));
    // The first zone bears the rounding, so that the payments add up exactly.
    long[] paidMicros = Arrays.stream(paid).mapToLong(Micros::of).toArray();
    paidMicros[0] +=
        settlement.getSupplierMicros()
            + settlement.getGridMicros()
            + settlement.getGainMicros()
            - Arrays.stream(paidMicros).sum();
    for (int zone = 0; zone < paid.length; zone++) {
      settlement.addZones(entry(accounts.get(zone)).setPaidMicros(paidMicros[zone]));
    }
    return settlement;
  }

  /**
   * What a zone's bidders earned beyond the source's price. If its dispatch was cut short or its
   * schedules are false, its table stands, less the forecast for which nobody pays.
   */
  private double premium(ZoneAccount account) {
    ClearingResult result = record.getClearing();
    if (!result.hasGrid() || !account.hasCleared()) {
      return 0;
    }
    boolean cutShort = account.getSchedulesCount() == 0 && account.getDispatchedMicros() != 0;
    return !cutShort && !account.getFalseSchedules()
        ? BusPrices.premium(
            result, BusTable.of(account.getSchedulesList(), Terms.hours(record.getTerms())))
        : BusPrices.premium(result, account.getCleared().getTableList())
            - BusPrices.premium(result, account.getForecastByBusList());
  }

  /** A silent zone's cleared energy stands, as if it had all been scheduled and delivered. */
  private List<IntervalTotals> zonesAt(int t) {
    List<IntervalTotals> zones = new ArrayList<>();
    for (ZoneAccount account : accounts) {
      long clearedMwh =
          t < account.getCleared().getEnergyKwhCount()
              ? Math.max(
                  -mostMwh, Math.min(mostMwh, Sharing.mwh(account.getCleared().getEnergyKwh(t))))
              : 0;
      zones.add(
          account.hasTotals()
              ? account.getTotals().getIntervals(t)
              : IntervalTotals.newBuilder()
                  .setImportMwh(Math.max(0, -clearedMwh))
                  .setExportMwh(Math.max(0, clearedMwh))
                  .build());
    }
    return zones;
  }

  private static WindowSettlement.Zone.Builder entry(ZoneAccount account) {
    ZoneTotals totals = account.getTotals();
    long errorMwh = 0;
    for (int t = 0; t < totals.getIntervalsCount(); t++) {
      long forecastMwh =
          account.getForecastKwhCount() == 0 ? 0 : Sharing.mwh(account.getForecastKwh(t));
      errorMwh +=
          Math.abs(
              totals.getIntervals(t).getSurplusMwh()
                  - totals.getIntervals(t).getDeficitMwh()
                  - forecastMwh);
    }
    return WindowSettlement.Zone.newBuilder()
        .setAggregator(account.getAggregator())
        .setSerial(totals.getSerial())
        .setSilent(!account.hasTotals())
        .setMissing(totals.getMissing())
        .setProvisional(totals.getProvisional())
        .setErrorMwh(errorMwh)
        .setMeteredMwh(
            sum(totals.getIntervalsList(), sums -> sums.getImportMwh() + sums.getExportMwh()));
  }

  private static long sum(List<IntervalTotals> all, ToLongFunction<IntervalTotals> part) {
    return all.stream().mapToLong(part).sum();
  }
}
