package eve.simulator.population;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.LocalVerification;
import eve.aggregator.offline.Market;
import eve.bids.Terms;
import eve.grid.Feeder;
import eve.grid.GridCheck;
import eve.grid.Sensors;
import eve.grid.Zoning;
import eve.numeric.Doubles;
import eve.simulator.cheats.MeterCheat;
import eve.simulator.grid.FeederGenerator;
import eve.simulator.grid.GridSimulator;
import eve.simulator.pricing.DispatchAudit;
import eve.verification.Metering;
import eve.wire.ClearingResult;
import eve.wire.GridSpec;
import eve.wire.MarketTerms;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import eve.wire.Verdict;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PopulationTest {
  private static final Feeder FEEDER = Zoning.assign(FeederGenerator.generate(1), 7);
  private static final Instant START = Instant.parse("2025-06-02T15:00:00Z");
  private static final MarketTerms TERMS = Terms.defaults(6, 10, 3901);

  @Test
  void paperSizedMarketClearsInFewRoundsAndVerifiesClean() {
    Population population = new Population(FEEDER, Population.defaultCount(FEEDER), 1);
    assertThat(population.prosumers()).hasSize(3900);
    Market first = population.market(TERMS, START);
    LocalClearing cold = LocalClearing.of(first);
    assertThat(cold.result().getStatus()).isEqualTo(ClearingResult.Status.CLEARED);
    assertThat(cold.result().getRounds()).isLessThanOrEqualTo(12);
    LocalClearing warm =
        LocalClearing.of(population.marketAfter(first, cold, START.plusSeconds(3600)));
    assertThat(warm.result().getStatus()).isEqualTo(ClearingResult.Status.CLEARED);
    assertThat(warm.result().getRounds()).isLessThanOrEqualTo(8);

    List<SensorSpec> register =
        Stream.concat(Sensors.plan(FEEDER).stream(), population.meters(FEEDER).stream()).toList();
    Metering metering = new Metering(FEEDER, register, 6, 10);
    GridSimulator simulator = new GridSimulator(FEEDER, register, 6);
    Map<String, double[]> meterKw =
        population.prosumers().stream()
            .collect(
                Collectors.toMap(
                    SimulatedAsset::meterId,
                    prosumer -> cold.dispatch().get(prosumer.id()).scheduleKw()));
    Map<String, Readings> readings = simulator.read(meterKw, 1, List.of());
    assertThat(LocalVerification.witness(metering, readings, Map.of()).verdict().getStatus())
        .isEqualTo(Verdict.Status.CLEAN);
    assertThat(LocalVerification.admm(metering, readings, Map.of()).verdict().getStatus())
        .isEqualTo(Verdict.Status.CLEAN);
    for (int zone = 1; zone <= 7; zone++) {
      assertThat(
              LocalVerification.witness(
                      metering,
                      simulator.read(meterKw, zone, List.of(new MeterCheat.Shade(zone))),
                      Map.of())
                  .accused())
          .containsExactly(zone);
    }
    // Dead meters' loads all lie on one side of zero, and must not add up to a theft.
    population.prosumers().stream()
        .filter(prosumer -> prosumer.number() % 3 == 0)
        .forEach(prosumer -> readings.remove(prosumer.meterId()));
    assertThat(LocalVerification.witness(metering, readings, Map.of()).verdict().getStatus())
        .isEqualTo(Verdict.Status.DEGRADED);
  }

  @Test
  void dayOfCarriedBidsClearsAndStaysWithinEveryConnection() {
    Population population = new Population(FEEDER, 100, 2);
    Market market = population.market(Terms.defaults(6, 10, 101), START);
    for (int hour = 1; hour <= 24; hour++) {
      LocalClearing clearing = LocalClearing.of(market);
      double cost =
          DispatchAudit.costOf(
              market,
              Doubles.array(clearing.result().getPricesList()),
              id -> clearing.dispatch().get(id).clearedKw());
      assertThat(cost)
          .isCloseTo(clearing.result().getCost(), within(1e-5 * Math.max(1, Math.abs(cost))));
      population
          .prosumers()
          .forEach(
              prosumer ->
                  assertThat(Doubles.maxAbs(clearing.dispatch().get(prosumer.id()).scheduleKw()))
                      .isLessThan(0.7 * prosumer.limitKw()));
      market = population.marketAfter(market, clearing, START.plusSeconds(3600L * hour));
    }
  }

  @Test
  void crowdIsShrunkToWhatItsFeederCanCarry() {
    GridSpec.Builder weak = FEEDER.spec().toBuilder();
    weak.getBusesBuilderList().forEach(bus -> bus.setR(4 * bus.getR()).setX(4 * bus.getX()));
    Population crowd = new Population(Feeder.of(weak.build()), 20_000, 3);
    SortedMap<Integer, double[]> busKw = new TreeMap<>();
    crowd
        .prosumers()
        .forEach(
            prosumer ->
                busKw.merge(
                    prosumer.bus(),
                    new double[] {-prosumer.limitKw() / 5},
                    (a, b) -> Doubles.plus(a, 1, b)));
    assertThat(busKw).hasSize(84);
    assertThat(GridCheck.check(Feeder.of(weak.build()), 1, busKw).getUnsolvedIntervalsList())
        .isEmpty();
  }

  @Test
  void seedAloneDecidesTheBids() {
    assertThat(new Population(FEEDER, 50, 1).market(TERMS, START))
        .isEqualTo(new Population(FEEDER, 50, 1).market(TERMS, START))
        .isNotEqualTo(new Population(FEEDER, 50, 2).market(TERMS, START));
  }
}
