package eve.aggregator.offline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.aggregator.pricing.Dispatch;
import eve.bids.Appliance;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Terms;
import eve.bids.Vehicle;
import eve.numeric.Doubles;
import eve.wire.MarketTerms;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;
import org.assertj.core.data.Offset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Markets of two hours whose optimum can be found by hand. */
class LocalClearingTest {
  private static final MarketTerms TERMS = Terms.defaults(2, 60, 4);
  private static final Offset<Double> KW = within(0.02);
  private static final Offset<Double> PRICE = within(0.002);
  private static final Offset<Double> MONEY = within(0.02);

  private final SortedMap<String, SortedMap<String, Bid>> bids = new TreeMap<>();

  private void bid(String aggregator, String prosumer, Bid bid) {
    bids.computeIfAbsent(aggregator, name -> new TreeMap<>()).put(prosumer, bid);
  }

  private void grid(double... pricePerKwh) {
    bid("agg0", "grid", GridSupply.builder().pricePerKwh(pricePerKwh).build());
  }

  private LocalClearing clear() {
    LocalClearing cleared = LocalClearing.of(new Market(TERMS, bids));
    assertThat(cleared.result().getDispatchable()).isTrue();
    return cleared;
  }

  private static double[] prices(LocalClearing cleared) {
    return Doubles.array(cleared.result().getPricesList());
  }

  private static double bill(LocalClearing cleared, String prosumer) {
    return cleared.dispatch().get(prosumer).bill(TERMS, cleared.result().getPricesList());
  }

  private static double[] kw(LocalClearing cleared, String prosumer) {
    return cleared.dispatch().get(prosumer).scheduleKw();
  }

  private static double[] pair(double first, double second) {
    return new double[] {first, second};
  }

  @Test
  void anUnlimitedGridSetsThePriceForBuyerAndSeller() {
    grid(0.1, 0.3);
    bid("agg1", "home", Load.of(4, 2));
    bid("agg2", "panel", Renewable.of(1, 5));
    LocalClearing cleared = clear();
    assertThat(prices(cleared)).containsExactly(pair(0.1, 0.3), PRICE);
    assertThat(kw(cleared, "home")).containsExactly(-4, -2);
    assertThat(bill(cleared, "home")).isCloseTo(1.0, MONEY);
    assertThat(bill(cleared, "panel")).isCloseTo(-1.6, MONEY);
    assertThat(bill(cleared, "grid")).isCloseTo(0.6, MONEY);
  }

  @Test
  void aBatteryBuysCheapAndSellsWhatItsLossesLeave() {
    grid(0.1, 0.3);
    bid("agg1", "battery", battery(0.8));
    LocalClearing cleared = clear();
    assertThat(kw(cleared, "battery")).containsExactly(pair(-5, 4), KW);
    assertThat(bill(cleared, "battery")).isCloseTo(0.5 - 1.2, MONEY);
  }

  @Test
  void aBatteryRestsWhenItsLossesExceedTheSpread() {
    grid(0.2, 0.3);
    bid("agg1", "battery", battery(0.5));
    assertThat(kw(clear(), "battery")).containsExactly(pair(0, 0), KW);
  }

  private static Storage battery(double chargeEfficiency) {
    return Storage.builder()
        .capacityKwh(10)
        .initialKwh(0)
        .maxChargeKw(5)
        .maxDischargeKw(5)
        .chargeEfficiency(chargeEfficiency)
        .dischargeEfficiency(1)
        .endValuePerKwh(0)
        .build();
  }

  @Test
  void aCarFillsTheCheapHourFirst() {
    grid(0.3, 0.1);
    bid("agg1", "car", car(10, 0.9));
    assertThat(kw(clear(), "car")).containsExactly(pair(-3, -7), KW);
  }

  @Test
  void behindAFullLineTheLastBuyerServedSetsThePrice() {
    bid("agg0", "grid", GridSupply.builder().pricePerKwh(0.1).importLimitKw(5).build());
    bid("agg1", "keen", car(6, 0.9));
    bid("agg2", "thrifty", car(12, 0.4));
    LocalClearing cleared = clear();
    assertThat(prices(cleared)).containsExactly(pair(0.4, 0.4), PRICE);
    assertThat(bill(cleared, "keen")).isCloseTo(6 * 0.4, MONEY);
    assertThat(bill(cleared, "thrifty")).isCloseTo(4 * 0.4, MONEY);
  }

  private static Vehicle car(double energyKwh, double valuePerKwh) {
    return Vehicle.builder()
        .energyKwh(energyKwh)
        .maxChargeKw(7)
        .departureInterval(2)
        .valuePerKwh(valuePerKwh)
        .shortfallCostPerKwh(0)
        .build();
  }

  @Test
  void aBudgetBuysWhatItCanAndNoMore() {
    grid(0.2, 0.2);
    bid("agg1", "home", Load.of(4).withBudget(1));
    LocalClearing cleared = clear();
    assertThat(bill(cleared, "home")).isBetween(0.98, 1 + 1e-6);
    assertThat(cleared.dispatch().get("home").heldByBudget()).isTrue();
  }

  @Test
  void anApplianceStartsOnceInTheCheapHour() {
    grid(0.3, 0.1);
    bid("agg1", "washer", Appliance.builder().profileKw(2).earliestStart(0).latestStart(1).build());
    Dispatch washer = clear().dispatch().get("washer");
    assertThat(washer.start()).hasValue(1);
    assertThat(washer.scheduleKw()).containsExactly(pair(0, -2), within(0.0));
  }

  @Test
  void theProsumersOfASilentAggregatorAreNeitherDispatchedNorSupplied() {
    grid(0.2, 0.2);
    bid("agg1", "home", Load.of(4));
    bid("agg2", "other", Load.of(3));
    LocalClearing.Cheat silence = (request, honest) -> Optional.empty();
    LocalClearing cleared = LocalClearing.of(new Market(TERMS, bids), Map.of("agg2", silence));
    assertThat(cleared.dispatch()).containsOnlyKeys("grid", "home");
    assertThat(kw(cleared, "grid")).containsExactly(pair(4, 4), KW);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void whatBuyersPaySellersEarn(long seed) {
    Random random = new Random(seed);
    grid(random.nextDouble(0.05, 0.4), random.nextDouble(0.05, 0.4));
    for (int index = 0; index < 6; index++) {
      String aggregator = "agg" + (1 + index % 3);
      bid(aggregator, "home" + index, Load.of(random.nextDouble(5), random.nextDouble(5)));
      bid(aggregator, "panel" + index, Renewable.of(random.nextDouble(5)));
      bid(aggregator, "car" + index, car(random.nextDouble(1, 14), random.nextDouble(0.6)));
    }
    LocalClearing cleared = clear();
    assertThat(cleared.dispatch()).hasSize(19);
    assertThat(cleared.dispatch().keySet().stream().mapToDouble(id -> bill(cleared, id)).sum())
        .isCloseTo(0, within(0.001));
  }
}
