package eve.simulator.demo;

import eve.cli.network.Plan;
import eve.genesis.Calendar;
import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.simulator.population.Population;
import eve.wire.ClockKind;
import eve.wire.GridSpec;
import eve.wire.Rules;
import java.time.Instant;
import java.util.List;

/** All that decides a run's prices and bills. */
public record Scenario(
    Feeder feeder, Population population, Rules rules, long seed, Cheats cheats) {
  /** Window 1 is then a summer afternoon, with sun, cooling and the first cars. */
  private static final Instant FIRST_DELIVERY = Instant.parse("2025-06-02T15:00:00Z");

  private static final int TIMEOUT_WITH_SILENCE_SECONDS = 10;

  /** Reads the cheats, and draws the population. */
  public static Scenario of(
      GridSpec zoned, int prosumers, Rules rules, long seed, List<String> cheatTexts) {
    Feeder feeder = Feeder.of(zoned);
    Population population = new Population(zoned, prosumers, seed);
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
        cheats);
  }

  /** Returns a network for it, on the stepped clock and on ports that are free. */
  public Plan plan(int replicas) {
    return new Plan(
        feeder.spec(),
        Sensors.plan(feeder),
        rules,
        ClockKind.STEPPED,
        FIRST_DELIVERY.minusMillis(new Calendar(0, rules).lengthMillis()),
        Plan.freePorts(replicas));
  }
}
