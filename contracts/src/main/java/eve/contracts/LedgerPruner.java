package eve.contracts;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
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
import java.util.Optional;
import java.util.function.Consumer;

/** Prunes each ledger at its own pace, so that an aggregator holds up nobody's but its own. */
record LedgerPruner(Charters charters, State state, Periods periods, Sweep sweep) {
  // What the sweep's allowance is charged for copying, and for looking at a window.
  private static final int COPIED_BYTES_PER_KEY = 1024;
  private static final int KEYS_PER_WINDOW = 20;

  void prune() {
    // A bill of protocol 1 left no note of when it was posted: it may have been just before the
    // vote.
    if (!state.protocolOf(periods.closedThrough() + 1).prunesEachLedgerWhenFinal()) {
      return;
    }
    pruneGlobal();
    for (String aggregator : charters.latest().aggregators()) {
      endBilling(aggregator);
      pruneLocal(aggregator);
    }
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
      empty(State.GLOBAL, window, key -> {});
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
      long leaving = window;
      sweep.delete(state.corrections(aggregator).at(window), ByteString.EMPTY);
      empty(
          aggregator, window, key -> keepIfDispatch(leaving, aggregator, ByteString.copyFrom(key)));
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

  /** Deletes a ledger's share of a window, or as much of it as this block can. */
  private void empty(String ledger, long window, Consumer<byte[]> leaving) {
    Slot<Pruning> pruning = state.pruning(ledger);
    Optional<ByteString> last =
        sweep.delete(
            state.working(window).at(ledger), pruning.get().getKey(), key -> true, leaving);
    if (!sweep.isSpent()) {
      pruning.put(pruning.get().toBuilder().clearKey().setThrough(window).build());
    } else if (last.isPresent()) {
      pruning.put(pruning.get().toBuilder().setKey(last.get()).build());
    }
  }

  /** A zone that has yet to bill needs this to estimate its dead meters. */
  private void keepVerification(long window, String aggregator) {
    Slot<ZoneVerification> kept = state.keptVerification(window, aggregator);
    if (!kept.exists()) {
      ZoneVerification own = new VerificationReads(charters, state).zone(window, aggregator);
      if (own.getJudgement().getClaimAccepted()) {
        keep(kept, own);
      }
    }
  }

  private void keepIfDispatch(long window, String aggregator, ByteString key) {
    Slot<Charge> dispatches = state.dispatches(window, aggregator);
    if (key.startsWith(ByteString.copyFrom(dispatches.key()))) {
      ByteString prosumer = key.substring(dispatches.key().length);
      keep(
          state.prunedDispatches(aggregator).at(prosumer),
          PrunedDispatch.newBuilder()
              .setWindow(window)
              .setDispatch(dispatches.at(prosumer).get())
              .build());
    }
  }

  private <V extends MessageLite> void keep(Slot<V> slot, V value) {
    slot.put(value);
    sweep.spend(1 + value.getSerializedSize() / COPIED_BYTES_PER_KEY);
  }
}
