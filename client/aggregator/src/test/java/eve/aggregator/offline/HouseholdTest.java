package eve.aggregator.offline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.aggregator.pricing.CentralMarket;
import eve.aggregator.pricing.Dispatch;
import eve.bids.Appliance;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Horizon;
import eve.bids.Household;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Terms;
import eve.bids.Thermostat;
import eve.bids.Vehicle;
import eve.wire.ClearingResult;
import eve.wire.Fees;
import eve.wire.MarketTerms;
import java.util.Arrays;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** Households and horizons, with values worked out by hand. */
class HouseholdTest {
  private static final MarketTerms TWO_HOURS = Terms.defaults(2, 60, 5);

  /** Two half hours that bind, and two hours that do not. */
  private static final MarketTerms AHEAD = Horizon.lookingAhead(Terms.defaults(2, 30, 5), 3);

  private static Market market(MarketTerms terms, GridSupply.Builder grid, Bid bid) {
    SortedMap<String, SortedMap<String, Bid>> bids = new TreeMap<>();
    bids.put("agg0", new TreeMap<>(Map.of("grid", grid.build())));
    bids.put("agg1", new TreeMap<>(Map.of("home", bid)));
    return new Market(terms, bids);
  }

  private static Dispatch clear(MarketTerms terms, GridSupply.Builder grid, Bid bid) {
    LocalClearing clearing = LocalClearing.of(market(terms, grid, bid));
    assertThat(clearing.result().getStatus()).isEqualTo(ClearingResult.Status.CLEARED);
    return clearing.dispatch().get("home");
  }

  private static GridSupply.Builder at(double... prices) {
    return GridSupply.builder().pricePerKwh(prices);
  }

  private static Storage.Builder battery() {
    return Storage.builder().capacityKwh(10).initialKwh(0).maxChargeKw(4).maxDischargeKw(4);
  }

  private static void assertKw(double[] powerKw, double... expected) {
    assertThat(powerKw).containsExactly(expected, within(2e-3));
  }

  @Test
  void ownSolarChargesTheBatteryFreeOfFees() {
    // The spread of 0.05 would not pay a fee of 0.08 on a purchase.
    MarketTerms terms = TWO_HOURS.toBuilder().setFees(Fees.newBuilder().setBuyPerKwh(0.08)).build();
    Market market =
        market(
            terms,
            at(0.1, 0.15),
            Household.builder()
                .asset("roof", Renewable.of(3, 0))
                .asset("battery", battery().build())
                .asset("house", Load.of(1, 5))
                .build());
    LocalClearing clearing = LocalClearing.of(market);
    Dispatch dispatch = clearing.dispatch().get("home");

    // Up to the 5 kWh that it would buy later, a fee is due either way.
    assertKw(dispatch.assetsKw().get("battery"), -4, 4);
    assertKw(dispatch.scheduleKw(), -2, -1);
    double cost = 2 * 0.18 + 1 * 0.23;
    assertThat(clearing.result().getCost()).isCloseTo(cost, within(1e-4));
    assertThat(new CentralMarket(terms, market.allBids()).clear().result().getCost())
        .isCloseTo(cost, within(1e-4));

    Dispatch seller =
        clear(
            terms,
            at(0.1, 0.15),
            Household.builder()
                .asset("roof", Renewable.of(3, 0))
                .asset("battery", battery().build())
                .build());
    assertKw(seller.assetsKw().get("battery"), -3, 3);
    assertKw(seller.scheduleKw(), 0, 3);
  }

  @Test
  void theCarGetsWhatTheConnectionLeaves() {
    Vehicle car =
        Vehicle.builder()
            .energyKwh(12)
            .maxChargeKw(11)
            .departureInterval(2)
            .valuePerKwh(0.5)
            .build();
    Dispatch dispatch =
        clear(
            TWO_HOURS,
            at(0.1, 0.3),
            Household.builder()
                .asset("house", Load.of(3))
                .asset("car", car)
                .importLimitKw(11)
                .build());
    assertKw(dispatch.assetsKw().get("car"), -8, -4);
    assertKw(dispatch.scheduleKw(), -11, -7);
  }

  @Test
  void aFullBatteryBurnsNoEnergyBehindAnExportLimit() {
    Storage full = battery().initialKwh(10).chargeEfficiency(0.9).endValuePerKwh(0.2).build();
    Dispatch dispatch =
        clear(
            TWO_HOURS,
            at(0.1),
            Household.builder()
                .asset("roof", Renewable.of(9))
                .asset("battery", full)
                .exportLimitKw(2)
                .build());
    assertKw(dispatch.scheduleKw(), 2, 2);
    double[] batteryKw = dispatch.assetsKw().get("battery");
    assertThat(batteryKw[0]).isGreaterThan(-1e-9);
    assertThat(batteryKw[0] + 0.9 * batteryKw[1]).isGreaterThan(-1e-9);
  }

  @Test
  void oneBudgetServesWhatIsWorthMost() {
    Vehicle car =
        Vehicle.builder().energyKwh(8).maxChargeKw(4).departureInterval(9).valuePerKwh(0.5).build();
    Dispatch dispatch =
        clear(
            TWO_HOURS,
            at(0.1, 0.2),
            Household.builder().asset("house", Load.of(1)).asset("car", car).budget(0.5).build());
    assertKw(dispatch.assetsKw().get("house"), -1, -1);
    assertKw(dispatch.assetsKw().get("car"), -2, 0);
    assertThat(dispatch.heldByBudget()).isTrue();
  }

  @Test
  void aWholeRunThatTheConnectionCannotCarryIsMadeRoomForOrWaits() {
    Appliance washer = Appliance.builder().profileKw(2).latestStart(1).build();
    Household.Builder home =
        Household.builder().asset("washer", washer).asset("house", Load.of(2)).importLimitKw(3);
    Dispatch waits = clear(TWO_HOURS, at(0.1), home.build());
    assertKw(waits.clearedKw(), -3, -3);
    assertKw(waits.assetsKw().get("washer"), 0, 0);
    assertKw(waits.scheduleKw(), -2, -2);

    Dispatch runs =
        clear(
            TWO_HOURS,
            at(0.1),
            home.asset(
                    "battery",
                    battery().initialKwh(5).endValuePerKwh(0.05).dischargeCostPerKwh(0.2).build())
                .build());
    assertThat(runs.assetsKw().get("washer")).containsExactlyInAnyOrder(-2, 0);
    assertThat(Arrays.stream(runs.scheduleKw()).min().orElseThrow()).isCloseTo(-3, within(1e-4));
    assertKw(runs.assetsKw().get("house"), -2, -2);
  }

  @Test
  void aBatterySavesTheNoonForTheEveningAndOnlyTheWindowBinds() {
    Market market =
        market(AHEAD, at(0.1, 0.1, 0.2, 0.2, 0.3, 0.5), battery().capacityKwh(4).build());
    LocalClearing clearing = LocalClearing.of(market);

    assertKw(clearing.dispatch().get("home").scheduleKw(), -4, -4);
    assertKw(clearing.dispatch().get("home").laterKw(), 0, 4);
    assertThat(clearing.result().getPricesCount()).isEqualTo(2);
    assertThat(clearing.result().getCleared(1).getEnergyKwhCount()).isEqualTo(2);
    assertThat(clearing.result().getLaterPrices(0)).isCloseTo(0.2, within(1e-5));
    assertThat(clearing.result().getLaterPrices(1)).isCloseTo(0.4, within(1e-5));
    assertThat(clearing.result().getCost()).isCloseTo(-4 * 0.3, within(1e-4));
    assertThat(new CentralMarket(AHEAD, market.allBids()).clear().result().getCost())
        .isCloseTo(-4 * 0.3, within(1e-4));
  }

  @Test
  void aBudgetCountsOnlyTheWindow() {
    Dispatch dispatch = clear(AHEAD, at(0.1), Load.of(2).withBudget(0.21));
    assertKw(dispatch.scheduleKw(), -2, -2);
    assertKw(dispatch.laterKw(), -2, -2);

    // Nor can it spend now what it hopes to earn later.
    Dispatch poor =
        clear(
            AHEAD, at(0.1, 0.1, 0.5, 0.5, 0.5, 0.5), battery().capacityKwh(4).budget(0.1).build());
    assertThat(poor.scheduleKw()[0] + poor.scheduleKw()[1]).isCloseTo(-2, within(2e-3));
  }

  @Test
  void aTargetIsForTheEndOfTheWindow() {
    Dispatch dispatch =
        clear(AHEAD, at(0.3, 0.3, 0.1, 0.1, 0.1, 0.1), battery().targetKwh(2).build());
    assertThat(dispatch.scheduleKw()[0] + dispatch.scheduleKw()[1]).isCloseTo(-4, within(2e-3));
  }

  @Test
  void jobsMayBeginAfterTheWindowAndInTheMiddleOfALaterInterval() {
    GridSupply.Builder prices = at(0.3, 0.3, 0.1, 0.1, 0.2, 0.2);
    Vehicle car =
        Vehicle.builder()
            .energyKwh(5)
            .maxChargeKw(4)
            .arrivalInterval(3)
            .departureInterval(6)
            .valuePerKwh(0.5)
            .build();
    assertKw(clear(AHEAD, prices, car).laterKw(), -2, -3);

    Dispatch washer =
        clear(
            AHEAD,
            prices,
            Appliance.builder().profileKw(2, 1, 1).latestStart(5).laterPricePerKwh(1).build());
    assertThat(washer.start()).isEmpty();
    assertKw(washer.scheduleKw(), 0, 0);
    assertKw(washer.laterKw(), -1.5, -0.5);
  }

  @Test
  void aRoomIsKeptAsWellInLongIntervalsAsInShortOnes() {
    Thermostat room =
        Thermostat.builder()
            .mode(Thermostat.Mode.HEAT)
            .ratedKw(4)
            .cop(3)
            .resistanceCPerKw(2)
            .capacitanceKwhPerC(1)
            .initialTempC(20)
            .setpointC(20)
            .outdoorTempC(8)
            .minTempC(20)
            .maxTempC(24)
            .discomfortPerC2H(0)
            .build();
    // Holding 12 degrees takes 12 / (R cop) = 2 kW.
    Dispatch dispatch = clear(AHEAD, at(0.1), room);
    assertKw(dispatch.scheduleKw(), -2, -2);
    assertKw(dispatch.laterKw(), -2, -2);
  }

  @Test
  void theAdviceKeepsToTheConnectionWhateverStartAnApplianceGets() {
    Dispatch dispatch =
        clear(
            AHEAD,
            at(0.1),
            Household.builder()
                .exportLimitKw(1)
                .asset(
                    "roof",
                    Renewable.builder().forecastKw(1, 1, 2, 2, 2, 2).curtailable(true).build())
                .asset(
                    "washer",
                    Appliance.builder().profileKw(2, 2).earliestStart(2).latestStart(4).build())
                .build());
    assertThat(Arrays.stream(dispatch.laterKw()).max().orElseThrow()).isCloseTo(1, within(1e-9));
  }
}
