package eve.aggregator.pricing;

import eve.numeric.Doubles;
import java.util.Arrays;

/**
 * How a bid's answer moves with prices and smoothing. The slope is a secant towards the bid's aim,
 * where the last step was predicted to take it: a tangent would see a bid near its bound as stuck
 * there, and cost several times the rounds. Belongs to one thread.
 */
final class Slopes {
  /** An aim may close at most this much of the distance to a bound. */
  private static final double NEAREST_AIM = 0.03;

  private final StepSystem system;
  private final int intervals;
  private final double[] pull;
  private final double[] later;
  private final double[] energyKwh;

  /** By interval: its entry of B give A', and its row. See {@link #addUnheld}. */
  private final double[] coupling;

  private final int[] rowOf;

  Slopes(StepSystem system, int intervals) {
    this.system = system;
    this.intervals = intervals;
    pull = new double[system.give.length];
    energyKwh = new double[intervals];
    coupling = new double[intervals];

    rowOf = new int[intervals];
    later = new double[pull.length];
  }

  /**
   * Prepares the other methods. The system must hold the bill rates of the prices at {@code at}.
   */
  void linearise(Program program, Position at, Position aim, double smoothing) {
    for (int j = 0; j < program.size; j++) {
      double perX = 1 / Doubles.clip(aim.x[j], NEAREST_AIM * at.x[j], program.upper[j]);
      double perRoom = 1 / Doubles.clip(aim.room[j], NEAREST_AIM * at.room[j], program.upper[j]);
      double weight =
          program.weight[j] * (at.faded ? Fade.inSlopes(program.linear[j], system.rate(j)) : 1);
      system.give[j] =
          1 / (program.quadratic[j] + smoothing * weight * (perX / at.x[j] + perRoom / at.room[j]));
      pull[j] = weight * (perX - perRoom);
    }
    system.factor(program, at.held);
  }

  /** Adds the change of energy with each price (row by row) and with the smoothing. */
  void addSlopes(Program program, Position at, SlopeSum slope, double[] drift) {
    if (at.held) {
      Arrays.fill(energyKwh, 0);
      program.addEnergy(at.x, energyKwh);
      addHeld(program, 1 + at.moneyValue, slope.general);
    } else {
      addUnheld(program, slope.lower);
    }
    System.arraycopy(pull, 0, system.force, 0, program.size);
    system.solve(program, 0);
    program.addEnergy(system.step, drift);
  }

  /**
   * Adds the change of energy with a push in each interval, while prices and bills stay as they
   * are.
   */
  void addGive(Program program, Position at, SlopeSum give) {
    if (at.held) {
      Arrays.fill(energyKwh, 0);
      addHeld(program, 1, give.general);
    } else {
      addUnheld(program, give.lower);
    }
  }

  /**
   * Adds B give B' - U K^-1 U', with U = B give A' and K = A give A'. Each interval trades in one
   * row, so U has one entry to an interval.
   */
  private void addUnheld(Program program, double[][] lower) {
    Arrays.fill(coupling, 0);
    for (int j = 0; j < program.size; j++) {
      int first = program.energyStart[j];
      for (int k = first; k < program.energyStart[j + 1]; k++) {
        int t = program.energyInterval[k];
        double moved = system.give[j] * program.energyShare[k];
        coupling[t] += moved * program.rows.tradingEntry(j);
        rowOf[t] = program.rows.tradingRow(j);
        double[] line = lower[t];
        for (int earlier = first; earlier <= k; earlier++) {
          line[t - k + earlier] += moved * program.energyShare[earlier];
        }
      }
    }
    if (program.rowCount > 0) {
      program.rows.subtractInverse(system.factors, coupling, rowOf, lower);
    }
  }

  /** A budget ties all the intervals together, so each takes a solve. */
  private void addHeld(Program program, double push, double[] matrix) {
    for (int t = 0; t < intervals; t++) {
      boolean trades = false;
      boolean billed = t < program.window;
      for (int j = 0; j < program.size; j++) {
        int first = program.energyStart[j];
        int entry =
            first < program.energyStart[j + 1] ? first + t - program.energyInterval[first] : -1;
        boolean inInterval = entry >= first && entry < program.energyStart[j + 1];
        system.force[j] = inInterval ? (billed ? push : 1) * program.energyShare[entry] : 0;
        trades |= inInterval;
      }
      if (trades) {
        system.solve(program, billed ? energyKwh[t] : 0);
        for (int j = 0; j < program.size; j++) {
          for (int k = program.energyStart[j]; k < program.energyStart[j + 1]; k++) {
            matrix[program.energyInterval[k] * intervals + t] +=
                program.energyShare[k] * system.step[j];
          }
        }
      }
    }
  }

  /** Sets {@code aim} to where this slope takes the bid after a step of prices and smoothing. */
  void predict(
      Program program, Position at, double[] priceStep, double smoothingStep, Position aim) {
    program.earnings(priceStep, system.force, later);
    double earnedMore = program.dot(system.force, at.x);
    for (int j = 0; j < program.size; j++) {
      system.force[j] = (1 + at.moneyValue) * system.force[j] + smoothingStep * pull[j] + later[j];
    }
    system.solve(program, earnedMore);
    aim.copyFrom(at);
    aim.move(1, system.step);
  }
}
