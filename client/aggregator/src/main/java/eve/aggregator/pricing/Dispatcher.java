package eve.aggregator.pricing;

import eve.bids.Appliance;
import eve.bids.Bid;
import eve.bids.Horizon;
import eve.bids.Household;
import eve.bids.Load;
import eve.bids.Storage;
import eve.numeric.Doubles;
import eve.wire.MarketTerms;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.IntFunction;

/**
 * Turns solved bids into dispatches, one after another. Where an appliance was cleared as a blend
 * of starts, it gets the one that best makes up for the rounding of those before it, so that a
 * crowd of like appliances does not all start at once.
 */
final class Dispatcher {
  /** A start with less of the blend than this is a trace of smoothing, not a real choice. */
  private static final double LEAST_SHARE = 0.02;

  private final MarketTerms terms;
  private final Horizon horizon;
  private final IntFunction<double[]> pricesAt;

  /** Scheduled less cleared power of the appliances so far, in the window. */
  private final double[] roundingKw;

  /** Takes each bus's prices over the whole horizon. */
  Dispatcher(MarketTerms terms, IntFunction<double[]> pricesAt) {
    this.terms = terms;
    this.pricesAt = pricesAt;
    horizon = Horizon.of(terms);
    roundingKw = new double[horizon.window()];
  }

  Dispatch dispatch(Holding holding, Position position) {
    double[] clearedKw = horizon.kilowatts(holding.energyKwh(position));
    List<double[]> assetsKw = new ArrayList<>();
    int start = horizon.steps();
    for (int asset = 0; asset < holding.assets.size(); asset++) {
      double[] powerKw = powerKw(holding, asset, position);
      if (holding.assets.get(asset) instanceof Appliance machine) {
        Doubles.addTo(roundingKw, -1, powerKw);
        start = chooseStart(holding, asset, position);
        powerKw = runKw(machine, start);
        Doubles.addTo(roundingKw, 1, powerKw);
      }
      assetsKw.add(powerKw);
    }
    Map<String, double[]> byName = new LinkedHashMap<>();
    double[] scheduleKw = assetsKw.get(0);
    if (holding.bid instanceof Household home) {
      assetsKw = new HouseholdFit(holding, pricesAt.apply(holding.bus)).of(assetsKw, position);
      scheduleKw = HouseholdFit.netKw(assetsKw);
      for (int asset = 0; asset < assetsKw.size(); asset++) {
        byName.put(home.assets().get(asset).name(), assetsKw.get(asset));
      }
    }
    int window = horizon.window();
    return new Dispatch(
        Arrays.copyOf(holding.bid instanceof Load ? scheduleKw : clearedKw, window),
        Arrays.copyOf(scheduleKw, window),
        holding.bid instanceof Appliance && start < window
            ? OptionalInt.of(start)
            : OptionalInt.empty(),
        position.held || holding.rationed || BidCompiler.isIdle(holding.bid),
        Arrays.copyOfRange(scheduleKw, window, scheduleKw.length),
        byName);
  }

  /** An asset's power over the horizon, as far as it can follow it. */
  static double[] powerKw(Holding holding, int asset, Position position) {
    Horizon horizon = Horizon.of(holding.terms);
    Bid bid = holding.assets.get(asset);
    double[] energyKwh = holding.assetKwh(asset, position);
    double[] powerKw =
        horizon.kilowatts(
            bid instanceof Storage battery ? Batteries.possibleKwh(battery, energyKwh) : energyKwh);
    for (int t = 0; bid instanceof Load load && t < horizon.window(); t++) {
      // A load that is served in full gets its own number back, without the rounding of kWh.
      if (energyKwh[t] < 0 && -energyKwh[t] == load.loadKw().at(t) * horizon.stepHours()) {
        powerKw[t] = -load.loadKw().at(t);
      }
    }
    return powerKw;
  }

  private double[] runKw(Appliance machine, int start) {
    double[] byStep = machine.runFrom(start, horizon.steps());
    double[] powerKw = new double[horizon.intervals()];
    Arrays.setAll(powerKw, t -> horizon.mean(step -> byStep[step], t));
    return powerKw;
  }

  /**
   * The step at which it starts, or the horizon's length for none. A start that it cannot pay for
   * is no choice; a household's is fitted afterwards.
   */
  private int chooseStart(Holding holding, int asset, Position position) {
    Program program = holding.program;
    Appliance machine = (Appliance) holding.assets.get(asset);
    int first = program.assetStart[asset];
    double[] blendKwh = Arrays.copyOfRange(position.x, first, program.assetStart[asset + 1]);
    double runKwh =
        Doubles.sum(
            Doubles.times(horizon.stepHours(), Doubles.array(machine.profileKw().toList())));
    double leastKwh = Math.min(LEAST_SHARE * runKwh, Doubles.maxAbs(blendKwh));
    int best = horizon.steps();
    double leastRounding = Double.POSITIVE_INFINITY;
    for (int k = 0; k < blendKwh.length; k++) {
      if (blendKwh[k] < leastKwh) {
        continue;
      }
      double[] runKw = machine.runFrom(program.tag[first + k], horizon.window());
      double[] afterKw = Doubles.plus(roundingKw, 1, runKw);
      double rounding = Doubles.dot(afterKw, afterKw);
      if (rounding < leastRounding
          && (holding.bid instanceof Household
              || BidCompiler.bill(
                      terms, pricesAt.apply(holding.bus), Doubles.times(horizon.stepHours(), runKw))
                  <= holding.budget)) {
        leastRounding = rounding;
        best = program.tag[first + k];
      }
    }
    return best;
  }
}
