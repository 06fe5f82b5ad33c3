package eve.pricing;

import eve.bids.Horizon;
import eve.numeric.Doubles;
import eve.wire.ClearingParty;
import eve.wire.ClearingState;
import eve.wire.PriceProbe;
import eve.wire.PricingExclusion;
import eve.wire.PricingExclusion.Reason;
import eve.wire.PricingMessage;
import eve.wire.PricingRequest;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * Finds who keeps a market from clearing without contradicting itself. These tests rest on
 * tolerances, not on proof, so whoever fails them is left out but not fined.
 */
final class StallChecks {
  private static final int MOST_SLOPE_FAULTS = 3;
  private static final int MOST_OFFER_FAULTS = 4;

  /** The test probe moves the market by this share of what the smoothing blurs. */
  private static final double CHECK_REACH = 1e-3;

  private static final double SLOPE_TOLERANCE = 0.2;
  private static final double ANSWER_NOISE = 1e-8;

  /** One figure is tested there, and it can be all but 0 though its terms are not. */
  private static final double ANSWER_NOISE_BY_BUS = 1e-6;

  private static final double PRICE_ROUNDING = 1e-14;

  private static final double OUTSIZED_RATIO = 1000;

  private StallChecks() {}

  /**
   * A share of the step so short that every honest answer is linear over it.
   *
   * @param step of the rows' prices
   * @param length the most that this moves any bus's price
   */
  static double checkShare(
      ClearingState.Builder state, MarketProbe base, double[] step, double length) {
    double curvature = 0;
    for (ClearingParty.Builder party : state.getPartiesBuilderList()) {
      curvature += Math.abs(Doubles.dot(Doubles.array(party.getPromisedKwhList()), step));
    }
    double widths =
        Math.max(
            length / base.smoothing, Math.sqrt(curvature / (base.smoothing * base.scaleKwh())));
    return widths > 1 ? CHECK_REACH / widths : CHECK_REACH;
  }

  /** Counts this round's faults, and returns those who have now had too many. */
  static List<PricingExclusion> strays(
      ClearingState.Builder state,
      List<Reply> replies,
      Constraints rows,
      Constraints.Offers offers) {
    PricingRequest request = state.getRequest();
    List<PricingExclusion> faults = new ArrayList<>();
    for (int k = 0; k < replies.size() && request.getRoundInAttempt() > 1; k++) {
      ClearingParty.Builder party = state.getPartiesBuilder(k);
      if (request.getChecked() && missesItsSlopes(state, party, replies.get(k).sums(), rows)) {
        party.setSlopeFaults(party.getSlopeFaults() + 1);
      }
      // Somebody's huge slopes can make prices look settled, but they ask nothing of the others.
      if (state.getSettled() && request.getWantsOffer() && offers.areHeldUpBy(k)) {
        party.setOfferFaults(party.getOfferFaults() + 1);
      }
      if (party.getSlopeFaults() >= MOST_SLOPE_FAULTS) {
        faults.add(
            Attempts.fault(
                    party,
                    Reason.FALSE_SLOPES,
                    "its answers did not follow its own slopes in "
                        + MOST_SLOPE_FAULTS
                        + " checked rounds")
                .build());
      } else if (party.getOfferFaults() >= MOST_OFFER_FAULTS) {
        faults.add(
            Attempts.fault(
                    party,
                    Reason.WITHHELD_OFFERS,
                    "it did not offer what its own slopes promised in "
                        + MOST_OFFER_FAULTS
                        + " rounds at settled prices")
                .build());
      }
    }
    return faults;
  }

  private static boolean missesItsSlopes(
      ClearingState.Builder state,
      ClearingParty.Builder party,
      PricingMessage message,
      Constraints rows) {
    int last = message.getAnswersCount() - 1;
    PriceProbe probe = state.getRequest().getProbes(last);
    double[] baseKwh = Doubles.array(party.getBaseKwhList());
    double[] seenKwh =
        rows.tested(
            Doubles.plus(Doubles.array(message.getAnswers(last).getEnergyKwhList()), -1, baseKwh));
    double[] promisedKwh =
        rows.tested(
            Doubles.times(state.getCheckShare(), Doubles.array(party.getPromisedKwhList())));
    double rounding =
        PRICE_ROUNDING
            * Doubles.maxAbs(Doubles.array(probe.getPricesList()))
            / probe.getSmoothing();
    double noiseKwh =
        ((state.hasByBus() ? ANSWER_NOISE_BY_BUS : ANSWER_NOISE) + rounding)
                * (party.getWeight() / Horizon.of(state.getTerms()).intervals()
                    + Doubles.maxAbs(baseKwh))
            + state.getCheckShare() * party.getPromiseSlackKwh();
    return Doubles.maxAbs(Doubles.plus(seenKwh, -1, promisedKwh))
        > SLOPE_TOLERANCE * Math.max(Doubles.maxAbs(seenKwh), Doubles.maxAbs(promisedKwh))
            + noiseKwh;
  }

  /** Whether any budget held a bid late in this attempt. */
  static boolean budgetsBind(ClearingState.Builder state) {
    int since =
        state.getRequest().getRound()
            - state.getRequest().getRoundInAttempt()
            + Clearing.LATE_ROUND;
    return state.getPartiesList().stream()
        .flatMap(party -> party.getPastList().stream())
        .anyMatch(past -> past.getRound() > since && past.getAnswer().getLever() > 0);
  }

  /**
   * After the last attempt: who claims a size that drowns all the others, or loads under which the
   * feeder has no power flow; or else who still needs budgets to explain its answers, though it has
   * twice rationed them.
   */
  static Optional<PricingExclusion> lastSuspect(ClearingState.Builder state) {
    List<ClearingParty.Builder> parties = state.getPartiesBuilderList();
    if (parties.size() < 2) {
      return Optional.empty();
    }
    ClearingParty.Builder largest =
        Collections.max(parties, Comparator.comparingDouble(ClearingParty.Builder::getWeight));
    double others =
        Doubles.sum(
            parties.stream()
                .filter(party -> !party.getAggregator().equals(largest.getAggregator()))
                .mapToDouble(ClearingParty.Builder::getWeight)
                .toArray());
    if (others > 0 && largest.getWeight() > OUTSIZED_RATIO * others) {
      return Optional.of(
          Attempts.fault(
                  largest,
                  Reason.OUTSIZED,
                  "no attempt cleared, and its weight drowns that of all the others")
              .setFound(largest.getWeight())
              .setAllowed(OUTSIZED_RATIO * others)
              .build());
    }
    for (ClearingParty.Builder party : parties) {
      if (party.getAggregator().equals(state.getByBus().getOverwhelmedBy())) {
        return Optional.of(
            Attempts.fault(
                    party,
                    Reason.OUTSIZED,
                    "no attempt cleared, and the feeder cannot carry its loads")
                .build());
      }
    }
    ClearingParty.Builder excused =
        Collections.max(parties, Comparator.comparingDouble(ClearingParty.Builder::getExcused));
    if (excused.getExcused() > 0 && state.getRequest().getChecked()) {
      return Optional.of(
          Attempts.fault(
                  excused,
                  Reason.INFLATED_LEVER,
                  "no attempt cleared, and its answers contradict each other the most but for its lever")
              .setFound(excused.getExcused())
              .build());
    }
    return Optional.empty();
  }
}
