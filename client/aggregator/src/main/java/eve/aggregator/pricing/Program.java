package eve.aggregator.pricing;

import eve.numeric.Doubles;
import java.util.List;

/**
 * A bid in the one form that the solver knows. Immutable.
 *
 * <pre>
 * minimise  constant + sum(linear x + quadratic x^2 / 2)
 * such that 0 &lt;= x &lt;= upper,  A x = target;     energy per interval = B x
 * </pre>
 *
 * <p>Variables are in kWh. Each stands in one row of A; a state (stored energy, temperature) also
 * stands, decayed and negated, in the next. So A D A' is tridiagonal for any diagonal D.
 */
final class Program {
  /** A cost that no dispatch can change counts up to this, or its rounding would hide the rest. */
  private static final double MOST_FIXED_COST = 1e6;

  final int size;
  final int rows;
  final double constant;
  final double[] upper;
  final double[] linear;
  final double[] quadratic;

  /** What a unit of each variable pays beside the price. It counts in the cost and in the bill. */
  final double[] fee;

  /** How strongly smoothing keeps each variable off its bounds. */
  final double[] weight;

  final double totalWeight;
  final int[] row;

  /** Each variable's entry of A in its own row, and in the next. Both are 0 without rows. */
  final double[] inRow;

  final double[] inNextRow;
  final boolean[] isState;
  final double[] target;
  final double[] decay;

  /** Column j of B is the entries from energyStart[j] up to energyStart[j + 1]. */
  final int[] energyStart;

  final int[] energyInterval;
  final double[] energyShare;

  /** What each variable stands for; for an appliance, its start interval. */
  final int[] tag;

  /** The most energy that the variables can move in any one interval. */
  final double reachKwh;

  /** Whether it has neither rows nor curvature, and whether it is moreover a plain load. */
  final boolean separable;

  final boolean inflexible;

  Program(ProgramBuilder built) {
    List<ProgramBuilder.Variable> variables = built.variables();
    size = variables.size();
    rows = built.targets.size();
    target = Doubles.array(built.targets);
    decay = Doubles.array(built.decays);
    upper = variables.stream().mapToDouble(variable -> variable.upper).toArray();
    linear = variables.stream().mapToDouble(variable -> variable.linear).toArray();
    quadratic = variables.stream().mapToDouble(variable -> variable.quadratic).toArray();
    fee = variables.stream().mapToDouble(variable -> variable.fee).toArray();
    weight =
        variables.stream()
            .mapToDouble(variable -> Math.min(variable.upper, built.sizeKwh))
            .toArray();
    totalWeight = Doubles.sum(weight);
    double mostCost = MOST_FIXED_COST + built.mostPerKwh * Doubles.sum(upper);
    constant = Doubles.clip(built.constant, -mostCost, mostCost);
    row = variables.stream().mapToInt(variable -> variable.row).toArray();
    tag = variables.stream().mapToInt(variable -> variable.tag).toArray();
    inRow = variables.stream().mapToDouble(variable -> variable.inRow).toArray();
    inNextRow = new double[size];
    isState = new boolean[size];
    energyStart = new int[size + 1];
    for (int j = 0; j < size; j++) {
      isState[j] = variables.get(j).isState;
      inNextRow[j] = isState[j] ? -inRow[j] * decay[row[j]] : 0;
      energyStart[j + 1] = energyStart[j] + variables.get(j).shares.length;
    }
    energyInterval = new int[energyStart[size]];
    energyShare = new double[energyStart[size]];
    double[] movableKwh = new double[built.intervals];
    for (int j = 0; j < size; j++) {
      for (int k = energyStart[j]; k < energyStart[j + 1]; k++) {
        energyInterval[k] = variables.get(j).firstInterval + k - energyStart[j];
        energyShare[k] = variables.get(j).shares[k - energyStart[j]];
        movableKwh[energyInterval[k]] += Math.abs(energyShare[k]) * upper[j];
      }
    }
    reachKwh = Doubles.maxAbs(movableKwh);
    separable = rows == 0 && Doubles.maxAbs(quadratic) == 0;
    inflexible = built.inflexible;
  }

  double cost(double[] x) {
    double cost = constant;
    for (int j = 0; j < size; j++) {
      cost += x[j] * (linear[j] + fee[j] + quadratic[j] * x[j] / 2);
    }
    return cost;
  }

  /** Adds B x to {@code energyKwh}. */
  void addEnergy(double[] x, double[] energyKwh) {
    for (int j = 0; j < size; j++) {
      for (int k = energyStart[j]; k < energyStart[j + 1]; k++) {
        energyKwh[energyInterval[k]] += energyShare[k] * x[j];
      }
    }
  }

  /** Sets {@code out} to what a unit of each variable adds to the bill. */
  void billRates(double[] prices, double[] out) {
    earnings(-1, prices, out);
    for (int j = 0; j < size; j++) {
      out[j] += fee[j];
    }
  }

  /** Sets {@code out} to factor B' prices: what a unit of each variable earns. */
  void earnings(double factor, double[] prices, double[] out) {
    for (int j = 0; j < size; j++) {
      double sum = 0;
      for (int k = energyStart[j]; k < energyStart[j + 1]; k++) {
        sum += energyShare[k] * prices[energyInterval[k]];
      }
      out[j] = factor * sum;
    }
  }

  /** Adds factor A x to {@code out}, which must have room for two rows more than there are. */
  void addRows(double factor, double[] x, double[] out) {
    for (int j = 0; j < size; j++) {
      out[row[j]] += factor * inRow[j] * x[j];
      out[row[j] + 1] += factor * inNextRow[j] * x[j];
    }
  }

  /** Entry j of A' y. */
  double rowPrice(int j, double[] y) {
    return inRow[j] * y[row[j]] + inNextRow[j] * y[row[j] + 1];
  }

  /** The dot product over this program's variables; the arrays may be longer. */
  double dot(double[] a, double[] b) {
    double sum = 0;
    for (int j = 0; j < size; j++) {
      sum += a[j] * b[j];
    }
    return sum;
  }
}
