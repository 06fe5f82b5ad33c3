package eve.contracts;

import com.google.protobuf.ByteString;
import eve.contracts.account.ZoneAccounts;
import eve.contracts.record.VerificationReads;
import eve.contracts.state.Charters;
import eve.contracts.state.Periods;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.contracts.state.Sweep;
import eve.genesis.Charter;
import eve.wire.Charge;
import eve.wire.Correction;
import eve.wire.PrunedDispatch;
import eve.wire.Pruning;
import eve.wire.WindowRecord;
import eve.wire.ZoneVerification;
import java.util.Map;

/** Prunes each ledger at its own pace, so that an aggregator holds up nobody's but its own. */
record LedgerPruner(Charters charters, State state, Periods periods, Sweep sweep) {
  /** What the sweep's allowance is charged for looking at a window. */
  private static final int KEYS_PER_WINDOW = 20;

  void prune() {
    // A bill of protocol 1 left no note of when it was posted: it may have been just before the
    // vote.
    if (!state.protocolOf(periods.closedThrough() + 1).prunesEachLedgerWhenFinal()) {
      return;
    }
    if (state.pruning(State.GLOBAL).get().getHistoryThrough() >= periods.closedThrough()) {
      return;
    }
    pruneGlobal();
    for (String aggregator : charters.latest().aggregators()) {
      endBilling(aggregator);
      pruneLocal(aggregator);
    }
    // While their records are still there.
    state.announceWindows();
    new Closing(charters, state, sweep).close();
  }

  /** Starts at window 1, to end those whose billing protocol 1 gave up without a word. */
  private void pruneGlobal() {
    Slot<Pruning> pruning = state.pruning(State.GLOBAL);
    for (long window = pruning.get().getThrough() + 1;
        window <= periods.closedThrough()
            && !isExamined(window)
            && !maySettleAgain(window)
            && takeTurn();
        window++) {
      for (String aggregator : state.window(window).get().getAwaitedList()) {
        if (state.standing(aggregator).get().getBilledThrough() >= window) {
          ZoneAccounts.giveUpBilling(state, window, aggregator);
        } else {
          keepVerification(window, aggregator);
        }
      }
      if (state.window(window).get().hasCommunity()) {
        sweep.delete(state.community().lapsedAudits().at(window), ByteString.EMPTY);
      }
      emptyUnlessSpent(State.GLOBAL, window);
    }
  }

  /** Billing ends before the first key goes, so nobody bills from half a window. */
  private void endBilling(String aggregator) {
    for (long window = state.billingEndedThrough(aggregator) + 1;
        window <= periods.closedThrough() && !sweep.isSpent() && !maySettleAgain(window);
        window++) {
      if (owesBills(aggregator, window)) {
        if (!periods.isTooLateToBill(window)) {
          return;
        }
        ZoneAccounts.giveUpBilling(state, window, aggregator);
      }
      sweep.spend(KEYS_PER_WINDOW);
      Slot<Pruning> pruning = state.pruning(aggregator);
      pruning.put(pruning.get().toBuilder().setBillingEndedThrough(window).build());
    }
  }

  private void pruneLocal(String aggregator) {
    for (long window = state.emptiedThrough(aggregator) + 1;
        window <= state.billingEndedThrough(aggregator)
            && state.zoneAccount(window, aggregator).get().getLastBilledAt()
                <= periods.closedThrough()
            && !isExamined(window)
            && takeTurn();
        window++) {

      sweep.delete(state.corrections(aggregator).at(window), ByteString.EMPTY);
      if (!sweep.isSpent()) {
        keepDispatches(window, aggregator);
      }
      emptyUnlessSpent(aggregator, window);
    }
  }

  private boolean takeTurn() {
    sweep.spend(KEYS_PER_WINDOW);
    return !sweep.isSpent();
  }

  private boolean owesBills(String aggregator, long window) {
    Slot<Correction> due = state.corrections(aggregator).at(window);
    return !aggregator.equals(Charter.UTILITY)
        && (state.standing(aggregator).get().getBilledThrough() < window
            || !due.listAfter(due, 1).isEmpty());
  }

  /** One zone's new totals change the prices of all, which must then be able to bill again. */
  private boolean maySettleAgain(long window) {
    WindowRecord record = state.window(window).get();
    return record.hasSettlement()
        && !periods.isTooLateToBill(window)
        && (isExamined(window)
            || record.getSettlement().getZonesList().stream()
                .anyMatch(zone -> owesBills(zone.getAggregator(), window)));
  }

  private boolean isExamined(long window) {
    return state.clock().get().getAdmmWindow() == window
        || state.audits().get().getAuditsList().stream()
            .anyMatch(audit -> audit.getWindow() == window);
  }

  /** Drops a ledger's share of a window, unless what must come first has used up this block. */
  private void emptyUnlessSpent(String ledger, long window) {
    if (!sweep.isSpent()) {
      sweep.drop(state.working(window).at(ledger).key());
      state.pruning(ledger).update(old -> old.toBuilder().clearKey().setThrough(window).build());
    }
  }

  /** A zone that has yet to bill needs this to estimate its dead meters. */
  private void keepVerification(long window, String aggregator) {
    Slot<ZoneVerification> kept = state.keptVerification(window, aggregator);
    if (!kept.exists()) {
      ZoneVerification own = new VerificationReads(charters, state).zone(window, aggregator);
      if (own.getJudgement().getClaimAccepted()) {
        kept.put(own);
        sweep.spendOn(own);
      }
    }
  }

  /** A standing bid goes on from a prosumer's last dispatch. */
  private void keepDispatches(long window, String aggregator) {
    Slot<Pruning> pruning = state.pruning(aggregator);
    Slot<Charge> dispatches = state.dispatches(window, aggregator);
    for (Map.Entry<ByteString, Charge> kept : sweep.take(dispatches, pruning.get().getKey())) {
      state
          .prunedDispatches(aggregator)
          .at(kept.getKey().substring(dispatches.key().length))
          .put(PrunedDispatch.newBuilder().setWindow(window).setDispatch(kept.getValue()).build());
      pruning.put(pruning.get().toBuilder().setKey(kept.getKey()).build());
    }
  }
}
