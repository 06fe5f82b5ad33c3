package eve.aggregator.pricing;

import eve.aggregator.pricing.StorageProgram.Way;
import eve.bids.Household;
import eve.bids.Storage;
import eve.bids.Terms;
import eve.numeric.Doubles;
import eve.pricing.Probes;
import eve.wire.MarketTerms;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Keeps batteries to what they can really do. A convex program lets a lossy one charge and
 * discharge at once, which pays at a price of zero or less and takes more than it can hold. It also
 * lets one that started below its reserve go back there. Both are mended by giving it one way in an
 * interval, and clearing again. Only the window is watched, since nothing later is carried out.
 */
final class Batteries {
  /** After this many times no battery is left that could stray. */
  static final int MOST_STEERINGS = 2;

  /** Less than this share of a battery's size is a trace of smoothing. */
  private static final double TRACE = 4e-4;

  /** On a feeder the rounds end with ten times the smoothing. */
  private static final double TRACE_BY_BUS = 10 * TRACE;

  private static final double NEXT_TO_NOTHING = 0.01;

  private Batteries() {}

  /** As much of these energies as the battery can hold, or give from above its reserve. */
  static double[] possibleKwh(Storage battery, double[] energyKwh) {
    double[] possibleKwh = new double[energyKwh.length];
    double heldKwh = Math.min(battery.initialKwh(), battery.capacityKwh());
    for (int t = 0; t < energyKwh.length; t++) {
      double kwh =
          Doubles.clip(
              energyKwh[t],
              -Math.max(0, battery.capacityKwh() - heldKwh) / battery.chargeEfficiency(),
              Math.max(0, heldKwh - battery.minKwh()) * battery.dischargeEfficiency());
      heldKwh -= kwh > 0 ? kwh / battery.dischargeEfficiency() : kwh * battery.chargeEfficiency();
      possibleKwh[t] = kwh;
    }
    return possibleKwh;
  }

  /**
   * Steers the batteries, if the answer of any to a probe strays. The first time that is done where
   * it is needed, and the second everywhere.
   *
   * @return whether any was steered
   */
  static boolean steer(
      List<Holding> holdings,
      MarketTerms terms,
      IntFunction<double[]> pricesAt,
      int probe,
      int done) {
    if (done >= MOST_STEERINGS
        || holdings.stream().noneMatch(holding -> strays(holding, holding.answer(probe)))) {
      return false;
    }
    boolean everywhere = done == MOST_STEERINGS - 1;
    holdings.replaceAll(
        holding ->
            steered(
                holding,
                holding.answer(probe),
                Arrays.stream(pricesAt.apply(holding.bus))
                    .mapToObj(price -> price < NEXT_TO_NOTHING * Terms.usualPrice(terms))
                    .toList(),
                everywhere));
    return true;
  }

  /** Gives its batteries one way in every interval of the window. */
  static Holding oneWay(Holding holding, Position position) {
    return steered(holding, position, List.of(), true);
  }

  private static Holding steered(
      Holding holding, Position position, List<Boolean> surplus, boolean everywhere) {
    List<List<Way>> ways = new ArrayList<>(holding.ways);
    boolean any = false;
    for (int asset = 0; asset < ways.size(); asset++) {
      if (holding.assets.get(asset) instanceof Storage
          && (everywhere || strays(holding, asset, position))) {
        ways.set(asset, ways(holding, asset, position, surplus, everywhere));
        any = true;
      }
    }
    return any ? holding.steered(ways) : holding;
  }

  /**
   * Frees the steered batteries that would do better at the full step by themselves, and would not
   * stray. The prices at which they were steered may have been a rival's feint.
   *
   * @return whether any was freed
   */
  static boolean free(List<Holding> holdings, MarketTerms terms, Probes probes) {
    int probe = probes.request().getOfferProbe();
    boolean freed = false;
    for (int k = 0; k < holdings.size(); k++) {
      Holding steered = holdings.get(k);
      if (!steered.isSteered()) {
        continue;
      }
      Holding free = steered.unsteered();
      double[] prices = probes.prices(probe, steered.bus);
      Position best = free.solved(prices, probes.request().getProbes(probe).getSmoothing());
      double gain = netCost(steered, steered.answer(probe), prices) - netCost(free, best, prices);
      if (gain > TRACE * Terms.usualPrice(terms) * free.program.totalWeight
          && !strays(free, best)) {
        holdings.set(k, free);
        freed = true;
      }
    }
    return freed;
  }

  private static double netCost(Holding holding, Position position, double[] prices) {
    return holding.program.cost(position.x) - Doubles.dot(prices, holding.energyKwh(position));
  }

  /** Whether it has a battery that could not follow this position. */
  static boolean strays(Holding holding, Position position) {
    return IntStream.range(0, holding.assets.size())
        .anyMatch(asset -> strays(holding, asset, position));
  }

  private static boolean strays(Holding holding, int asset, Position position) {
    if (!(holding.assets.get(asset) instanceof Storage battery)) {
      return false;
    }
    double[] energyKwh = windowKwh(holding, asset, position);
    return Doubles.maxAbs(Doubles.plus(energyKwh, -1, possibleKwh(battery, energyKwh)))
        > traceKwh(holding, asset);
  }

  private static double[] windowKwh(Holding holding, int asset, Position position) {
    return Arrays.copyOf(holding.assetKwh(asset, position), holding.program.window);
  }

  private static double traceKwh(Holding holding, int asset) {
    Program program = holding.program;
    double[] weights =
        Arrays.copyOfRange(
            program.weight, program.assetStart[asset], program.assetStart[asset + 1]);
    return Math.max(
        ProgramBuilder.EMPTY_KWH,
        (holding.terms.getByBus() ? TRACE_BY_BUS : TRACE) * Doubles.maxAbs(weights));
  }

  private static List<Way> ways(
      Holding holding, int asset, Position position, List<Boolean> surplus, boolean everywhere) {
    Storage battery = (Storage) holding.assets.get(asset);
    double[] energyKwh = windowKwh(holding, asset, position);
    double[] possibleKwh = possibleKwh(battery, energyKwh);
    // Behind a meter that is at its limit, energy can be worthless whatever the market pays.
    boolean behindMeter = holding.bid instanceof Household;
    boolean lossy = battery.chargeEfficiency() * battery.dischargeEfficiency() < 1;
    boolean belowReserve = battery.initialKwh() < battery.minKwh();
    double traceKwh = traceKwh(holding, asset);
    List<Way> ways = new ArrayList<>(holding.ways.get(asset));
    for (int t = 0; t < energyKwh.length; t++) {
      boolean overflows = energyKwh[t] < possibleKwh[t] - traceKwh;
      if (belowReserve && (everywhere || energyKwh[t] > possibleKwh[t] + traceKwh)) {
        ways.set(t, Way.CHARGE);
      } else if (lossy
          && ways.get(t) == Way.BOTH
          && (everywhere || behindMeter || overflows || surplus.get(t))) {
        ways.set(t, energyKwh[t] > traceKwh ? Way.DISCHARGE : Way.CHARGE);
      }
    }
    return ways;
  }
}
