package eve.contracts.settlement;

import static eve.contracts.state.Refusal.require;

import eve.billing.ZoneSums;
import eve.contracts.account.Money;
import eve.contracts.state.Caller;
import eve.contracts.state.Charters;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.genesis.CommunityRules;
import eve.wire.AggregatorStanding;
import eve.wire.Audit;
import eve.wire.Code;
import eve.wire.SupplierPrices;
import eve.wire.WindowRecord;
import eve.wire.WindowSettlement;
import eve.wire.ZoneAccount;
import eve.wire.ZoneTotals;
import java.util.List;

/** The Account contract under settlement by the meters: the zones' totals, and their payments. */
public record MeteredAccounts(Charters charters, State state, Money money) {
  /** Keeps a zone's totals, which must take in all that the ledger has on their window. */
  public void keep(Caller aggregator, ZoneTotals totals) {
    long window = totals.getWindow();
    ZoneAccount account = state.zoneAccount(window, aggregator.id()).get();
    AggregatorStanding standing = state.standing(aggregator.id()).get();
    require(
        !account.hasTotals() || ZoneSums.areOutdated(account),
        Code.ALREADY_DONE,
        "nothing has changed since the last totals of window %d",
        window);
    require(
        totals.getSerial() >= Math.max(account.getChangedSerial(), standing.getMembershipSerial())
            && totals.getSerial() <= standing.getSerial(),
        Code.SUPERSEDED,
        "totals must take in every reading and membership of window %d",
        window);
    limits(window).check(totals, account);
    state.updateZoneAccount(window, aggregator.id(), changed -> changed.setTotals(totals));
    state.community().remind(window, aggregator.id(), 0);
  }

  /** Makes a window's prices from the totals that it has, and moves what that changes. */
  public void settle(long window) {
    Charter charter = charters.at(window);
    WindowRecord record = state.window(window).get();
    WindowSettlement before = record.getSettlement();
    List<ZoneAccount> accounts =
        charter.zoneAggregators().stream()
            .map(
                name ->
                    state.zoneAccount(window, name).get().toBuilder().setAggregator(name).build())
            .toList();
    SupplierPrices prices = new SupplierTariff(charter, state).forSettlement(window).orElseThrow();
    boolean corrected = before.getZonesList().stream().anyMatch(zone -> isCorrected(window, zone));
    WindowSettlement after =
        new WindowPayments(record, prices, accounts, limits(window).mostMwh())
            .settlement()
            .setNumber(before.getNumber() + 1)
            .setNextFromWindow(
                corrected
                    ? state.progress().getCurrentWindow()
                        + charter.calendar().windowsIn(CommunityRules.DAY_SECONDS)
                    : before.getNextFromWindow())
            .build();
    if (record.hasSettlement()) {
      state.community().formerSettlement(window, before.getNumber()).put(before);
    }
    state.updateWindow(window, changed -> changed.setSettlement(after));
    for (WindowSettlement.Zone zone : after.getZonesList()) {
      String name = zone.getAggregator();
      money.transfer(
          name,
          Money.CLEARING,
          zone.getPaidMicros() - state.zoneAccount(window, name).get().getSettledMicros());
      state.updateZoneAccount(
          window,
          name,
          account -> account.setSettledMicros(zone.getPaidMicros()).clearBills().clearVatMicros());
      state.community().remind(window, name, 0);
    }
    money.transfer(
        Money.CLEARING, Charter.UTILITY, after.getSupplierMicros() - before.getSupplierMicros());
    money.transfer(
        Money.CLEARING, Money.GRID_OWNER, after.getGridMicros() - before.getGridMicros());
    money.transfer(Money.CLEARING, Money.COMMUNITY, after.getGainMicros() - before.getGainMicros());
    state.updateZoneAccount(
        window, Charter.UTILITY, account -> account.setSettledMicros(-after.getSupplierMicros()));
    new CommunityGain(charters, state, money).add(window, before, after);
    new SourceBalance(charters, state).check(window);
  }

  /**
   * Tells whether a zone's new totals make the next ones wait a day. Its first readings do not,
   * however late; nor does a point's new holder, whose readings are yet to come.
   */
  private boolean isCorrected(long window, WindowSettlement.Zone settled) {
    ZoneTotals totals = state.zoneAccount(window, settled.getAggregator()).get().getTotals();
    return settled.getMeteredMwh() > 0
        && settled.getSerial() != totals.getSerial()
        && totals.getMissing() <= settled.getMissing();
  }

  /** Settles a window without a zone's totals, if they are still those that failed their audit. */
  public void strikeTotals(long window, String aggregator) {
    WindowRecord record = state.window(window).get();
    if (ZoneSums.unconfirmed(record).get(aggregator) == Audit.Outcome.FAILED
        && record.hasSettlement()
        && window > state.progress().getClosedThrough()
        && state.zoneAccount(window, aggregator).get().hasTotals()
        && state.community().canSettleAgain(window)) {
      state.updateZoneAccount(window, aggregator, ZoneAccount.Builder::clearTotals);
      settle(window);
    }
  }

  /** Shares out the month's gain or loss, if this window is its last. */
  public void closeMonth(long window) {
    new CommunityGain(charters, state, money).closeMonth(window);
  }

  private TotalsCheck limits(long window) {
    return new TotalsCheck(charters.at(window), state.rules().get());
  }
}
