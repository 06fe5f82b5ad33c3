package eve.simulator.pricing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.Market;
import eve.aggregator.pricing.CentralMarket;
import eve.aggregator.pricing.Dispatch;
import eve.aggregator.pricing.Portfolio;
import eve.bids.Appliance;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Terms;
import eve.grid.Zoning;
import eve.numeric.Doubles;
import eve.pricing.Clearing;
import eve.pricing.Reply;
import eve.simulator.grid.FeederGenerator;
import eve.simulator.population.Population;
import eve.wire.ClearingResult;
import eve.wire.ClearingState;
import eve.wire.MarketTerms;
import eve.wire.PricingRequest;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ForkJoinPool;
import org.junit.jupiter.api.Test;

class ClearingPropertiesTest {
  private static final MarketTerms HOURS = Terms.defaults(3, 60, 10);
  private static final int SEED_THAT_OJALGO_STOPS_SHORT_ON = 125;
  private static final double STEERING_SHARE = 0.02;

  static Market market(MarketTerms terms, Bid grid, List<Bid> bids) {
    SortedMap<String, Bid> own = new TreeMap<>();
    bids.forEach(bid -> own.put("p" + own.size(), bid));
    return new Market(
        terms, new TreeMap<>(Map.of("agg0", new TreeMap<>(Map.of("grid", grid)), "agg1", own)));
  }

  private static double[] prices(LocalClearing clearing) {
    return Doubles.array(clearing.result().getPricesList());
  }

  private static ClearingResult central(Market market) {
    return new CentralMarket(market.terms(), market.allBids()).clear().result();
  }

  private static double audit(Market market, LocalClearing clearing) {
    assertThat(clearing.result().getStatus()).isEqualTo(ClearingResult.Status.CLEARED);
    assertThat(clearing.result().getLeftOutList()).isEmpty();
    return DispatchAudit.costOf(
        market, prices(clearing), prosumer -> clearing.dispatch().get(prosumer).clearedKw());
  }

  @Test
  void awkwardMarketsClearFeasiblyWithinBudgetAndTreatTwinsAlike() {
    for (int seed = 0; seed < 1500; seed++) {
      Market market = RandomMarkets.draw(seed);
      LocalClearing clearing = LocalClearing.of(market);
      double cost = audit(market, clearing);
      if (!clearing.result().getRationed()) {
        assertThat(clearing.result().getCost())
            .as("seed %d", seed)
            .isCloseTo(cost, within(1e-5 * Math.max(1, Math.abs(cost))));
      }
      market
          .allBids()
          .forEach(
              (prosumer, bid) -> {
                Dispatch dispatch = clearing.dispatch().get(prosumer);
                assertThat(dispatch.clearedKw())
                    .containsExactly(
                        clearing.dispatch().get(prosumer.replace("-twin", "")).clearedKw());
                if (bid instanceof Storage) {
                  assertThat(dispatch.scheduleKw())
                      .as("what %s can hold", bid)
                      .containsExactly(dispatch.clearedKw(), within(1e-3 * bid.peakKw()));
                }
                assertThat(dispatch.bill(market.terms(), clearing.result().getPricesList()))
                    .isLessThanOrEqualTo(bid.budget().orElse(1e300) + 1e-6);
              });
    }
  }

  @Test
  void awkwardMarketsCostWhatOjAlgoFinds() {
    int compared = 0;
    int steered = 0;
    for (int seed = 0; seed < 300; seed++) {
      Market market = RandomMarkets.draw(seed);
      LocalClearing clearing = LocalClearing.of(market);
      OptionalDouble optimum =
          new CentralMarket(market.terms(), market.allBids()).optimumAt(prices(clearing));
      if (optimum.isEmpty() || clearing.result().getRationed()) {
        continue;
      }
      double cost = audit(market, clearing);
      double tolerance = 1e-5 * Math.max(1, Math.abs(optimum.getAsDouble()));
      compared++;
      if (clearing.result().getWithdrawalsCount() > 0) {
        steered++;
        // That optimum burns energy. Method central steers too, though not always the same way.
        ClearingResult central = central(market);
        double near = central.getDispatchable() ? central.getCost() : optimum.getAsDouble();
        assertThat(cost)
            .as("seed %d", seed)
            .isBetween(optimum.getAsDouble() - tolerance, near + STEERING_SHARE * Math.abs(near));
      } else if (seed == SEED_THAT_OJALGO_STOPS_SHORT_ON) {
        // An audited dispatch is cheaper, and central's own solves, which meet a bound, match it.
        assertThat(cost)
            .isLessThan(optimum.getAsDouble() - tolerance)
            .isCloseTo(central(market).getCost(), within(tolerance));
      } else {
        assertThat(cost).as("seed %d", seed).isCloseTo(optimum.getAsDouble(), within(tolerance));
      }
    }
    assertThat(steered).as("markets in which a battery was steered").isBetween(1, 10);
    assertThat(compared).as("markets that ojAlgo could solve").isGreaterThan(290);
  }

  @Test
  void orderOfTheBidsDoesNotMatter() {
    for (int seed = 0; seed < 100; seed++) {
      Market market = RandomMarkets.draw(seed);
      SortedMap<String, SortedMap<String, Bid>> reversed = new TreeMap<>(Comparator.reverseOrder());
      market
          .bids()
          .forEach(
              (aggregator, bids) ->
                  reversed
                      .computeIfAbsent(aggregator, key -> new TreeMap<>(Comparator.reverseOrder()))
                      .putAll(bids));
      assertThat(LocalClearing.of(new Market(market.terms(), reversed)).result())
          .isEqualTo(LocalClearing.of(market).result());
    }
  }

  @Test
  void portfolioThatReplaysTheRequestsGivesTheSameBits() {
    Market market = RandomMarkets.draw(6);
    Map<String, Bid> bids = market.allBids();
    Portfolio first = new Portfolio(market.terms(), bids);
    Portfolio rebuilt = new Portfolio(market.terms(), bids);
    Map<PricingRequest, Reply> ledger = new LinkedHashMap<>();
    ClearingState state = Clearing.open(market.terms(), List.of("all"), List.of());
    while (!state.hasResult()) {
      ledger.put(state.getRequest(), first.answer(state.getRequest()));
      state =
          Clearing.step(
              state,
              Optional.empty(),
              new TreeMap<>(Map.of("all", first.answer(state.getRequest()))));
    }
    assertThatThrownBy(() -> rebuilt.answer(List.copyOf(ledger.keySet()).get(1)))
        .isInstanceOf(IllegalStateException.class);
    ledger.forEach(
        (request, message) -> {
          assertThat(rebuilt.answer(request)).isEqualTo(message);
          assertThat(message.sums().getSerializedSize())
              .isLessThanOrEqualTo(Clearing.maxMessageBytes(market.terms().getIntervals()));
        });
    assertThat(rebuilt.dispatch(state.getResult(), "all"))
        .usingRecursiveComparison()
        .isEqualTo(first.dispatch(state.getResult(), "all"));
  }

  @Test
  void anyNumberOfThreadsGivesTheSameBits() throws Exception {
    // One zone, so that its portfolio has several slices.
    Market market =
        new Population(Zoning.assign(FeederGenerator.generate(1), 1), 650, 3)
            .market(Terms.defaults(6, 10, 650), Instant.parse("2025-06-02T15:00:00Z"));
    List<LocalClearing> clearings = new ArrayList<>();
    for (int threads : new int[] {1, 5}) {
      ForkJoinPool pool = new ForkJoinPool(threads);
      clearings.add(pool.submit(() -> LocalClearing.of(market)).get());
      pool.shutdown();
    }
    audit(market, clearings.get(0));
    assertThat(clearings.get(1).result()).isEqualTo(clearings.get(0).result());
    clearings
        .get(0)
        .dispatch()
        .forEach(
            (prosumer, dispatch) ->
                assertThat(clearings.get(1).dispatch().get(prosumer).scheduleKw())
                    .isEqualTo(dispatch.scheduleKw()));
  }

  @Test
  void inflexibleLoadIsServedExactly() {
    Market market =
        market(
            Terms.defaults(3, 10, 2),
            GridSupply.builder().pricePerKwh(0.2).build(),
            List.of(Load.of(1.5, 0.7, 3.3).withBudget(10)));
    assertThat(LocalClearing.of(market).dispatch().get("p0").scheduleKw())
        .containsExactly(-1.5, -0.7, -3.3);
  }

  @Test
  void sellerWithoutMoneyKeepsItsBudgetAtPricesNearZero() {
    Market market = RandomMarkets.draw(5012);
    LocalClearing clearing = LocalClearing.of(market);
    assertThat(clearing.result().getCost()).isCloseTo(audit(market, clearing), within(1e-5));
  }

  @Test
  void marketWithoutBidsClearsAtItsInitialPrices() {
    ClearingResult result = LocalClearing.of(new Market(HOURS, new TreeMap<>())).result();
    assertThat(result.getStatus()).isEqualTo(ClearingResult.Status.CLEARED);
    assertThat(result.getPricesList()).containsExactly(0.1, 0.1, 0.1);
  }

  @Test
  void crowdOfAppliancesIsSpreadOverTheStartsOfItsBlend() {
    Bid grid = GridSupply.builder().pricePerKwh(0.1).quadraticPerKw2H(0.001).build();
    LocalClearing clearing =
        LocalClearing.of(
            market(
                HOURS,
                grid,
                Collections.nCopies(30, Appliance.builder().profileKw(2).latestStart(2).build())));
    int[] starts = new int[3];
    for (Dispatch dispatch : clearing.dispatch().tailMap("p").values()) {
      assertThat(dispatch.clearedKw())
          .containsExactly(new double[] {-2 / 3.0, -2 / 3.0, -2 / 3.0}, within(1e-4));
      assertThat(dispatch.scheduleKw()).containsExactlyInAnyOrder(-2, 0, 0);
      starts[dispatch.start().orElseThrow()]++;
    }
    assertThat(starts).containsExactly(10, 10, 10);
  }

  @Test
  void applianceIsNotToldToMakeRunThatItCannotPayFor() {
    Bid washer = Appliance.builder().profileKw(2).latestStart(0).budget(0.18).build();
    Dispatch dispatch =
        LocalClearing.of(
                market(HOURS, GridSupply.builder().pricePerKwh(0.1).build(), List.of(washer)))
            .dispatch()
            .get("p0");
    assertThat(dispatch.clearedKw()[0]).isCloseTo(-1.8, within(1e-4));
    assertThat(dispatch.start()).isEmpty();
    assertThat(dispatch.heldByBudget()).isTrue();
  }

  @Test
  void sellerWithoutMoneyIsRationedRatherThanStallingSurplus() {
    Bid grid = GridSupply.builder().pricePerKwh(0.15).exportLimitKw(3).build();
    Market market = market(HOURS, grid, List.of(Renewable.of(12).withBudget(0), Load.of(1, 2, 3)));
    LocalClearing clearing = LocalClearing.of(market);
    audit(market, clearing);
    assertThat(clearing.dispatch().get("p0").clearedKw())
        .containsExactly(new double[] {4, 5, 6}, within(1e-3));
  }

  @Test
  void subgradientLeavesItsImbalanceToTheGrid() {
    Bid grid = GridSupply.builder().pricePerKwh(0.12, 0.1, 0.2).quadraticPerKw2H(0.002).build();
    Market market =
        market(
            HOURS.toBuilder().setMethod(MarketTerms.Method.SUBGRADIENT).build(),
            grid,
            List.of(Load.of(5, 10, 15)));
    LocalClearing clearing = LocalClearing.of(market);
    assertThat(clearing.result().getDispatchable()).isTrue();
    assertThat(prices(clearing)).containsExactly(new double[] {0.14, 0.14, 0.26}, within(0.002));
    assertThat(Doubles.maxAbs(Doubles.array(clearing.result().getImbalanceKwList())))
        .isGreaterThan(1e-4);
    assertThat(clearing.dispatch().get("grid").clearedKw())
        .containsExactly(new double[] {5, 10, 15}, within(1e-6));
    assertThat(Doubles.array(clearing.result().getCleared(0).getEnergyKwhList()))
        .containsExactly(new double[] {5, 10, 15}, within(1e-6));
  }
}
