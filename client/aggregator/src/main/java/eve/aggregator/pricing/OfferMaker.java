package eve.aggregator.pricing;

import eve.numeric.Doubles;
import eve.numeric.SquareMatrix;
import eve.pricing.PriceRows;
import eve.pricing.Probes;
import eve.wire.MarketTerms;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/**
 * Nudges the answers to one probe until they total the aggregator's quota. Each bid moves as far as
 * it is indifferent, and none leaves its bounds, its rows or its budget. An instance works on one
 * slice, and on one thread at a time.
 */
final class OfferMaker {
  private static final int MOST_PASSES = 20;
  private static final double RELATIVE_MISS = 1e-11;
  private static final double NEAR_KWH = 0.01;
  private static final double NEAR_SHARE = 1e-6;
  private static final double TO_BOUNDARY = 0.9;
  private static final double MOST_VIOLATION = 1e-7;

  /**
   * What a nudge may cost a bid, for each kWh of its weight. The contract's gap is a share of the
   * whole cost, which one huge bid makes so large that it would excuse anything in the others.
   */
  private static final double MOST_LOSS_OVER_SHED = 1e-5;

  /** On a feeder neither the balance nor the cost need be as exact, and rows can be alike. */
  private static final double RELATIVE_MISS_BY_BUS = 1e-7;

  private static final double MOST_LOSS_OVER_SHED_BY_BUS = 1e-3;

  private static final double RIDGE_BY_BUS = 1e-10;

  /** The bids, in runs that share a bus. */
  private final List<List<Holding>> runs;

  private final StepSystem system;
  private final Slopes slopes;
  private final double[] firstStep;

  /** An offer, with its totals along the rows of the step. */
  record Offer(double[] totalKwh, double cost) {
    /** Whether it is so near its quota that the market may clear with it. */
    boolean isNear(double[] quotaKwh) {
      return Doubles.maxAbs(Doubles.plus(quotaKwh, -1, totalKwh))
          <= NEAR_KWH + NEAR_SHARE * Doubles.maxAbs(quotaKwh);
    }
  }

  OfferMaker(List<List<Holding>> runs, StepSystem system, Slopes slopes) {
    this.runs = runs;
    this.system = system;
    this.slopes = slopes;
    firstStep = new double[system.step.length];
  }

  /** Leaves each bid's part in its {@code offer}. The quota is along these rows. */
  static Offer make(
      List<OfferMaker> parts, MarketTerms terms, Probes probes, PriceRows rows, double[] quotaKwh) {
    double[] totalKwh = sum(parts, part -> part.startFromAnswers(probes, rows));
    double firstMissKwh = Doubles.maxAbs(Doubles.plus(quotaKwh, -1, totalKwh));
    double relativeMiss = probes.areByBus() ? RELATIVE_MISS_BY_BUS : RELATIVE_MISS;
    for (int pass = 0; pass < MOST_PASSES; pass++) {
      double[] missKwh = Doubles.plus(quotaKwh, -1, totalKwh);
      if (Doubles.maxAbs(missKwh) <= relativeMiss * Doubles.maxAbs(quotaKwh)) {
        break;
      }
      double[] give = sum(parts, part -> part.give(probes, rows));
      for (int k = 0; probes.areByBus() && k < rows.count(); k++) {
        give[k * rows.count() + k] *= 1 + RIDGE_BY_BUS;
      }
      double[] push = SquareMatrix.solve(give, 0, missKwh)[0];
      totalKwh = sum(parts, part -> part.nudgeAll(probes, rows, push));
    }
    // Where the bids cannot move at all, the nudges are rounding error, blown up.
    if (!(Doubles.maxAbs(Doubles.plus(quotaKwh, -1, totalKwh)) <= firstMissKwh
        && parts.parallelStream().allMatch(part -> part.isSound(terms, probes)))) {
      totalKwh = sum(parts, part -> part.startFromAnswers(probes, rows));
    }
    return new Offer(
        totalKwh, Doubles.sum(parts.parallelStream().mapToDouble(OfferMaker::cost).toArray()));
  }

  /** Works on the parts side by side, and adds their results in order. */
  private static double[] sum(List<OfferMaker> parts, Function<OfferMaker, double[]> work) {
    List<double[]> results = parts.parallelStream().map(work).toList();
    double[] total = new double[results.get(0).length];
    results.forEach(result -> Doubles.addTo(total, 1, result));
    return total;
  }

  private static double[] pricesOf(List<Holding> run, Probes probes) {
    return probes.prices(probes.request().getOfferProbe(), run.get(0).bus);
  }

  private static double smoothingOf(Probes probes) {
    return probes.request().getProbes(probes.request().getOfferProbe()).getSmoothing();
  }

  /** Returns their totals. */
  private double[] startFromAnswers(Probes probes, PriceRows rows) {
    for (List<Holding> run : runs) {
      run.forEach(
          holding -> holding.offer.copyFrom(holding.answer(probes.request().getOfferProbe())));
    }
    return totals(probes, rows);
  }

  private double[] totals(Probes probes, PriceRows rows) {
    double[] totalKwh = new double[rows.count()];
    for (List<Holding> run : runs) {
      double[] energyKwh = new double[probes.intervals()];
      run.forEach(holding -> holding.program.addEnergy(holding.offer.x, energyKwh));
      rows.addTotals(run.get(0).bus, energyKwh, totalKwh);
    }
    return totalKwh;
  }

  private double[] give(Probes probes, PriceRows rows) {
    double[] byRow = new double[rows.count() * rows.count()];
    for (List<Holding> run : runs) {
      double[] prices = pricesOf(run, probes);
      SlopeSum give = new SlopeSum(prices.length);
      for (Holding holding : run) {
        linearise(holding, prices, smoothingOf(probes));
        slopes.addGive(holding.program, holding.offer, give);
      }
      rows.addSlopes(run.get(0).bus, give.toArray(), byRow);
    }
    return byRow;
  }

  /** Returns their totals afterwards. */
  private double[] nudgeAll(Probes probes, PriceRows rows, double[] rowPush) {
    for (List<Holding> run : runs) {
      double[] prices = pricesOf(run, probes);
      double[] push = rows.pricesAt(run.get(0).bus, rowPush);
      for (Holding holding : run) {
        linearise(holding, prices, smoothingOf(probes));
        nudge(holding, push);
      }
    }
    return totals(probes, rows);
  }

  private double cost() {
    double cost = 0;
    for (List<Holding> run : runs) {
      for (Holding holding : run) {
        cost += holding.program.cost(holding.offer.x);
      }
    }
    return cost;
  }

  private void linearise(Holding holding, double[] prices, double smoothing) {
    system.charge(holding.program, prices);
    slopes.linearise(holding.program, holding.offer, holding.offer, smoothing);
  }

  private void nudge(Holding holding, double[] push) {
    Program program = holding.program;
    Position offer = holding.offer;
    program.earnings(push, system.force);
    system.solve(program, 0);
    // A second solve takes back what rounding added to the rows and to the bill.
    System.arraycopy(system.step, 0, firstStep, 0, program.size);
    Arrays.fill(system.force, 0, program.size, 0);
    program.rows.add(-1, firstStep, system.rowChange);
    system.solve(program, -program.dot(system.billRate, firstStep));
    double longest = 0;
    for (int j = 0; j < program.size; j++) {
      system.step[j] += firstStep[j];
      longest =
          Math.max(longest, Math.max(-system.step[j] / offer.x[j], system.step[j] / offer.room[j]));
    }
    double share = longest > TO_BOUNDARY ? TO_BOUNDARY / longest : 1;
    double moneyLeft = Math.max(0, holding.budget - program.dot(system.billRate, offer.x));
    double extraBill = program.dot(system.billRate, system.step);
    if (!offer.held && share * extraBill > moneyLeft) {
      share = moneyLeft / extraBill;
      offer.held = true;
    }
    offer.move(share, system.step);
  }

  private boolean isSound(MarketTerms terms, Probes probes) {
    double mostLossPerKwh =
        (probes.areByBus() ? MOST_LOSS_OVER_SHED_BY_BUS : MOST_LOSS_OVER_SHED)
            * terms.getShedPricePerKwh();
    return runs.stream()
        .allMatch(
            run ->
                isSound(
                    run, mostLossPerKwh, probes.request().getOfferProbe(), pricesOf(run, probes)));
  }

  private boolean isSound(List<Holding> run, double mostLossPerKwh, int probe, double[] prices) {
    return run.stream()
        .allMatch(
            holding ->
                isFeasible(holding, prices)
                    && (!Batteries.strays(holding, holding.offer)
                        || Batteries.strays(holding, holding.answer(probe)))
                    && loss(holding, probe, prices)
                        <= mostLossPerKwh * holding.program.totalWeight + MOST_VIOLATION);
  }

  /** How much worse off a bid is with its offer than with its answer. */
  private double loss(Holding holding, int probe, double[] prices) {
    Program program = holding.program;
    double[] offer = holding.offer.x;
    double[] answer = holding.answer(probe).x;
    system.charge(program, prices);
    double loss = 0;
    for (int j = 0; j < program.size; j++) {
      double curved = program.quadratic[j] * (offer[j] + answer[j]) / 2;
      loss += (offer[j] - answer[j]) * (program.linear[j] + system.rate(j) + curved);
    }
    return loss;
  }

  private boolean isFeasible(Holding holding, double[] prices) {
    Program program = holding.program;
    double[] rows = Arrays.copyOf(program.rows.target(), program.rowCount + 2);
    program.rows.add(-1, holding.offer.x, rows);
    system.charge(program, prices);
    // At prices near zero a little money buys much, so the slack is the worth of a little energy.
    double slack = MOST_VIOLATION * Math.min(1, Doubles.maxAbs(prices));

    return Doubles.maxAbs(rows) <= MOST_VIOLATION
        && program.dot(system.billRate, holding.offer.x) <= holding.budget + slack;
  }
}
