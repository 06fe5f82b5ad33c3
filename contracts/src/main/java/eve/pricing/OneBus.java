package eve.pricing;

import eve.bids.Terms;
import eve.numeric.Doubles;
import eve.numeric.SquareMatrix;
import eve.wire.ClearingParty;
import eve.wire.ClearingState;
import eve.wire.MarketTerms;
import eve.wire.PriceProbe;
import eve.wire.PricingRequest;
import eve.wire.ProbeAnswer;
import java.util.List;

/**
 * A market with one row for each interval, its balance. Those are linear and never change, so the
 * step is one solve, and the result can be exact. Protocol 1 replays by this arithmetic.
 */
record OneBus(ClearingState.Builder state, PricingRequest request, List<Reply> replies)
    implements Constraints {
  private static final double SETTLED_ERROR = 1e-4;

  /**
   * The Newton step from a probe.
   *
   * @param toBalance the change of prices that would balance the market at this smoothing
   * @param perSmoothing how the balancing prices move with the smoothing
   */
  private record Direction(double[] toBalance, double[] perSmoothing) {}

  @Override
  public Offers offers(MarketProbe offered) {
    return new Settlement(state, replies.stream().map(Reply::sums).toList(), offered);
  }

  @Override
  public double error(MarketProbe probe) {
    return Math.abs(Doubles.dot(excessKwh(probe), direction(probe).toBalance()))
        / (probe.smoothing * probe.scaleKwh());
  }

  @Override
  public double overshoot(MarketProbe probe) {
    return Doubles.dot(excessKwh(probe), Doubles.array(request.getPriceStepList()));
  }

  @Override
  public double slack(MarketProbe probe) {
    return probe.cost - Doubles.dot(probe.prices, probe.energyKwh) - probe.bound;
  }

  @Override
  public double gapTolerance(MarketProbe base) {
    return Settlement.gapTolerance(base.bound);
  }

  @Override
  public double settledError() {
    return SETTLED_ERROR;
  }

  @Override
  public double highestPrice(MarketProbe base) {
    return Doubles.maxAbs(base.prices);
  }

  @Override
  public boolean isAnchorFaint(MarketProbe base) {
    return base.smoothing * anchor(base) * Doubles.maxAbs(fromInitial(base))
        < Settlement.balanceToleranceKwh(base, 0) / 10;
  }

  @Override
  public double leastShrink(MarketProbe base, double error) {
    return 0;
  }

  @Override
  public void trace(MarketProbe base) {
    Attempts.trace(state, base.prices, base.energyKwh);
  }

  @Override
  public double[] tested(double[] changeKwh) {
    return changeKwh;
  }

  @Override
  public Step step(MarketProbe base, double smoothing) {
    Direction direction = direction(base);
    return new PriceStep(
        base,
        Doubles.plus(direction.toBalance(), smoothing - base.smoothing, direction.perSmoothing()));
  }

  /** A faint pull towards the initial prices, which keeps them finite when nothing can trade. */
  private double anchor(MarketProbe probe) {
    MarketTerms terms = state.getTerms();
    return probe.weight / (10 * probe.prices.length * Doubles.square(terms.getShedPricePerKwh()));
  }

  private double[] fromInitial(MarketProbe probe) {
    return Doubles.plus(probe.prices, -1, Terms.initialPrices(state.getTerms()));
  }

  /** Supply less demand, with the anchor's part. */
  private double[] excessKwh(MarketProbe probe) {
    return Doubles.plus(probe.energyKwh, probe.smoothing * anchor(probe), fromInitial(probe));
  }

  private Direction direction(MarketProbe probe) {
    int intervals = probe.prices.length;
    double[] drift =
        Doubles.plus(
            probe.total(ProbeAnswer::getDriftList, intervals), anchor(probe), fromInitial(probe));
    double[][] steps =
        SquareMatrix.solve(
            probe.total(ProbeAnswer::getSlopeList, intervals * intervals),
            probe.smoothing * anchor(probe),
            Doubles.times(-1, excessKwh(probe)),
            Doubles.times(-1, drift));
    return new Direction(steps[0], steps[1]);
  }

  private final class PriceStep implements Step {
    private final MarketProbe base;
    private double[] step;

    PriceStep(MarketProbe base, double[] step) {
      this.base = base;
      this.step = step;
    }

    @Override
    public double length() {
      return Doubles.maxAbs(step);
    }

    @Override
    public void shorten(double share) {
      step = Doubles.times(share, step);
    }

    @Override
    public int publish(PricingRequest.Builder next) {
      next.addAllPriceStep(Doubles.list(step));
      return NewtonRound.MOST_PROBES;
    }

    @Override
    public PriceProbe probe(double share, double smoothing) {
      return Attempts.probe(Doubles.plus(base.prices, share, step), smoothing);
    }

    @Override
    public void promise(int party, ClearingParty.Builder notes, PricingRequest.Builder next) {
      ProbeAnswer answer = replies.get(party).sums().getAnswers(base.index);
      notes.addAllPromisedKwh(Doubles.list(Quota.change(answer, next)));
    }

    @Override
    public PriceProbe test(PricingRequest.Builder next) {
      double share = StallChecks.checkShare(state, base, step, length());
      state.setCheckShare(share);
      return probe(share, base.smoothing + share * next.getSmoothingStep());
    }
  }
}
