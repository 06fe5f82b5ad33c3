package eve.simulator.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.aggregator.pricing.CentralMarket;
import eve.aggregator.pricing.Dispatch;
import eve.bids.GridSupply;
import eve.bids.Household;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Terms;
import eve.numeric.Doubles;
import eve.simulator.population.Draws;
import eve.wire.MarketTerms;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BatteryPlanTest {
  private static final int INTERVALS = 6;

  @Test
  void itCostsWhatAGeneralSolverFindsForTheHomeAndItsSupplier() {
    MarketTerms terms = Terms.defaults(INTERVALS, 30, 2);
    for (int seed = 0; seed < 40; seed++) {
      Draws draws = new Draws(seed);
      double[] sell = series(draws, 0.01, 0.2);
      GridSupply supplier =
          GridSupply.builder()
              .downPricePerKwh(sell)
              .upPricePerKwh(Doubles.plus(sell, 1, series(draws, 0, 0.3)))
              .build();
      double capacityKwh = draws.between(2, 8);
      Storage battery =
          Storage.builder()
              .capacityKwh(capacityKwh)
              .minKwh(0.5)
              .initialKwh(draws.between(0.5, capacityKwh))
              .maxChargeKw(draws.between(1, 5))
              .maxDischargeKw(draws.between(1, 5))
              .chargeEfficiency(draws.between(0.8, 1))
              .dischargeEfficiency(draws.between(0.8, 1))
              .chargeCostPerKwh(draws.between(0, 0.02))
              .dischargeCostPerKwh(draws.between(0, 0.02))
              .endValuePerKwh(draws.between(0, 0.25))
              .targetKwh(draws.chance(0.3) ? 0.8 * capacityKwh : 0)
              .shortfallCostPerKwh(0.2)
              .build();
      Household home =
          Household.builder()
              .asset("load", Load.of(series(draws, 0, 3)))
              .asset("solar", Renewable.of(series(draws, 0, 4)))
              .asset("battery", battery)
              .build();
      Dispatch best =
          new CentralMarket(terms, Map.of("home", home, "grid", supplier))
              .clear()
              .dispatch()
              .get("home");

      assertThat(cost(BatteryPlan.of(home, terms, supplier).orElseThrow(), battery, supplier))
          .as("seed %d", seed)
          .isCloseTo(cost(best, battery, supplier), within(1e-5));
    }
  }

  @Test
  void aLimitOrABudgetIsLeftToTheMarketsSolver() {
    MarketTerms terms = Terms.defaults(1, 60, 2);
    GridSupply supplier = GridSupply.builder().pricePerKwh(0.2).build();
    Household.Builder home = Household.builder().asset("load", Load.of(3));
    assertThat(BatteryPlan.of(home.build(), terms, supplier).orElseThrow().scheduleKw())
        .containsExactly(-3);
    assertThat(BatteryPlan.of(home.build().withBudget(0.1), terms, supplier)).isEmpty();
    assertThat(BatteryPlan.of(home.importLimitKw(2).build(), terms, supplier)).isEmpty();
  }

  private static double[] series(Draws draws, double low, double high) {
    return IntStream.range(0, INTERVALS).mapToDouble(t -> draws.between(low, high)).toArray();
  }

  private static double cost(Dispatch plan, Storage battery, GridSupply supplier) {
    double cost = 0;
    double heldKwh = battery.initialKwh();
    for (int t = 0; t < INTERVALS; t++) {
      double kwh = plan.assetsKw().get("battery")[t] / 2;
      heldKwh -= kwh > 0 ? kwh / battery.dischargeEfficiency() : kwh * battery.chargeEfficiency();
      assertThat(heldKwh).isBetween(battery.minKwh() - 1e-6, battery.capacityKwh() + 1e-6);
      cost +=
          supplier.costPerHour(t, -plan.scheduleKw()[t]) / 2
              + (kwh > 0
                  ? kwh * battery.dischargeCostPerKwh().at(t)
                  : -kwh * battery.chargeCostPerKwh().at(t));
    }
    return cost
        - heldKwh * battery.endValuePerKwh()
        + 0.2 * Math.max(0, battery.targetKwh() - heldKwh);
  }
}
