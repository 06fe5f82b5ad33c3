package eve.simulator.pricing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.Market;
import eve.aggregator.pricing.CentralMarket;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Terms;
import eve.numeric.Doubles;
import eve.wire.ClearingResult;
import eve.wire.Fees;
import eve.wire.MarketTerms;
import java.util.List;
import java.util.OptionalDouble;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Bids feel a community's fees. */
class FeesTest {
  private static final Fees FEES =
      Fees.newBuilder()
          .setBuyPerKwh(0.03)
          .setImportPerKwh(0.06)
          .setSellPerKwh(0.01)
          .setExportPerKwh(0.02)
          .setVatRate(0.2)
          .build();

  /** With VAT on a base of 0.2, a buyer pays 0.076 beside the price. */
  private static MarketTerms withFees(MarketTerms terms) {
    return terms.toBuilder().setFees(FEES).setVatBasePerKwh(0.2).build();
  }

  private static LocalClearing clear(Bid grid, Bid... bids) {
    return LocalClearing.of(
        ClearingPropertiesTest.market(withFees(Terms.defaults(2, 60, 10)), grid, List.of(bids)));
  }

  @Test
  void thePriceHoldsTheImportAndTheExportFee() {
    LocalClearing clearing =
        clear(
            GridSupply.builder().upPricePerKwh(0.2).downPricePerKwh(0.08).build(),
            Load.of(5, 0),
            Renewable.of(0, 5));

    assertThat(Doubles.array(clearing.result().getPricesList()))
        .containsExactly(new double[] {0.26, 0.06}, within(1e-4));
  }

  @ParameterizedTest
  @CsvSource({"0.18, 0", "0.19, 4"})
  void aBatteryCyclesOnlyIfItEarnsBothFees(double laterPrice, double cycledKw) {
    Storage battery =
        Storage.builder()
            .capacityKwh(4)
            .initialKwh(0)
            .maxChargeKw(4)
            .maxDischargeKw(4)
            .chargeEfficiency(1)
            .dischargeEfficiency(1)
            .build();
    LocalClearing clearing =
        clear(GridSupply.builder().pricePerKwh(0.1, laterPrice).build(), battery, Load.of(10));

    assertThat(clearing.dispatch().get("p0").clearedKw())
        .containsExactly(new double[] {-cycledKw, cycledKw}, within(0.01));
  }

  @Test
  void aBudgetPaysForTheFeesToo() {
    LocalClearing clearing =
        clear(
            GridSupply.builder().pricePerKwh(0.2).build(),
            Load.of(10).withBudget(3.36),
            Load.of(10));

    assertThat(Doubles.sum(clearing.dispatch().get("p0").clearedKw()))
        .isCloseTo(-3.36 / (0.26 + 0.076), within(1e-3));
  }

  @Test
  void awkwardMarketsWithFeesCostWhatOjAlgoFinds() {
    int compared = 0;
    for (int seed = 0; seed < 200; seed++) {
      Market plain = RandomMarkets.draw(seed);
      Market market = plain.withTerms(withFees(plain.terms()));
      ClearingResult result = LocalClearing.of(market).result();
      assertThat(result.getStatus()).as("seed %d", seed).isEqualTo(ClearingResult.Status.CLEARED);
      assertThat(result.getLeftOutList()).as("seed %d", seed).isEmpty();
      OptionalDouble optimum =
          new CentralMarket(market.terms(), market.allBids())
              .optimumAt(Doubles.array(result.getPricesList()));
      if (optimum.isPresent() && !result.getRationed()) {
        compared++;
        assertThat(result.getCost())
            .as("seed %d", seed)
            .isCloseTo(
                optimum.getAsDouble(), within(2e-5 * Math.max(1, Math.abs(optimum.getAsDouble()))));
      }
    }
    assertThat(compared).isGreaterThan(180);
  }
}
