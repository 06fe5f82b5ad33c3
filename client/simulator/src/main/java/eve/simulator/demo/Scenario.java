package eve.simulator.demo;

import eve.formats.BadInputException;
import eve.genesis.Calendar;
import eve.genesis.CommunityRules;
import eve.genesis.MarketRules;
import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.network.Plan;
import eve.numeric.Doubles;
import eve.simulator.population.Draws;
import eve.simulator.population.Population;
import eve.simulator.population.SimulatedAsset;
import eve.simulator.population.Tariff;
import eve.wire.ClockKind;
import eve.wire.MarketTerms;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * All that decides a run's prices and bills.
 *
 * @param start when window 1 is delivered
 * @param passive the prosumers that never bid, and do what they would do alone
 * @param compared whether every prosumer is also played alone
 * @param field whether its feeder and its sensors have the faults of real ones
 */
public record Scenario(
    Feeder feeder,
    Population population,
    Rules rules,
    long seed,
    Cheats cheats,
    Instant start,
    Set<String> passive,
    boolean compared,
    boolean field) {
  /** Window 1 is then a summer afternoon, with sun, cooling and the first cars. */
  public static final Instant USUAL_START = Instant.parse("2025-06-02T15:00:00Z");

  public static final int MAX_WINDOWS = 1000;

  private static final int TIMEOUT_WITH_SILENCE_SECONDS = 10;
  private static final double SIGMA_SHARE_OF_LIMIT = 0.005;

  /** Reads the cheats, and draws the population. */
  public static Scenario of(
      Feeder zoned, int prosumers, Rules rules, long seed, List<String> cheatTexts) {
    return of(zoned, new Population(zoned, prosumers, seed), rules, seed, cheatTexts, USUAL_START);
  }

  /** Reads the cheats for a population that is already there. */
  public static Scenario of(
      Feeder feeder,
      Population population,
      Rules rules,
      long seed,
      List<String> cheatTexts,
      Instant start) {
    Cheats cheats = new Cheats(cheatTexts, feeder, population);
    if (!CommunityRules.hasFeederModel(rules) && cheats.needAFeeder()) {
      throw new BadInputException(
          "The cheats lie, shade and theft need a feeder. On one bus there is nothing to verify.");
    }
    if (!rules.hasGridPricing() && cheats.needGridPrices()) {
      throw new BadInputException(
          "A rogue can falsify its tables only where there are grid prices.");
    }
    int timeout =
        cheats.causeTimeOuts()
            ? Math.min(rules.getRoundTimeoutSeconds(), TIMEOUT_WITH_SILENCE_SECONDS)
            : rules.getRoundTimeoutSeconds();
    return new Scenario(
        feeder,
        population,
        rules.toBuilder().setRoundTimeoutSeconds(timeout).build(),
        seed,
        cheats,
        start,
        Set.of(),
        false,
        false);
  }

  /** The same run set beside each prosumer alone, with a share of them passive by lot. */
  public Scenario compared(double passiveShare) {
    List<SimulatedAsset> all = population.prosumers();
    // A larger share keeps those of a smaller one.
    Set<String> chosen =
        all.stream()
            .sorted(
                Comparator.comparingDouble(one -> new Draws(seed, one.number(), -2).between(0, 1)))
            .limit(Math.round(passiveShare * all.size()))
            .map(SimulatedAsset::id)
            .collect(Collectors.toUnmodifiableSet());
    return new Scenario(feeder, population, rules, seed, cheats, start, chosen, true, field);
  }

  /** The same run on a feeder with the faults of a real one. */
  public Scenario inTheField() {
    if (!hasFeederModel()) {
      throw new BadInputException("--field needs a feeder. On one bus there is nothing to verify.");
    }
    return new Scenario(feeder, population, rules, seed, cheats, start, passive, compared, true);
  }

  /** Without a model of the feeder all are on one bus, and there are no limits to break. */
  public boolean hasFeederModel() {
    return CommunityRules.hasFeederModel(rules);
  }

  Instant startOf(long window) {
    return start.plusMillis((window - 1) * new Calendar(0, rules).lengthMillis());
  }

  MarketTerms terms() {
    return MarketRules.terms(rules, population.prosumers().size() + 1);
  }

  Tariff tariff(long window) {
    return population.tariff(terms(), startOf(window));
  }

  /** Each prosumer's meter. On one bus, its connection sets its error, as in a real community. */
  List<SensorSpec> meters() {
    return population.meters(feeder).stream()
        .map(
            meter ->
                hasFeederModel()
                    ? meter
                    : meter.toBuilder()
                        .setSigmaKw(
                            Doubles.clip(
                                SIGMA_SHARE_OF_LIMIT * meter.getLimitKw(),
                                rules.getMinSigmaKw(),
                                rules.getMaxSigmaKw()))
                        .build())
        .toList();
  }

  private List<SensorSpec> flowSensors() {
    return hasFeederModel() ? Sensors.plan(feeder) : List.of();
  }

  /** Returns the flow sensors, and then the prosumers' meters. */
  List<SensorSpec> sensors() {
    return Stream.concat(flowSensors().stream(), meters().stream()).toList();
  }

  /** Returns a network for it, on the stepped clock and on ports that are free. */
  public Plan plan(int replicas) {
    return plan(Plan.freePorts(replicas));
  }

  Plan plan(List<Integer> ports) {

    return new Plan(
        feeder,
        flowSensors(),
        rules,
        ClockKind.STEPPED,
        start.minusMillis(new Calendar(0, rules).lengthMillis()),
        ports);
  }
}
