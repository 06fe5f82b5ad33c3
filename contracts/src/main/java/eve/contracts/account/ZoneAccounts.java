package eve.contracts.account;

import static eve.contracts.state.Refusal.require;

import eve.billing.Customers;
import eve.billing.Micros;
import eve.contracts.state.Caller;
import eve.contracts.state.Charters;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.ledger.Limits;
import eve.wire.BusPower;
import eve.wire.BusPowers;
import eve.wire.ClearedEnergy;
import eve.wire.ClearingResult;
import eve.wire.Code;
import eve.wire.Counter;
import eve.wire.Payment;
import eve.wire.WindowRecord;
import eve.wire.ZoneAccount;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The Account contract: money between the treasurer and the aggregators, and each zone's totals.
 */
public record ZoneAccounts(Charters charters, State state, Money money) {

  public void credit(Payment payment) {
    Money.requirePositive(payment.getAmountMicros());
    require(
        charters.latest().zoneOf(payment.getAccount()) >= 0,
        Code.NOT_FOUND,
        "%s is no aggregator",
        payment.getAccount());
    money.charge(Money.OUTSIDE, payment.getAccount(), payment.getAmountMicros());
  }

  public void payOut(Payment payment) {
    if (state.community().exists()
        && List.of(Money.GRID_OWNER, Money.TAX).contains(payment.getAccount())) {
      money.pay(payment.getAccount(), Money.OUTSIDE, payment.getAmountMicros());
      state
          .community()
          .paidOut(payment.getAccount())
          .update(
              paid ->
                  Counter.newBuilder()
                      .setValue(paid.getValue() + payment.getAmountMicros())
                      .build());
      return;
    }
    require(
        charters.latest().zoneOf(payment.getAccount()) >= 0
            || payment.getAccount().equals(Money.COMMUNITY),
        Code.NOT_FOUND,
        "%s is neither an aggregator nor %s",
        payment.getAccount(),
        Money.COMMUNITY);
    money.pay(payment.getAccount(), Money.OUTSIDE, payment.getAmountMicros());
  }

  /**
   * Each zone pays for its cleared energy, and on one bus the supplier gets exactly what they pay.
   * Under settlement by the meters that waits for the readings, as nobody pays for a forecast.
   */
  public void settleClearing(long window, ClearingResult result) {
    boolean metered = state.window(window).get().hasCommunity();
    if (result.hasGrid() && !metered) {
      new BusAccounts(charters, state, money).settleClearing(window, result);
    }
    for (ClearedEnergy cleared : result.getClearedList()) {
      String aggregator = cleared.getAggregator();
      state.updateZoneAccount(window, aggregator, account -> account.setCleared(cleared));
      if (!aggregator.equals(Charter.UTILITY) && !metered && !result.hasGrid()) {
        long amountMicros = Micros.cost(cleared.getEnergyKwhList(), 1, result.getPricesList());
        paySupplier(aggregator, amountMicros);
        state.updateZoneAccount(
            window, aggregator, account -> account.setClearedMicros(amountMicros));
        state.updateZoneAccount(
            window,
            Charter.UTILITY,
            account -> account.setClearedMicros(account.getClearedMicros() - amountMicros));
      }
    }
  }

  /** Returns what the energy that really flowed into a zone costs, beyond what it cleared. */
  public long inflowMicros(long window, String aggregator, List<Double> inflowKwh) {
    WindowRecord record = state.window(window).get();
    ZoneAccount account = state.zoneAccount(window, aggregator).get();
    return Micros.cost(inflowKwh, -1, record.getPricesList())
        - (record.getClearing().hasGrid()
            ? BusAccounts.prepaidMicros(record, account)
            : account.getClearedMicros());
  }

  /**
   * With grid prices the market has bought a zone's iron loss. The supplier's refund of that is the
   * community's, and not the zone's.
   */
  public void returnIron(long window, String aggregator) {
    WindowRecord record = state.window(window).get();
    Charter charter = charters.at(window);
    double ironKwh =
        charter.metering().zone(charter.zoneOf(aggregator)).ironKw()
            * charter.calendar().intervalHours();
    if (record.getClearing().hasGrid() && ironKwh > 0) {
      long amountMicros =
          Micros.cost(
              Collections.nCopies(record.getPricesCount(), ironKwh), -1, record.getPricesList());
      money.transfer(aggregator, Money.COMMUNITY, amountMicros);
      state.updateZoneAccount(window, aggregator, account -> account.setIronMicros(amountMicros));
    }
  }

  /**
   * A zone pays for what really flowed in, so it bears its lines' losses and unaccounted energy.
   */
  public void settleInflow(
      long window, String aggregator, List<Double> inflowKwh, long amountMicros) {
    paySupplier(aggregator, amountMicros);
    state.updateZoneAccount(
        window,
        aggregator,
        account -> account.addAllInflowKwh(inflowKwh).setSettledMicros(amountMicros));
    state.updateZoneAccount(
        window,
        Charter.UTILITY,
        account -> account.setSettledMicros(account.getSettledMicros() - amountMicros));
  }

  /** Tells whether they follow the table that the zone cleared, where there is one. */
  public boolean postSchedules(Caller aggregator, BusPowers schedules) {
    long window = schedules.getWindow();
    List<BusPower> buses = ownBuses(aggregator, schedules);
    WindowRecord record = state.window(window).get();
    require(
        record.getStage() == WindowRecord.Stage.DISPATCH
            && record.getAwaitedList().contains(aggregator.id()),
        Code.WRONG_STAGE,
        "window %d takes no schedules from %s now",
        window,
        aggregator.id());
    state.updateZoneAccount(window, aggregator.id(), account -> account.addAllSchedules(buses));
    state.updateWindow(window, changed -> strikeOff(changed, aggregator.id()));
    boolean follow =
        !record.getClearing().hasGrid()
            || aggregator.id().equals(Charter.UTILITY)
            || new ScheduleCheck(charters.at(window), state, window).bindsTable(aggregator.id());
    if (!follow) {
      state.updateZoneAccount(window, aggregator.id(), account -> account.setFalseSchedules(true));
    }
    return follow;
  }

  /**
   * Puts the bus schedules through the power flow, and records the limits that they would break.
   */
  public void checkGrid(long window) {
    new ScheduleCheck(charters.at(window), state, window)
        .violations()
        .ifPresent(
            found ->
                state.window(window).update(record -> record.toBuilder().setGrid(found).build()));
  }

  public void postVerifiedTotals(Caller aggregator, BusPowers totals) {
    long window = totals.getWindow();
    List<BusPower> buses = ownBuses(aggregator, totals);
    require(
        charters.at(window).zoneOf(aggregator.id()) > 0,
        Code.WRONG_STAGE,
        "%s had no zone in window %d",
        aggregator.id(),
        window);
    long billed = state.standing(aggregator.id()).get().getBilledThrough();
    int settlement = state.window(window).get().getSettlement().getNumber();
    int billedSettlement = state.zoneAccount(window, aggregator.id()).get().getBilledSettlement();
    boolean again = billedSettlement != 0 && billedSettlement < settlement;
    require(
        again || window > billed,
        Code.ALREADY_DONE,
        "%s has finished billing window %d",
        aggregator.id(),
        window);
    require(
        again || (window == billed + 1 && window <= state.progress().getVerifiedThrough()),
        Code.WRONG_STAGE,
        "windows are billed in order, once they are verified");
    long due =
        state
            .customers(aggregator.id())
            .pick(
                customer ->
                    Optional.of(customer.getBus())
                        .filter(bus -> Customers.isActive(customer, window)))
            .size();
    require(
        state.zoneAccount(window, aggregator.id()).get().getBills() >= due,
        Code.NOT_FOUND,
        "some of the %d prosumers have no bill for window %d",
        due,
        window);
    state.updateZoneAccount(
        window,
        aggregator.id(),
        account -> account.clearVerified().addAllVerified(buses).setBilledSettlement(settlement));
    WindowRecord record = state.window(window).get();
    if (record.getClearing().hasGrid() && !record.hasCommunity()) {
      new BusAccounts(charters, state, money).settleDeviations(window, aggregator.id(), buses);
    }
    if (settlement != 0) {
      state
          .community()
          .remind(
              window,
              aggregator.id(),
              state.community().reminder(window, aggregator.id()).get().getFromWindow());
    }
    state.updateStanding(
        aggregator.id(), standing -> standing.setBilledThrough(Math.max(billed, window)));
    state.updateWindow(window, changed -> endBilling(changed, aggregator.id()));
  }

  /** Records that an aggregator's time ran out while it still owed bills for a window. */
  public static void giveUpBilling(State state, long window, String aggregator) {
    state.updateStanding(
        aggregator,
        standing -> standing.setBilledThrough(Math.max(standing.getBilledThrough(), window)));
    state.updateWindow(window, record -> endBilling(record, aggregator).addUnbilled(aggregator));
  }

  private static WindowRecord.Builder endBilling(WindowRecord.Builder record, String aggregator) {
    return strikeOff(record, aggregator)
        .setStage(
            record.getAwaitedCount() == 0
                ? WindowRecord.Stage.SETTLED
                : WindowRecord.Stage.BILLING);
  }

  private static WindowRecord.Builder strikeOff(WindowRecord.Builder record, String aggregator) {
    List<String> rest =
        record.getAwaitedList().stream().filter(name -> !name.equals(aggregator)).toList();
    return record.clearAwaited().addAllAwaited(rest);
  }

  private void paySupplier(String aggregator, long amountMicros) {
    money.transfer(aggregator, Money.CLEARING, amountMicros);
    money.transfer(Money.CLEARING, Charter.UTILITY, amountMicros);
  }

  private List<BusPower> ownBuses(Caller aggregator, BusPowers post) {
    SortedMap<Integer, BusPower> buses = new TreeMap<>();
    for (BusPower bus : post.getBusesList()) {
      require(
          charters.at(post.getWindow()).isLoadBus(aggregator.id(), bus.getBus()),
          Code.FORBIDDEN,
          "bus %d is not a load bus of %s",
          bus.getBus(),
          aggregator.id());
      require(
          bus.getPowerKwCount() == charters.founding().intervals()
              && bus.getPowerKwList().stream().allMatch(kw -> Math.abs(kw) <= Limits.MAX_POWER_KW),
          Code.OUT_OF_RANGE,
          "bus %d needs a power within bounds for each interval",
          bus.getBus());
      require(
          buses.put(
                  bus.getBus(),
                  BusPower.newBuilder()
                      .setBus(bus.getBus())
                      .addAllPowerKw(bus.getPowerKwList())
                      .build())
              == null,
          Code.MALFORMED,
          "bus %d is listed twice",
          bus.getBus());
    }
    return List.copyOf(buses.values());
  }
}
