package eve.aggregator;

import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Horizon;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.numeric.Doubles;
import eve.wire.BusEnergy;
import eve.wire.Query;
import eve.wire.SupplierPrices;
import eve.wire.WindowNumber;
import eve.wire.WindowRecord;
import eve.wire.ZoneAccount;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.stream.IntStream;

/** The bids that settlement by the meters adds to a market. They are nobody's, and cost nothing. */
final class CommunityBids {
  /** No id holds a control character, so these names are free. */
  private static final String OWN = "\t";

  private static final double MAX_FORECAST_KW = 1e6;

  private CommunityBids() {}

  /** Adds them, with their buses where those have their own prices. */
  static void addTo(
      SortedMap<String, Bid> bids,
      Map<String, Integer> buses,
      DutyContext context,
      WindowRecord record) {
    if (context.zone() == 0) {
      addSupplier(
          bids,
          record,
          context.ask(
              Query.newBuilder()
                  .setSupplierPrices(WindowNumber.newBuilder().setWindow(record.getWindow())),
              SupplierPrices.parser()));
      return;
    }
    Horizon horizon = Horizon.of(record.getTerms());
    ZoneAccount account = context.account(record.getWindow());
    List<BusEnergy> forecasts =
        record.getTerms().getByBus() || account.getForecastKwhCount() == 0
            ? account.getForecastByBusList()
            : List.of(BusEnergy.newBuilder().addAllKwh(account.getForecastKwhList()).build());
    for (BusEnergy forecast : forecasts) {
      double[] forecastKw =
          horizon.series(
              IntStream.range(0, horizon.intervals())
                  .mapToDouble(
                      t ->
                          Doubles.clip(
                              forecast.getKwh(t) / horizon.hours(t),
                              -MAX_FORECAST_KW,
                              MAX_FORECAST_KW))
                  .toArray());
      String load = OWN + "passive load " + forecast.getBus();
      String surplus = OWN + "passive surplus " + forecast.getBus();
      bids.put(load, Load.of(Arrays.stream(forecastKw).map(kw -> Math.max(0, -kw)).toArray()));
      bids.put(
          surplus, Renewable.of(Arrays.stream(forecastKw).map(kw -> Math.max(0, kw)).toArray()));
      buses.put(load, forecast.getBus());
      buses.put(surplus, forecast.getBus());
    }
  }

  /** The supplier trades at its public prices. Of a sealed bid of its own, the limits count. */
  private static void addSupplier(
      SortedMap<String, Bid> bids, WindowRecord record, SupplierPrices own) {
    SupplierPrices prices = own.toBuilder().mergeFrom(record.getLaterSupplierPrices()).build();
    Horizon horizon = Horizon.of(record.getTerms());
    double[] buy = horizon.series(Doubles.array(prices.getBuyPerKwhList()));
    double[] sell =
        horizon.series(
            IntStream.range(0, horizon.intervals())
                .mapToDouble(t -> Math.min(prices.getBuyPerKwh(t), prices.getSellPerKwh(t)))
                .toArray());
    if (bids.isEmpty()) {
      bids.put(OWN + "supplier", GridSupply.builder().pricePerKwh(0).build());
    }
    bids.replaceAll(
        (id, bid) ->
            ((GridSupply) bid)
                .toBuilder()
                    .scheduleKw(0)
                    .quadraticPerKw2H(0)
                    .upPricePerKwh(buy)
                    .downPricePerKwh(sell)
                    .build());
  }
}
