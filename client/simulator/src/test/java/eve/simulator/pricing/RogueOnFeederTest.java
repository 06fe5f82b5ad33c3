package eve.simulator.pricing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.Market;
import eve.bids.Terms;
import eve.grid.Feeder;
import eve.grid.Zoning;
import eve.numeric.Doubles;
import eve.pricing.BusPrices;
import eve.pricing.Reply;
import eve.simulator.Mutations;
import eve.simulator.bench.BindingLimits;
import eve.simulator.cheats.PricingCheat;
import eve.simulator.demo.Scenario;
import eve.simulator.grid.FeederGenerator;
import eve.simulator.population.Draws;
import eve.simulator.population.Population;
import eve.wire.BusDetail;
import eve.wire.BusEnergy;
import eve.wire.ClearingResult;
import eve.wire.PricingExclusion;
import eve.wire.PricingExclusion.Reason;
import eve.wire.PricingMessage;
import eve.wire.PricingRequest;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** One aggregator misbehaves in a market whose ratings bind. */
class RogueOnFeederTest {
  private static final Market MARKET = market();
  private static final ClearingResult HONEST = LocalClearing.of(MARKET).result();
  private static final ClearingResult WITHOUT = clear((request, honest) -> null);

  private static Market market() {
    Feeder feeder = Zoning.assign(FeederGenerator.generate(1), 3);
    Population population = new Population(feeder, 100, 2);
    Market plain = population.market(Terms.defaults(3, 20, 100), Scenario.USUAL_START);
    return plain.on(
        feeder,
        BindingLimits.of(plain, feeder, population.buses(feeder)),
        population.buses(feeder));
  }

  private static ClearingResult clear(BiFunction<PricingRequest, Reply, Reply> rogue) {
    LocalClearing.Cheat cheat =
        new LocalClearing.Cheat() {
          @Override
          public Optional<PricingMessage> apply(PricingRequest request, PricingMessage honest) {
            throw new AssertionError("a reply is falsified whole");
          }

          @Override
          public Optional<Reply> apply(PricingRequest request, Reply honest) {
            return Optional.ofNullable(rogue.apply(request, honest));
          }
        };
    return LocalClearing.of(MARKET, Map.of("agg2", cheat)).result();
  }

  private static void assertPricesAsIfHonest(ClearingResult result) {
    HONEST
        .getGrid()
        .getBusesList()
        .forEach(
            bus ->
                assertThat(Doubles.array(BusPrices.ahead(result, bus.getBus())))
                    .containsExactly(Doubles.array(bus.getPricesList()), within(0.01)));
  }

  @ParameterizedTest
  @EnumSource(PricingCheat.class)
  void theOthersClearAndNobodyElseIsNamed(PricingCheat cheat) {
    ClearingResult result = LocalClearing.of(MARKET, Map.of("agg2", cheat)).result();

    assertThat(result.getStatus()).isEqualTo(ClearingResult.Status.CLEARED);
    if (List.of(PricingCheat.FALSE_DRAFTS, PricingCheat.MISPLACED_DRAFTS).contains(cheat)) {
      assertThat(result.getLeftOutList()).isEmpty();
      assertPricesAsIfHonest(result);
    } else {
      assertThat(result.getLeftOutList())
          .extracting(PricingExclusion::getAggregator)
          .containsExactly("agg2");
      assertThat(result.getGrid()).isEqualTo(WITHOUT.getGrid());
    }
  }

  private static Reply withPhantom(Reply honest, double kwh) {
    BusDetail.Builder detail = honest.byBus().toBuilder();
    BusEnergy.Builder last = detail.getTableBuilder(detail.getTableCount() - 1);
    for (int t = 0; t < last.getKwhCount(); t++) {
      last.setKwh(t, last.getKwh(t) - kwh);
    }
    return new Reply(honest.sums(), detail.build());
  }

  @Test
  void draftsThatBendTheLossesAreOverruledByTheOffers() {
    int[] starts = {0};
    ClearingResult result =
        clear(
            (request, honest) -> {
              starts[0] += request.getRoundInAttempt() == 1 ? 1 : 0;
              return request.getWantsOffer() || request.getRoundInAttempt() == 1
                  ? honest
                  : withPhantom(honest, 1000);
            });

    assertThat(starts[0]).isGreaterThan(1);
    assertThat(result.getGrid().getPriceError()).isLessThanOrEqualTo(0.02);
    assertThat(result.getLeftOutList()).isEmpty();
    assertPricesAsIfHonest(result);
  }

  @Test
  void draftsThatStallTheRoundsAreProvenFalseOnceChecked() {
    ClearingResult result =
        clear(
            (request, honest) ->
                request.getWantsOffer() || request.getRoundInAttempt() == 1
                    ? honest
                    : withPhantom(honest, 1500));

    assertThat(result.getLeftOutList())
        .extracting(fault -> List.of(fault.getAggregator(), fault.getReason(), fault.getProven()))
        .containsExactly(List.of("agg2", Reason.FALSE_TABLE, true));
    assertThat(result.getGrid()).isEqualTo(WITHOUT.getGrid());
  }

  @Test
  void aZoneThatHidesItsLoadsGetsNoOtherBlamedForAFeederWithoutFlow() {
    ClearingResult result =
        clear(
            (request, honest) -> {
              Reply drafted =
                  request.getRoundInAttempt() == 1 || honest.byBus().getTableCount() == 0
                      ? honest
                      : withPhantom(honest, 1e7);
              return new Reply(drafted.sums(), drafted.byBus().toBuilder().clearLoads().build());
            });

    assertThat(result.getStatus()).isEqualTo(ClearingResult.Status.CLEARED);
    assertThat(result.getLeftOutList())
        .extracting(PricingExclusion::getAggregator)
        .containsExactly("agg2");
  }

  @Test
  void loadsThatFeedInAreMalformed() {
    ClearingResult result =
        clear(
            (request, honest) -> {
              BusDetail.Builder detail = honest.byBus().toBuilder();
              detail.getLoadsBuilderList().forEach(bus -> bus.setKwh(0, 1));
              return new Reply(honest.sums(), detail.build());
            });

    assertThat(result.getLeftOutList())
        .extracting(fault -> List.of(fault.getAggregator(), fault.getReason()))
        .containsExactly(List.of("agg2", Reason.MALFORMED));
  }

  @Test
  void aTableThatIsNotTheAnswerPostedWithItIsProvenFalse() {
    assertThat(clear((request, honest) -> withPhantom(honest, 1)).getLeftOutList())
        .extracting(fault -> List.of(fault.getAggregator(), fault.getReason(), fault.getProven()))
        .containsExactly(List.of("agg2", Reason.FALSE_TABLE, true));
  }

  @Test
  void answersThatContradictEachOtherInALaterRoundAreProvenFalse() {
    assertThat(
            clear(
                    (request, honest) ->
                        request.getRound() == 1
                            ? honest
                            : PricingCheat.CONTRADICTION.apply(request, honest).orElseThrow())
                .getLeftOutList())
        .extracting(fault -> List.of(fault.getAggregator(), fault.getReason(), fault.getProven()))
        .containsExactly(List.of("agg2", Reason.CONTRADICTION, true));
  }

  @Test
  void noDamagedDetailStopsTheContractOrGetsAnotherNamed() {
    for (int seed = 0; seed < Integer.getInteger("eve.seeds", 25); seed++) {
      Draws draws = new Draws(seed);
      int from = draws.below(8);
      ClearingResult result =
          clear(
              (request, honest) ->
                  request.getRound() > from
                      ? new Reply(honest.sums(), Mutations.of(honest.byBus(), draws))
                      : honest);

      assertThat(result.getLeftOutList())
          .as("seed %d", seed)
          .allMatch(fault -> fault.getAggregator().equals("agg2"));
      assertThat(result.getStatus()).as("seed %d", seed).isEqualTo(ClearingResult.Status.CLEARED);
      Mutations.assertFinite(result);
    }
  }
}
