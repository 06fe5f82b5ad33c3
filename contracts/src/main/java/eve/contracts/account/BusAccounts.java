package eve.contracts.account;

import eve.bids.Horizon;
import eve.bids.Terms;
import eve.billing.Micros;
import eve.contracts.state.Charters;
import eve.contracts.state.Refusal;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.grid.Feeder;
import eve.ledger.Limits;
import eve.numeric.Doubles;
import eve.pricing.BusPrices;
import eve.pricing.BusTable;
import eve.pricing.TableFlow;
import eve.wire.BusEnergy;
import eve.wire.BusPower;
import eve.wire.ClearedEnergy;
import eve.wire.ClearingResult;
import eve.wire.Code;
import eve.wire.GridPricing;
import eve.wire.Hold;
import eve.wire.MarketTerms;
import eve.wire.WindowRecord;
import eve.wire.ZoneAccount;
import java.util.List;
import java.util.function.Function;

/**
 * The zones' money in a window with grid prices that goes by the cleared price. What the buses pay
 * beyond the supplier's due is the community's: a zone or the grid's owner would gain from
 * congestion.
 */
record BusAccounts(Charters charters, State state, Money money) {
  /** A zone's own word earns it this share of what its table's premiums come to, and one unit. */
  private static final double TRUSTED_SHARE = 0.1;

  private static final long TRUSTED_MICROS = 1_000_000;

  /** Each pays for its table at its buses' prices, and the remainder is the surplus. */
  void settleClearing(long window, ClearingResult result) {
    long surplusMicros = 0;
    for (ClearedEnergy cleared : result.getClearedList()) {
      long amountMicros =
          Micros.cost(cleared.getEnergyKwhList(), 1, result.getPricesList())
              - Micros.of(BusPrices.premium(result, cleared.getTableList()));
      money.transfer(cleared.getAggregator(), Money.CLEARING, amountMicros);
      state.updateZoneAccount(
          window, cleared.getAggregator(), account -> account.setClearedMicros(amountMicros));
      surplusMicros += amountMicros;
    }
    money.transfer(Money.CLEARING, Money.COMMUNITY, surplusMicros);
    noteLosses(window, result);
  }

  private void noteLosses(long window, ClearingResult result) {
    Charter charter = charters.at(window);
    Feeder feeder = charter.feeder();
    MarketTerms terms = state.window(window).get().getTerms();
    Function<Function<ClearedEnergy, List<BusEnergy>>, BusTable> sum =
        field ->
            new BusTable(
                feeder,
                terms.getIntervals(),
                result.getClearedList().stream()
                    .flatMap(own -> field.apply(own).stream())
                    .toList());
    TableFlow flow =
        new TableFlow(
            charter.pricedGrid(GridPricing.getDefaultInstance()),
            Horizon.of(terms.toBuilder().clearLaterIntervals().build()),
            sum.apply(ClearedEnergy::getTableList),
            sum.apply(ClearedEnergy::getLoadsList));
    for (int zone = 1; zone <= charter.zones(); zone++) {
      double[] lossKwh = flow.lossKwh(feeder.busesOf(zone));
      state.updateZoneAccount(
          window,
          Charter.nameOf(zone),
          account -> account.addAllScheduledLossKwh(Doubles.list(lossKwh)));
    }
  }

  /** What the supplier has had for a zone's inflow: for its table, and for its branches' losses. */
  static long prepaidMicros(WindowRecord record, ZoneAccount account) {
    return Micros.cost(account.getCleared().getEnergyKwhList(), 1, record.getPricesList())
        + Micros.cost(account.getScheduledLossKwhList(), -1, record.getPricesList());
  }

  /**
   * The supplier has had the source's price for each bus's deviation. The rest of the bus's price
   * is the community's. The totals are the zone's own word, so a large credit waits for the admins.
   */
  void settleDeviations(long window, String aggregator, List<BusPower> verified) {
    WindowRecord record = state.window(window).get();
    List<BusEnergy> table = state.zoneAccount(window, aggregator).get().getCleared().getTableList();
    ClearingResult result = record.getClearing();
    double owed =
        BusPrices.premium(result, table)
            - BusPrices.premium(result, BusTable.of(verified, Terms.hours(record.getTerms())));
    double gross =
        Doubles.sum(
            table.stream()
                .mapToDouble(bus -> Math.abs(BusPrices.premium(result, List.of(bus))))
                .toArray());
    double most = Micros.units(Limits.MAX_AMOUNT_MICROS);
    Refusal.require(
        Math.abs(owed) <= most,
        Code.OUT_OF_RANGE,
        "these totals are worth more than any one amount may be");
    long owedMicros = Micros.of(owed);
    long paidMicros =
        Math.max(owedMicros, -TRUSTED_MICROS - Micros.of(Math.min(most, TRUSTED_SHARE * gross)));
    money.charge(aggregator, Money.COMMUNITY, paidMicros);
    if (paidMicros > owedMicros) {
      // Nor may its word tie up the community's money without bound.
      long mostHeldMicros = Micros.of(Math.min(most, gross)) + record.getRates().getFineMicros();
      money.hold(
          Hold.Reason.BUS_DEVIATION,
          window,
          Money.COMMUNITY,
          aggregator,
          Math.min(paidMicros - owedMicros, mostHeldMicros));
      money.requireRoom(Money.COMMUNITY, Money.ESCROW);
    }
    state.updateZoneAccount(
        window, aggregator, account -> account.setBusDeviationMicros(owedMicros));
  }
}
