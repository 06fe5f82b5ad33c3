package eve.aggregator.pricing;

import eve.aggregator.pricing.ProgramBuilder.Variable;
import eve.numeric.Doubles;
import java.util.Arrays;
import java.util.List;

/**
 * One asset's rows. Each variable stands in one; a state (stored energy, temperature) also stands,
 * decayed and negated, in the next. So A D A' is tridiagonal.
 */
final class ChainRows implements Rows {
  /** Smaller terms change no sum, and soon become subnormal numbers, which are slow. */
  static final double NEGLIGIBLE = 1e-100;

  private final int size;
  private final int rows;
  private final double[] target;
  private final double[] decay;
  private final int[] row;

  /** Each variable's entry in its own row, and in the next. Both are 0 without rows. */
  private final double[] inRow;

  private final double[] inNextRow;
  private final boolean[] isState;

  ChainRows(ProgramBuilder built, List<Variable> variables) {
    size = variables.size();
    rows = built.targets.size();
    target = Doubles.array(built.targets);
    decay = Doubles.array(built.decays);
    row = variables.stream().mapToInt(variable -> variable.row).toArray();
    inRow = variables.stream().mapToDouble(variable -> variable.inRow).toArray();
    inNextRow = new double[size];
    isState = new boolean[size];
    for (int j = 0; j < size; j++) {
      isState[j] = variables.get(j).isState;
      inNextRow[j] = isState[j] ? -inRow[j] * decay[row[j]] : 0;
    }
  }

  @Override
  public double[] target() {
    return target;
  }

  @Override
  public int fill() {
    return rows;
  }

  @Override
  public void column(int j, Entries entries) {
    for (int r = row[j]; r < Math.min(rows, row[j] + 2); r++) {
      entries.accept(r, r == row[j] ? inRow[j] : inNextRow[j]);
    }
  }

  @Override
  public void add(double factor, double[] x, double[] out) {
    for (int j = 0; j < size; j++) {
      out[row[j]] += factor * inRow[j] * x[j];
      out[row[j] + 1] += factor * inNextRow[j] * x[j];
    }
  }

  @Override
  public double price(int j, double[] y) {
    return inRow[j] * y[row[j]] + inNextRow[j] * y[row[j] + 1];
  }

  @Override
  public int tradingRow(int j) {
    return row[j];
  }

  @Override
  public double tradingEntry(int j) {
    return inRow[j];
  }

  @Override
  public void factor(double[] give, Factors out) {
    double[] pivot = out.pivot;
    double[] stateGive = out.work;
    Arrays.fill(pivot, 0, rows + 1, 0);
    for (int j = 0; j < size; j++) {
      double[] sums = isState[j] ? stateGive : pivot;
      sums[row[j]] += inRow[j] * inRow[j] * give[j];
    }
    double inherited = 0;
    for (int r = 0; r < rows; r++) {
      double own = pivot[r] + inherited;
      pivot[r] = own + stateGive[r];
      out.below[r] = -decay[r] * stateGive[r] / pivot[r];
      inherited = -decay[r] * out.below[r] * own;
      stateGive[r] = 0;
    }
  }

  @Override
  public void solve(Factors factors, double[] sides) {
    double[] below = factors.below;
    for (int r = 1; r < rows; r++) {
      sides[r] -= below[r - 1] * sides[r - 1];
    }
    sides[rows] = 0;
    for (int r = rows - 1; r >= 0; r--) {
      sides[r] = sides[r] / factors.pivot[r] - below[r] * sides[r + 1];
    }
  }

  /** Needs no solve: with K = A D A' and s below r, K^-1[s][r] = -below[s] K^-1[s + 1][r]. */
  @Override
  public void subtractInverse(Factors factors, double[] coupling, int[] rowOf, double[][] lower) {
    double[] inverseDiagonal = factors.work;
    for (int r = rows - 1; r >= 0; r--) {
      inverseDiagonal[r] =
          1 / factors.pivot[r] + Doubles.square(factors.below[r]) * inverseDiagonal[r + 1];
    }
    int at = 0;
    int first = 0;
    for (int t = 0; t < coupling.length; t++) {
      if (coupling[t] == 0) {
        continue;
      }
      for (; at < rowOf[t]; at++) {
        double kept = -factors.below[at];
        for (int s = first; s < t; s++) {
          coupling[s] *= kept;
        }
      }
      while (first < t && Math.abs(coupling[first]) < NEGLIGIBLE) {
        first++;
      }
      double factor = coupling[t] * inverseDiagonal[at];
      double[] line = lower[t];
      for (int s = first; s <= t; s++) {
        line[s] -= factor * coupling[s];
      }
    }
    Arrays.fill(inverseDiagonal, 0, rows, 0);
  }
}
