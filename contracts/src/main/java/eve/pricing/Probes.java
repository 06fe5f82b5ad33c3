package eve.pricing;

import eve.bids.Horizon;
import eve.numeric.Doubles;
import eve.wire.MarketTerms;
import eve.wire.PricingRequest;
import java.util.Arrays;
import java.util.Optional;

/** A request, read as prices at the buses. Without a feeder there is only bus 0. Immutable. */
public final class Probes {
  private final PricingRequest request;
  private final int intervals;
  private final PriceRows rows;

  /** Each bus's intervals in turn; the base is empty without a feeder. */
  private final double[] base;

  private final double[] step;

  public Probes(MarketTerms terms, Optional<PricedGrid> grid, PricingRequest request) {
    this.request = request;
    intervals = Horizon.of(terms).intervals();
    rows =
        grid.map(priced -> PriceRows.of(priced, intervals, request.getRowsList()))
            .orElseGet(() -> PriceRows.onOneBus(intervals));
    base = Doubles.array(request.getBasePricesList());
    step =
        request.getPriceStepCount() == 0
            ? new double[Math.max(intervals, base.length)]
            : Doubles.array(request.getPriceStepList());
  }

  public PricingRequest request() {
    return request;
  }

  public int intervals() {
    return intervals;
  }

  public PriceRows rows() {
    return rows;
  }

  public boolean areByBus() {
    return base.length > 0;
  }

  /**
   * Whether this is the probe that a checked round adds, to test the slopes of the round before.
   */
  public boolean isTest(int probe) {
    return request.getChecked()
        && request.getRoundInAttempt() > 1
        && probe == request.getProbesCount() - 1;
  }

  /** Whether the table that is asked for is an answer, and neither an offer nor a draft. */
  public boolean wantAnswerAsTable() {
    return !request.getWantsOffer() && (request.getChecked() || request.getRoundInAttempt() == 1);
  }

  public double[] rowPrices(int probe) {
    return Doubles.array(request.getProbes(probe).getPricesList());
  }

  public double[] prices(int probe, int bus) {
    return areByBus()
        ? Doubles.plus(base(bus), request.getProbes(probe).getShare(), step(bus))
        : rowPrices(probe);
  }

  public double[] base(int bus) {
    return Arrays.copyOfRange(base, bus * intervals, (bus + 1) * intervals);
  }

  public double[] step(int bus) {
    return Arrays.copyOfRange(step, bus * intervals, (bus + 1) * intervals);
  }

  /** A probe's prices at all buses. */
  double[] prices(int probe) {
    return Doubles.plus(base, request.getProbes(probe).getShare(), step);
  }

  double[] base() {
    return base;
  }

  double[] step() {
    return step;
  }

  /** How far the full step moves any bus's price, summed over the intervals. */
  double reach() {
    double[] furthest = new double[intervals];
    for (int at = 0; at < step.length; at++) {
      furthest[at % intervals] = Math.max(furthest[at % intervals], Math.abs(step[at]));
    }
    return Doubles.sum(furthest);
  }
}
