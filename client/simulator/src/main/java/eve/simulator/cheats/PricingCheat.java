package eve.simulator.cheats;

import eve.aggregator.offline.LocalClearing;
import eve.pricing.Reply;
import eve.wire.BusDetail;
import eve.wire.BusEnergy;
import eve.wire.PriceProbe;
import eve.wire.PricingMessage;
import eve.wire.PricingOffer;
import eve.wire.PricingRequest;
import eve.wire.ProbeAnswer;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The ways in which a simulated aggregator can misbehave in the pricing rounds. Each is a pure
 * function of the request and the honest message.
 */
public enum PricingCheat implements LocalClearing.Cheat {
  /** Posts nothing from the third round on. */
  SILENT,
  /** Leaves out an answer. */
  WRONG_SHAPE,
  /** Posts a cost that is not a number. */
  NOT_A_NUMBER,
  /** Posts the largest slopes that a double can hold. */
  HUGE_NUMBERS,
  /** Changes its weight in every round. */
  SHIFTING_WEIGHT,
  /** Claims a lower bound above its own cost. */
  FALSE_BOUND,
  /** Sells less whenever the probe's index is odd, with costs to match. */
  CONTRADICTION,
  /** Claims to be a million times more flexible than it is. */
  STEEP_SLOPES,
  /** Claims that it sells less as prices rise, and steeply so. */
  REVERSED_SLOPES,
  /** Claims that its answers drift far with the smoothing. */
  FALSE_DRIFT,
  /** Contradicts itself by the round, and claims a lever that excuses it. */
  INFLATED_LEVER,
  /** Claims a weight that makes every tolerance meaningless. */
  INFLATED_WEIGHT,
  /** Never makes an offer. */
  WITHHELD_OFFERS,
  /** Makes offers that miss its quota. */
  SPOILT_OFFERS,
  /** With grid prices: drafts tables with a large load that is not in its offers. */
  FALSE_DRAFTS,
  /** With grid prices: puts the energy of its drafts at other buses than its offers have it at. */
  MISPLACED_DRAFTS,
  /** With grid prices: claims loads whose reactive power no feeder could carry. */
  FALSE_LOADS,
  /** With grid prices: lists a bus that is not its own. */
  FOREIGN_BUS;

  private static final double STEEPNESS = 1e6;

  /** Whether it does nothing where there is one price for all buses. */
  public boolean isAboutTables() {
    return compareTo(FALSE_DRAFTS) >= 0;
  }

  @Override
  public Optional<Reply> apply(PricingRequest request, Reply honest) {
    if (honest.byBus().getAnswersCount() == 0) {
      return LocalClearing.Cheat.super.apply(request, honest);
    }
    BusDetail.Builder detail = honest.byBus().toBuilder();
    for (int k = 0; k < detail.getAnswersCount(); k++) {
      BusDetail.Answer.Builder answer = detail.getAnswersBuilder(k);
      for (int at = 0; at < answer.getSlopeCount(); at++) {
        answer.setSlope(at, (float) slope(answer.getSlope(at)));
      }
      double shiftKwh = shiftKwh(request, k, honest.sums().getWeight());
      answer
          .setBaseWorth(answer.getBaseWorth() + shiftKwh * request.getBasePrices(0))
          .setStepWorth(answer.getStepWorth() + shiftKwh * firstStep(request));
    }
    if (detail.getTableCount() > 0) {
      falsifyTables(request, honest.sums().getWeight(), detail);
    }
    return apply(request, honest.sums()).map(sums -> new Reply(sums, detail.build()));
  }

  private void falsifyTables(PricingRequest request, double weight, BusDetail.Builder detail) {
    BusEnergy.Builder last = detail.getTableBuilder(detail.getTableCount() - 1);
    boolean draft = !request.getWantsOffer() && request.getRoundInAttempt() > 1;
    if (this == SPOILT_OFFERS && request.getWantsOffer()) {
      last.setKwh(0, last.getKwh(0) + 1);
    } else if (this == FOREIGN_BUS) {
      last.setBus(Integer.MAX_VALUE);
    } else if (this == FALSE_LOADS) {
      detail
          .getLoadsBuilderList()
          .forEach(
              bus ->
                  IntStream.range(0, bus.getKwhCount())
                      .forEach(t -> bus.setKwh(t, -STEEPNESS * weight)));
    }
    for (int t = 0; draft && t < last.getKwhCount(); t++) {
      if (this == FALSE_DRAFTS) {
        last.setKwh(t, last.getKwh(t) - weight / last.getKwhCount());
      }
      for (int bus = 0; this == MISPLACED_DRAFTS && bus < detail.getTableCount() - 1; bus++) {
        last.setKwh(t, last.getKwh(t) + detail.getTable(bus).getKwh(t));
        detail.getTableBuilder(bus).setKwh(t, 0);
      }
    }
  }

  private static double firstStep(PricingRequest request) {
    return request.getPriceStepCount() == 0 ? 0 : request.getPriceStep(0);
  }

  private double slope(double honest) {
    return switch (this) {
      case HUGE_NUMBERS -> Double.MAX_VALUE;
      case STEEP_SLOPES -> STEEPNESS * honest;
      case REVERSED_SLOPES -> -STEEPNESS * honest;
      default -> honest;
    };
  }

  /** The energy that it adds to an answer's first interval. */
  private double shiftKwh(PricingRequest request, int probe, double weight) {
    return switch (this) {
      case CONTRADICTION -> -weight * (probe % 2);
      case INFLATED_LEVER -> weight / 100 * (request.getRound() % 2);
      default -> 0;
    };
  }

  @Override
  public Optional<PricingMessage> apply(PricingRequest request, PricingMessage honest) {
    if (this == SILENT && request.getRound() >= 3) {
      return Optional.empty();
    }
    PricingMessage.Builder message = honest.toBuilder();
    for (int k = 0; k < honest.getAnswersCount(); k++) {
      falsify(request, k, honest.getWeight(), message.getAnswersBuilder(k));
    }
    switch (this) {
      case WRONG_SHAPE -> message.removeAnswers(0);
      case SHIFTING_WEIGHT -> message.setWeight(honest.getWeight() + request.getRound());
      case INFLATED_WEIGHT -> message.setWeight(1e18);
      case WITHHELD_OFFERS, INFLATED_LEVER -> message.clearOffer();
      case SPOILT_OFFERS -> {
        if (honest.hasOffer()) {
          PricingOffer offer = honest.getOffer();
          message.getOfferBuilder().setCost(offer.getCost() + 100);
          if (offer.getEnergyKwhCount() > 0) {
            message.getOfferBuilder().setEnergyKwh(0, offer.getEnergyKwh(0) + 1);
          }
        }
      }
      default -> {}
    }
    return Optional.of(message.build());
  }

  private void falsify(
      PricingRequest request, int probe, double weight, ProbeAnswer.Builder answer) {
    PriceProbe at = request.getProbes(probe);
    switch (this) {
      case NOT_A_NUMBER -> answer.setCost(Double.NaN);
      case FALSE_BOUND -> answer.setBound(answer.getBound() + 1 + 3 * at.getSmoothing() * weight);
      case FALSE_DRIFT ->
          IntStream.range(0, answer.getDriftCount())
              .forEach(k -> answer.setDrift(k, STEEPNESS * weight / at.getSmoothing()));
      case INFLATED_LEVER -> answer.setLever(1e25);
      default -> {}
    }
    IntStream.range(0, answer.getSlopeCount())
        .forEach(k -> answer.setSlope(k, slope(answer.getSlope(k))));
    // The energy's worth goes into the cost, so that the answer still meets its bound.
    double price =
        request.getBasePricesCount() == 0
            ? at.getPrices(0)
            : request.getBasePrices(0) + at.getShare() * firstStep(request);
    double shiftKwh = shiftKwh(request, probe, weight);
    answer
        .setEnergyKwh(0, answer.getEnergyKwh(0) + shiftKwh)
        .setCost(answer.getCost() + price * shiftKwh);
  }
}
