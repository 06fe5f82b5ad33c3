package eve.simulator.demo;

import eve.aggregator.pricing.Dispatch;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Horizon;
import eve.bids.Household;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.numeric.Doubles;
import eve.wire.MarketTerms;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * The cheapest use of one battery beside a fixed load and fixed solar power, at a supplier's two
 * prices. It is worked out directly, since a clearing for each home costs more than the market.
 *
 * <p>What stored energy is worth falls in steps from the first kWh to the last. Going back by an
 * interval, that interval's own steps are sorted in among them, and what its ratings could add or
 * take away is cut off both ends.
 */
final class BatteryPlan {
  /** Prices this close are a tie. */
  private static final double TIE_PER_KWH = 1e-9;

  /** So much stored energy at one worth, or cost, for each kWh. */
  private record Step(double kwh, double perKwh) {}

  private final Storage battery;
  private final Horizon horizon;
  private final GridSupply supplier;
  private final IntToDoubleFunction surplusKw;
  private final double floorKwh;

  private BatteryPlan(
      Storage battery, Horizon horizon, GridSupply supplier, IntToDoubleFunction surplusKw) {
    this.battery = battery;
    this.horizon = horizon;
    this.supplier = supplier;
    this.surplusKw = surplusKw;
    floorKwh = Math.min(battery.minKwh(), battery.initialKwh());
  }

  /**
   * Plans a battery or such a household. Empty for a bid with any other choice, limit or budget.
   */
  static Optional<Dispatch> of(Bid bid, MarketTerms terms, GridSupply supplier) {
    if (bid.budget().isPresent()
        || (bid instanceof Household home
            && (home.importLimitKw().isPresent() || home.exportLimitKw().isPresent()))) {
      return Optional.empty();
    }
    List<Household.Asset> assets =
        bid instanceof Household home ? home.assets() : List.of(new Household.Asset("own", bid));
    Map<String, IntToDoubleFunction> fixedKw = new TreeMap<>();
    List<Household.Asset> others = new ArrayList<>();
    for (Household.Asset asset : assets) {
      if (asset.bid() instanceof Load load) {
        fixedKw.put(asset.name(), t -> -load.loadKw().at(t));
      } else if (asset.bid() instanceof Renewable panel && !panel.curtailable()) {
        fixedKw.put(asset.name(), panel.forecastKw()::at);
      } else if (asset.bid() instanceof Storage && others.isEmpty()) {
        others.add(asset);
      } else {
        return Optional.empty();
      }
    }
    Map<String, double[]> assetsKw = new TreeMap<>();
    fixedKw.forEach(
        (name, kw) ->
            assetsKw.put(name, IntStream.range(0, terms.getIntervals()).mapToDouble(kw).toArray()));
    IntToDoubleFunction surplusKw =
        t -> fixedKw.values().stream().mapToDouble(kw -> kw.applyAsDouble(t)).sum();
    for (Household.Asset asset : others) {
      assetsKw.put(
          asset.name(),
          new BatteryPlan((Storage) asset.bid(), Horizon.of(terms), supplier, surplusKw)
              .scheduleKw(terms.getShedPricePerKwh() / 2));
    }
    double[] sumKw = new double[terms.getIntervals()];
    assetsKw.values().forEach(ownKw -> Doubles.addTo(sumKw, 1, ownKw));
    return Optional.of(
        new Dispatch(sumKw, sumKw, OptionalInt.empty(), false, new double[0], assetsKw));
  }

  private double[] scheduleKw(double usualShortfallPerKwh) {
    double roomKwh = battery.capacityKwh() - floorKwh;
    double wantedKwh = Doubles.clip(battery.targetKwh() - floorKwh, 0, roomKwh);
    Deque<List<Step>> worths = new ArrayDeque<>();
    worths.push(
        List.of(
            new Step(
                wantedKwh,
                battery.endValuePerKwh()
                    + battery.shortfallCostPerKwh().orElse(usualShortfallPerKwh)),
            new Step(roomKwh - wantedKwh, battery.endValuePerKwh())));
    for (int t = horizon.intervals() - 1; t > 0; t--) {
      worths.push(before(t, worths.element(), roomKwh));
    }
    double[] scheduleKw = new double[horizon.window()];
    double heldKwh = Math.min(battery.initialKwh(), battery.capacityKwh());
    for (int t = 0; t < scheduleKw.length; t++) {
      List<Step> worth = worths.pop();
      // Of equally cheap plans, a home takes the one that keeps its meter nearest to zero.
      double addedKwh =
          Doubles.clip(
              evenKwh(t),
              bestKwh(t, heldKwh, worth, TIE_PER_KWH),
              bestKwh(t, heldKwh, worth, -TIE_PER_KWH));
      heldKwh += addedKwh;
      scheduleKw[t] =
          -(addedKwh > 0
                  ? addedKwh / battery.chargeEfficiency()
                  : addedKwh * battery.dischargeEfficiency())
              / horizon.hours(t);
    }
    return scheduleKw;
  }

  /** The worth of stored energy as an interval begins, from that at its end. */
  private List<Step> before(int t, List<Step> after, double roomKwh) {
    List<Step> all = new ArrayList<>(after);
    all.addAll(costs(t));
    all.sort(Comparator.comparingDouble(step -> -step.perKwh()));
    List<Step> kept = new ArrayList<>();
    double fromKwh = -mostInKwh(t);
    for (Step step : all) {
      double kwh = Math.min(roomKwh, fromKwh + step.kwh()) - Math.max(0, fromKwh);
      if (kwh > 0) {
        kept.add(new Step(kwh, step.perKwh()));
      }
      fromKwh += step.kwh();
    }
    return kept;
  }

  /** What to add to the store: each kWh that is worth more than it costs, by this margin. */
  private double bestKwh(int t, double heldKwh, List<Step> worth, double marginPerKwh) {
    double addedKwh = -mostOutKwh(t);
    for (Step cost : costs(t)) {
      double levelKwh =
          floorKwh
              + worth.stream()
                  .filter(step -> step.perKwh() > cost.perKwh() + marginPerKwh)
                  .mapToDouble(Step::kwh)
                  .sum();
      addedKwh += Doubles.clip(levelKwh - heldKwh - addedKwh, 0, cost.kwh());
    }
    return addedKwh;
  }

  /** What each further stored kWh costs in an interval, from full discharge to full charge. */
  private List<Step> costs(int t) {
    double buy = horizon.mean(supplier.upPricePerKwh(), t);
    double sell = horizon.mean(supplier.downPricePerKwh(), t);
    double wearIn = horizon.mean(battery.chargeCostPerKwh(), t);
    double wearOut = horizon.mean(battery.dischargeCostPerKwh(), t);
    double lackKwh = Math.max(0, -evenKwh(t));
    double spareKwh = Math.max(0, evenKwh(t));
    return List.of(
        new Step(mostOutKwh(t) - lackKwh, (sell - wearOut) * battery.dischargeEfficiency()),
        new Step(lackKwh, (buy - wearOut) * battery.dischargeEfficiency()),
        new Step(spareKwh, (sell + wearIn) / battery.chargeEfficiency()),
        new Step(mostInKwh(t) - spareKwh, (buy + wearIn) / battery.chargeEfficiency()));
  }

  /** What the store gains if it holds the meter as near to zero as its ratings allow. */
  private double evenKwh(int t) {
    double kwh = horizon.mean(surplusKw, t) * horizon.hours(t);
    return Doubles.clip(
        kwh > 0 ? kwh * battery.chargeEfficiency() : kwh / battery.dischargeEfficiency(),
        -mostOutKwh(t),
        mostInKwh(t));
  }

  private double mostInKwh(int t) {
    return battery.maxChargeKw() * horizon.hours(t) * battery.chargeEfficiency();
  }

  private double mostOutKwh(int t) {
    return battery.maxDischargeKw() * horizon.hours(t) / battery.dischargeEfficiency();
  }
}
