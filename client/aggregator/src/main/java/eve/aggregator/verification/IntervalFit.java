package eve.aggregator.verification;

import eve.numeric.Doubles;
import eve.numeric.LeastSquares;
import eve.verification.ZoneModel;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The state of a zone that best explains one interval's rows, and the model's linear part there.
 *
 * @param rows what was read
 * @param sigmas the sigmas with which {@code solver} was made
 */
record IntervalFit(
    double[] rows,
    double[] sigmas,
    double[] state,
    ZoneModel.Prediction prediction,
    LeastSquares solver) {
  private static final int MOST_ITERATIONS = 20;
  private static final double CONVERGED_SIGMAS = 0.01;

  /** Below this, no other sensor bears on a row, and its error says nothing. */
  private static final double LEAST_REDUNDANCY = 1e-6;

  /** Gauss-Newton from a starting state. Empty if it does not converge. */
  static Optional<IntervalFit> of(ZoneModel zone, double[] rows, double[] sigmas, double[] start) {
    double[] state = start;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      double[] at = state;
      Optional<IntervalFit> fit =
          zone.predict(at).flatMap(prediction -> linear(rows, sigmas, at, prediction));
      if (fit.isEmpty()) {
        break;
      }
      double[] step = fit.get().step();
      if (fit.get().solver.largestEffect(step) < CONVERGED_SIGMAS) {
        return fit;
      }
      state = Doubles.plus(at, 1, step);
    }
    return Optional.empty();
  }

  private static Optional<IntervalFit> linear(
      double[] rows, double[] sigmas, double[] state, ZoneModel.Prediction prediction) {
    return LeastSquares.of(prediction.jacobian(), sigmas)
        .map(solver -> new IntervalFit(rows, sigmas, state, prediction, solver));
  }

  /** The same linear model under other sigmas. */
  Optional<IntervalFit> withSigmas(double[] others) {
    return linear(rows, others, state, prediction);
  }

  /** What is left to add to the state. */
  double[] step() {
    return solver.fit(IntStream.range(0, rows.length).mapToDouble(this::error).toArray());
  }

  /** A row's squared error over the variance that the fit leaves it. */
  double score(int row) {
    double redundancy = 1 - solver.leverage(row);
    return redundancy > LEAST_REDUNDANCY ? Doubles.square(error(row)) / redundancy : 0;
  }

  private double error(int row) {
    return (rows[row] - prediction.rows()[row]) / sigmas[row];
  }
}
