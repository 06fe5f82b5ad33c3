package eve.aggregator.pricing;

import eve.bids.Appliance;
import eve.bids.Load;
import eve.bids.Storage;
import eve.bids.Terms;
import eve.numeric.Doubles;
import eve.wire.MarketTerms;
import java.util.OptionalInt;

/**
 * Turns solved bids into dispatches, one after another. Where an appliance was cleared as a blend
 * of starts, it gets the one that best makes up for the rounding of those before it, so that a
 * crowd of like appliances does not all start at once.
 */
final class Dispatcher {
  /** A start with less of the blend than this is a trace of smoothing, not a real choice. */
  private static final double LEAST_SHARE = 0.02;

  private final MarketTerms terms;
  private final double[] prices;

  /** Scheduled less cleared power of the appliances so far. */
  private final double[] roundingKw;

  Dispatcher(MarketTerms terms, double[] prices) {
    this.terms = terms;
    this.prices = prices;
    roundingKw = new double[prices.length];
  }

  Dispatch dispatch(Holding holding, Position position) {
    double[] energyKwh = holding.energyKwh(position);
    double[] clearedKw = Doubles.times(1 / Terms.hours(terms), energyKwh);
    if (holding.bid instanceof Load load) {
      for (int t = 0; t < prices.length; t++) {
        // A load that is served in full gets its own number back, without the rounding of kWh.
        if (energyKwh[t] < 0 && -energyKwh[t] == load.loadKw().at(t) * Terms.hours(terms)) {
          clearedKw[t] = -load.loadKw().at(t);
        }
      }
    }
    boolean held = position.held || holding.rationed || BidCompiler.isIdle(holding.bid);
    if (holding.bid instanceof Storage battery) {
      double[] possibleKw =
          Doubles.times(1 / Terms.hours(terms), Batteries.possibleKwh(battery, energyKwh));
      return new Dispatch(clearedKw, possibleKw, OptionalInt.empty(), held);
    }
    if (!(holding.bid instanceof Appliance machine)) {
      return new Dispatch(clearedKw, clearedKw, OptionalInt.empty(), held);
    }
    Doubles.addTo(roundingKw, -1, clearedKw);
    int start = chooseStart(machine, holding, position);
    double[] scheduleKw = machine.runFrom(start, prices.length);
    Doubles.addTo(roundingKw, 1, scheduleKw);
    return new Dispatch(
        clearedKw,
        scheduleKw,
        start < prices.length ? OptionalInt.of(start) : OptionalInt.empty(),
        held);
  }

  /**
   * The start interval, or the window's length for none. A start that it cannot pay for is no
   * choice.
   */
  private int chooseStart(Appliance machine, Holding holding, Position position) {
    Program program = holding.program;
    int best = prices.length;
    double leastRounding = Double.POSITIVE_INFINITY;
    double leastKwh = Math.min(LEAST_SHARE * program.target[0], Doubles.maxAbs(position.x));
    for (int j = 0; j < program.size; j++) {
      if (position.x[j] < leastKwh) {
        continue;
      }
      double[] runKw = machine.runFrom(program.tag[j], prices.length);
      double[] afterKw = Doubles.plus(roundingKw, 1, runKw);
      double rounding = Doubles.dot(afterKw, afterKw);
      if (rounding < leastRounding
          && -Terms.hours(terms) * Doubles.dot(prices, runKw) <= holding.budget) {
        leastRounding = rounding;
        best = program.tag[j];
      }
    }
    return best;
  }
}
