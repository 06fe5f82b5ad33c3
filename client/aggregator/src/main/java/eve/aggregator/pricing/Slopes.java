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
  private final double[] energyKwh;

  Slopes(StepSystem system, int intervals) {
    this.system = system;
    this.intervals = intervals;
    pull = new double[system.give.length];
    energyKwh = new double[intervals];
  }

  /**
   * Prepares the other methods. The system must hold the bill rates of the prices at {@code at}.
   */
  void linearise(Program program, Position at, Position aim, double smoothing) {
    for (int j = 0; j < program.size; j++) {
      double perX = 1 / Doubles.clip(aim.x[j], NEAREST_AIM * at.x[j], program.upper[j]);
      double perRoom = 1 / Doubles.clip(aim.room[j], NEAREST_AIM * at.room[j], program.upper[j]);
      system.give[j] =
          1
              / (program.quadratic[j]
                  + smoothing * program.weight[j] * (perX / at.x[j] + perRoom / at.room[j]));
      pull[j] = program.weight[j] * (perX - perRoom);
    }
    system.factor(program, at.held);
  }

  /** Adds the change of energy with each price (row by row) and with the smoothing. */
  void addSlopes(Program program, Position at, double[] slope, double[] drift) {
    Arrays.fill(energyKwh, 0);
    if (at.held) {
      program.addEnergy(at.x, energyKwh);
    }
    addColumns(program, at.held, 1 + at.moneyValue, slope);
    System.arraycopy(pull, 0, system.force, 0, program.size);
    system.solve(program, 0);
    program.addEnergy(system.step, drift);
  }

  /**
   * Adds the change of energy with a push in each interval, while prices and bills stay as they
   * are.
   */
  void addGive(Program program, Position at, double[] matrix) {
    Arrays.fill(energyKwh, 0);
    addColumns(program, at.held, 1, matrix);
  }

  private void addColumns(Program program, boolean held, double push, double[] matrix) {
    if (program.rows == 0 && !held) {
      // Such a bid has one interval to each variable, and nothing that ties them together.
      for (int j = 0; j < program.size; j++) {
        matrix[program.energyInterval[j] * (intervals + 1)] += system.give[j];
      }
      return;
    }
    for (int t = 0; t < intervals; t++) {
      boolean trades = false;
      for (int j = 0; j < program.size; j++) {
        int first = program.energyStart[j];
        int entry =
            first < program.energyStart[j + 1] ? first + t - program.energyInterval[first] : -1;
        boolean inInterval = entry >= first && entry < program.energyStart[j + 1];
        system.force[j] = inInterval ? push * program.energyShare[entry] : 0;
        trades |= inInterval;
      }
      if (trades) {
        system.solve(program, energyKwh[t]);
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
    program.earnings(1, priceStep, system.force);
    double earnedMore = program.dot(system.force, at.x);
    for (int j = 0; j < program.size; j++) {
      system.force[j] = (1 + at.moneyValue) * system.force[j] + smoothingStep * pull[j];
    }
    system.solve(program, earnedMore);
    aim.copyFrom(at);
    aim.move(1, system.step);
  }
}
