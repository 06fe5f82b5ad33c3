package eve.numeric;

import java.util.Arrays;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;
import org.ejml.dense.row.decomposition.chol.CholeskyDecompositionInner_DDRM;

/**
 * A weighted linear fit, factored: with A the model's rows divided by their sigmas, G = A'A. It
 * uses only EJML's single-threaded loops, whose order of operations is fixed. Immutable.
 */
public final class LeastSquares {
  private final DMatrixRMaj scaled;
  private final DMatrixRMaj factor;

  private LeastSquares(DMatrixRMaj scaled, DMatrixRMaj factor) {
    this.scaled = scaled;
    this.factor = factor;
  }

  /** Empty if the rows do not determine every unknown. */
  public static Optional<LeastSquares> of(DMatrixRMaj model, double[] sigmas) {
    DMatrixRMaj scaled = model.copy();
    CommonOps_DDRM.divideRows(sigmas, scaled);
    DMatrixRMaj gain = new DMatrixRMaj(model.numCols, model.numCols);
    CommonOps_DDRM.multInner(scaled, gain);
    return factorInPlace(gain) ? Optional.of(new LeastSquares(scaled, gain)) : Optional.empty();
  }

  /** Whether a symmetric matrix has only positive eigenvalues. */
  public static boolean isPositiveDefinite(DMatrixRMaj matrix) {
    return factorInPlace(matrix.copy());
  }

  private static boolean factorInPlace(DMatrixRMaj matrix) {
    return new CholeskyDecompositionInner_DDRM(true).decompose(matrix)
        && Double.isFinite(Doubles.maxAbs(matrix.data));
  }

  /** Row {@code index} of a matrix. */
  public static double[] row(DMatrixRMaj matrix, int index) {
    return Arrays.copyOfRange(matrix.data, index * matrix.numCols, (index + 1) * matrix.numCols);
  }

  /** The change of the unknowns that best explains errors, given in sigmas: G^-1 A' errors. */
  public double[] fit(double[] errors) {
    DMatrixRMaj side = new DMatrixRMaj(scaled.numCols, 1);
    CommonOps_DDRM.multTransA(scaled, DMatrixRMaj.wrap(errors.length, 1, errors), side);
    return solve(side.data);
  }

  /** G^-1 side. */
  public double[] solve(double[] side) {
    double[] solution = side.clone();
    TriangularSolver_DDRM.solveL(factor.data, solution, solution.length);
    TriangularSolver_DDRM.solveTranL(factor.data, solution, solution.length);
    return solution;
  }

  /** The most, in sigmas, that a change of the unknowns moves any row. */
  public double largestEffect(double[] change) {
    DMatrixRMaj effect = new DMatrixRMaj(scaled.numRows, 1);
    CommonOps_DDRM.mult(scaled, DMatrixRMaj.wrap(change.length, 1, change), effect);
    return Doubles.maxAbs(effect.data);
  }

  /**
   * The variance of a row's fitted value over that of its reading: 1 if nothing else bears on it.
   */
  public double leverage(int index) {
    double[] row = row(scaled, index);
    TriangularSolver_DDRM.solveL(factor.data, row, row.length);
    return Doubles.dot(row, row);
  }
}
