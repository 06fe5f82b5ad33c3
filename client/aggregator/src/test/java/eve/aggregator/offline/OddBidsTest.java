package eve.aggregator.offline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.aggregator.pricing.CentralMarket;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Terms;
import eve.bids.Thermostat;
import eve.bids.Vehicle;
import eve.ledger.Protocol;
import eve.numeric.Doubles;
import eve.wire.ClearingResult;
import eve.wire.MarketTerms;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** Three hours, a home of 1 kW, and one bid whose state, wish or numbers are out of the common. */
class OddBidsTest {
  private MarketTerms terms = Terms.defaults(3, 60, 4);
  private GridSupply.Builder grid = GridSupply.builder().pricePerKwh(0.3, 0.1, 0.4);
  private final SortedMap<String, Bid> zone = new TreeMap<>(Map.of("home", Load.of(1)));

  private static Storage.Builder battery() {
    return Storage.builder().capacityKwh(8).maxChargeKw(3).maxDischargeKw(3);
  }

  private static Storage fullAndLossy() {
    return battery()
        .initialKwh(8)
        .chargeEfficiency(0.9)
        .dischargeEfficiency(0.9)
        .endValuePerKwh(0.2)
        .build();
  }

  /** Off, it goes half way to 10 degrees in an hour. Each kW adds 3 degrees to that. */
  private static Thermostat.Builder room() {
    return Thermostat.builder()
        .mode(Thermostat.Mode.HEAT)
        .ratedKw(3)
        .cop(3)
        .resistanceCPerKw(2)
        .capacitanceKwhPerC(0.5)
        .initialTempC(22)
        .setpointC(22)
        .outdoorTempC(10)
        .minTempC(20)
        .maxTempC(24)
        .discomfortPerC2H(0.1);
  }

  private Market market() {
    return new Market(
        terms,
        new TreeMap<>(
            Map.of(
                "agg0", new TreeMap<>(Map.<String, Bid>of("grid", grid.build())), "agg1", zone)));
  }

  private LocalClearing clear(Bid odd) {
    zone.put("odd", odd);
    LocalClearing cleared = LocalClearing.of(market());
    assertThat(cleared.result().getStatus()).isEqualTo(ClearingResult.Status.CLEARED);
    assertThat(cleared.result().getLeftOutList()).isEmpty();
    return cleared;
  }

  private static void assertNear(double[] actual, double... expected) {
    assertThat(actual).containsExactly(expected, within(0.002));
  }

  private static double[] prices(LocalClearing cleared) {
    return Doubles.array(cleared.result().getPricesList());
  }

  private void assertServed(Bid odd, double... kw) {
    LocalClearing cleared = clear(odd);
    assertNear(cleared.dispatch().get("odd").clearedKw(), kw);
    assertNear(cleared.dispatch().get("odd").scheduleKw(), kw);
    assertNear(cleared.dispatch().get("home").scheduleKw(), -1, -1, -1);
    assertNear(prices(cleared), 0.3, 0.1, 0.4);
  }

  @Test
  void aCarThatCannotFillInTimeChargesFlatOut() {
    Vehicle.Builder car = Vehicle.builder().maxChargeKw(7).valuePerKwh(0.05);
    assertServed(car.energyKwh(15).departureInterval(2).build(), -7, -7, 0);
    assertServed(car.energyKwh(1e9).arrivalInterval(1).departureInterval(9).build(), 0, -7, -7);
  }

  @Test
  void aBatteryBelowItsReserveRefillsItAndSellsOnlyWhatIsAbove() {
    assertServed(
        battery().minKwh(2).initialKwh(1.5).endValuePerKwh(0).maxDischargeKw(2.5).build(),
        -0.5,
        -2.5,
        2.5);
  }

  @Test
  void itSellsNoReserveEvenWhereThatWouldPay() {
    grid.pricePerKwh(0.1, 0.9, 0.1);
    Bid battery = battery().minKwh(5).initialKwh(1).shortfallCostPerKwh(0.2).build();
    assertThat(clear(battery).dispatch().get("odd").clearedKw()[1]).isLessThan(0.002);
  }

  @Test
  void aBatteryAboveFullCountsAsFull() {
    assertServed(battery().initialKwh(8.3).endValuePerKwh(0.35).build(), 3, -3, 3);
    assertServed(battery().initialKwh(8.3).endValuePerKwh(1).chargeCostPerKwh(1).build(), 0, 0, 0);
  }

  @Test
  void aBatteryGetsAsNearToItsTargetAsItCan() {
    assertServed(battery().initialKwh(1).maxChargeKw(2).targetKwh(8).build(), -2, -2, -2);
    assertServed(battery().initialKwh(4).targetKwh(20).build(), -1, -3, 0);
  }

  @Test
  void aRoomFarBelowItsBandHeatsFlatOut() {
    assertServed(room().initialTempC(-40).build(), -3, -3, -3);
  }

  @Test
  void comfortAtAnyPriceHoldsTheSetPoint() {
    LocalClearing cleared = clear(room().discomfortPerC2H(1e9).budget(50).build());
    assertThat(cleared.dispatch().get("odd").scheduleKw())
        .containsExactly(new double[] {-2, -2, -2}, within(0.01));
    assertNear(prices(cleared), 0.3, 0.1, 0.4);
  }

  @Test
  void anOversizedChargerFillsItsBatteryAndNoMore() {
    Storage.Builder battery = battery().initialKwh(3).maxChargeKw(1e6).endValuePerKwh(0.2);
    assertServed(battery.budget(50).build(), 3, -8, 3);
  }

  @Test
  void anOutlandishValueLeavesThePricesSharp() {
    Vehicle.Builder car = Vehicle.builder().maxChargeKw(7).energyKwh(9).departureInterval(3);
    assertServed(car.valuePerKwh(1e9).build(), -2, -7, 0);
  }

  @Test
  void aBidThatDwarfsTheMarketAndStallsItIsRefusedAlone() {
    grid.upPricePerKwh(0.3, 0.1, 0.4).downPricePerKwh(0.05);
    LocalClearing cleared = clear(Renewable.of(1e6).withBudget(0));
    assertThat(cleared.refusals()).containsOnlyKeys("odd");
    assertThat(cleared.dispatch()).containsOnlyKeys("grid", "home");
    assertNear(prices(cleared), 0.3, 0.1, 0.4);
  }

  @Test
  void withNoSellerThePriceIsTheShedPriceWhateverABuyerWouldPay() {
    grid.importLimitKw(9, 0, 9);
    assertNear(prices(clear(Load.of(2))), 0.3, 5, 0.4);
    assertNear(prices(clear(room().discomfortPerC2H(1e9).build())), 0.3, 5, 0.4);
  }

  @Test
  void withNoBuyerThePriceIsTheSpillPrice() {
    grid.exportLimitKw(9, 0, 9);
    zone.clear();
    assertNear(prices(clear(Renewable.of(4))), 0.3, -1, 0.4);
  }

  @Test
  void protocolOneLeavesThePricesUnbounded() {
    terms = Protocol.FIRST.stamp(terms);
    grid.importLimitKw(9, 0, 9);
    assertThat(prices(clear(Load.of(2)))[1]).isGreaterThan(6);
  }

  @Test
  void everyMethodBoundsThePrices() {
    grid.importLimitKw(9, 0, 9);
    assertThat(new CentralMarket(terms, market().allBids()).clear().result().getPrices(1))
        .isCloseTo(5, within(0.002));
    terms = terms.toBuilder().setMethod(MarketTerms.Method.SUBGRADIENT).setStepPerKwh(9).build();
    assertThat(LocalClearing.of(market()).result().getPrices(1)).isLessThanOrEqualTo(5);
  }

  @Test
  void aFullBatteryTakesNothingOfASurplus() {
    grid.exportLimitKw(0);
    for (boolean curtailable : new boolean[] {false, true}) {
      zone.put("roof", Renewable.builder().forecastKw(6).curtailable(curtailable).build());
      assertNeverOverflows(clear(fullAndLossy()).dispatch().get("odd").clearedKw());
      assertNeverOverflows(
          new CentralMarket(terms, market().allBids()).clear().dispatch().get("odd").clearedKw());
    }
  }

  @Test
  void underProtocolOneItsScheduleIsCut() {
    terms = Protocol.FIRST.stamp(terms);
    grid.exportLimitKw(0);
    zone.put("roof", Renewable.of(6));
    assertNeverOverflows(clear(fullAndLossy()).dispatch().get("odd").scheduleKw());
  }

  private static void assertNeverOverflows(double[] powerKw) {
    double heldKwh = 8;
    for (double kw : powerKw) {
      heldKwh -= kw > 0 ? kw / 0.9 : kw * 0.9;
      assertThat(heldKwh).isLessThan(8.002);
    }
  }
}
