package eve.pricing;

import eve.bids.Horizon;
import eve.bids.Terms;
import eve.ledger.Protocol;
import eve.numeric.Doubles;
import eve.wire.ClearingParty;
import eve.wire.ClearingResult;
import eve.wire.ClearingState;
import eve.wire.MarketTerms;
import eve.wire.PriceProbe;
import eve.wire.PricingExclusion;
import eve.wire.PricingRequest;
import eve.wire.PricingRequest.Restart;
import eve.wire.RowState;
import java.util.Arrays;
import java.util.List;

/**
 * Starts, restarts and ends a clearing. An attempt that stalls gives way to the next of four: fast;
 * checked; fast with rationing; checked with more rationing. Leaving an aggregator out goes back to
 * the first.
 */
final class Attempts {
  private static final int ATTEMPTS = 4;
  private static final int FIRST_RATIONED = 2;
  private static final int FAST_ROUNDS = 40;
  private static final int CHECKED_ROUNDS = 60;
  private static final double[] OPENING_SMOOTHING = {1, 0.1, 0.01, 0.001};

  private Attempts() {}

  static ClearingState start(ClearingState.Builder state, int attempt) {
    return start(state, attempt, Restart.RESTART_UNSPECIFIED, List.of());
  }

  /** Starts the attempt again. Those who stood down keep their faults, or that would wipe them. */
  static ClearingState amend(ClearingState.Builder state, List<String> amending) {
    state.getRequestBuilder().clearSizeKw();
    return start(state, state.getAttempt(), Restart.AFTER_WITHDRAWAL, amending);
  }

  private static ClearingState start(
      ClearingState.Builder state, int attempt, Restart restart, List<String> amending) {
    MarketTerms terms = state.getTerms();
    PricingRequest.Builder request =
        PricingRequest.newBuilder()
            .setRound(state.getRequest().getRound() + 1)
            .setRoundInAttempt(1)
            .setSizeKw(state.getRequest().getSizeKw())
            .setRation(attempt >= FIRST_RATIONED)
            .setChecked(attempt % 2 == 1);
    if (Protocol.of(terms).letsAggregatorsAmend()) {
      request.setRestart(restart);
    }
    double[] prices = Terms.initialPrices(terms);
    if (terms.getMethod() == MarketTerms.Method.SUBGRADIENT) {
      request.addProbes(SubgradientRound.probe(terms, prices)).setWantsOffer(true);
    } else if (state.hasByBus()) {
      RowState last = state.getByBus();
      boolean again =
          last.hasReopening()
              && attempt == state.getAttempt()
              && restart != Restart.AFTER_EXCLUSION;
      PricingRequest opening = again ? last.getReopening() : last.getOpening();
      request.mergeFrom(opening).setOfferProbe(opening.getProbesCount() - 1);
      state.setByBus(RowState.newBuilder().setOpening(last.getOpening()));
      if (again && last.getFixings() > 0) {
        state
            .getByBusBuilder()
            .setReopening(opening)
            .setFixings(last.getFixings())
            .addAllCentre(last.getCentreList());
      }
    } else {
      request.addAllProbes(openingProbes(terms, prices));
    }
    for (ClearingParty.Builder party : state.getPartiesBuilderList()) {
      party
          .clearWeight()
          .clearPast()
          .clearBaseKwh()
          .clearPromisedKwh()
          .clearLoads()
          .clearPromiseSlackKwh();
      if (!amending.contains(party.getAggregator())) {
        party.clearSlopeFaults().clearOfferFaults().clearExcused();
      }
      if (restart == Restart.AFTER_EXCLUSION) {
        party.clearWithdrawals();
      }
    }
    return state
        .setAttempt(attempt)
        .setRequest(request)
        .clearPastProbes()
        .clearCheckShare()
        .clearSettled()
        .clearBestBound()
        .build();
  }

  static List<PriceProbe> openingProbes(MarketTerms terms, double[] prices) {
    return Arrays.stream(OPENING_SMOOTHING)
        .mapToObj(share -> probe(prices, share * Terms.usualPrice(terms)))
        .toList();
  }

  static boolean isOutOfRounds(PricingRequest request) {
    return request.getRoundInAttempt() >= (request.getChecked() ? CHECKED_ROUNDS : FAST_ROUNDS);
  }

  /** Goes on from an attempt that will not clear. */
  static ClearingState stalled(ClearingState.Builder state) {
    int next = state.getAttempt() + 1;
    state.setBudgetsBind(state.getBudgetsBind() || StallChecks.budgetsBind(state));
    if (next < FIRST_RATIONED || (next < ATTEMPTS && state.getBudgetsBind())) {
      return start(state, next);
    }
    return StallChecks.lastSuspect(state)
        .map(fault -> leaveOut(state, List.of(fault)))
        .orElseGet(() -> giveUp(state, ClearingResult.Status.NOT_CONVERGED));
  }

  static ClearingState leaveOut(ClearingState.Builder state, List<PricingExclusion> faults) {
    List<String> names = faults.stream().map(PricingExclusion::getAggregator).toList();
    faults.forEach(
        fault -> state.addLeftOut(fault.toBuilder().setRound(state.getRequest().getRound())));
    List<ClearingParty> before = state.getPartiesList();
    List<ClearingParty> rest =
        before.stream().filter(party -> !names.contains(party.getAggregator())).toList();
    boolean gridLost =
        before.stream().anyMatch(ClearingParty::getHoldsGrid)
            && rest.stream().noneMatch(ClearingParty::getHoldsGrid);
    if (rest.isEmpty() || gridLost) {
      return giveUp(state, ClearingResult.Status.NO_SUPPLIER);
    }
    state.getRequestBuilder().clearSizeKw();
    state.clearBudgetsBind().clearParties().addAllParties(rest);
    return start(state, 0, Restart.AFTER_EXCLUSION, List.of());
  }

  static ClearingState giveUp(ClearingState.Builder state, ClearingResult.Status status) {
    return finish(state, ClearingResult.newBuilder().setStatus(status));
  }

  static ClearingState finish(ClearingState.Builder state, ClearingResult.Builder result) {
    result
        .setRounds(state.getRequest().getRound())
        .addAllLeftOut(state.getLeftOutList())
        .addAllWithdrawals(state.getWithdrawalsList())
        .addAllTrace(state.getTraceList());
    return ClearingState.newBuilder()
        .setVersion(Clearing.VERSION)
        .setTerms(state.getTerms())
        .setResult(Clearing.bound(state.getTerms(), result.build()))
        .build();
  }

  /** Notes the prices and the imbalance of the current round. */
  static void trace(ClearingState.Builder state, double[] prices, double[] excessKwh) {
    state
        .addTraceBuilder()
        .setRound(state.getRequest().getRound())
        .addAllPrices(Doubles.list(prices))
        .addAllImbalanceKw(kilowatts(state.getTerms(), excessKwh));
  }

  static List<Double> kilowatts(MarketTerms terms, double[] energyKwh) {
    return Doubles.list(Horizon.of(terms).kilowatts(energyKwh));
  }

  static PriceProbe probe(double[] prices, double smoothing) {
    return PriceProbe.newBuilder()
        .addAllPrices(Doubles.list(prices))
        .setSmoothing(smoothing)
        .build();
  }

  static PricingExclusion.Builder fault(
      ClearingParty.Builder party, PricingExclusion.Reason reason, String evidence) {
    return PricingExclusion.newBuilder()
        .setAggregator(party.getAggregator())
        .setReason(reason)
        .setEvidence(evidence);
  }
}
