package eve.pricing;

import eve.numeric.Doubles;
import eve.numeric.SquareMatrix;
import eve.wire.ClearingParty;
import eve.wire.PricingRequest;
import eve.wire.PricingRequestOrBuilder;
import eve.wire.ProbeAnswer;

/** What an aggregator's own slopes say it will trade after a full step. The quotas balance. */
public final class Quota {
  private Quota() {}

  /** The energy that an offer must total, given the aggregator's answer to the base probe. */
  public static double[] of(ProbeAnswer base, PricingRequest request) {
    return Doubles.plus(Doubles.array(base.getEnergyKwhList()), 1, change(base, request));
  }

  static double[] change(ProbeAnswer base, PricingRequestOrBuilder request) {
    double[] byPrice =
        SquareMatrix.times(
            Doubles.array(base.getSlopeList()), Doubles.array(request.getPriceStepList()));
    return Doubles.plus(byPrice, request.getSmoothingStep(), Doubles.array(base.getDriftList()));
  }

  /** The same, from what the contract has noted. */
  static double[] promisedBy(ClearingParty.Builder party) {
    return Doubles.plus(
        Doubles.array(party.getBaseKwhList()), 1, Doubles.array(party.getPromisedKwhList()));
  }
}
