package eve.aggregator.pricing;

import java.util.List;

/**
 * The linear system behind every step of a bid, solved in time proportional to its size:
 *
 * <pre>
 * step = give (force - A' rowStep - billRate moneyStep)
 * A step = rowChange;     billRate . step = billChange, if the bid is held to its budget
 * </pre>
 *
 * <p>One instance is reused for all the bids of a slice, on its thread. The caller fills the input
 * arrays, calls {@link #factor} and then {@link #solve} as often as it likes.
 */
final class StepSystem {
  /**
   * Inputs of factor: how far each variable yields to a unit force, and what a unit of it costs.
   */
  final double[] give;

  final double[] billRate;

  /** What a unit would cost after the window, where no budget holds. */
  final double[] laterRate;

  /** Inputs of solve. {@code rowChange} is zero again afterwards. */
  final double[] force;

  final double[] rowChange;

  /** Outputs of solve. */
  final double[] step;

  final double[] rowStep;
  double moneyStep;

  /** Output of factor. */
  final Rows.Factors factors;

  private final double[] billRows;
  private final double[] billStep;
  private double billGive;

  /** Has room for any of these. */
  StepSystem(List<Program> programs) {
    int variables = programs.stream().mapToInt(program -> program.size).max().orElse(0);
    int rows = programs.stream().mapToInt(program -> program.rowCount).max().orElse(0);
    give = new double[variables];
    billRate = new double[variables];
    laterRate = new double[variables];
    force = new double[variables];
    step = new double[variables];
    billStep = new double[variables];
    rowChange = new double[rows + 2];
    rowStep = new double[rows + 2];
    billRows = new double[rows + 2];
    factors =
        new Rows.Factors(
            rows, programs.stream().mapToInt(program -> program.rows.fill()).max().orElse(0));
  }

  /** Sets the rates. */
  void charge(Program program, double[] prices) {
    program.rates(prices, billRate, laterRate);
  }

  /** What a unit of a variable costs over the whole horizon. */
  double rate(int j) {
    return billRate[j] + laterRate[j];
  }

  void factor(Program program, boolean held) {
    program.rows.factor(give, factors);
    billGive = 0;
    if (held) {
      project(program, billRate, billRows, billStep);
      for (int j = 0; j < program.size; j++) {
        billGive += billStep[j] * billStep[j] / give[j];
      }
    }
  }

  void solve(Program program, double billChange) {
    project(program, force, rowStep, step);
    moneyStep = 0;
    if (billGive > 0) {
      moneyStep = (program.dot(billRate, step) - billChange) / billGive;
      for (int j = 0; j < program.size; j++) {
        step[j] -= moneyStep * billStep[j];
      }
      for (int r = 0; r < program.rowCount; r++) {
        rowStep[r] -= moneyStep * billRows[r];
      }
    }
  }

  /** Solves the system for one force, leaving the budget aside. */
  private void project(Program program, double[] push, double[] rowsOut, double[] out) {
    int rows = program.rowCount;
    for (int r = 0; r < rows + 2; r++) {
      rowsOut[r] = -rowChange[r];
      rowChange[r] = 0;
    }
    for (int j = 0; j < program.size; j++) {
      out[j] = give[j] * push[j];
    }
    if (rows == 0) {
      return;
    }
    program.rows.add(1, out, rowsOut);
    program.rows.solve(factors, rowsOut);
    for (int j = 0; j < program.size; j++) {
      out[j] = give[j] * (push[j] - program.rows.price(j, rowsOut));
    }
  }
}
