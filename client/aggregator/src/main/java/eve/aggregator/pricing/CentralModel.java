package eve.aggregator.pricing;

import eve.numeric.Doubles;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ojalgo.optimisation.Expression;
import org.ojalgo.optimisation.ExpressionsBasedModel;
import org.ojalgo.optimisation.Optimisation;
import org.ojalgo.optimisation.Variable;
import org.ojalgo.optimisation.convex.ConvexSolver;

/**
 * A whole market as an ojAlgo model, and as that model's dual. Prices are read from the dual's own
 * variables, since ojAlgo's multipliers are lost or rescaled by its presolver.
 */
final class CentralModel {
  private static final long MOST_MILLIS = 60_000;

  static {
    // Otherwise ojAlgo prints a notice about hardware profiles on standard output.
    System.setProperty("shut.up.ojAlgo", "true");
  }

  private final List<Holding> holdings;
  private final double[] chargedPrices;

  /** The optimal values of some variables, and the objective there. */
  record Solution(double[] values, double objective) {}

  /** Budgets are charged at {@code chargedPrices}; at prices of zero none binds. */
  CentralModel(List<Holding> holdings, double[] chargedPrices) {

    this.holdings = holdings;
    this.chargedPrices = chargedPrices;
  }

  /** The cheapest balanced dispatch: every bid's variables in turn, and their cost. */
  Optional<Solution> dispatch() {
    return dispatch(true);
  }

  /** The same for bids that trade freely at the charged prices; the objective has their bills. */
  Optional<Solution> answer() {
    return dispatch(false);
  }

  private Optional<Solution> dispatch(boolean balanced) {
    ExpressionsBasedModel model = newModel();
    Expression cost = model.addExpression().weight(1);
    List<Expression> balances =
        Stream.generate(() -> model.addExpression().level(0))
            .limit(balanced ? chargedPrices.length : 0)
            .toList();
    for (Holding holding : holdings) {
      Program program = holding.program;
      List<Expression> rows =
          Arrays.stream(program.rows.target())
              .mapToObj(target -> model.addExpression().level(target))
              .toList();
      double[] billRate = billRate(holding);
      Expression bill =
          Doubles.maxAbs(billRate) > 0 ? model.addExpression().upper(holding.budget) : cost;
      double[] paid = new double[program.size];
      program.earnings(Doubles.times(balanced ? 0 : -1, chargedPrices), paid);
      for (int j = 0; j < program.size; j++) {
        Variable x = model.addVariable().lower(0).upper(program.upper[j]);
        add(cost, x, program.linear[j] + program.fee[j] + program.laterFee[j] + paid[j]);
        addSquare(cost, x, program.quadratic[j] / 2);
        add(bill, x, billRate[j]);
        program.rows.column(j, (row, entry) -> add(rows.get(row), x, entry));
        for (int k = program.energyStart[j]; balanced && k < program.energyStart[j + 1]; k++) {
          add(balances.get(program.energyInterval[k]), x, program.energyShare[k]);
        }
      }
    }
    return solve(model, model.countVariables());
  }

  /**
   * Prices, within {@code range} of the charged ones, at which that dispatch is every bid's best.
   * Each cost is replaced by its tangent there, which leaves the same prices and a linear program.
   */
  Optional<double[]> prices(Solution dispatch, double range) {
    int next = 0;
    ExpressionsBasedModel model = newModel();
    Expression negatedBound = model.addExpression().weight(1);

    List<Variable> prices =
        Arrays.stream(chargedPrices)
            .mapToObj(price -> model.addVariable().lower(price - range).upper(price + range))
            .toList();
    for (Holding holding : holdings) {
      Program program = holding.program;
      List<Variable> rowPrices =
          Stream.generate(model::addVariable).limit(program.rowCount).toList();
      for (int r = 0; r < program.rowCount; r++) {
        add(negatedBound, rowPrices.get(r), program.rows.target()[r]);
      }
      double[] billRate = billRate(holding);
      Variable moneyValue = model.addVariable().lower(0);
      add(negatedBound, moneyValue, Doubles.maxAbs(billRate) > 0 ? holding.budget : 1);
      for (int j = 0; j < program.size; j++) {
        // No variable may have a negative marginal cost once its ceiling  is paid for.
        Expression marginal =
            model
                .addExpression()
                .lower(
                    -program.linear[j]
                        - program.fee[j]
                        - program.laterFee[j]
                        - program.quadratic[j] * dispatch.values()[next++]);
        Variable ceilingPrice = model.addVariable().lower(0);
        add(marginal, ceilingPrice, 1);
        add(negatedBound, ceilingPrice, program.upper[j]);

        add(marginal, moneyValue, billRate[j]);
        program.rows.column(j, (row, entry) -> add(marginal, rowPrices.get(row), entry));
        for (int k = program.energyStart[j]; k < program.energyStart[j + 1]; k++) {
          add(marginal, prices.get(program.energyInterval[k]), -program.energyShare[k]);
        }
      }
    }
    return solve(model, prices.size()).map(Solution::values);
  }

  private double[] billRate(Holding holding) {
    return Double.isFinite(holding.budget)
        ? holding.program.billRates(chargedPrices)
        : new double[holding.program.size];
  }

  private static ExpressionsBasedModel newModel() {
    ExpressionsBasedModel model = new ExpressionsBasedModel();
    model.options.time_abort = MOST_MILLIS;
    // The active-set method returns wrong optima when, as here, most variables have no curvature.
    model.options.convex().algorithm(ConvexSolver.Algorithm.ADMM);
    return model;
  }

  private static void add(Expression expression, Variable variable, double coefficient) {
    if (coefficient != 0) {
      expression.set(variable, coefficient);
    }
  }

  private static void addSquare(Expression expression, Variable variable, double coefficient) {
    if (coefficient != 0) {
      expression.set(variable, variable, coefficient);
    }
  }

  private Optional<Solution> solve(ExpressionsBasedModel model, int wanted) {
    double constant =
        Doubles.sum(holdings.stream().mapToDouble(holding -> holding.program.constant).toArray());
    if (model.countVariables() == 0) {
      return Optional.of(new Solution(new double[0], constant));
    }
    Optimisation.Result result = model.minimise();
    return result.getState().isOptimal()
        ? Optional.of(
            new Solution(
                IntStream.range(0, wanted).mapToDouble(result::doubleValue).toArray(),
                constant + result.getValue()))
        : Optional.empty();
  }
}
