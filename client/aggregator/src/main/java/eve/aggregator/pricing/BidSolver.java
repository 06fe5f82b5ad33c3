package eve.aggregator.pricing;

import java.util.Arrays;

/**
 * Finds a bid's smoothed answer to prices, by a primal-dual interior-point method. It minimises
 * cost + bill - smoothing sum(weight (ln x + ln room)) within the budget. Belongs to one thread.
 */
final class BidSolver {
  private static final int MOST_ITERATIONS = 200;
  private static final int MOST_WARM_ITERATIONS = 20;
  private static final double CONVERGED_STEP = 1e-4;
  private static final double TO_BOUNDARY = 0.99;

  private final StepSystem system;
  private final double[] rowPrices;

  /** The multipliers of the lower and upper bounds, and their steps. */
  private final double[] floorPrice;

  private final double[] ceilingPrice;
  private final double[] floorStep;
  private final double[] ceilingStep;
  private final double[] perX;
  private final double[] perRoom;

  /** The largest share of its distance to a bound that the latest step moves a variable. */
  private double longestPrimal;

  BidSolver(StepSystem system) {
    this.system = system;
    int size = system.give.length;
    rowPrices = new double[system.rowStep.length];
    floorPrice = new double[size];
    ceilingPrice = new double[size];
    floorStep = new double[size];
    ceilingStep = new double[size];
    perX = new double[size];
    perRoom = new double[size];
  }

  /**
   * Puts the answer in {@code out}, and leaves these prices' bill rates in the system.
   *
   * @return a proven lower bound on cost + bill over all dispatches within the budget
   */
  double answer(Program program, double budget, double[] prices, double smoothing, Position out) {
    out.smoothing = 0;
    return answerFrom(program, budget, prices, smoothing, out);
  }

  /** The same, setting out from the answer to other prices that {@code out} holds, if it does. */
  double answerFrom(
      Program program, double budget, double[] prices, double smoothing, Position out) {
    system.charge(program, prices);
    boolean warm = out.smoothing > 0 && !out.held;
    out.held = false;
    out.moneyValue = 0;
    out.faded = program.inflexible;
    if (program.separable) {
      answerEachAlone(program, smoothing, out);
      if (out.faded && program.dot(system.billRate, out.x) > budget) {
        out.faded = false;
        answerEachAlone(program, smoothing, out);
      }
    } else if (!(warm && iterateWarm(program, smoothing, out))) {
      iterate(program, budget, smoothing, out);
    }
    if (program.dot(system.billRate, out.x) > budget) {
      out.held = true;
      iterate(program, budget, smoothing, out);
      out.moneyValue = Math.max(0, out.moneyValue);
    }
    out.smoothing = smoothing;
    return bound(program, budget, out);
  }

  /** Without rows or curvature, each variable's optimum is the root of a quadratic. */
  private void answerEachAlone(Program program, double smoothing, Position out) {
    Arrays.fill(rowPrices, 0, 2, 0);
    for (int j = 0; j < program.size; j++) {
      double upper = program.upper[j];
      double weight =
          program.weight[j] * (out.faded ? Fade.ofWeight(program.linear[j], system.rate(j)) : 1);
      double tilt = (program.linear[j] + system.rate(j)) * upper / (2 * smoothing * weight);
      double near = upper / (1 + Math.abs(tilt) + Math.sqrt(1 + tilt * tilt));
      out.x[j] = tilt >= 0 ? near : upper - near;
      out.room[j] = tilt >= 0 ? upper - near : near;
    }
  }

  /**
   * Aims at the smoothing at once, and says whether that converged. The multipliers only shape the
   * step, so each is kept positive by itself and none shortens the step of the rest.
   */
  private boolean iterateWarm(Program program, double smoothing, Position out) {
    for (int j = 0; j < program.size; j++) {
      floorPrice[j] = out.smoothing * program.weight[j] / out.x[j];
      ceilingPrice[j] = out.smoothing * program.weight[j] / out.room[j];
    }
    Arrays.fill(rowPrices, 0, program.rowCount + 2, 0);
    for (int iteration = 0; iteration < MOST_WARM_ITERATIONS; iteration++) {
      // The first step is taken without row prices, which costs it digits.
      boolean converged = findStep(program, 0, smoothing, out) < CONVERGED_STEP && iteration > 0;
      double share = longestPrimal > TO_BOUNDARY ? TO_BOUNDARY / longestPrimal : 1;
      out.move(share, system.step);
      for (int j = 0; j < program.size; j++) {
        // Off the central path a variable can still be far from done as it leaves a bound.
        converged &=
            floorStep[j] < CONVERGED_STEP * floorPrice[j]
                && ceilingStep[j] < CONVERGED_STEP * ceilingPrice[j];
        floorPrice[j] = Math.max(floorPrice[j] + floorStep[j], (1 - TO_BOUNDARY) * floorPrice[j]);
        ceilingPrice[j] =
            Math.max(ceilingPrice[j] + ceilingStep[j], (1 - TO_BOUNDARY) * ceilingPrice[j]);
      }
      for (int r = 0; r < program.rowCount; r++) {
        rowPrices[r] += system.rowStep[r];
      }
      if (converged) {
        return true;
      }
    }
    return false;
  }

  private void iterate(Program program, double budget, double smoothing, Position out) {
    startInTheMiddle(program, smoothing, out);
    double share = 1;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      double slackness = program.dot(out.x, floorPrice) + program.dot(out.room, ceilingPrice);
      double aim =
          Math.max(smoothing, (share > 0.5 ? 0.1 : 0.5) * slackness / (2 * program.totalWeight));
      double longest = findStep(program, budget, aim, out);
      share = longest > TO_BOUNDARY ? TO_BOUNDARY / longest : 1;
      out.move(share, system.step);
      out.moneyValue += share * system.moneyStep;
      for (int j = 0; j < program.size; j++) {
        floorPrice[j] += share * floorStep[j];
        ceilingPrice[j] += share * ceilingStep[j];
      }
      for (int r = 0; r < program.rowCount; r++) {
        rowPrices[r] += share * system.rowStep[r];
      }
      if (aim == smoothing && longest < CONVERGED_STEP) {
        return;
      }
    }
  }

  private void startInTheMiddle(Program program, double smoothing, Position out) {
    double widest = smoothing;
    for (int j = 0; j < program.size; j++) {
      double middle = program.upper[j] / 2;
      out.x[j] = middle;
      out.room[j] = middle;
      double marginal = program.linear[j] + system.rate(j) + program.quadratic[j] * middle;
      widest = Math.max(widest, Math.abs(marginal) * middle / program.weight[j]);
    }
    for (int j = 0; j < program.size; j++) {
      floorPrice[j] = widest * program.weight[j] / out.x[j];
      ceilingPrice[j] = floorPrice[j];
    }
    Arrays.fill(rowPrices, 0, program.rowCount + 2, 0);
  }

  /**
   * Computes the Newton step, and returns the largest share of its distance to a bound that
   * anything moves.
   */
  private double findStep(Program program, double budget, double aim, Position at) {
    for (int j = 0; j < program.size; j++) {
      perX[j] = 1 / at.x[j];
      perRoom[j] = 1 / at.room[j];
      system.give[j] =
          1 / (program.quadratic[j] + floorPrice[j] * perX[j] + ceilingPrice[j] * perRoom[j]);
      system.force[j] =
          aim * program.weight[j] * (perX[j] - perRoom[j])
              - program.quadratic[j] * at.x[j]
              - marginal(program, j, at);
    }
    system.factor(program, at.held);
    System.arraycopy(program.rows.target(), 0, system.rowChange, 0, program.rowCount);
    program.rows.add(-1, at.x, system.rowChange);
    system.solve(program, at.held ? budget - program.dot(system.billRate, at.x) : 0);
    double longest = 0;
    longestPrimal = 0;
    for (int j = 0; j < program.size; j++) {
      double step = system.step[j];
      double barrier = aim * program.weight[j];
      floorStep[j] = (barrier - floorPrice[j] * step) * perX[j] - floorPrice[j];
      ceilingStep[j] = (barrier + ceilingPrice[j] * step) * perRoom[j] - ceilingPrice[j];
      double primal = step < 0 ? -step * perX[j] : step * perRoom[j];
      if (primal > longestPrimal) {
        longestPrimal = primal;
      }
      if (-floorStep[j] > longest * floorPrice[j]) {
        longest = -floorStep[j] / floorPrice[j];
      }
      if (-ceilingStep[j] > longest * ceilingPrice[j]) {
        longest = -ceilingStep[j] / ceilingPrice[j];
      }
    }
    return Math.max(longest, longestPrimal);
  }

  /** A variable's linear cost once its bill, its rows and the budget are priced in. */
  private double marginal(Program program, int j, Position at) {
    return program.linear[j]
        + (1 + at.moneyValue) * system.billRate[j]
        + program.rows.price(j, rowPrices)
        + system.laterRate[j];
  }

  /** The Lagrangian's minimum over the box, which is a lower bound whatever the multipliers. */
  private double bound(Program program, double budget, Position at) {
    double bound = program.constant - (at.held ? at.moneyValue * budget : 0);
    for (int r = 0; r < program.rowCount; r++) {
      bound -= rowPrices[r] * program.rows.target()[r];
    }
    for (int j = 0; j < program.size; j++) {
      double marginal = marginal(program, j, at);
      if (marginal < 0) {
        double best =
            program.quadratic[j] > 0
                ? Math.min(program.upper[j], -marginal / program.quadratic[j])
                : program.upper[j];
        bound += best * (marginal + program.quadratic[j] * best / 2);
      }
    }
    return bound;
  }
}
