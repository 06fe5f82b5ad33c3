package eve.aggregator.pricing;

/** What the answers of one bus's bids to one probe add up to. Belongs to one thread. */
final class ProbeSums {
  final double[] energyKwh;
  final SlopeSum slope;
  final double[] drift;
  double cost;
  double bound;
  double lever;

  ProbeSums(int intervals, boolean withSlopes) {
    energyKwh = new double[intervals];
    slope = new SlopeSum(withSlopes ? intervals : 0);
    drift = new double[withSlopes ? intervals : 0];
  }
}
