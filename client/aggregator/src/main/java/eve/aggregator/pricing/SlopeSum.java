package eve.aggregator.pricing;

import java.util.Arrays;

/** A sum of bids' slopes. Most are symmetric, and fill only a triangle. Belongs to one thread. */
final class SlopeSum {
  final double[][] lower;

  /** The rest, row by row. */
  final double[] general;

  SlopeSum(int intervals) {
    lower = new double[intervals][];
    Arrays.setAll(lower, t -> new double[t + 1]);
    general = new double[intervals * intervals];
  }

  /** The whole matrix, row by row. */
  double[] toArray() {
    double[] matrix = general.clone();
    for (int t = 0; t < lower.length; t++) {
      for (int s = 0; s < lower.length; s++) {
        matrix[t * lower.length + s] += s <= t ? lower[t][s] : lower[s][t];
      }
    }
    return matrix;
  }
}
