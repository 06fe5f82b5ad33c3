package eve.aggregator.pricing;

import eve.aggregator.pricing.ProgramBuilder.Variable;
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
 * <p>Variables are in kWh. Only the window's energy is billed, and counts against a budget.
 */
final class Program {
  /** A cost that no dispatch can change counts up to this, or its rounding would hide the rest. */
  private static final double MOST_FIXED_COST = 1e6;

  final int size;
  final double constant;
  final double[] upper;
  final double[] linear;
  final double[] quadratic;

  /** What a unit of each variable pays beside the price, in the window and after it. */
  final double[] fee;

  final double[] laterFee;

  /** How strongly smoothing keeps each variable off its bounds. */
  final double[] weight;

  final double totalWeight;

  final Rows rows;
  final int rowCount;

  /** The window's intervals. */
  final int window;

  /** Column j of B is the entries from energyStart[j] up to energyStart[j + 1]. */
  final int[] energyStart;

  final int[] energyInterval;
  final double[] energyShare;

  /** Asset k has the variables from assetStart[k] up to assetStart[k + 1]. */
  final int[] assetStart;

  /** What each variable stands for; for an appliance, the step at which it starts. */
  final int[] tag;

  /** The most energy that the variables can move in any one interval of the window. */
  final double reachKwh;

  /** Whether it has neither rows nor curvature, and whether it is moreover a plain load. */
  final boolean separable;

  final boolean inflexible;

  Program(ProgramBuilder built) {
    List<Variable> variables = built.variables();
    size = variables.size();
    window = built.horizon.window();
    rows =
        built.links.isEmpty() && built.assets == 1
            ? new ChainRows(built, variables)
            : new LinkedRows(built, variables);
    rowCount = built.targets.size();
    upper = variables.stream().mapToDouble(variable -> variable.upper).toArray();
    linear = variables.stream().mapToDouble(variable -> variable.linear).toArray();
    quadratic = variables.stream().mapToDouble(variable -> variable.quadratic).toArray();
    fee = variables.stream().mapToDouble(variable -> variable.fee).toArray();
    laterFee = variables.stream().mapToDouble(variable -> variable.laterFee).toArray();
    weight =
        variables.stream()
            .mapToDouble(variable -> Math.min(variable.upper, variable.sizeKwh))
            .toArray();
    totalWeight = Doubles.sum(weight);
    double mostCost = MOST_FIXED_COST + built.mostPerKwh * Doubles.sum(upper);
    constant = Doubles.clip(built.constant, -mostCost, mostCost);
    tag = variables.stream().mapToInt(variable -> variable.tag).toArray();
    assetStart = new int[built.assets + 1];
    energyStart = new int[size + 1];
    for (int j = 0; j < size; j++) {
      Variable variable = variables.get(j);
      energyStart[j + 1] = energyStart[j] + (variable.behindMeter ? 0 : variable.shares.length);
      for (int k = variable.asset; k < built.assets; k++) {
        assetStart[k + 1] = j + 1;
      }
    }

    energyInterval = new int[energyStart[size]];
    energyShare = new double[energyStart[size]];
    double[] movableKwh = new double[window];
    for (int j = 0; j < size; j++) {
      for (int k = energyStart[j]; k < energyStart[j + 1]; k++) {
        energyInterval[k] = variables.get(j).firstInterval + k - energyStart[j];
        energyShare[k] = variables.get(j).shares[k - energyStart[j]];
        if (energyInterval[k] < window) {
          movableKwh[energyInterval[k]] += Math.abs(energyShare[k]) * upper[j];
        }
      }
    }
    reachKwh = Doubles.maxAbs(movableKwh);
    separable = rowCount == 0 && Doubles.maxAbs(quadratic) == 0;
    inflexible = built.inflexible;
  }

  double cost(double[] x) {
    double cost = constant;
    for (int j = 0; j < size; j++) {
      cost += x[j] * (linear[j] + fee[j] + laterFee[j] + quadratic[j] * x[j] / 2);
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

  /** The same for one asset's energy, be it behind a household's meter or not. */
  void addAssetEnergy(int asset, double[] x, double[] energyKwh) {
    if (rows instanceof LinkedRows links) {
      links.addLinked(assetStart[asset], assetStart[asset + 1], x, energyKwh);
    } else {
      addEnergy(x, energyKwh);
    }
  }

  /** Sets what a unit of each variable adds to the window's bill, and would add to later ones. */
  void rates(double[] prices, double[] billRate, double[] laterRate) {
    earnings(prices, billRate, laterRate);
    for (int j = 0; j < size; j++) {
      billRate[j] = fee[j] - billRate[j];
      laterRate[j] = laterFee[j] - laterRate[j];
    }
  }

  /**
   * Sets the two parts of B' prices: what a unit of each variable earns in the window, and later.
   */
  void earnings(double[] prices, double[] inWindow, double[] later) {
    for (int j = 0; j < size; j++) {
      double now = 0;
      double then = 0;
      for (int k = energyStart[j]; k < energyStart[j + 1]; k++) {
        double earned = energyShare[k] * prices[energyInterval[k]];
        if (energyInterval[k] < window) {
          now += earned;
        } else {
          then += earned;
        }
      }
      inWindow[j] = now;
      later[j] = then;
    }
  }

  /** Sets {@code out} to B' prices as a whole. */
  void earnings(double[] prices, double[] out) {
    for (int j = 0; j < size; j++) {
      double sum = 0;
      for (int k = energyStart[j]; k < energyStart[j + 1]; k++) {
        sum += energyShare[k] * prices[energyInterval[k]];
      }
      out[j] = sum;
    }
  }

  /** What a unit of each variable adds to the window's bill. */
  double[] billRates(double[] prices) {
    double[] billRate = new double[size];
    rates(prices, billRate, new double[size]);
    return billRate;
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
