package eve.simulator.cheats;

import eve.aggregator.offline.LocalClearing;
import eve.numeric.Doubles;
import eve.wire.PriceProbe;
import eve.wire.PricingMessage;
import eve.wire.PricingOffer;
import eve.wire.PricingRequest;
import eve.wire.ProbeAnswer;
import java.util.Arrays;
import java.util.Optional;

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
  SPOILT_OFFERS;

  private static final double STEEPNESS = 1e6;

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
          message
              .getOfferBuilder()
              .setEnergyKwh(0, offer.getEnergyKwh(0) + 1)
              .setCost(offer.getCost() + 100);
        }
      }
      default -> {}
    }
    return Optional.of(message.build());
  }

  private void falsify(
      PricingRequest request, int probe, double weight, ProbeAnswer.Builder answer) {
    double[] slope = Doubles.array(answer.getSlopeList());
    double[] drift = Doubles.array(answer.getDriftList());
    double smoothing = request.getProbes(probe).getSmoothing();
    switch (this) {
      case NOT_A_NUMBER -> answer.setCost(Double.NaN);
      case HUGE_NUMBERS -> Arrays.fill(slope, Double.MAX_VALUE);
      case FALSE_BOUND -> answer.setBound(answer.getBound() + 1 + 3 * smoothing * weight);
      case CONTRADICTION -> shift(answer, request.getProbes(probe), -weight * (probe % 2));
      case STEEP_SLOPES -> slope = Doubles.times(STEEPNESS, slope);
      case REVERSED_SLOPES -> slope = Doubles.times(-STEEPNESS, slope);
      case FALSE_DRIFT -> Arrays.fill(drift, STEEPNESS * weight / smoothing);
      case INFLATED_LEVER -> {
        shift(answer, request.getProbes(probe), weight / 100 * (request.getRound() % 2));
        answer.setLever(1e25);
      }
      default -> {}
    }
    answer
        .clearSlope()
        .addAllSlope(Doubles.list(slope))
        .clearDrift()
        .addAllDrift(Doubles.list(drift));
  }

  /**
   * Adds energy to the first interval, and its worth to the cost, so that the answer still meets
   * its bound.
   */
  private static void shift(ProbeAnswer.Builder answer, PriceProbe probe, double energyKwh) {
    answer
        .setEnergyKwh(0, answer.getEnergyKwh(0) + energyKwh)
        .setCost(answer.getCost() + probe.getPrices(0) * energyKwh);
  }
}
