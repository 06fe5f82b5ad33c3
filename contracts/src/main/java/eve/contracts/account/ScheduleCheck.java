package eve.contracts.account;

import eve.bids.BidKind;
import eve.bids.Terms;
import eve.billing.Customers;
import eve.billing.Micros;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.grid.Feeder;
import eve.grid.GridCheck;
import eve.grid.GridLimits;
import eve.numeric.Doubles;
import eve.pricing.BusPrices;
import eve.pricing.BusTable;
import eve.wire.BusPower;
import eve.wire.GridViolations;
import eve.wire.WindowRecord;
import eve.wire.ZoneAccount;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Holds a window's bus schedules against the feeder's limits, and against the tables that cleared.
 */
record ScheduleCheck(Charter charter, State state, long window) {
  /** The kinds whose schedule can differ from what was cleared for them. */
  private static final List<String> ROUNDED =
      List.of(BidKind.APPLIANCE.label(), BidKind.STORAGE.label(), BidKind.HOUSEHOLD.label());

  /** On a branch that may come to this share of the energy below it, and to so many connections. */
  private static final double ROUNDING_SHARE = 0.05;

  private static final int ROUNDING_CONNECTIONS = 4;

  /**
   * A zone registers its own connections, so one counts for no more than this or its busiest bus.
   */
  private static final double TRUSTED_CONNECTION_KW = 50;

  private static final double LEAST_KWH = 1e-3;

  /**
   * Budgets can cap what is charged for the schedules: by this share of their worth, and one unit.
   */
  private static final double CAPPED_SHARE = 0.01;

  /** Returns the limits that the schedules would break; nothing if there is nothing to check. */
  Optional<GridViolations> violations() {
    WindowRecord record = state.window(window).get();
    double perHour = 1 / Terms.hours(record.getTerms());
    SortedMap<Integer, double[]> injectionKw = new TreeMap<>();
    SortedMap<Integer, double[]> loadKw = new TreeMap<>();
    List<String> unscheduled = new ArrayList<>();
    for (String aggregator : charter.zoneAggregators()) {
      ZoneAccount account = state.zoneAccount(window, aggregator).get();
      BusTable.addTo(injectionKw, t -> perHour, account.getForecastByBusList());
      for (BusPower bus : account.getSchedulesList()) {
        injectionKw.merge(
            bus.getBus(),
            Doubles.array(bus.getPowerKwList()),
            (forecast, own) -> Doubles.plus(own, 1, forecast));
      }
      BusTable.addTo(loadKw, t -> perHour, account.getCleared().getLoadsList());
      if (!account.hasCleared() || record.getAwaitedList().contains(aggregator)) {
        unscheduled.add(aggregator);
      }
    }
    if (record.getClearing().hasGrid()) {
      Feeder limited = GridLimits.apply(charter.feeder(), state.rules().get().getGridPricing());
      return Optional.of(
          GridCheck.check(limited, charter.intervals(), injectionKw, loadKw).toBuilder()
              .addAllUnscheduled(unscheduled)
              .build());
    }
    return injectionKw.isEmpty() || record.getFellBack() || !charter.hasFeederModel()
        ? Optional.empty()
        : Optional.of(GridCheck.check(charter.feeder(), charter.intervals(), injectionKw));
  }

  /**
   * Whether a zone's schedules are its table, and its dispatches were charged as those schedules.
   * Power that it cleared and gave to nobody has only moved the prices.
   */
  boolean bindsTable(String aggregator) {
    ZoneAccount account = state.zoneAccount(window, aggregator).get();
    WindowRecord record = state.window(window).get();
    return isChargedFor(account, record)
        && followsTable(aggregator, account, Terms.hours(record.getTerms()));
  }

  private static boolean isChargedFor(ZoneAccount account, WindowRecord record) {
    double due = 0;
    double gross = 0;
    for (BusPower bus : account.getSchedulesList()) {
      List<Double> prices = BusPrices.paid(record, bus.getBus());
      for (int t = 0; t < prices.size(); t++) {
        double cost = -Terms.hours(record.getTerms()) * bus.getPowerKw(t) * prices.get(t);
        due += cost;
        gross += Math.abs(cost);
      }
    }
    return Math.abs(due - Micros.units(account.getDispatchedMicros())) <= 1 + CAPPED_SHARE * gross;
  }

  private boolean followsTable(String aggregator, ZoneAccount account, double hours) {
    Feeder feeder = charter.feeder();
    BusTable table = new BusTable(feeder, charter.intervals(), account.getCleared().getTableList());
    BusTable scheduled =
        new BusTable(feeder, charter.intervals(), BusTable.of(account.getSchedulesList(), hours));
    BusTable passive = new BusTable(feeder, charter.intervals(), account.getForecastByBusList());
    double trustedKwh = hours * TRUSTED_CONNECTION_KW;
    for (int t = 0; t < charter.intervals(); t++) {
      trustedKwh = Math.max(trustedKwh, Doubles.maxAbs(table.at(t)));
    }
    double roundingKwh =
        ROUNDING_CONNECTIONS * Math.min(trustedKwh, hours * largestRoundedKw(aggregator))
            + LEAST_KWH;
    for (int t = 0; t < charter.intervals(); t++) {
      double[] strayKwh = Doubles.plus(table.at(t), -1, scheduled.at(t));
      double[] forecastKwh = passive.at(t);
      // The market may have cleared any part of the passive members' forecast.
      Arrays.setAll(
          strayKwh,
          bus ->
              strayKwh[bus]
                  - Doubles.clip(
                      strayKwh[bus], Math.min(0, forecastKwh[bus]), Math.max(0, forecastKwh[bus])));
      double[] onBranch = feeder.network().sumsBelow(strayKwh);
      double[] grossKwh =
          feeder.network().sumsBelow(Arrays.stream(table.at(t)).map(Math::abs).toArray());
      for (int bus = 0; bus < onBranch.length; bus++) {
        if (Math.abs(onBranch[bus]) > ROUNDING_SHARE * grossKwh[bus] + roundingKwh) {
          return false;
        }
      }
    }
    return true;
  }

  private double largestRoundedKw(String aggregator) {
    return state
        .customers(aggregator)
        .pick(
            customer ->
                Customers.limitKw(customer, window)
                    .filter(kw -> ROUNDED.contains(customer.getAsset())))
        .stream()
        .max(Double::compare)
        .orElse(0.0);
  }
}
