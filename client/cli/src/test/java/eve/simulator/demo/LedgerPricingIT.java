package eve.simulator.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.aggregator.offline.LocalClearing;
import eve.bids.BidKind;
import eve.billing.Micros;
import eve.simulator.cheats.PricingCheat;
import eve.wire.BillLine;
import eve.wire.ClearingResult;
import eve.wire.PricingExclusion;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LedgerPricingIT {
  @TempDir Path dir;

  private static void assertClearsAsOffline(PlayedWindow played) {

    // The ledger counts budgets in whole millionths.
    played
        .market()
        .bids()
        .values()
        .forEach(
            bids ->
                bids.replaceAll(
                    (prosumer, bid) ->
                        bid.budget().isEmpty()
                            ? bid
                            : bid.withBudget(Micros.units(Micros.of(bid.budget().getAsDouble())))));
    ClearingResult offline =
        LocalClearing.of(played.market().withTerms(played.record().getTerms())).result();
    assertThat(played.record().getClearing().getStatus()).isEqualTo(offline.getStatus());
    assertThat(played.record().getPricesList()).isEqualTo(offline.getPricesList());
    assertThat(played.wrongBills()).isEmpty();
  }

  @Test
  void theOthersClearWhateverOneAggregatorPosts() throws Exception {
    try (LiveMarket market =
        new LiveMarket(dir, 3, 90, LiveMarket.rules().setRoundTimeoutSeconds(8))) {
      assertClearsAsOffline(market.play());
      long fines = 0;
      for (PricingCheat cheat : PricingCheat.values()) {
        PlayedWindow played = market.play("rogue:agg2:" + cheat);
        ClearingResult result = played.record().getClearing();
        assertThat(result.getStatus()).as("%s", cheat).isEqualTo(ClearingResult.Status.CLEARED);
        assertThat(played.imbalanceKw()).isLessThan(1e-4);
        assertThat(result.getLeftOutList())
            .as("%s", cheat)
            .allMatch(out -> out.getAggregator().equals("agg2") && !out.getEvidence().isEmpty());
        assertThat(played.record().getFinesCount())
            .isEqualTo(
                result.getLeftOutList().stream().filter(PricingExclusion::getProven).count());
        assertThat(played.bills()).hasSize(90);
        assertThat(played.sumOfLines(BillLine::getPenaltyMicros)).isZero();
        fines += played.record().getFinesCount();
        if (cheat == PricingCheat.SILENT) {
          assertThat(result.getLeftOut(0).getReason()).isEqualTo(PricingExclusion.Reason.SILENT);
          assertThat(
                  market
                      .prosumer(market.first(BidKind.LOAD, 2))
                      .dispatch(market.window)
                      .join()
                      .orElseThrow()
                      .window())
              .isLessThan(market.window);
        }
      }
      assertThat(fines).isPositive();
      assertThat(market.assertMoneyAddsUp().getCommunityMicros())
          .isEqualTo(fines * market.scenario.rules().getRates().getFineMicros());
    }
  }

  @Test
  void aMarketWithoutItsSupplierFallsBackToTheLastPrices() throws Exception {
    try (LiveMarket market = new LiveMarket(dir, 2, 90, LiveMarket.rules())) {
      PlayedWindow before = market.play();
      market.tamper =
          (name, operation) ->
              name.equals("agg0") && operation.hasPostPricing()
                  ? operation.toBuilder()
                      .setPostPricing(operation.getPostPricing().toBuilder().clearMessage())
                      .build()
                  : operation;
      PlayedWindow played = market.play();
      assertThat(played.record().getFellBack()).isTrue();
      assertThat(played.record().getPricesList()).isEqualTo(before.record().getPricesList());
      assertThat(played.bills())
          .hasSize(90)
          .allMatch(billed -> billed.bill().isRight() && billed.bill().dispatchMicros() == 0);
      assertThat(played.supplier().getSettledMicros())
          .as("it is still paid for what flowed")
          .isNegative();
      market.assertMoneyAddsUp();
    }
  }

  @Test
  void aDayOf96IntervalsClears() throws Exception {
    try (LiveMarket market =
        new LiveMarket(dir, 2, 84, LiveMarket.rules().setIntervals(96).setIntervalSeconds(900))) {
      PlayedWindow played = market.play();
      assertThat(played.record().getClearing().getStatus())
          .isEqualTo(ClearingResult.Status.CLEARED);
      assertThat(played.record().getPricesCount()).isEqualTo(96);
      assertThat(played.record().getGrid().getMinVoltagePu()).isBetween(0.9, 1.0);
      assertClearsAsOffline(played);
    }
  }

  @Test
  void thePapersMethodLeavesItsImbalanceToTheSupplier() throws Exception {
    try (LiveMarket market =
        new LiveMarket(dir, 2, 90, LiveMarket.rules().setPricingMethod("subgradient"))) {
      PlayedWindow played = market.play();
      assertClearsAsOffline(played);
      assertThat(played.record().getFellBack()).isFalse();
      double clearedKwh =
          market.charter.aggregators().stream()
              .mapToDouble(
                  name -> market.admin.zoneAccount(1, name).join().getCleared().getEnergyKwh(0))
              .sum();
      assertThat(clearedKwh).isCloseTo(0, within(1e-6));
      market.assertMoneyAddsUp();
    }
  }
}
