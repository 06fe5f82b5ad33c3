package eve.simulator.pricing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.Market;
import eve.aggregator.pricing.Portfolio;
import eve.bids.Bid;
import eve.bids.Terms;
import eve.grid.Zoning;
import eve.numeric.Doubles;
import eve.pricing.Clearing;
import eve.pricing.Reply;
import eve.pricing.SelfCheck;
import eve.simulator.Mutations;
import eve.simulator.cheats.PricingCheat;
import eve.simulator.grid.FeederGenerator;
import eve.simulator.population.Draws;
import eve.simulator.population.Population;
import eve.wire.ClearedEnergy;
import eve.wire.ClearingResult;
import eve.wire.ClearingState;
import eve.wire.PricingExclusion;
import eve.wire.PricingExclusion.Reason;
import eve.wire.PricingMessage;
import eve.wire.PricingRequest;
import eve.wire.ProbeAnswer;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RogueAggregatorTest {
  private static final Market MARKET =
      new Population(Zoning.assign(FeederGenerator.generate(1), 3), 40, 2)
          .market(Terms.defaults(6, 10, 40), Instant.parse("2025-06-02T15:00:00Z"));

  @ParameterizedTest
  @CsvSource({
    "SILENT,SILENT,false",
    "WRONG_SHAPE,MALFORMED,true",
    "NOT_A_NUMBER,MALFORMED,true",
    "HUGE_NUMBERS,MALFORMED,true",
    "SHIFTING_WEIGHT,MALFORMED,true",
    "FALSE_BOUND,FALSE_BOUND,true",
    "CONTRADICTION,CONTRADICTION,true",
    "STEEP_SLOPES,FALSE_SLOPES,false",
    "REVERSED_SLOPES,FALSE_SLOPES,false",
    "FALSE_DRIFT,FALSE_SLOPES,false",
    "INFLATED_LEVER,FALSE_SLOPES,false",
    "INFLATED_WEIGHT,OUTSIZED,false",
    "SPOILT_OFFERS,WITHHELD_OFFERS,false"
  })
  void rogueAloneIsLeftOutAndTheRestClearAsWithoutIt(
      PricingCheat cheat, Reason reason, boolean proven) {
    ClearingResult result = LocalClearing.of(MARKET, Map.of("agg2", cheat)).result();
    assertThat(result.getLeftOutList())
        .singleElement()
        .satisfies(
            fault -> {
              assertThat(List.of(fault.getAggregator(), fault.getReason(), fault.getProven()))
                  .containsExactly("agg2", reason, proven);
              assertThat(fault.getEvidence()).isNotBlank();
            });
    SortedMap<String, SortedMap<String, Bid>> others = new TreeMap<>(MARKET.bids());
    others.remove("agg2");
    assertThat(result.getStatus()).isEqualTo(ClearingResult.Status.CLEARED);
    assertThat(result.getPricesList())
        .isEqualTo(LocalClearing.of(new Market(MARKET.terms(), others)).result().getPricesList());
  }

  @Test
  void aggregatorThatWithholdsOffersIsHeldToItsAnswer() {
    LocalClearing clearing = LocalClearing.of(MARKET, Map.of("agg2", PricingCheat.WITHHELD_OFFERS));
    assertThat(clearing.result().getLeftOutList()).isEmpty();
    assertThat(clearing.result().getClearedList())
        .extracting(ClearedEnergy::getFromOffer)
        .containsExactly(true, true, false, true);
    assertThat(
            DispatchAudit.costOf(
                MARKET,
                Doubles.array(clearing.result().getPricesList()),
                prosumer -> clearing.dispatch().get(prosumer).clearedKw()))
        .isCloseTo(LocalClearing.of(MARKET).result().getCost(), within(1e-3));
  }

  @Test
  void leverThatHidesContradictionsOnlyWhileUncheckedStillGetsItsOwnerLeftOut() {
    // Its answers follow its slopes to the test probe, and jump by the round everywhere else.
    Map<Integer, Double> shiftOfBase = new HashMap<>();
    ClearingResult result =
        clear(
            (request, honest) -> {
              PricingMessage.Builder message = honest.toBuilder().clearOffer();
              double baseShiftKwh = shiftOfBase.getOrDefault(request.getBase(), 0.0);
              for (int k = 0; k < honest.getAnswersCount(); k++) {
                double shiftKwh = k == 8 ? baseShiftKwh : request.getRound() % 2;
                shiftOfBase.put(k, shiftKwh);
                ProbeAnswer.Builder answer = message.getAnswersBuilder(k).setLever(1e25);
                answer
                    .setEnergyKwh(0, answer.getEnergyKwh(0) + shiftKwh)
                    .setCost(answer.getCost() + request.getProbes(k).getPrices(0) * shiftKwh);
              }
              return message.build();
            });
    assertThat(result.getStatus()).isEqualTo(ClearingResult.Status.CLEARED);
    assertThat(result.getLeftOutList())
        .extracting(fault -> List.of(fault.getAggregator(), fault.getReason(), fault.getProven()))
        .containsExactly(List.of("agg2", Reason.INFLATED_LEVER, false));
  }

  @Test
  void twoRoguesAreBothLeftOut() {
    ClearingResult result =
        LocalClearing.of(
                MARKET, Map.of("agg1", PricingCheat.REVERSED_SLOPES, "agg3", PricingCheat.SILENT))
            .result();
    assertThat(result.getLeftOutList())
        .extracting(PricingExclusion::getAggregator)
        .containsExactly("agg3", "agg1");
    assertThat(result.getDispatchable()).isTrue();
  }

  @Test
  void windowFallsBackWithoutItsSupplierOrItsTime() {
    ClearingResult result = LocalClearing.of(MARKET, Map.of("agg0", PricingCheat.SILENT)).result();
    assertThat(result.getStatus()).isEqualTo(ClearingResult.Status.NO_SUPPLIER);
    assertThat(result.getDispatchable()).isFalse();
    assertThat(
            Clearing.timeOut(Clearing.open(MARKET.terms(), List.of("agg0"), List.of()))
                .getResult()
                .getStatus())
        .isEqualTo(ClearingResult.Status.TIMED_OUT);
  }

  @Test
  void aggregatorWhoseOwnTestsFailStandsDownUnfined() {
    PricingRequest request = Clearing.open(MARKET.terms(), List.of("agg2"), List.of()).getRequest();
    Reply honest = new Portfolio(MARKET.terms(), MARKET.bids().get("agg2")).answer(request);
    assertThat(new SelfCheck(MARKET.terms(), Optional.empty(), "agg2").passes(request, honest))
        .isTrue();
    assertThat(
            new SelfCheck(MARKET.terms(), Optional.empty(), "agg2")
                .passes(request, PricingCheat.FALSE_BOUND.apply(request, honest).orElseThrow()))
        .isFalse();
    assertThat(
            clear((asked, message) -> PricingMessage.newBuilder().setWithdrawn(true).build())
                .getLeftOutList())
        .extracting(fault -> List.of(fault.getReason(), fault.getProven()))
        .containsExactly(List.of(Reason.WITHDRAWN, false));
  }

  @Test
  void aggregatorThatStandsDownKeepsItsFaults() {
    ClearingState.Builder state =
        Clearing.open(MARKET.terms(), List.of("agg2"), List.of()).toBuilder();
    state.getPartiesBuilder(0).setSlopeFaults(2).setOfferFaults(3).setExcused(0.5);
    PricingMessage withdrawn = PricingMessage.newBuilder().setWithdrawn(true).build();
    assertThat(
            Clearing.step(
                    state.build(),
                    Optional.empty(),
                    new TreeMap<>(Map.of("agg2", Reply.of(withdrawn))))
                .getParties(0))
        .isEqualTo(state.getPartiesBuilder(0).setWithdrawals(1).build());
  }

  @Test
  void noDamagedMessageStopsTheContractOrGetsAnotherNamed() {
    for (int seed = 0; seed < 40; seed++) {
      Draws draws = new Draws(seed);
      int from = draws.below(8);
      ClearingResult result =
          clear(
              (request, honest) ->
                  request.getRound() > from ? Mutations.of(honest, draws) : honest);
      assertThat(result.getLeftOutList())
          .as("seed %d", seed)
          .allMatch(fault -> fault.getAggregator().equals("agg2"));
      assertThat(result.getStatus()).isEqualTo(ClearingResult.Status.CLEARED);
    }
  }

  private static ClearingResult clear(
      BiFunction<PricingRequest, PricingMessage, PricingMessage> rogue) {
    Map<String, Portfolio> portfolios = new HashMap<>();
    MARKET
        .bids()
        .forEach((name, bids) -> portfolios.put(name, new Portfolio(MARKET.terms(), bids)));
    ClearingState state = Clearing.open(MARKET.terms(), portfolios.keySet(), MARKET.gridHolders());
    while (!state.hasResult()) {
      PricingRequest request = state.getRequest();
      SortedMap<String, Reply> messages = new TreeMap<>();
      Clearing.awaited(state)
          .forEach(name -> messages.put(name, portfolios.get(name).answer(request)));
      messages.computeIfPresent(
          "agg2", (name, honest) -> Reply.of(rogue.apply(request, honest.sums())));
      state = Clearing.step(state, Optional.empty(), messages);
      if (request.getRoundInAttempt() < 10 || state.hasResult()) {
        Mutations.assertFinite(state);
      }
    }
    return state.getResult();
  }
}
