package eve.pricing;

import eve.bids.Horizon;
import eve.numeric.Doubles;
import eve.wire.ClearingParty;
import eve.wire.MarketTerms;
import eve.wire.PastAnswer;
import eve.wire.PriceProbe;
import eve.wire.PricingExclusion;
import eve.wire.PricingExclusion.Reason;
import eve.wire.PricingMessage;
import eve.wire.PricingOffer;
import eve.wire.PricingRequest;
import eve.wire.ProbeAnswer;
import java.util.List;
import java.util.Optional;

/**
 * The tests that no honest message can fail: its shape, its bounds, and its own earlier answers.
 */
final class MessageChecks {
  private static final double RELATIVE_NOISE = 1e-7;

  /** Smoothing costs at most twice smoothing times weight; the rest is margin. */
  static final double MOST_SMOOTHING_COST = 2.5;

  private final MarketTerms terms;
  private final PricingRequest request;
  private final double[][] prices;

  private final Optional<TableChecks> byBus;
  private final int lastRows;

  /**
   * Prepares the tests of one round.
   *
   * @param probes on one bus, every probe of the attempt, those of this request last
   * @param lastRows on a feeder, how many rows the request before had
   */
  MessageChecks(
      MarketTerms terms,
      Optional<PricedGrid> grid,
      PricingRequest request,
      List<PriceProbe> probes,
      int lastRows) {
    this.terms = terms;
    this.request = request;
    this.lastRows = lastRows;
    byBus = grid.map(priced -> new TableChecks(terms, priced, request));
    prices =
        byBus
            .map(TableChecks::prices)
            .orElseGet(
                () ->
                    probes.stream()
                        .map(probe -> Doubles.array(probe.getPricesList()))
                        .toArray(double[][]::new));
  }

  /** An answer or offer, unpacked for comparing. */
  private record Point(PastAnswer past, double[] prices, double[] energyKwh, double noise) {
    /** Cost less earnings at other prices. */
    double netCostAt(double[] otherPrices) {
      return past.getAnswer().getCost() - Doubles.dot(otherPrices, energyKwh);
    }

    String label() {
      return "round " + past.getRound() + (past.getOffer() ? " offer" : " answer");
    }
  }

  /** Tests the message, and adds it to what is remembered of its party. */
  Optional<PricingExclusion> admit(ClearingParty.Builder party, Reply reply) {
    Optional<String> flaw =
        flawOf(party, reply.sums())
            .or(
                () ->
                    byBus.flatMap(checks -> checks.flawOf(party.getAggregator(), reply, lastRows)));
    if (flaw.isPresent()) {
      return Optional.of(
          Attempts.fault(party, Reason.MALFORMED, flaw.get()).setProven(true).build());
    }
    party.setWeight(reply.sums().getWeight());
    if (byBus.isEmpty()) {
      return testBounds(party, reply.sums());
    }
    keepOnlyBase(party);
    return testBounds(party, byBus.get().points(reply))
        .or(
            () ->
                byBus
                    .filter(checks -> checks.contradictsItsTable(reply))
                    .map(
                        checks ->
                            Attempts.fault(
                                    party,
                                    Reason.FALSE_TABLE,
                                    "its table is not the answer that it posted")
                                .setProven(true)
                                .build()));
  }

  /**
   * On a feeder, of all earlier answers only the base's bound is at prices that can be compared.
   */
  private void keepOnlyBase(ClearingParty.Builder party) {
    List<PastAnswer> base =
        party.getPastList().stream()
            .filter(past -> past.getProbe() == request.getBase() + 1 && !past.getOffer())
            .toList();
    party.clearPast();
    base.forEach(
        past ->
            party
                .addPastBuilder()
                .setRound(past.getRound())
                .setAnswer(past.getAnswer().toBuilder().clearEnergyKwh()));
  }

  private Optional<PricingExclusion> testBounds(
      ClearingParty.Builder party, PricingMessage message) {
    int known = party.getPastCount();
    remember(party, message);
    List<Point> points = party.getPastList().stream().map(this::unpack).toList();
    for (int k = 0; k < message.getAnswersCount(); k++) {
      Point point = points.get(known + k);
      double slack = point.netCostAt(point.prices()) - point.past().getAnswer().getBound();
      double most =
          MOST_SMOOTHING_COST * request.getProbes(k).getSmoothing() * message.getWeight()
              + point.noise();
      if (slack < -point.noise()) {
        return proven(
            party,
            Reason.FALSE_BOUND,
            "answer " + k + " costs less than its own lower bound",
            -slack,
            point.noise());
      }
      if (slack > most) {
        return proven(
            party,
            Reason.FALSE_BOUND,
            "answer " + k + " is further from its bound than smoothing allows",
            slack,
            most);
      }
    }
    for (int i = 0; i < points.size(); i++) {
      for (int k = i < known ? known : 0; k < points.size(); k++) {
        Optional<PricingExclusion> fault = compare(party, points.get(i), points.get(k));
        if (fault.isPresent()) {
          return fault;
        }
      }
    }
    return Optional.empty();
  }

  /** No dispatch may beat a bound at that bound's prices, save for what budgets explain. */
  private static Optional<PricingExclusion> compare(
      ClearingParty.Builder party, Point bounded, Point other) {
    if (bounded.past().getOffer() || other.energyKwh().length == 0) {
      return Optional.empty();
    }
    ProbeAnswer answer = bounded.past().getAnswer();
    double beatenBy = answer.getBound() - other.netCostAt(bounded.prices());
    double noise = bounded.noise() + other.noise();
    if (beatenBy <= noise) {
      return Optional.empty();
    }
    double distance = 0;
    for (int t = 0; t < bounded.prices().length; t++) {
      distance += Math.abs(bounded.prices()[t] - other.prices()[t]);
    }
    double allowed = noise + answer.getLever() * distance;
    if (beatenBy > allowed) {
      return proven(
          party,
          Reason.CONTRADICTION,
          "its " + other.label() + " beats the bound of its " + bounded.label(),
          beatenBy,
          allowed);
    }
    party.setExcused(Math.max(party.getExcused(), beatenBy));
    return Optional.empty();
  }

  private void remember(ClearingParty.Builder party, PricingMessage message) {
    int first = prices.length - request.getProbesCount();
    for (int k = 0; k < message.getAnswersCount(); k++) {
      ProbeAnswer answer = message.getAnswers(k);
      party
          .addPastBuilder()
          .setRound(request.getRound())
          .setProbe(first + k)
          .getAnswerBuilder()
          .addAllEnergyKwh(answer.getEnergyKwhList())
          .setCost(answer.getCost())
          .setBound(answer.getBound())
          .setLever(answer.getLever());
    }
    // A running mean was not made at any one probe's prices, so budgets can excuse anything in it.
    if (message.hasOffer() && terms.getMethod() == MarketTerms.Method.NEWTON) {
      party
          .addPastBuilder()
          .setRound(request.getRound())
          .setProbe(first + request.getOfferProbe())
          .setOffer(true)
          .getAnswerBuilder()
          .addAllEnergyKwh(message.getOffer().getEnergyKwhList())
          .setCost(message.getOffer().getCost());
    }
  }

  private Point unpack(PastAnswer past) {
    double[] at = prices[past.getProbe()];
    double[] energyKwh = Doubles.array(past.getAnswer().getEnergyKwhList());
    double size = 1 + Math.abs(past.getAnswer().getCost()) + Math.abs(past.getAnswer().getBound());
    for (int t = 0; t < energyKwh.length; t++) {
      size += Math.abs(at[t] * energyKwh[t]);
    }
    return new Point(past, at, energyKwh, RELATIVE_NOISE * size);
  }

  private Optional<String> flawOf(ClearingParty.Builder party, PricingMessage message) {
    int intervals = Horizon.of(terms).intervals();
    boolean newton = terms.getMethod() == MarketTerms.Method.NEWTON;
    if (message.getWeight() < 0 || !Doubles.isTame(message.getWeight())) {
      return Optional.of("its weight is negative or out of range");
    }
    if (request.getRoundInAttempt() > 1 && message.getWeight() != party.getWeight()) {
      return Optional.of("its weight changed between rounds");
    }
    if (message.getAnswersCount() != request.getProbesCount()) {
      return Optional.of(
          "it gave "
              + message.getAnswersCount()
              + " answers to "
              + request.getProbesCount()
              + " probes");
    }
    for (int k = 0; k < message.getAnswersCount(); k++) {
      ProbeAnswer answer = message.getAnswers(k);
      boolean shaped =
          byBus.isPresent()
              || (Doubles.isTame(answer.getEnergyKwhList(), intervals)
                  && Doubles.isTame(answer.getSlopeList(), newton ? intervals * intervals : 0)
                  && Doubles.isTame(answer.getDriftList(), newton ? intervals : 0));
      if (!shaped
          || !Doubles.isTame(answer.getCost())
          || !Doubles.isTame(answer.getBound())
          || !Doubles.isTame(answer.getLever())
          || answer.getLever() < 0) {
        return Optional.of(
            "answer " + k + " has a list of the wrong length or a number out of range");
      }
    }
    if (!message.hasOffer()) {
      return newton ? Optional.empty() : Optional.of("its running mean is missing");
    }
    PricingOffer offer = message.getOffer();
    boolean sound =
        request.getWantsOffer()
            && Doubles.isTame(offer.getEnergyKwhList(), byBus.isPresent() ? 0 : intervals)
            && Doubles.isTame(offer.getTradedKwhList(), newton ? 0 : intervals)
            && Doubles.isTame(offer.getCost());
    return sound
        ? Optional.empty()
        : Optional.of(
            "its offer was not asked for, or has a wrong length or a number out of range");
  }

  private static Optional<PricingExclusion> proven(
      ClearingParty.Builder party, Reason reason, String evidence, double found, double allowed) {
    return Optional.of(
        Attempts.fault(party, reason, evidence)
            .setFound(found)
            .setAllowed(allowed)
            .setProven(true)
            .build());
  }
}
