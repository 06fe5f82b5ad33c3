package eve.simulator.pricing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.Market;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Horizon;
import eve.bids.Load;
import eve.bids.Terms;
import eve.bids.Vehicle;
import eve.formats.TextFile;
import eve.formats.grid.FeederFile;
import eve.formats.market.MarketFile;
import eve.grid.Feeder;
import eve.grid.Zoning;
import eve.ledger.Limits;
import eve.numeric.Doubles;
import eve.pricing.BusPrices;
import eve.pricing.Reply;
import eve.simulator.bench.BindingLimits;
import eve.simulator.demo.Scenario;
import eve.simulator.grid.FeederGenerator;
import eve.simulator.population.Population;
import eve.wire.ClearingResult;
import eve.wire.GridPricing;
import eve.wire.GridResult;
import eve.wire.GridSpec;
import eve.wire.MarketTerms;
import eve.wire.PricingMessage;
import eve.wire.PricingRequest;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Markets in which each bus has its own price. */
class GridClearingTest {
  private static final Feeder FEEDER = Zoning.assign(FeederGenerator.generate(1), 3);

  /** A line of 10 kVA without losses to bus 2, and one that loses a thousandth per kW to bus 3. */
  private static Market fork(
      GridPricing.Builder limits, Map<String, Bid> atTwo, Map<String, Bid> atThree) {
    GridSpec.Builder grid = GridSpec.newBuilder().setSourceVoltagePu(1);
    grid.addBusesBuilder().setId(1);
    grid.addBusesBuilder().setId(2).setParent(1).setBranchLimitKva(10);
    grid.addBusesBuilder().setId(3).setParent(1).setR(1e-3);
    SortedMap<String, SortedMap<String, Bid>> bids = new TreeMap<>();
    bids.put("agg0", new TreeMap<>(Map.of("grid", GridSupply.builder().pricePerKwh(0.1).build())));
    bids.put("agg1", new TreeMap<>(atTwo));
    bids.put("agg2", new TreeMap<>(atThree));
    Map<String, Integer> buses = new TreeMap<>(Map.of("grid", 1));
    atTwo.keySet().forEach(id -> buses.put(id, 2));
    atThree.keySet().forEach(id -> buses.put(id, 3));
    return new Market(Terms.defaults(1, 60, 20), bids)
        .on(Feeder.of(grid.build()), limits.build(), buses);
  }

  private static Bid car(double kw, double value) {
    return Vehicle.builder()
        .energyKwh(kw)
        .maxChargeKw(kw)
        .departureInterval(1)
        .valuePerKwh(value)
        .shortfallCostPerKwh(0)
        .build();
  }

  private static GridResult.Bus bus(LocalClearing clearing, int id) {
    return BusPrices.of(clearing.result(), id).orElseThrow();
  }

  @Test
  void aFullLineAndALowVoltageSetTheirBusesPricesAsWorkedByHand() {
    LocalClearing clearing =
        LocalClearing.of(
            fork(
                GridPricing.newBuilder().setMinVoltagePu(0.95),
                Map.of("house", Load.of(4), "car", car(11, 0.3)),
                Map.of("farm", Load.of(40), "van", car(22, 0.25))));

    // At 0.95 per unit the lossy line takes 50 kW and gives 47.5, and one more kW would take 1/0.9.
    assertThat(clearing.dispatch().get("car").clearedKw()[0]).isCloseTo(-6, within(0.01));
    assertThat(clearing.dispatch().get("van").clearedKw()[0]).isCloseTo(-7.5, within(0.05));
    assertThat(clearing.result().getPrices(0)).isCloseTo(0.1, within(1e-4));
    assertThat(bus(clearing, 2).getCongestion(0)).isCloseTo(0.2, within(1e-3));
    assertThat(bus(clearing, 3).getPrices(0)).isCloseTo(0.25, within(1e-3));
    assertThat(BusPrices.ofLosses(clearing.result(), bus(clearing, 3), 0))
        .isCloseTo(0.1 / 0.9 - 0.1, within(1e-3));
    assertThat(clearing.result().getGrid().getLossesKw(0)).isCloseTo(2.5, within(0.01));
  }

  @Test
  void headroomIsLeftUnsoldAndIsNoBreach() {
    LocalClearing clearing =
        LocalClearing.of(
            fork(GridPricing.newBuilder().setHeadroom(0.2), Map.of("car", car(11, 0.3)), Map.of()));

    assertThat(clearing.dispatch().get("car").clearedKw()[0]).isCloseTo(-8, within(0.01));
    assertThat(clearing.result().getGrid().getLimitsList())
        .singleElement()
        .matches(limit -> limit.getLimit() == 10 && !limit.getBroken());
  }

  @Test
  void loadThatNoLineCanCarryIsServedAndItsBreachIsPriced() {
    Market market =
        fork(
            GridPricing.newBuilder().setPenaltyPerKwh(2),
            Map.of("house", Load.of(14), "car", car(11, 0.3)),
            Map.of());
    LocalClearing clearing = LocalClearing.of(market);

    assertThat(new FeederAudit(market, clearing).brokenLimits()).containsExactly("OVERLOAD 2 0");
    assertThat(clearing.dispatch().get("car").clearedKw()[0]).isCloseTo(0, within(0.01));
    assertThat(bus(clearing, 2).getPrices(0)).isCloseTo(2.1, within(1e-3));
    assertThat(clearing.result().getGrid().getLimitCost()).isCloseTo(2 * 4, within(0.01));
  }

  @Test
  void aBudgetIsKeptAtItsOwnBusesPrice() {
    Market market =
        fork(
            GridPricing.newBuilder(),
            Map.of("rich", car(9, 0.3), "poor", car(9, 0.9).withBudget(1.2)),
            Map.of());
    LocalClearing clearing = LocalClearing.of(market);

    assertThat(bus(clearing, 2).getPrices(0)).isCloseTo(0.3, within(1e-3));
    assertThat(clearing.dispatch().get("poor").clearedKw()[0]).isCloseTo(-4, within(0.02));
    assertThat(clearing.dispatch().get("poor").heldByBudget()).isTrue();
  }

  @Test
  void onAFeederWithoutLossesOrLimitsTheCostIsThatOfOneBus() {
    GridSpec.Builder ideal = FEEDER.spec().toBuilder();
    ideal.getBusesBuilderList().forEach(bus -> bus.clearR().clearX().clearBranchLimitKva());
    Population population = new Population(FEEDER, 100, 1);
    Market plain = population.market(Terms.defaults(6, 10, 100), Scenario.USUAL_START);
    ClearingResult one = LocalClearing.of(plain).result();
    ClearingResult each =
        LocalClearing.of(
                plain.on(
                    FEEDER.with(ideal.build()),
                    GridPricing.getDefaultInstance(),
                    population.buses(FEEDER)))
            .result();

    assertThat(each.getCost()).isCloseTo(one.getCost(), within(1e-4 * Math.abs(one.getCost())));
    assertThat(each.getGrid().getBusesList())
        .allSatisfy(
            bus ->
                assertThat(Doubles.array(bus.getPricesList()))
                    .containsExactly(Doubles.array(one.getPricesList()), within(1e-3)));
  }

  /** {@code -Deve.seeds} runs more. */
  @Test
  void awkwardMarketsClearWithinTheirBudgetsAndReportWhatTheyBreak() {
    int rationed = 0;
    for (int seed = 0; seed < Integer.getInteger("eve.seeds", 250); seed++) {
      Market market = RandomMarkets.drawOnFeeder(seed);
      LocalClearing clearing = LocalClearing.of(market);
      ClearingResult result = clearing.result();

      assertThat(result.getStatus()).as("seed %d", seed).isEqualTo(ClearingResult.Status.CLEARED);
      assertThat(result.getLeftOutList()).as("seed %d", seed).isEmpty();
      if (clearing.refusals().isEmpty()
          && !new FeederAudit(market, clearing).brokenLimits().isEmpty()) {
        assertThat(result.getGrid().getLimitCost()).as("seed %d", seed).isPositive();
      }
      rationed += result.getRationed() ? 1 : 0;
    }
    assertThat(rationed).isPositive();
  }

  @ParameterizedTest
  @ValueSource(ints = {89, 102, 241})
  void pricesThatNoBidAnswersDoNotSwing(int seed) {
    assertThat(LocalClearing.of(RandomMarkets.drawOnFeeder(seed)).result().getRounds())
        .isBetween(1, 10);
  }

  private static Market tight(Population population, MarketTerms terms) {
    Market plain = population.market(terms, Scenario.USUAL_START);
    Map<String, Integer> buses = population.buses(FEEDER);
    return plain.on(FEEDER, BindingLimits.of(plain, FEEDER, buses), buses);
  }

  @Test
  void theNextWindowSetsOutFromTheRowsOfTheLast() {
    Market cold =
        tight(new Population(FEEDER, 300, 1), Horizon.lookingAhead(Terms.defaults(6, 10, 300), 3));
    LocalClearing first = LocalClearing.of(cold);
    Market warm = new Market(cold.terms(), cold.bids(), cold.sites(), first.result().getResumed());
    AtomicInteger openingRows = new AtomicInteger();
    LocalClearing second =
        LocalClearing.of(
            warm,
            Map.of(
                "agg1",
                (LocalClearing.Cheat)
                    (request, honest) -> {
                      openingRows.compareAndSet(0, request.getRowsCount());
                      return Optional.of(honest);
                    }));

    assertThat(openingRows.get()).isGreaterThan(4 * Horizon.of(cold.terms()).intervals());
    assertThat(new FeederAudit(warm, second).brokenLimits())
        .isEqualTo(new FeederAudit(cold, first).brokenLimits());
    assertThat(second.result().getCost())
        .isCloseTo(first.result().getCost(), within(1e-3 * Math.abs(first.result().getCost())));
    assertThat(LocalClearing.of(warm).result()).as("to the last bit").isEqualTo(second.result());
  }

  @Test
  void aDayOfQuarterHoursClearsInMessagesThatFitATransaction() {
    Market day = tight(new Population(FEEDER, 200, 1), Terms.defaults(96, 15, 200));
    AtomicInteger mostBytes = new AtomicInteger();
    AtomicInteger mostRows = new AtomicInteger();
    LocalClearing.Cheat weigher =
        new LocalClearing.Cheat() {
          @Override
          public Optional<PricingMessage> apply(PricingRequest request, PricingMessage honest) {
            throw new AssertionError("a reply is weighed whole");
          }

          @Override
          public Optional<Reply> apply(PricingRequest request, Reply honest) {
            mostRows.accumulateAndGet(request.getRowsCount(), Math::max);
            mostBytes.accumulateAndGet(
                honest.posted(1, 1, true).build().getSerializedSize(), Math::max);
            return Optional.of(honest);
          }
        };
    LocalClearing clearing =
        LocalClearing.of(
            day,
            IntStream.range(0, 4).boxed().collect(Collectors.toMap(k -> "agg" + k, k -> weigher)));

    assertThat(new FeederAudit(day, clearing).brokenLimits()).isEmpty();
    assertThat(mostRows.get()).isGreaterThan(250);
    assertThat(mostBytes.get()).isLessThan(Limits.MAX_TRANSACTION_BYTES - 4096);
  }

  @Test
  void aDayWithMoreFullLinesThanRowsClearsAndSaysSo() {
    GridSpec.Builder star = GridSpec.newBuilder().setSourceVoltagePu(1);
    star.addBusesBuilder().setId(1);
    SortedMap<String, Bid> cars = new TreeMap<>();
    Map<String, Integer> buses = new TreeMap<>(Map.of("grid", 1));
    for (int bus = 2; bus <= 6; bus++) {
      star.addBusesBuilder().setId(bus).setParent(1).setR(1e-4).setBranchLimitKva(10);
      cars.put(
          "car" + bus,
          Vehicle.builder()
              .energyKwh(250)
              .maxChargeKw(11)
              .departureInterval(96)
              .valuePerKwh(0.3)
              .shortfallCostPerKwh(0)
              .build());
      buses.put("car" + bus, bus);
    }
    SortedMap<String, SortedMap<String, Bid>> bids = new TreeMap<>(Map.of("agg1", cars));
    bids.put("agg0", new TreeMap<>(Map.of("grid", GridSupply.builder().pricePerKwh(0.1).build())));
    Market day =
        new Market(Terms.defaults(96, 15, 50), bids)
            .on(Feeder.of(star.build()), GridPricing.getDefaultInstance(), buses);

    LocalClearing clearing = LocalClearing.of(day);

    assertThat(clearing.result().getStatus()).isEqualTo(ClearingResult.Status.CLEARED);
    assertThat(clearing.result().getGrid().getCrowded()).isTrue();
    assertThat(new FeederAudit(day, clearing).brokenLimits()).hasSizeBetween(1, 5 * 96 - 300);
  }

  /** Their optima are those of one central model with the full AC equations. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "tiny",
        "congestion",
        "overvoltage",
        "undervoltage",
        "infeasible",
        "fees",
        "flat_night"
      })
  void referenceCasesReachTheAcOptimumInTwentyRounds(String name) throws IOException {
    String folder = System.getenv("EVE_REFERENCE");
    assumeTrue(folder != null || System.getenv("CI") != null, "EVE_REFERENCE is not set");
    Path file = Path.of(folder, "gridprices", name + ".json");
    JsonNode expected =
        new ObjectMapper().readTree(file.resolveSibling(name + ".expected.json").toFile());
    Market market =
        MarketFile.read(
                TextFile.read(file),
                Optional.of(
                    FeederFile.read(
                        file.resolveSibling(name + ".m"), OptionalInt.empty(), note -> {})))
            .market();
    LocalClearing clearing = LocalClearing.of(market);
    ClearingResult result = clearing.result();
    double optimum =
        expected.path("cost").doubleValue() + expected.path("limit_cost").doubleValue();

    assertThat(result.getRounds()).isBetween(1, 20);
    assertThat(new FeederAudit(market, clearing).brokenLimits().isEmpty())
        .isEqualTo(expected.path("worst_excess").isEmpty());
    assertThat(result.getCost() + result.getGrid().getLimitCost())
        .isCloseTo(optimum, within(1e-3 * Math.abs(optimum)));
    for (Map.Entry<String, JsonNode> bus : expected.path("bus_prices").properties()) {
      List<Double> prices = BusPrices.ahead(result, Integer.parseInt(bus.getKey()));
      for (int t = 0; t < prices.size(); t++) {
        JsonNode price = bus.getValue().path(t);
        if (price.isNumber()) {
          assertThat(prices.get(t))
              .isCloseTo(price.doubleValue(), within(0.005 + 0.02 * Math.abs(price.doubleValue())));
        }
      }
    }
  }
}
