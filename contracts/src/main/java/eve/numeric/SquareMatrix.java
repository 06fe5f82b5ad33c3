package eve.numeric;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.LinearSolverFactory_DDRM;
import org.ejml.interfaces.linsol.LinearSolverDense;

/** Square matrices, held row by row in one array. */
public final class SquareMatrix {
  private static final double RELATIVE_RIDGE = 1e-13;
  private static final double LEAST_RIDGE = 1e-30;
  private static final double LEAST_DIAGONAL = 1e-20;

  private SquareMatrix() {}

  public static double[] times(double[] matrix, double[] vector) {
    int size = vector.length;
    double[] product = new double[size];
    for (int i = 0; i < size; i++) {
      for (int k = 0; k < size; k++) {
        product[i] += matrix[i * size + k] * vector[k];
      }
    }
    return product;
  }

  /**
   * Solves (matrix + shift I) x = side for each side, by LU with pivoting. A faint ridge keeps a
   * singular matrix solvable. The results need not be finite.
   */
  public static double[][] solve(double[] matrix, double shift, double[]... sides) {
    int size = sides[0].length;
    DMatrixRMaj shifted = new DMatrixRMaj(size, size, true, matrix);
    double diagonal = 0;
    for (int i = 0; i < size; i++) {
      diagonal = Math.max(diagonal, Math.abs(shifted.get(i, i) + shift));
    }
    for (int i = 0; i < size; i++) {
      shifted.add(i, i, shift + RELATIVE_RIDGE * diagonal + LEAST_RIDGE);
    }
    LinearSolverDense<DMatrixRMaj> solver = LinearSolverFactory_DDRM.lu(size);
    boolean factored = solver.setA(shifted);
    double[][] solutions = new double[sides.length][];
    for (int k = 0; k < sides.length; k++) {
      solutions[k] = Doubles.filled(size, Double.NaN);
      if (factored) {
        solver.solve(
            DMatrixRMaj.wrap(size, 1, sides[k].clone()), DMatrixRMaj.wrap(size, 1, solutions[k]));
      }
    }
    return solutions;
  }

  /**
   * Solves a system whose rows differ greatly in scale, or are nearly alike. It is scaled to a
   * diagonal of ones, to which {@code ridge} is added.
   */
  public static double[][] solveScaled(double[] matrix, double ridge, double[]... sides) {
    int size = sides[0].length;
    double largest = 0;
    for (int i = 0; i < size; i++) {
      largest = Math.max(largest, Math.abs(matrix[i * size + i]));
    }
    double[] scale = new double[size];
    for (int i = 0; i < size; i++) {
      scale[i] =
          1 / Math.sqrt(Math.abs(matrix[i * size + i]) + LEAST_DIAGONAL * largest + LEAST_RIDGE);
    }
    double[] scaled = new double[matrix.length];
    Arrays.setAll(scaled, at -> matrix[at] * scale[at / size] * scale[at % size]);
    double[][] solutions =
        solve(
            scaled,
            ridge,
            Arrays.stream(sides).map(side -> each(side, scale)).toArray(double[][]::new));
    return Arrays.stream(solutions).map(solution -> each(solution, scale)).toArray(double[][]::new);
  }

  private static double[] each(double[] values, double[] factors) {
    double[] products = new double[values.length];
    Arrays.setAll(products, i -> values[i] * factors[i]);
    return products;
  }
}
