package eve.pricing;

import eve.numeric.Doubles;
import eve.numeric.SquareMatrix;
import java.util.Arrays;

/**
 * The small problem that gives the rows their next prices. The rows' margins are linear in those:
 * {@code margins + slope (prices - from)}. A balance's or a bend's margin must be 0. A limit has a
 * price only if it is reached, and is relieved once the limits would add more than the penalty to
 * some bus's price.
 *
 * @param slope row by row, the equations first and then the limits
 * @param relieves what a unit of relief at each limit's bus adds to each limit's margin
 */
record RowSystem(double[] slope, double[] margins, double[] from, double[][] relieves) {
  private static final int MOST_ITERATIONS = 100;
  private static final double CONVERGED_STEP = 1e-3;
  private static final double TO_BOUNDARY = 0.99;

  /** A balance whose price is held gets this many times its own slope. */
  private static final double PINNED = 1e9;

  private static final int MOST_PINNINGS = 6;

  /**
   * The solution.
   *
   * @param changes of the prices. A supplier answers to less than their last digit, so these are
   *     not added up.
   * @param reliefKwh for a limit its relief, and for a balance the last resort's supply
   */
  record Solution(double[] changes, double[] reliefKwh) {}

  /**
   * Solves it, with a supply of last resort for the first so many rows. A feeder has losses even
   * when all load is shed, so one without any supply could otherwise never balance.
   *
   * @param width how far the limits are smoothed, in money
   */
  Solution solve(int balances, double resortPrice, double penalty, double width, double scaleKwh) {
    int count = from.length;
    boolean[] pinned = new boolean[balances];
    for (int pinning = 1; ; pinning++) {
      double[] heldSlope = slope.clone();
      double[] heldMargins = margins.clone();
      for (int t = 0; t < balances; t++) {
        double pin =
            pinned[t] ? PINNED * (Math.abs(slope[t * count + t]) + scaleKwh / resortPrice) : 0;
        heldSlope[t * count + t] += pin;
        heldMargins[t] += pin * (from[t] - resortPrice);
      }
      Solution found =
          new RowSystem(heldSlope, heldMargins, from, relieves).solve(penalty, width, scaleKwh);
      double[] leftKwh = Doubles.plus(margins, 1, SquareMatrix.times(slope, found.changes()));
      boolean settled = true;
      for (int t = 0; t < balances; t++) {
        found.reliefKwh()[t] = pinned[t] ? Math.max(0, -leftKwh[t]) : 0;
        boolean needed = pinned[t] ? leftKwh[t] < 0 : from[t] + found.changes()[t] > resortPrice;
        settled &= needed == pinned[t];
        pinned[t] = needed;
      }
      if (settled || pinning == MOST_PINNINGS) {
        return found;
      }
    }
  }

  /** Eliminates the equations once, so that the iterations work on the limits alone. */
  private Solution solve(double penalty, double width, double scaleKwh) {
    int count = from.length;
    int limits = relieves.length;
    int equations = count - limits;
    double[] block = new double[equations * equations];
    Arrays.setAll(block, at -> slope[at / equations * count + at % equations]);
    double[][] sides = new double[limits + 1][];
    Arrays.setAll(
        sides,
        k ->
            k < limits ? ofEquations(equations + k, equations) : Arrays.copyOf(margins, equations));
    double[][] solved = SquareMatrix.solveScaled(block, 0, sides);
    double[] reduced = new double[limits * limits];
    Arrays.setAll(
        reduced,
        at ->
            slope[(equations + at / limits) * count + equations + at % limits]
                - Doubles.dot(sides[at / limits], solved[at % limits]));
    double[] reducedMargins = new double[limits];
    Arrays.setAll(
        reducedMargins, k -> margins[equations + k] - Doubles.dot(sides[k], solved[limits]));
    Solution ofLimits =
        new RowSystem(reduced, reducedMargins, Arrays.copyOfRange(from, equations, count), relieves)
            .solveLimits(penalty, width, scaleKwh);
    Solution all = new Solution(new double[count], new double[count]);
    double[] change = solved[limits].clone();
    for (int k = 0; k < limits; k++) {
      all.changes()[equations + k] = ofLimits.changes()[k];
      all.reliefKwh()[equations + k] = ofLimits.reliefKwh()[k];
      Doubles.addTo(change, ofLimits.changes()[k], solved[k]);
    }
    for (int k = 0; k < equations; k++) {
      all.changes()[k] = -change[k];
    }
    return all;
  }

  private double[] ofEquations(int row, int equations) {
    return Arrays.copyOfRange(slope, row * from.length, row * from.length + equations);
  }

  /**
   * An interior-point method for: price times spare margin = width, and relief times what is left
   * of the penalty = width, with all four above 0.
   */
  private Solution solveLimits(double penalty, double width, double scaleKwh) {
    int count = from.length;
    double mostShared = Arrays.stream(relieves).mapToDouble(Doubles::sum).max().orElse(1);
    double[] price = Doubles.filled(count, penalty / (2 * mostShared));
    double[] left = new double[count];
    double[] spare = new double[count];
    double[] relief = new double[count];
    for (int k = 0; k < count; k++) {
      left[k] = penalty - Doubles.dot(relieves[k], price);
      spare[k] = scaleKwh * penalty / price[k];
      relief[k] = scaleKwh * penalty / left[k];
    }
    double share = 1;
    for (int iteration = 0; iteration < MOST_ITERATIONS && count > 0; iteration++) {
      double mean = (Doubles.dot(price, spare) + Doubles.dot(relief, left)) / (2 * count);
      double aim = Math.max(width, (share > 0.5 ? 0.1 : 0.5) * mean);
      double[] priceStep = priceStep(price, left, spare, relief, aim);
      double[] leftStep = new double[count];
      double[] spareStep = new double[count];
      double[] reliefStep = new double[count];
      double longest = 0;
      for (int k = 0; k < count; k++) {
        leftStep[k] = -Doubles.dot(relieves[k], priceStep);
        spareStep[k] = (aim - spare[k] * priceStep[k]) / price[k] - spare[k];
        reliefStep[k] = (aim - relief[k] * leftStep[k]) / left[k] - relief[k];
        longest = Math.max(longest, Math.max(-priceStep[k] / price[k], -leftStep[k] / left[k]));
        longest = Math.max(longest, Math.max(-spareStep[k] / spare[k], -reliefStep[k] / relief[k]));
      }
      share = longest > TO_BOUNDARY ? TO_BOUNDARY / longest : 1;
      Doubles.addTo(price, share, priceStep);
      Doubles.addTo(left, share, leftStep);
      Doubles.addTo(spare, share, spareStep);
      Doubles.addTo(relief, share, reliefStep);
      if (Double.isNaN(longest) || (aim == width && longest < CONVERGED_STEP)) {
        break;
      }
    }
    return new Solution(Doubles.plus(price, -1, from), relief);
  }

  private double[] priceStep(
      double[] price, double[] left, double[] spare, double[] relief, double aim) {
    int count = from.length;
    double[] system = slope.clone();
    double[] residual =
        Doubles.plus(margins, 1, SquareMatrix.times(slope, Doubles.plus(price, -1, from)));
    for (int j = 0; j < count; j++) {
      system[j * count + j] += spare[j] / price[j];
      residual[j] -= aim / price[j];
      Doubles.addTo(residual, aim / left[j], relieves[j]);
      for (int k = 0; k < count; k++) {
        double pull = relieves[j][k] * relief[j] / left[j];
        for (int other = 0; pull != 0 && other < count; other++) {
          system[k * count + other] += pull * relieves[j][other];
        }
      }
    }
    return SquareMatrix.solveScaled(system, 0, Doubles.times(-1, residual))[0];
  }
}
