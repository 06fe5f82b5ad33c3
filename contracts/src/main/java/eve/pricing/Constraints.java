package eve.pricing;

import eve.wire.ClearingParty;
import eve.wire.ClearingState;
import eve.wire.PriceProbe;
import eve.wire.PricingRequest;

/**
 * The rows of a market in one round: what its dispatch must meet, and the prices that would make it
 * do so. {@link NewtonRound} is the same for all of them.
 */
sealed interface Constraints permits OneBus, OnFeeder {
  /** A round's offers, and whether they end the clearing. */
  interface Offers {
    boolean clear();

    /** Whether a party's offer takes more than its share of either tolerance. */
    boolean areHeldUpBy(int party);

    ClearingState finish();
  }

  /** A Newton step from a base, as the next request will hold it. */
  interface Step {
    /** The most that it moves a price. It need not be finite. */
    double length();

    /** Cuts the probes' way to this share of the step. */
    void shorten(double share);

    /** Puts the step into the request, and returns how many probes that has room for. */
    int publish(PricingRequest.Builder next);

    /** The probe at a share of the way. */
    PriceProbe probe(double share, double smoothing);

    /** Notes what a party's slopes promise for the full step. */
    void promise(int party, ClearingParty.Builder notes, PricingRequest.Builder next);

    /** The probe that tests those promises. */
    PriceProbe test(PricingRequest.Builder next);
  }

  Offers offers(MarketProbe offered);

  /** The rows' imbalance, in units of what the probe's smoothing blurs. */
  double error(MarketProbe probe);

  /** Their imbalance along the step that led to the probe; negative if it is too short. */
  double overshoot(MarketProbe probe);

  /** How far the answers are from their bound, which is what smoothing costs. */
  double slack(MarketProbe probe);

  double gapTolerance(MarketProbe base);

  /** The error below which a good offer is plainly within everybody's reach. */
  double settledError();

  /** The most that any price has grown to. */
  double highestPrice(MarketProbe base);

  /** Whether the pull towards the initial prices hides no imbalance that matters. */
  boolean isAnchorFaint(MarketProbe base);

  /** The least factor by which the base's smoothing should change, given its error. */
  double leastShrink(MarketProbe base, double error);

  /** Notes the probe's prices and imbalance. */
  void trace(MarketProbe base);

  /** The figures by which a change of a party's totals is held against its promise. */
  double[] tested(double[] changeKwh);

  Step step(MarketProbe base, double smoothing);
}
