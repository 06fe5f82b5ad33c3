package eve.aggregator.pricing;

import eve.bids.Bid;
import eve.bids.Horizon;
import eve.bids.Load;
import eve.grid.Feeder;
import eve.numeric.Doubles;
import eve.pricing.BusTable;
import eve.pricing.PriceRows;
import eve.pricing.Probes;
import eve.wire.BusDetail;
import eve.wire.BusEnergy;
import eve.wire.PricingRequest;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiConsumer;

/** A portfolio's energy by bus, as a market on a feeder asks for it. */
record Tables(Feeder feeder, Horizon horizon, List<Holding> holdings) {
  /** The totals that the bids' slopes foresee after the full step. */
  double[] foreseenKwh(PriceRows rows) {
    double[] totalsKwh = new double[rows.count()];
    foreseen().forEach((bus, energyKwh) -> rows.addTotals(bus, energyKwh, totalsKwh));
    return totalsKwh;
  }

  /** Adds all but the answers, once the bids hold those and any offer. */
  void addTo(BusDetail.Builder detail, Probes probes) {
    PricingRequest request = probes.request();
    if (request.getRoundInAttempt() == 1) {
      detail.addAllLoads(listed(this::addLoads));
    } else {
      foreseen()
          .forEach(
              (bus, energyKwh) ->
                  detail.setForeseenWorth(
                      detail.getForeseenWorth() + Doubles.dot(probes.step(bus), energyKwh)));
    }
    detail.addAllTable(
        listed(
            (holding, energyKwh) -> holding.program.addEnergy(tabled(holding, probes), energyKwh)));
  }

  private static double[] tabled(Holding holding, Probes probes) {
    if (probes.request().getWantsOffer()) {
      return holding.offer.x;
    }
    if (probes.wantAnswerAsTable()) {
      return holding.answer(probes.request().getOfferProbe()).x;
    }
    double[] draft = new double[holding.program.size];
    Arrays.setAll(draft, j -> Doubles.clip(holding.aim.x[j], 0, holding.program.upper[j]));
    return draft;
  }

  private void addLoads(Holding holding, double[] energyKwh) {
    for (Bid asset : holding.assets) {
      for (int t = 0; asset instanceof Load load && t < energyKwh.length; t++) {
        energyKwh[t] -= horizon.mean(load.loadKw(), t) * horizon.hours(t);
      }
    }
  }

  private SortedMap<Integer, double[]> foreseen() {
    return byIndex((holding, energyKwh) -> holding.program.addEnergy(holding.aim.x, energyKwh));
  }

  private SortedMap<Integer, double[]> byIndex(BiConsumer<Holding, double[]> adding) {
    SortedMap<Integer, double[]> table = new TreeMap<>();
    holdings.forEach(
        holding ->
            adding.accept(
                holding,
                table.computeIfAbsent(holding.bus, bus -> new double[horizon.intervals()])));
    return table;
  }

  private List<BusEnergy> listed(BiConsumer<Holding, double[]> adding) {
    SortedMap<Integer, double[]> byId = new TreeMap<>();
    byIndex(adding).forEach((bus, energyKwh) -> byId.put(feeder.id(bus), energyKwh));
    return BusTable.listed(byId);
  }
}
