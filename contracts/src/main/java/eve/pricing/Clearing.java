package eve.pricing;

import eve.bids.Horizon;
import eve.bids.Terms;
import eve.ledger.Protocol;
import eve.numeric.Doubles;
import eve.wire.BusEnergy;
import eve.wire.ClearedEnergy;
import eve.wire.ClearingParty;
import eve.wire.ClearingResult;
import eve.wire.ClearingRound;
import eve.wire.ClearingState;
import eve.wire.MarketTerms;
import eve.wire.PricingExclusion;
import eve.wire.PricingRequest;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeSet;

/**
 * Clears one window in rounds, as pure functions that never throw on a message's content.
 *
 * <pre>{@code
 * ClearingState state = Clearing.open(terms, aggregators, gridHolders);
 * while (!state.hasResult()) {
 *   // Publish state.getRequest(); collect a reply from each of Clearing.awaited(state).
 *   state = Clearing.step(state, Optional.empty(), replies);
 * }
 * }</pre>
 *
 * <p>Carry the result out if it is {@code dispatchable}; otherwise fall back.
 */
public final class Clearing {
  /** The version of {@link ClearingState}. */
  public static final int VERSION = 1;

  /** An attempt that goes beyond this round is in trouble, and notes which budgets bind. */
  public static final int LATE_ROUND = 30;

  private static final int MOST_AMENDMENTS = 4;
  private static final double WEIGHT_OVER_SIZE = 4;

  private Clearing() {}

  /**
   * How often an aggregator may stand down and still take part. It counts anew when another is left
   * out.
   */
  public static int mostAmendments(MarketTerms terms) {
    return Protocol.of(terms).letsAggregatorsAmend() ? MOST_AMENDMENTS : 0;
  }

  /** The size of a market whose bids have this weight. */
  public static double sizeKw(MarketTerms terms, double weight) {
    return weight / Horizon.of(terms).steps() / (WEIGHT_OVER_SIZE * Terms.hours(terms));
  }

  /** Cuts a result over the whole horizon to the window, and keeps the later prices as advice. */
  public static ClearingResult bound(MarketTerms terms, ClearingResult whole) {
    int window = terms.getIntervals();
    if (terms.getLaterIntervals() == 0) {
      return whole;
    }
    ClearingResult.Builder result =
        whole.toBuilder().clearPrices().clearImbalanceKw().clearCleared().clearTrace();
    if (whole.getDispatchable()) {
      result
          .addAllPrices(whole.getPricesList().subList(0, window))
          .addAllLaterPrices(whole.getPricesList().subList(window, whole.getPricesCount()))
          .addAllImbalanceKw(whole.getImbalanceKwList().subList(0, window));
    }
    for (ClearedEnergy own : whole.getClearedList()) {
      result.addCleared(
          own.toBuilder()
              .clearTable()
              .addAllTable(cut(own.getTableList(), window))
              .clearLoads()
              .addAllLoads(cut(own.getLoadsList(), window))
              .clearEnergyKwh()
              .addAllEnergyKwh(own.getEnergyKwhList().subList(0, window)));
    }
    for (ClearingRound round : whole.getTraceList()) {
      result
          .addTraceBuilder()
          .setRound(round.getRound())
          .addAllPrices(round.getPricesList().subList(0, window))
          .addAllImbalanceKw(round.getImbalanceKwList().subList(0, window));
    }
    return result.build();
  }

  private static List<BusEnergy> cut(List<BusEnergy> table, int window) {
    return table.stream()
        .map(
            bus ->
                bus.toBuilder().clearKwh().addAllKwh(bus.getKwhList().subList(0, window)).build())
        .toList();
  }

  /** The prices that are paid, where these would hold but for the shed and the spill price. */
  public static List<Double> pricesPaid(MarketTerms terms, double[] prices) {
    double[] paid = prices.clone();
    if (Protocol.of(terms).boundsPrices()) {
      for (int t = 0; t < paid.length; t++) {
        paid[t] = Doubles.clip(paid[t], terms.getSpillPricePerKwh(), terms.getShedPricePerKwh());
      }
    }
    return Doubles.list(paid);
  }

  /**
   * The state before round 1.
   *
   * @param gridHolders the aggregators with a grid bid; clearing ends if all of them are left out
   * @throws eve.bids.InvalidBidException if the terms are not valid
   */
  public static ClearingState open(
      MarketTerms terms, Collection<String> aggregators, Collection<String> gridHolders) {
    return Attempts.start(parties(terms, aggregators, gridHolders), 0);
  }

  /**
   * The same where each bus has its own price.
   *
   * @param resumed that of the last window's result on the same grid; empty for a cold start
   */
  public static ClearingState open(
      MarketTerms terms,
      Collection<String> aggregators,
      Collection<String> gridHolders,
      PricedGrid grid,
      PricingRequest resumed) {
    ClearingState.Builder state = parties(terms, aggregators, gridHolders);
    state.getByBusBuilder().setOpening(Openings.of(terms, grid, resumed));
    return Attempts.start(state, 0);
  }

  private static ClearingState.Builder parties(
      MarketTerms terms, Collection<String> aggregators, Collection<String> gridHolders) {
    Terms.validate(terms);
    ClearingState.Builder state = ClearingState.newBuilder().setVersion(VERSION).setTerms(terms);
    for (String name : new TreeSet<>(aggregators)) {
      state.addPartiesBuilder().setAggregator(name).setHoldsGrid(gridHolders.contains(name));
    }
    return state;
  }

  /** Who must post in the current round, in order of name; nobody once there is a result. */
  public static List<String> awaited(ClearingState state) {
    return state.getPartiesList().stream().map(ClearingParty::getAggregator).toList();
  }

  /**
   * Ends the current round. An awaited aggregator without a message is silent; a message from
   * anybody else is ignored. A state that has a result is returned as it is.
   *
   * @param grid the one that it was opened with, if any
   */
  public static ClearingState step(
      ClearingState state, Optional<PricedGrid> grid, SortedMap<String, Reply> replies) {
    if (state.hasResult()) {
      return state;
    }
    ClearingState.Builder next = state.toBuilder();
    if (grid.isEmpty()) {
      next.addAllPastProbes(state.getRequest().getProbesList());
    }
    List<Reply> posted = new ArrayList<>();
    List<PricingExclusion> faults = new ArrayList<>();
    List<String> amending = new ArrayList<>();
    MessageChecks checks =
        new MessageChecks(
            state.getTerms(),
            grid,
            state.getRequest(),
            next.getPastProbesList(),
            state.getByBus().getRowsCount());
    for (ClearingParty.Builder party : next.getPartiesBuilderList()) {
      Reply reply = replies.get(party.getAggregator());
      if (reply == null) {
        faults.add(
            Attempts.fault(party, PricingExclusion.Reason.SILENT, "posted nothing in time")
                .build());
      } else if (reply.sums().getWithdrawn()
          && party.getWithdrawals() < mostAmendments(state.getTerms())) {
        party.setWithdrawals(party.getWithdrawals() + 1);
        amending.add(party.getAggregator());
        next.addWithdrawalsBuilder()
            .setAggregator(party.getAggregator())
            .setRound(state.getRequest().getRound());
      } else if (reply.sums().getWithdrawn()) {
        faults.add(
            Attempts.fault(
                    party,
                    PricingExclusion.Reason.WITHDRAWN,
                    "could not solve its bids, and stood down")
                .build());
      } else {
        checks.admit(party, reply).ifPresent(faults::add);
        posted.add(reply);
      }
    }
    if (!faults.isEmpty()) {
      return Attempts.leaveOut(next, faults);
    }
    if (!amending.isEmpty()) {
      PricingRequest request = state.getRequest();
      if (grid.isPresent() && request.getWantsOffer()) {
        double[] prices = Doubles.array(request.getProbes(request.getOfferProbe()).getPricesList());
        next.getByBusBuilder()
            .setReopening(Openings.at(state.getTerms(), grid.get(), request.getRowsList(), prices));
      }
      return Attempts.amend(next, amending);
    }
    if (state.getTerms().getMethod() == MarketTerms.Method.SUBGRADIENT) {
      return SubgradientRound.end(next, posted);
    }
    Constraints rows =
        grid.isPresent()
            ? new OnFeeder(next, grid.get(), posted)
            : new OneBus(next, state.getRequest(), posted);
    return new NewtonRound(next, posted, rows).end();
  }

  /** Ends a clearing that has run out of time, keeping its record of who was left out. */
  public static ClearingState timeOut(ClearingState state) {
    return state.hasResult()
        ? state
        : Attempts.giveUp(state.toBuilder(), ClearingResult.Status.TIMED_OUT);
  }

  /** The greatest encoded length of a well-formed message on one bus. */
  public static int maxMessageBytes(int intervals) {
    int framingBytes = 64;
    return NewtonRound.MOST_PROBES * (Double.BYTES * intervals * (intervals + 2) + framingBytes)
        + 2 * Double.BYTES * intervals
        + framingBytes;
  }
}
