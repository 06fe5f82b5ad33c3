package eve.simulator.demo;

import eve.genesis.Calendar;
import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.network.Plan;
import eve.simulator.population.Population;
import eve.wire.ClockKind;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;

/**
 * All that decides a run's prices and bills.
 *
 * @param start when window 1 is delivered
 */
public record Scenario(
    Feeder feeder, Population population, Rules rules, long seed, Cheats cheats, Instant start) {
  /** Window 1 is then a summer afternoon, with sun, cooling and the first cars. */
  public static final Instant USUAL_START = Instant.parse("2025-06-02T15:00:00Z");

  public static final int MAX_WINDOWS = 1000;

  private static final int TIMEOUT_WITH_SILENCE_SECONDS = 10;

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
        start);
  }

  /** Returns the flow sensors, and then the prosumers' meters. */
  List<SensorSpec> sensors() {
    return Stream.concat(Sensors.plan(feeder).stream(), population.meters(feeder).stream())
        .toList();
  }

  /** Returns a network for it, on the stepped clock and on ports that are free. */
  public Plan plan(int replicas) {
    return new Plan(
        feeder,
        Sensors.plan(feeder),
        rules,
        ClockKind.STEPPED,
        start.minusMillis(new Calendar(0, rules).lengthMillis()),
        Plan.freePorts(replicas));
  }
}
