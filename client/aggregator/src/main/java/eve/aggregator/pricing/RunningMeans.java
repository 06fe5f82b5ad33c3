package eve.aggregator.pricing;

import eve.numeric.Doubles;
import eve.wire.PricingOffer;
import java.util.Arrays;
import java.util.List;

/** The offers of the paper's method. */
final class RunningMeans {
  private RunningMeans() {}

  /** Folds the latest answers into running means that weigh round k by k. */
  static PricingOffer update(List<Holding> holdings, int intervals, int round) {
    double[] totalKwh = new double[intervals];
    double[] tradedKwh = new double[totalKwh.length];
    double[] ownKwh = new double[totalKwh.length];
    double cost = 0;
    double share = 2.0 / (round + 1);
    for (Holding holding : holdings) {
      Position answer = holding.answer(0);
      double[] mean = holding.offer.x;
      for (int j = 0; j < mean.length; j++) {
        mean[j] = (1 - share) * mean[j] + share * answer.x[j];
      }
      holding.offer.held = answer.held;
      cost += holding.program.cost(mean);
      Arrays.fill(ownKwh, 0);
      holding.program.addEnergy(mean, ownKwh);
      for (int t = 0; t < ownKwh.length; t++) {
        totalKwh[t] += ownKwh[t];
        tradedKwh[t] += Math.abs(ownKwh[t]);
      }
    }
    return PricingOffer.newBuilder()
        .addAllEnergyKwh(Doubles.list(totalKwh))
        .addAllTradedKwh(Doubles.list(tradedKwh))
        .setCost(cost)
        .build();
  }
}
