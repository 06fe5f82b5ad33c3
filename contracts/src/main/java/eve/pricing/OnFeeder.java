package eve.pricing;

import eve.bids.Horizon;
import eve.bids.Terms;
import eve.grid.PlannedLimits;
import eve.numeric.Doubles;
import eve.numeric.SquareMatrix;
import eve.wire.BusDetail;
import eve.wire.BusEnergy;
import eve.wire.ClearingState;
import eve.wire.MarketTerms;
import eve.wire.PriceRow;
import eve.wire.PricingRequest;
import eve.wire.ProbeAnswer;
import eve.wire.RowState;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * A market on a feeder. Its rows are each interval's balance with the losses, the bends of those
 * losses, and the limits that are watched. Their levels come from the AC flow of the latest tables,
 * so the end is exact in that flow.
 */
final class OnFeeder implements Constraints {

  static final double RESORT_OVER_SHED = 2;

  private static final double RELATIVE_GAP = 1e-4;

  /** The limits are smoothed by this share of what the bids are. */
  private static final double LIMITS_SMOOTHING = 3e-3;

  /**
   * After a step of at most this share that leaves such an error, the smoothing grows by a factor.
   */
  private static final double STUCK_SHARE = 0.1;

  private static final double STUCK_ERROR = 10;
  private static final double LOOSENING = 10;

  /** Slopes that travel with seven digits leave an error not far below this. */
  private static final double SETTLED_ERROR = 0.02;

  private static final double ANCHOR = 1e-4;
  private static final double RIDGE = 1e-7;
  private static final double LEAST_SCALE_KWH = 1e-6;
  private static final double LEAST_LOSS_PRICE_OVER_SHED = 2e-3;

  final ClearingState.Builder state;
  final MarketTerms terms;
  final PricingRequest request;
  final PricedGrid grid;
  final Horizon horizon;
  final List<Reply> replies;
  final Probes probes;
  final TableFlow flow;
  final WatchList watched;
  final int mostRows;

  private final double[] levelsKwh;
  private final double[][] relieves;

  private final SortedMap<Integer, double[]> slopes = new TreeMap<>();

  OnFeeder(ClearingState.Builder state, PricedGrid grid, List<Reply> replies) {
    this.state = state;
    this.grid = grid;
    this.replies = replies;
    terms = state.getTerms();
    request = state.getRequest();
    horizon = Horizon.of(terms);
    probes = new Probes(terms, Optional.of(grid), request);
    boolean opening = request.getRoundInAttempt() == 1;
    for (int k = 0; opening && k < replies.size(); k++) {
      state.getPartiesBuilder(k).addAllLoads(replies.get(k).byBus().getLoadsList());
    }
    flow =
        new TableFlow(
            grid,
            horizon,
            table(tables()),
            table(
                state.getPartiesList().stream()
                    .flatMap(party -> party.getLoadsList().stream())
                    .toList()));
    if (opening && state.getByBus().getCentreCount() == 0) {
      moveCentre(1);
    }
    state.getByBusBuilder().setOverwhelmedBy(flow.isSolved() ? "" : overwhelming());
    levelsKwh = flow.levelsKwh(probes.rows(), table(state.getByBus().getCentreList()));
    relieves = relieves(probes.rows());
    watched =
        new WatchList(grid, horizon.intervals(), flow, state.getByBus(), request.getRowsList());
    mostRows = grid.penaltyPerKwh(terms) == 0 ? 0 : MessageRoom.of(terms, grid).mostRows();
  }

  static double gapTolerance(double cost) {
    return RELATIVE_GAP * Math.max(1, Math.abs(cost));
  }

  BusTable table(List<BusEnergy> entries) {
    return new BusTable(grid.feeder(), horizon.intervals(), entries);
  }

  /** The one party without which the feeder has a power flow; nobody if that is true of several. */
  private String overwhelming() {
    int[] parties =
        IntStream.range(0, replies.size())
            .filter(
                k ->
                    flow.isMendedWithout(
                        table(replies.get(k).byBus().getTableList()),
                        table(state.getParties(k).getLoadsList())))
            .toArray();
    return parties.length == 1 ? state.getParties(parties[0]).getAggregator() : "";
  }

  private List<BusEnergy> tables() {
    return replies.stream().flatMap(reply -> reply.byBus().getTableList().stream()).toList();
  }

  /** Moves the centre a share of the way to the tables, as far as those have a flow. */
  void moveCentre(double share) {
    List<BusEnergy> moved =
        BusTable.blend(
            t -> 1 - share,
            state.getByBus().getCentreList(),
            t -> share * flow.at(t).scale(),
            tables());
    state.getByBusBuilder().clearCentre().addAllCentre(moved);
  }

  /** What a unit of relief at each limit's bus adds to each limit's margin. */
  double[][] relieves(PriceRows rows) {
    List<PriceRow> limits = rows.list().stream().filter(PriceRows::isLimit).toList();
    double[][] matrix = new double[limits.size()][];
    for (int j = 0; j < matrix.length; j++) {
      PriceRow at = limits.get(j);
      double[] ofRatings = grid.limits().relievedKw(PriceRow.Kind.FORWARD, at.getIndex());
      double[] ofVoltages = grid.limits().relievedKw(PriceRow.Kind.LOW_VOLTAGE, at.getIndex());
      matrix[j] =
          limits.stream()
              .mapToDouble(
                  row ->
                      row.getInterval() != at.getInterval()
                              || PlannedLimits.isByFeeding(row.getKind())
                                  != PlannedLimits.isByFeeding(at.getKind())
                          ? 0
                          : (PlannedLimits.isRating(row.getKind()) ? ofRatings : ofVoltages)
                              [row.getIndex()])
              .toArray();
    }
    return matrix;
  }

  /** What the latest step's relief and last resort cost. */
  double limitCost() {
    double cost = 0;
    for (int k = 0; k < state.getByBus().getReliefKwhCount(); k++) {
      cost +=
          state.getByBus().getReliefKwh(k)
              * (k < horizon.intervals()
                  ? RESORT_OVER_SHED * terms.getShedPricePerKwh()
                  : grid.penaltyPerKwh(terms));
    }
    return cost;
  }

  /** What a party's answer to a probe earns at that probe's prices. */
  double earnings(Reply reply, int probe) {
    BusDetail.Answer answer = reply.byBus().getAnswers(probe);
    return answer.getBaseWorth() + request.getProbes(probe).getShare() * answer.getStepWorth();
  }

  /** A party's slope at a probe, row by row. */
  static double[] slopeOf(BusDetail.Answer answer) {
    int count = answer.getShiftKwhCount();
    double[] matrix = new double[count * count];
    for (int k = 0, at = 0; k < count; k++) {
      for (int j = 0; j <= k; j++, at++) {
        matrix[k * count + j] = answer.getSlope(at);
        matrix[j * count + k] = answer.getSlope(at);
      }
    }
    return matrix;
  }

  static double scaleKwh(MarketProbe probe) {
    return Math.max(LEAST_SCALE_KWH, probe.scaleKwh());
  }

  static double limitsWidth(MarketProbe probe, double smoothing) {
    return LIMITS_SMOOTHING * smoothing * scaleKwh(probe);
  }

  /** Whether limits get rows at all, and this round had all that there is room for. */
  boolean isFull() {
    return mostRows > 0 && request.getRowsCount() >= mostRows;
  }

  @Override
  public Offers offers(MarketProbe offered) {
    return new FeederSettlement(this, offered);
  }

  @Override
  public double error(MarketProbe probe) {
    RowSystem system = system(probe, probe.smoothing);
    double[] change = solve(system, probe, probe.smoothing).changes();
    return Math.abs(Doubles.dot(change, SquareMatrix.times(system.slope(), change)))
        / (probe.smoothing * scaleKwh(probe));
  }

  /** Where the bids hardly answer a step, the rows' own give must tell its right length. */
  @Override
  public double overshoot(MarketProbe probe) {
    RowState last = state.getByBus();
    double[] lossPrices = lossPrices(probe);
    double own = 0;
    for (int k = 0; k < last.getRowsCount(); k++) {
      own +=
          give(last.getRows(k), probe, probe.smoothing, lossPrices)
              * Doubles.square(last.getPriceStep(k));
    }
    return (request.getProbes(probe.index).getShare() - 1) * own
        + sum(
            reply ->
                reply.byBus().getAnswers(probe.index).getStepWorth()
                    - reply.byBus().getForeseenWorth());
  }

  @Override
  public double slack(MarketProbe probe) {
    return probe.cost - sum(reply -> earnings(reply, probe.index)) - probe.bound;
  }

  double sum(ToDoubleFunction<Reply> figure) {
    return Doubles.sum(replies.stream().mapToDouble(figure).toArray());
  }

  @Override
  public double gapTolerance(MarketProbe base) {
    return gapTolerance(base.cost + limitCost());
  }

  @Override
  public double settledError() {
    return SETTLED_ERROR;
  }

  @Override
  public double highestPrice(MarketProbe base) {
    return Doubles.maxAbs(probes.prices(base.index));
  }

  @Override
  public boolean isAnchorFaint(MarketProbe base) {
    double[] fromInitial = Doubles.plus(Terms.initialPrices(terms), -1, base.prices);
    return base.smoothing * anchor(base) * Doubles.maxAbs(fromInitial)
        < FeederSettlement.balanceToleranceKw(this) * horizon.stepHours() / 10;
  }

  /**
   * A limit that only just holds has a price that can leap, and sharp answers then cut every step
   * short. Otherwise the smoothing need not fall far below what the tolerances ask.
   */
  @Override
  public double leastShrink(MarketProbe base, double error) {
    double share = request.getProbes(base.index).getShare();
    // With no room to spare, blurred answers would cost the limits their rows.
    if (!isFull()
        && share > 0
        && share <= STUCK_SHARE
        && error > STUCK_ERROR
        && request.getRoundInAttempt() < Clearing.LATE_ROUND
        && LOOSENING * base.smoothing < Terms.usualPrice(terms)) {
      return LOOSENING;
    }
    double enough =
        Math.min(
            gapTolerance(base) / Math.abs(slack(base)),
            Settlement.sharpSmoothing(terms) / base.smoothing);
    boolean onlyOffersLack = request.getWantsOffer() && error < SETTLED_ERROR;
    return isAnchorFaint(base) && !onlyOffersLack ? Math.min(1, enough / 2) : 0;
  }

  @Override
  public void trace(MarketProbe base) {
    Attempts.trace(
        state,
        probes.prices(base.index, 0),
        Doubles.plus(Arrays.copyOf(levelsKwh, horizon.intervals()), 1, base.energyKwh));
  }

  /** Along the step alone, since a slope that was made symmetric says nothing across it. */
  @Override
  public double[] tested(double[] changeKwh) {
    double[] step = Doubles.array(state.getByBus().getPriceStepList());
    return new double[] {Doubles.dot(FeederStep.direction(step), changeKwh)};
  }

  @Override
  public Step step(MarketProbe base, double smoothing) {
    return new FeederStep(this, base, smoothing, solve(system(base, smoothing), base, smoothing));
  }

  private double anchor(MarketProbe probe) {
    return ANCHOR * scaleKwh(probe) / Doubles.square(terms.getShedPricePerKwh());
  }

  private RowSystem.Solution solve(RowSystem system, MarketProbe probe, double smoothing) {
    return system.solve(
        horizon.intervals(),
        RESORT_OVER_SHED * terms.getShedPricePerKwh(),
        grid.penaltyPerKwh(terms),
        limitsWidth(probe, smoothing),
        scaleKwh(probe));
  }

  /** The rows' margins at a smoothing, as the answers to a probe foresee them. */
  private RowSystem system(MarketProbe probe, double smoothing) {
    int count = probe.prices.length;
    double[] slope = slopes.computeIfAbsent(probe.index, this::summedSlope).clone();
    double[] marginsKwh = Doubles.plus(levelsKwh, 1, probe.energyKwh);
    replies.forEach(
        reply ->
            Doubles.addTo(
                marginsKwh,
                1,
                Doubles.array(reply.byBus().getAnswers(probe.index).getShiftKwhList())));
    Doubles.addTo(
        marginsKwh, smoothing - probe.smoothing, probe.total(ProbeAnswer::getDriftList, count));
    double[] initial = Terms.initialPrices(terms);
    double[] lossPrices = lossPrices(probe);
    for (int k = 0; k < count; k++) {
      PriceRow row = probes.rows().row(k);
      double give = give(row, probe, smoothing, lossPrices);
      double rest = row.getKind() == PriceRow.Kind.BALANCE ? initial[row.getInterval()] : 0;
      marginsKwh[k] += give * (probe.prices[k] - rest);
      slope[k * count + k] += give + RIDGE * Math.abs(slope[k * count + k]);
    }
    return new RowSystem(slope, marginsKwh, probe.prices, relieves);
  }

  /** How much a row's margin grows with its own price, whatever the bids do. */
  private double give(PriceRow row, MarketProbe probe, double smoothing, double[] lossPrices) {
    int t = row.getInterval();
    return switch (row.getKind()) {
      case BALANCE -> smoothing * anchor(probe);
      case BEND ->
          horizon.hours(t) / (2 * lossPrices[t] * grid.bends().get(row.getIndex()).curvature());
      default -> 0;
    };
  }

  private double[] summedSlope(int probe) {
    double[] sum = new double[request.getRowsCount() * request.getRowsCount()];
    replies.forEach(reply -> Doubles.addTo(sum, 1, slopeOf(reply.byBus().getAnswers(probe))));
    return sum;
  }

  /** What a lost kWh is taken to cost in each interval: the buses' mean price. */
  private double[] lossPrices(MarketProbe probe) {
    double[] mean = new double[horizon.intervals()];
    for (int k = 0; k < probe.prices.length; k++) {
      mean[probes.rows().row(k).getInterval()] +=
          probe.prices[k] * Doubles.sum(probes.rows().slopes(k)) / grid.feeder().size();
    }
    Arrays.setAll(
        mean,
        t -> Math.max(Math.abs(mean[t]), LEAST_LOSS_PRICE_OVER_SHED * terms.getShedPricePerKwh()));
    return mean;
  }
}
