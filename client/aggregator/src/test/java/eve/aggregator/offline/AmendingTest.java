package eve.aggregator.offline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.aggregator.pricing.Portfolio;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Terms;
import eve.pricing.Clearing;
import eve.pricing.Reply;
import eve.wire.ClearingResult;
import eve.wire.ClearingState;
import eve.wire.MarketTerms;
import eve.wire.PricingMessage;
import eve.wire.PricingRequest;
import eve.wire.PricingWithdrawal;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What one aggregator amended must not outlast another's bids that made it do so. */
class AmendingTest {
  private static final MarketTerms TERMS = Terms.defaults(3, 60, 4);
  private static final PricingMessage WITHDRAWN =
      PricingMessage.newBuilder().setWithdrawn(true).build();
  private static final Bid FULL_BATTERY =
      Storage.builder()
          .capacityKwh(8)
          .maxChargeKw(3)
          .maxDischargeKw(3)
          .initialKwh(8)
          .chargeEfficiency(0.9)
          .dischargeEfficiency(0.9)
          .endValuePerKwh(0.2)
          .build();

  private final SortedMap<String, SortedMap<String, Bid>> bids = new TreeMap<>();

  /** How a rogue ends its feint, once its rival has stood down. */
  enum Ending {
    STANDS_DOWN,
    SWITCHES_UNSEEN,
    FALLS_SILENT
  }

  private void bid(String aggregator, String prosumer, Bid bid) {
    bids.computeIfAbsent(aggregator, name -> new TreeMap<>()).put(prosumer, bid);
  }

  private static GridSupply.Builder grid() {
    return GridSupply.builder().pricePerKwh(0.3, 0.1, 0.4).exportLimitKw(5);
  }

  @ParameterizedTest
  @EnumSource
  void aFeignedSurplusDoesNotLockARivalsBattery(Ending ending) {
    bid("agg0", "grid", grid().build());
    bid("agg1", "home", Load.of(1));
    bid("agg1", "battery", FULL_BATTERY);
    bid("agg2", "flat", Load.of(1));
    Portfolio feint =
        new Portfolio(
            TERMS, Map.of("roof", Renewable.builder().forecastKw(30).curtailable(false).build()));
    AtomicInteger restarts = new AtomicInteger();
    LocalClearing.Cheat rogue =
        (request, honest) -> {
          if (request.getRestart() == PricingRequest.Restart.AFTER_WITHDRAWAL
              && restarts.incrementAndGet() == 1) {
            return switch (ending) {
              case STANDS_DOWN -> Optional.of(WITHDRAWN);
              case SWITCHES_UNSEEN -> Optional.of(honest);
              case FALLS_SILENT -> Optional.empty();
            };
          }
          return Optional.of(restarts.get() == 0 ? feint.answer(request).sums() : honest);
        };
    LocalClearing cleared = LocalClearing.of(new Market(TERMS, bids), Map.of("agg2", rogue));

    assertThat(cleared.dispatch().get("battery").scheduleKw())
        .containsExactly(new double[] {3, -3, 3}, within(0.002));
    assertThat(withdrawals(cleared))
        .isEqualTo(
            switch (ending) {
              case STANDS_DOWN -> List.of("agg1", "agg2", "agg1");
              case SWITCHES_UNSEEN -> List.of("agg1", "agg1");
              case FALLS_SILENT -> List.of("agg1");
            });
  }

  @Test
  void honestAggregatorsThatMustAllSteerClear() {
    bid("agg0", "grid", grid().exportLimitKw(0).build());
    bid("agg0", "roof", Renewable.builder().forecastKw(9).curtailable(false).build());
    List<String> zones = List.of("agg1", "agg2", "agg3");
    zones.forEach(zone -> bid(zone, zone + "-battery", FULL_BATTERY));
    LocalClearing cleared = LocalClearing.of(new Market(TERMS, bids));

    assertThat(cleared.result().getStatus()).isEqualTo(ClearingResult.Status.CLEARED);
    assertThat(cleared.result().getLeftOutList()).isEmpty();
    assertThat(withdrawals(cleared)).containsAll(zones);
    assertThat(cleared.dispatch().values())
        .allSatisfy(
            one -> assertThat(one.scheduleKw()).containsExactly(one.clearedKw(), within(0.003)));
  }

  @Test
  void aRefusedBidGetsOneMoreTryAfterAnothersWithdrawalAndAfterEachExclusion() {
    Portfolio utility =
        new Portfolio(
            TERMS,
            Map.of(
                "grid",
                GridSupply.builder().upPricePerKwh(0.3, 0.1, 0.4).downPricePerKwh(0.05).build()));
    Portfolio zone =
        new Portfolio(TERMS, Map.of("home", Load.of(1), "odd", Renewable.of(1e6).withBudget(0)));
    Portfolio rival = new Portfolio(TERMS, Map.of());
    ClearingState state = Clearing.open(TERMS, List.of("agg0", "agg1", "agg2"), List.of("agg0"));
    int refusedInARow = 0;
    while (!state.hasResult()) {
      PricingRequest request = state.getRequest();
      SortedMap<String, Reply> posts = new TreeMap<>();
      posts.put("agg0", utility.answer(request));
      posts.put("agg1", zone.answer(request));
      posts.put("agg2", rival.answer(request));
      refusedInARow = zone.refusals().isEmpty() ? 0 : refusedInARow + 1;
      if (refusedInARow > 1) {
        posts.put("agg2", Reply.of(WITHDRAWN));
      }
      state = Clearing.step(state, Optional.empty(), posts);
    }

    ClearingResult result = state.getResult();
    assertThat(result.getWithdrawalsList())
        .extracting(PricingWithdrawal::getAggregator)
        .containsExactly("agg1", "agg2", "agg1", "agg2", "agg2", "agg2", "agg1");
    assertThat(result.getStatus()).isEqualTo(ClearingResult.Status.CLEARED);
    assertThat(zone.refusals()).containsOnlyKeys("odd");
  }

  private static List<String> withdrawals(LocalClearing cleared) {
    return cleared.result().getWithdrawalsList().stream()
        .map(PricingWithdrawal::getAggregator)
        .toList();
  }
}
