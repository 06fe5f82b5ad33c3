package eve.pricing;

import eve.bids.Terms;
import eve.numeric.Doubles;
import eve.numeric.SquareMatrix;
import eve.wire.BusDetail;
import eve.wire.ClearingParty;
import eve.wire.PriceProbe;
import eve.wire.PriceRow;
import eve.wire.PricingRequest;
import eve.wire.RowState;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * A step on a feeder, with the rows of the next round. Their slopes follow the tables less and less
 * as the answers grow sharper, or the prices would swing.
 */
final class FeederStep implements Constraints.Step {
  /** The rows are wholly renewed for the requests up to this round. */
  private static final int FRESH_ROUNDS = 3;

  /** From this round on, each renewal is at most this share of the last. */
  private static final int SETTLING_ROUND = 10;

  private static final double SETTLING = 0.7;

  /**
   * Up to this round the bends keep their places, since most limits that break then do not last.
   */
  private static final int BENT_ROUNDS = 12;

  /** A renewal is taken to move the prices by this share, which the smoothing must cover. */
  private static final double RENEWAL_REACH = 1e-3;

  /** Less relief than this share of the market's scale is a trace of smoothing. */
  private static final double LEAST_RELIEF = 1e-4;

  /** Rows that are nearly alike can have huge prices that cancel, but not beyond this. */
  private static final double MOST_PRICE_OVER_SHED = 1e9;

  /** Slopes travel with seven digits, and bend a little over a test's reach. */
  private static final double SLOPE_ROUNDING = 1e-6;

  private static final double CURVING = 0.01;

  private final OnFeeder round;
  private final PriceRows rows;
  private final MarketProbe base;
  private final double smoothing;
  private final double[] fullPrices;
  private final double[] reliefKwh;
  private final double[] rowStep;
  private final double[] busStep;
  private double shortening = 1;

  /** For each of the next rows, its place among these, or -1. */
  private int[] places = {};

  FeederStep(OnFeeder round, MarketProbe base, double smoothing, RowSystem.Solution full) {
    this.round = round;
    this.base = base;
    this.smoothing = smoothing;
    reliefKwh = full.reliefKwh();
    rows = round.probes.rows();
    rowStep = full.changes();
    fullPrices = Doubles.plus(base.prices, 1, rowStep);
    double[] offRows = Doubles.plus(rows.prices(base.prices), -1, round.probes.prices(base.index));
    busStep = Doubles.plus(offRows, 1, rows.prices(rowStep));
  }

  /** A step of the rows' prices, scaled so that a sum along it is a mean of its terms. */
  static double[] direction(double[] step) {
    double length = Doubles.sum(Arrays.stream(step).map(Math::abs).toArray());
    return Doubles.times(length > 0 ? 1 / length : 0, step);
  }

  @Override
  public double length() {
    double length = Doubles.maxAbs(busStep);
    boolean tame =
        Doubles.maxAbs(rowStep)
                <= MOST_PRICE_OVER_SHED * Math.max(length, round.terms.getShedPricePerKwh())
            && Doubles.isTame(Doubles.maxAbs(reliefKwh))
            && length <= MOST_PRICE_OVER_SHED * round.terms.getShedPricePerKwh();
    return tame ? length : Double.POSITIVE_INFINITY;
  }

  @Override
  public void shorten(double share) {
    shortening = share;
  }

  @Override
  public int publish(PricingRequest.Builder next) {
    RowState.Builder kept = round.state.getByBusBuilder();
    SortedSet<Long> dropped = new TreeSet<>(kept.getDroppedList());
    // Limits that take turns in the last places would never let the prices settle.
    boolean frozen = round.isFull() && next.getRoundInAttempt() > Clearing.LATE_ROUND;
    List<PriceRow> watched =
        round.watched.next(
            k -> frozen || isReached(k),
            k -> fullPrices[k] > smoothing || dropped.contains(PriceRows.key(rows.row(k))),
            round.mostRows,
            frozen || next.getRoundInAttempt() <= BENT_ROUNDS);
    SortedMap<Long, Integer> left = new TreeMap<>();
    for (int k = 0; k < rows.count(); k++) {
      left.put(PriceRows.key(rows.row(k)), k);
    }
    places = watched.stream().mapToInt(row -> left.getOrDefault(PriceRows.key(row), -1)).toArray();
    watched.forEach(row -> left.remove(PriceRows.key(row)));
    dropped.addAll(left.keySet());
    double renewal = kept.getFixings() > 0 ? 0 : renewal(next, kept.getRenewal());
    watched.forEach(row -> next.addRows(round.flow.renewed(row, renewal)));
    round.moveCentre(renewal);
    next.addAllBasePrices(Doubles.list(round.probes.prices(base.index)))
        .addAllPriceStep(Doubles.list(busStep));
    round.state.setByBus(
        kept.clone()
            .clearRows()
            .clearPriceStep()
            .clearFullPrices()
            .clearReliefKwh()
            .clearDropped()
            .addAllRows(rows.list())
            .addAllPriceStep(Doubles.list(rowStep))
            .addAllFullPrices(Doubles.list(fullPrices))
            .addAllReliefKwh(Doubles.list(reliefKwh))
            .setRenewal(renewal)
            .addAllDropped(dropped));
    return MessageRoom.of(round.terms, round.grid).probes(watched.size());
  }

  /** Whether the step takes a limit all but to its end. Its price times its margin is the width. */
  private boolean isReached(int limit) {
    PriceRow row = rows.row(limit);
    double reachedKwh = round.watched.reachedKw(row) * round.horizon.hours(row.getInterval());
    return fullPrices[limit] * reachedKwh > OnFeeder.limitsWidth(base, smoothing)
        || reliefKwh[limit] > LEAST_RELIEF * OnFeeder.scaleKwh(base);
  }

  private double renewal(PricingRequest.Builder next, double last) {
    if (next.getRoundInAttempt() <= FRESH_ROUNDS) {
      return 1;
    }
    double highest =
        Math.max(Doubles.maxAbs(rows.prices(fullPrices)), Terms.usualPrice(round.terms));
    return next.getWantsOffer()
        ? 0
        : Math.min(
            next.getRoundInAttempt() >= SETTLING_ROUND ? SETTLING * last : last,
            smoothing / (RENEWAL_REACH * highest));
  }

  @Override
  public PriceProbe probe(double share, double atSmoothing) {
    return probeAt(share * shortening, atSmoothing);
  }

  private PriceProbe probeAt(double share, double atSmoothing) {
    double[] prices = Doubles.plus(base.prices, share, rowStep);
    return Attempts.probe(
            Arrays.stream(places).mapToDouble(k -> k < 0 ? 0 : prices[k]).toArray(), atSmoothing)
        .toBuilder()
        .setShare(share)
        .build();
  }

  @Override
  public void promise(int party, ClearingParty.Builder notes, PricingRequest.Builder next) {
    Reply reply = round.replies.get(party);
    BusDetail.Answer answer = reply.byBus().getAnswers(base.index);
    double[] slope = OnFeeder.slopeOf(answer);
    double[] byPrice = SquareMatrix.times(slope, rowStep);
    double[] shift = Doubles.array(answer.getShiftKwhList());
    double[] drift =
        Doubles.times(
            next.getSmoothingStep(),
            Doubles.array(reply.sums().getAnswers(base.index).getDriftList()));
    double[] gross = SquareMatrix.times(magnitudes(slope), magnitudes(rowStep));
    double[] along = direction(rowStep);
    notes
        .addAllPromisedKwh(Doubles.list(Doubles.plus(Doubles.plus(byPrice, 1, shift), 1, drift)))
        .setPromiseSlackKwh(
            SLOPE_ROUNDING * Doubles.dot(magnitudes(along), gross)
                + CURVING
                    * (Math.abs(Doubles.dot(along, shift)) + Math.abs(Doubles.dot(along, drift))));
  }

  private static double[] magnitudes(double[] values) {
    return Arrays.stream(values).map(Math::abs).toArray();
  }

  @Override
  public PriceProbe test(PricingRequest.Builder next) {
    double share = StallChecks.checkShare(round.state, base, rowStep, length());
    round.state.setCheckShare(share);
    return probeAt(share, base.smoothing + share * next.getSmoothingStep());
  }
}
