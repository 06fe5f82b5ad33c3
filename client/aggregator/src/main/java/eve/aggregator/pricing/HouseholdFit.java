package eve.aggregator.pricing;

import eve.bids.Appliance;
import eve.bids.Horizon;
import eve.bids.Household;
import eve.bids.Load;
import eve.bids.Storage;
import eve.bids.Terms;
import eve.numeric.Doubles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Keeps a household's schedules within its connection and its budget. Its cleared answer does so,
 * but an appliance then gets one start in place of a blend, and a battery may be cut to what it can
 * hold. Where that breaks a limit by more than a trace, the other assets are planned again at the
 * final prices. If they cannot make room without shedding load, the appliances wait.
 */
final class HouseholdFit {

  private static final double LEAST_TRACE_KW = 5e-5;
  private static final double LEAST_SMOOTHING_OVER_SHED = 1e-8;

  /** Less than this share of a power is what smoothing leaves behind. */
  private static final double TRACE = 1e-4;

  private final Holding holding;
  private final Household home;
  private final Horizon horizon;
  private final double[] prices;
  private final double traceKw;

  HouseholdFit(Holding holding, double[] prices) {
    this.holding = holding;
    this.prices = prices;
    home = (Household) holding.bid;
    horizon = Horizon.of(holding.terms);
    traceKw =
        LEAST_TRACE_KW
            + TRACE
                * Doubles.maxAbs(holding.program.weight)
                / horizon.hours(horizon.intervals() - 1);
  }

  static double[] netKw(List<double[]> assetsKw) {
    double[] netKw = new double[assetsKw.get(0).length];
    assetsKw.forEach(powerKw -> Doubles.addTo(netKw, 1, powerKw));
    return netKw;
  }

  /** Takes and gives each asset's power over the horizon. */
  List<double[]> of(List<double[]> assetsKw, Position cleared) {
    List<double[]> fitted = nearly(assetsKw, cleared);
    for (int t = 0; t < horizon.intervals(); t++) {
      trim(fitted, t);
    }
    return fitted;
  }

  /**
   * Takes what is beyond a limit off the assets that cause it: in the window a last trace, and in
   * the advice any amount. Loads come last but for a running appliance.
   */
  private void trim(List<double[]> assetsKw, int t) {
    double netKw = netKw(assetsKw)[t];
    double overKw = overKw(netKw);
    List<Integer> order =
        IntStream.range(0, assetsKw.size())
            .boxed()
            .sorted(
                Comparator.<Integer, Boolean>comparing(
                        asset -> holding.assets.get(asset) instanceof Appliance)
                    .thenComparing(asset -> holding.assets.get(asset) instanceof Load))
            .toList();
    for (int asset : order) {
      double[] powerKw = assetsKw.get(asset);
      if (powerKw[t] * overKw > 0) {
        double cutKw = Math.abs(overKw) < Math.abs(powerKw[t]) ? overKw : powerKw[t];
        powerKw[t] -= cutKw;
        overKw -= cutKw;
        if (holding.assets.get(asset) instanceof Storage battery) {
          double[] energyKwh = new double[powerKw.length];
          Arrays.setAll(energyKwh, k -> powerKw[k] * horizon.hours(k));
          assetsKw.set(asset, horizon.kilowatts(Batteries.possibleKwh(battery, energyKwh)));
        }
      }
    }
  }

  private List<double[]> nearly(List<double[]> assetsKw, Position cleared) {
    double mostBill =
        Math.max(
            holding.budget, BidCompiler.bill(holding.terms, prices, holding.energyKwh(cleared)));
    if (fits(assetsKw, mostBill)) {
      return assetsKw;
    }
    List<double[]> running = around(assetsKw, true, cleared);
    return fits(running, mostBill) && servedKw(running) >= (1 - TRACE) * servedKw(assetsKw)
        ? running
        : around(assetsKw, false, cleared);
  }

  /** How far a net power is beyond the connection's limits, with its sign. */
  private double overKw(double netKw) {
    return netKw
        - Doubles.clip(
            netKw,
            -home.importLimitKw().orElse(Double.POSITIVE_INFINITY),
            home.exportLimitKw().orElse(Double.POSITIVE_INFINITY));
  }

  private boolean fits(List<double[]> assetsKw, double mostBill) {
    double[] netKw = Arrays.copyOf(netKw(assetsKw), horizon.window());
    return Arrays.stream(netKw).allMatch(kw -> Math.abs(overKw(kw)) <= traceKw)
        && BidCompiler.bill(holding.terms, prices, Doubles.times(horizon.stepHours(), netKw))
            <= mostBill + traceKw * horizon.stepHours() * Terms.usualPrice(holding.terms);
  }

  private double servedKw(List<double[]> assetsKw) {
    double servedKw = 0;
    for (int asset = 0; asset < assetsKw.size(); asset++) {
      if (holding.assets.get(asset) instanceof Load) {
        servedKw -= Doubles.sum(Arrays.copyOf(assetsKw.get(asset), horizon.window()));
      }
    }
    return servedKw;
  }

  /** Plans the other assets around the appliances' runs, or without them. */
  private List<double[]> around(List<double[]> assetsKw, boolean withRuns, Position cleared) {
    List<Household.Asset> assets = new ArrayList<>(home.assets());
    List<double[]> fitted = new ArrayList<>(assetsKw);
    for (int asset = 0; asset < assets.size(); asset++) {
      if (holding.assets.get(asset) instanceof Appliance) {
        fitted.set(asset, withRuns ? assetsKw.get(asset) : new double[horizon.intervals()]);
        Load run = Load.of(horizon.series(Doubles.times(-1, fitted.get(asset))));
        assets.set(asset, new Household.Asset(assets.get(asset).name(), run));
      }
    }
    Holding fixed =
        holding.instead(
            new Household(assets, home.importLimitKw(), home.exportLimitKw(), home.budget()));
    double smoothing =
        Math.max(cleared.smoothing, LEAST_SMOOTHING_OVER_SHED * holding.terms.getShedPricePerKwh());
    Position best = fixed.solved(prices, smoothing);
    if (Batteries.strays(fixed, best)) {
      fixed = Batteries.oneWay(fixed, best);
      best = fixed.solved(prices, smoothing);
    }
    for (int asset = 0; asset < assets.size(); asset++) {
      if (!(holding.assets.get(asset) instanceof Appliance)) {
        fitted.set(asset, Dispatcher.powerKw(fixed, asset, best));
      }
    }
    return fitted;
  }
}
