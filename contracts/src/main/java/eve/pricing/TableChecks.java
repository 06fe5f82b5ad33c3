package eve.pricing;

import eve.bids.Horizon;
import eve.numeric.Doubles;
import eve.wire.BusDetail;
import eve.wire.BusEnergy;
import eve.wire.MarketTerms;
import eve.wire.PricingMessage;
import eve.wire.PricingRequest;
import eve.wire.ProbeAnswer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SortedSet;

/**
 * What {@link MessageChecks} needs where each bus has its own price: the shape of a reply, whether
 * its table is what it claims to be, and its answers as points that can be compared.
 *
 * <p>The contract never sees an answer's energy by bus. But a round's probes and their base lie on
 * one line, so two worths give what any answer earns at any of them. Those two stand for its
 * energy.
 */
final class TableChecks {
  private static final double RELATIVE_NOISE = 1e-7;

  private final PricedGrid grid;
  private final Probes probes;
  private final PricingRequest request;
  private final int intervals;

  /** So that the distance between two points is that between their prices. */
  private final double reach;

  TableChecks(MarketTerms terms, PricedGrid grid, PricingRequest request) {
    this.grid = grid;
    this.request = request;
    probes = new Probes(terms, Optional.of(grid), request);
    intervals = Horizon.of(terms).intervals();
    reach = probes.reach();
  }

  /** The prices of the base, and then of each probe. */
  double[][] prices() {
    List<double[]> prices = new ArrayList<>(List.of(new double[] {1, 0}));
    request
        .getProbesList()
        .forEach(probe -> prices.add(new double[] {1, probe.getShare() * reach}));
    return prices.toArray(double[][]::new);
  }

  /** The reply's sums, with energies that go with those prices. */
  PricingMessage points(Reply reply) {
    PricingMessage.Builder message = reply.sums().toBuilder();
    for (int k = 0; k < message.getAnswersCount(); k++) {
      BusDetail.Answer answer = reply.byBus().getAnswers(k);
      message
          .getAnswersBuilder(k)
          .clearEnergyKwh()
          .addAllEnergyKwh(point(answer.getBaseWorth(), answer.getStepWorth()));
    }
    if (message.hasOffer()) {
      BusTable table = new BusTable(grid.feeder(), intervals, reply.byBus().getTableList());
      message
          .getOfferBuilder()
          .addAllEnergyKwh(point(table.worth(probes.base()), table.worth(probes.step())));
    }
    return message.build();
  }

  private List<Double> point(double baseWorth, double stepWorth) {
    return Doubles.list(baseWorth, reach > 0 ? stepWorth / reach : 0);
  }

  /** Takes a reply with as many answers as there are probes. */
  Optional<String> flawOf(String aggregator, Reply reply, int lastRows) {
    BusDetail detail = reply.byBus();
    if (detail.getAnswersCount() != request.getProbesCount()
        || !Doubles.isTame(detail.getForeseenWorth())) {
      return Optional.of("its detail by bus lacks an answer, or has a number out of range");
    }
    for (int k = 0; k < detail.getAnswersCount(); k++) {
      boolean test = probes.isTest(k);
      if (!isSound(
          reply.sums().getAnswers(k),
          detail.getAnswers(k),
          test ? lastRows : request.getRowsCount(),
          test ? 0 : request.getRowsCount())) {
        return Optional.of(
            "answer " + k + " has a list of the wrong length or a number out of range");
      }
    }
    if (!isSound(detail.getTableList(), grid.busesOf(aggregator))
        || !isSound(detail.getLoadsList(), grid.busesOf(aggregator))
        || detail.getLoadsList().stream()
            .flatMap(bus -> bus.getKwhList().stream())
            .anyMatch(kwh -> kwh > 0)
        || (request.getRoundInAttempt() > 1 && detail.getLoadsCount() > 0)) {
      return Optional.of(
          "a table has a bus that is not its own, a wrong length or a number out of range");
    }
    return request.getWantsOffer() && !reply.sums().hasOffer()
        ? Optional.of("its table is not the offer that was asked for")
        : Optional.empty();
  }

  private static boolean isSound(
      ProbeAnswer answer, BusDetail.Answer detail, int totals, int sloped) {
    boolean sound =
        Doubles.isTame(answer.getEnergyKwhList(), totals)
            && Doubles.isTame(answer.getDriftList(), sloped)
            && answer.getSlopeCount() == 0
            && Doubles.isTame(detail.getShiftKwhList(), sloped)
            && detail.getSlopeCount() == sloped * (sloped + 1) / 2
            && Doubles.isTame(detail.getBaseWorth())
            && Doubles.isTame(detail.getStepWorth());
    for (int at = 0; sound && at < detail.getSlopeCount(); at++) {
      sound = Doubles.isTame(detail.getSlope(at));
    }
    return sound;
  }

  private boolean isSound(List<BusEnergy> table, SortedSet<Integer> own) {
    int last = 0;
    for (BusEnergy entry : table) {
      if (entry.getBus() <= last
          || !own.contains(entry.getBus())
          || !Doubles.isTame(entry.getKwhList(), intervals)) {
        return false;
      }
      last = entry.getBus();
    }
    return true;
  }

  /** Whether a table that must be an answer has other totals than that answer, or another worth. */
  boolean contradictsItsTable(Reply reply) {
    if (!probes.wantAnswerAsTable()) {
      return false;
    }
    BusTable table = new BusTable(grid.feeder(), intervals, reply.byBus().getTableList());
    double noiseKwh =
        RELATIVE_NOISE
            * (1 + reply.sums().getWeight() + BusTable.grossKwh(reply.byBus().getTableList()));
    double[] statedKwh =
        Doubles.array(reply.sums().getAnswers(request.getOfferProbe()).getEnergyKwhList());
    double statedWorth = reply.byBus().getAnswers(request.getOfferProbe()).getBaseWorth();
    return Doubles.maxAbs(Doubles.plus(probes.rows().totals(table), -1, statedKwh)) > noiseKwh
        || Math.abs(table.worth(probes.base()) - statedWorth)
            > noiseKwh * (1 + Doubles.maxAbs(probes.base()));
  }
}
