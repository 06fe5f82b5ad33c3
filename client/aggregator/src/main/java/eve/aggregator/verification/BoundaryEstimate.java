package eve.aggregator.verification;

import eve.numeric.Doubles;
import eve.numeric.LeastSquares;
import eve.verification.Samples;
import eve.verification.ZoneModel;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntFunction;

/**
 * One interval's fit, seen from the zone's boundaries: all that its neighbours need of it.
 *
 * @param values P, Q and V at each boundary
 * @param covariance their covariance, which may be singular
 * @param state the zone's best state by itself
 * @param gains for each boundary value, how the state yields to its multiplier
 */
record BoundaryEstimate(
    double[] values, double[][] covariance, double[] state, double[][] gains, double lossKw) {

  static BoundaryEstimate of(ZoneModel zone, IntervalFit fit) {
    int size = zone.boundaryRows();
    double[] step = fit.step();
    double[] values = new double[size];
    double[][] covariance = new double[size][size];
    double[][] gains = new double[size][];
    for (int k = 0; k < size; k++) {
      double[] slope = LeastSquares.row(fit.prediction().jacobian(), zone.interiorRows() + k);
      values[k] = fit.prediction().rows()[zone.interiorRows() + k] + Doubles.dot(slope, step);
      gains[k] = fit.solver().solve(slope);
      for (int other = 0; other <= k; other++) {
        covariance[k][other] = Doubles.dot(slope, gains[other]);
        covariance[other][k] = covariance[k][other];
      }
    }
    return new BoundaryEstimate(
        values, covariance, Doubles.plus(fit.state(), 1, step), gains, fit.prediction().lossKw());
  }

  /**
   * The injection of each load bus by id, per interval, once each interval's multipliers have
   * acted.
   */
  static SortedMap<Integer, double[]> injectionsKw(
      ZoneModel zone, List<BoundaryEstimate> estimates, IntFunction<double[]> multipliers) {
    double[][] injectionKw = new double[zone.loadCount()][estimates.size()];
    for (int t = 0; t < estimates.size(); t++) {
      BoundaryEstimate estimate = estimates.get(t);
      double[] weights = multipliers.apply(t);
      double[] joined = estimate.state.clone();
      for (int k = 0; k < estimate.gains.length; k++) {
        Doubles.addTo(joined, -weights[k], estimate.gains[k]);
      }
      for (int load = 0; load < injectionKw.length; load++) {
        injectionKw[load][t] = joined[ZoneModel.stateOf(load, Samples.P)];
      }
    }
    SortedMap<Integer, double[]> byBus = new TreeMap<>();
    for (int load = 0; load < injectionKw.length; load++) {
      byBus.put(zone.loadBus(load).getId(), injectionKw[load]);
    }
    return byBus;
  }
}
