package eve.contracts.record;

import static eve.contracts.state.Refusal.require;

import eve.billing.ZoneSums;
import eve.contracts.settlement.MeteredAccounts;
import eve.contracts.settlement.SupplierTariff;
import eve.contracts.state.Caller;
import eve.contracts.state.Charters;
import eve.contracts.state.Periods;
import eve.contracts.state.Procedure;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.genesis.CommunityRules;
import eve.wire.Code;
import eve.wire.FailedStep;
import eve.wire.Progress;
import eve.wire.Reopened;
import eve.wire.ZoneTotals;

/**
 * The Record contract's settlements by the meters. A window's first ends its verification. A later
 * one begins with a zone's new totals, and waits a round's time for the other zones that have some.
 */
public record SettlementRecord(
    Charters charters, State state, MeteredAccounts accounts, AuditRecord audits)
    implements Procedure {
  public void post(Caller aggregator, ZoneTotals totals) {
    long window = totals.getWindow();
    Progress progress = state.progress();
    boolean again = window <= progress.getVerifiedThrough();
    require(
        state.window(window).get().hasCommunity()
            && charters.at(window).zoneOf(aggregator.id()) > 0
            && (again
                ? window > state.billingEndedThrough(aggregator.id())
                    && !new Periods(charters.founding(), state).isTooLateToBill(window)
                : window == progress.getVerifiedThrough() + 1
                    && progress.getVerificationRound() == CommunityRules.TOTALS_ROUND),
        Code.WRONG_STAGE,
        "window %d takes no totals from %s now",
        window,
        aggregator.id());
    require(
        !state.zoneAccount(window, aggregator.id()).get().hasTotals()
            || (again && mayPostAgain(window, aggregator.id())),
        Code.WRONG_STAGE,
        "window %d is settled again at most once a day, and not during an audit",
        window);
    accounts.keep(aggregator, totals);
    audits.callOnTotals(aggregator.id(), totals);
    if (!again) {
      return;
    }
    Slot<Reopened> reopened = state.community().reopened().at(window);
    if (charters.at(window).zoneAggregators().stream()
        .noneMatch(name -> ZoneSums.areOutdated(state.zoneAccount(window, name).get()))) {
      settleAgain(window);
    } else if (!reopened.exists()) {
      reopened.put(
          Reopened.newBuilder().setWindow(window).setTimeoutMillis(state.roundDeadline()).build());
      state.updateClock(clock -> clock.setReopened(clock.getReopened() + 1));
    }
  }

  /** Tells whether a window has all that it needs from the supplier. */
  boolean isPriced(long window) {
    return !state.window(window).get().hasCommunity()
        || new SupplierTariff(charters.founding(), state).forSettlement(window).isPresent();
  }

  void settleFirst(long window) {
    settle(window);
    Steps.attemptSettling(
        state,
        window,
        FailedStep.Kind.SETTLEMENT,
        charters.at(window).zoneAggregators(),
        () -> accounts.closeMonth(window));
  }

  @Override
  public boolean isUnderWay() {
    return state.clock().get().getReopened() > 0;
  }

  @Override
  public boolean step() {
    if (!isUnderWay()) {
      return false;
    }
    Reopened first = state.community().reopened().listAfter(state.community().reopened(), 1).get(0);
    if (state.clock().get().getServedMillis() < first.getTimeoutMillis()) {
      return false;
    }
    settleAgain(first.getWindow());
    return true;
  }

  private boolean mayPostAgain(long window, String aggregator) {
    return state.progress().getCurrentWindow()
            >= state.community().reminder(window, aggregator).get().getFromWindow()
        && !audits.isOpenOnTotals(window, aggregator);
  }

  private void settleAgain(long window) {
    if (state.community().reopened().at(window).exists()) {
      state.community().reopened().at(window).delete();
      state.updateClock(clock -> clock.setReopened(clock.getReopened() - 1));
    }
    settle(window);
  }

  private void settle(long window) {
    Steps.attemptSettling(
        state,
        window,
        FailedStep.Kind.SETTLEMENT,
        charters.at(window).zoneAggregators(),
        () -> accounts.settle(window));
  }
}
