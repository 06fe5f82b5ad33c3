package eve.pricing;

import eve.bids.Terms;
import eve.numeric.Doubles;
import eve.wire.BusEnergy;
import eve.wire.ClearingParty;
import eve.wire.ClearingResult;
import eve.wire.ClearingState;
import eve.wire.PriceRow;
import eve.wire.RowState;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The dispatch that a round's offers add up to on a feeder. It ends the clearing if its AC flow
 * balances and keeps the limits, and its cost is proven for the rows of the step.
 */
final class FeederSettlement implements Constraints.Offers {
  /** As a share of the most that is traded in an interval. */
  private static final double RELATIVE_IMBALANCE = 2e-5;

  /** By so much all tolerances widen in an attempt that is in trouble. */
  private static final double LATE_LENIENCE = 10;

  /** Beyond this error of a price the attempt starts again. Without all bends, that mends less. */
  private static final double FIXED_ERROR = 0.03;

  private static final double FIXED_ERROR_WITHOUT_BENDS = 0.1;
  private static final int MOST_FIXINGS = 2;

  private final OnFeeder round;
  private final MarketProbe probe;
  private final RowState step;
  private final PriceRows rows;
  private final double[] rowPrices;
  private final double cost;

  FeederSettlement(OnFeeder round, MarketProbe probe) {
    this.round = round;
    this.probe = probe;
    step = round.state.getByBus();
    rows = PriceRows.of(round.grid, round.horizon.intervals(), step.getRowsList());
    rowPrices = Doubles.array(step.getFullPricesList());
    cost = round.sum(reply -> reply.sums().getOffer().getCost());
  }

  static double balanceToleranceKw(OnFeeder round) {
    double tradedKw = 1;
    for (int t = 0; t < round.horizon.intervals(); t++) {
      double grossKwh = Doubles.sum(Arrays.stream(round.flow.table.at(t)).map(Math::abs).toArray());
      tradedKw = Math.max(tradedKw, grossKwh / (2 * round.horizon.hours(t)));
    }
    return RELATIVE_IMBALANCE * tradedKw;
  }

  @Override
  public boolean clear() {
    if (!round.request.getWantsOffer() || !round.flow.isSolved()) {
      return false;
    }
    double lenience = round.request.getRoundInAttempt() >= Clearing.LATE_ROUND ? LATE_LENIENCE : 1;
    double[] leftKwh = Doubles.plus(imbalanceKwh(), 1, Doubles.array(step.getReliefKwhList()));

    return Doubles.maxAbs(round.horizon.kilowatts(leftKwh)) <= lenience * balanceToleranceKw(round)
        && round.watched.worstExcess(true) <= lenience
        && (round.mostRows == 0 || isCrowded() || round.watched.worstExcess(false) <= lenience)
        && gap() <= lenience * gapTolerance();
  }

  /**
   * Once the rows are frozen with no room for more, the limits that have none are only reported.
   */
  private boolean isCrowded() {
    return round.isFull() && round.request.getRoundInAttempt() > Clearing.LATE_ROUND;
  }

  private double gapTolerance() {
    return OnFeeder.gapTolerance(cost + round.limitCost());
  }

  /** Supply less demand and losses. */
  private double[] imbalanceKwh() {
    return IntStream.range(0, round.horizon.intervals())
        .mapToDouble(t -> round.flow.marginKwh(rows.row(t)))
        .toArray();
  }

  /** The offers' distance from their bound, and the worth of what they leave of each row. */
  private double gap() {
    double gap = cost - round.flow.table.worth(round.probes.prices(probe.index)) - probe.bound;
    double[][] relieves = round.relieves(rows);
    int equations = rows.count() - relieves.length;
    double[] limitPrices = Arrays.copyOfRange(rowPrices, equations, rows.count());
    double[] relievedKwh = new double[relieves.length];
    for (int j = 0; j < relieves.length; j++) {
      double reliefKwh = step.getReliefKwh(equations + j);
      Doubles.addTo(relievedKwh, reliefKwh, relieves[j]);
      gap +=
          reliefKwh
              * (round.grid.penaltyPerKwh(round.terms) - Doubles.dot(relieves[j], limitPrices));
    }
    for (int k = 0; k < rows.count(); k++) {
      if (rows.row(k).getKind() != PriceRow.Kind.BEND) {
        double helpKwh = k < equations ? step.getReliefKwh(k) : relievedKwh[k - equations];
        gap += Math.abs(rowPrices[k] * (round.flow.marginKwh(rows.row(k)) + helpKwh));
      }
    }
    return gap;
  }

  /** Only by the party whose offer is the worst, once even the widened tolerances do not help. */
  @Override
  public boolean areHeldUpBy(int party) {
    double own = excess(party);
    return round.request.getRoundInAttempt() >= Clearing.LATE_ROUND
        && own > LATE_LENIENCE
        && IntStream.range(0, round.replies.size()).allMatch(other -> excess(other) <= own);
  }

  /** How many times its share of either tolerance a party's offer takes. */
  private double excess(int party) {
    ClearingParty.Builder promise = round.state.getPartiesBuilder(party);
    Reply reply = round.replies.get(party);
    BusTable table = round.table(reply.byBus().getTableList());
    double[] missKwh = Doubles.plus(rows.totals(table), -1, Quota.promisedBy(promise));
    double markUp =
        reply.sums().getOffer().getCost()
            - table.worth(round.probes.prices(probe.index))
            - (reply.sums().getAnswers(probe.index).getCost() - round.earnings(reply, probe.index));
    double share = 0.5 / round.replies.size();
    // Budgets make a slope lopsided, which its promise does not show.
    double allowedKwh =
        share * balanceToleranceKw(round) * round.horizon.stepHours()
            + Doubles.maxAbs(Doubles.array(promise.getPromisedKwhList()));
    return Math.max(Doubles.maxAbs(missKwh) / allowedKwh, markUp / (share * gapTolerance()));
  }

  /**
   * The rows' slopes rest on drafts, for which nobody pays. So the prices stand only if the offers
   * bear them out. If not, the attempt starts again with the offers' own tangents, which stay.
   */
  @Override
  public ClearingState finish() {
    double priceError = priceError();
    long bends = rows.list().stream().filter(row -> row.getKind() == PriceRow.Kind.BEND).count();
    boolean lacksBends = bends < (long) round.grid.bends().size() * round.horizon.intervals();
    if (priceError <= (lacksBends ? FIXED_ERROR_WITHOUT_BENDS : FIXED_ERROR)
        || step.getFixings() == MOST_FIXINGS) {
      return result(priceError);
    }

    round.moveCentre(1);
    round
        .state
        .getByBusBuilder()
        .setFixings(step.getFixings() + 1)
        .setReopening(
            Openings.at(
                round.terms,
                round.grid,
                rows.list().stream().map(row -> round.flow.renewed(row, 1)).toList(),
                rowPrices));
    return Attempts.start(round.state, round.state.getAttempt());
  }

  private List<BusEnergy> tableOf(int party) {
    return round.replies.get(party).byBus().getTableList();
  }

  private double priceError() {
    int intervals = round.horizon.intervals();
    double[] prices = round.probes.prices(probe.index);
    double[] error = prices.clone();
    for (int k = 0; k < rows.count(); k++) {
      PriceRow row = rows.row(k);
      double[] tangent =
          row.getKind() == PriceRow.Kind.BEND ? new double[0] : round.flow.tangent(row);
      for (int bus = 0; bus < tangent.length; bus++) {
        error[bus * intervals + row.getInterval()] -= rowPrices[k] * tangent[bus];
      }
    }
    Arrays.setAll(
        error,
        at ->
            error[at]
                / Math.max(
                    Math.max(Math.abs(prices[at]), Math.abs(prices[at % intervals])),
                    Terms.usualPrice(round.terms)));
    return Doubles.maxAbs(error);
  }

  private ClearingState result(double priceError) {
    double[] sourcePrices = round.probes.prices(probe.index, 0);
    Attempts.trace(round.state, sourcePrices, imbalanceKwh());
    ClearingResult.Builder result =
        ClearingResult.newBuilder()
            .setStatus(ClearingResult.Status.CLEARED)
            .setDispatchable(true)
            .addAllPrices(Clearing.pricesPaid(round.terms, sourcePrices))
            .setCost(cost)
            .setRationed(round.request.getRation())
            .setGap(Math.max(0, gap()))
            .addAllImbalanceKw(Attempts.kilowatts(round.terms, imbalanceKwh()))
            .setGrid(
                new FeederReport(round, rows, rowPrices)
                    .of(probe.index)
                    .setPriceError(priceError)
                    .setCrowded(isCrowded() && round.watched.worstExcess(false) > 1));
    for (int party = 0; party < round.replies.size(); party++) {
      double[] energyKwh = new double[round.horizon.intervals()];
      tableOf(party).forEach(bus -> Doubles.addTo(energyKwh, 1, Doubles.array(bus.getKwhList())));
      result
          .addClearedBuilder()
          .setAggregator(round.state.getParties(party).getAggregator())
          .addAllEnergyKwh(Doubles.list(energyKwh))
          .setFromOffer(true)
          .addAllTable(tableOf(party))
          .addAllLoads(round.state.getParties(party).getLoadsList());
    }
    List<Double> prices = new ArrayList<>();
    for (int k = 0; k < rows.count(); k++) {
      if (rows.row(k).getKind() == PriceRow.Kind.BALANCE
          || (PriceRows.isLimit(rows.row(k)) && rowPrices[k] > probe.smoothing)) {
        result.getResumedBuilder().addRows(rows.row(k));
        prices.add(rowPrices[k]);
      }
    }
    result.getResumedBuilder().addProbesBuilder().addAllPrices(prices);
    return Attempts.finish(round.state, result);
  }
}
