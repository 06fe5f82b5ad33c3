package eve.replica.ordering;

import static org.assertj.core.api.Assertions.assertThat;

import eve.replica.ordering.Swarm.Fault;
import eve.replica.ordering.core.Remedy;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Seeded schedules. -Deve.schedules=N and -Deve.seed=FIRST choose which. */
class SimulationTest {
  private static final int SCHEDULES = Integer.getInteger("eve.schedules", 500);
  private static final long FIRST_SEED = Long.getLong("eve.seed", 1);

  @Test
  void noScheduleForksOrStalls() {
    Map<Fault, Long> faults = Campaign.simulate(FIRST_SEED, played -> played < SCHEDULES);

    if (SCHEDULES >= 500) {
      assertThat(faults).containsOnlyKeys(Fault.values()).doesNotContainValue(0L);
    }
  }

  @Test
  void aSeedGivesTheSameRunEveryTime() {
    for (long seed = 1; seed <= 20; seed++) {
      Schedule first = new Schedule(seed);
      Schedule second = new Schedule(seed);
      first.play();
      second.play();
      assertThat(second.swarm.story).isEqualTo(first.swarm.story);
      assertThat(second.cluster.replica(3).blocks).isEqualTo(first.cluster.replica(3).blocks);
    }
  }

  @Test
  void itFindsTheForkOfTheFirstRegencyUnaided() {
    assertThat(Campaign.hunt(Remedy.COUNT_FIRST_LOCKS, 1, played -> played < 1000)).isPresent();
  }

  @ParameterizedTest
  @EnumSource(Remedy.class)
  @EnabledIfSystemProperty(named = "eve.hunt", matches = "true")
  void itFindsTheForkOfEachRemedy(Remedy remedy) {
    int most = Integer.getInteger("eve.schedules", 50_000);
    assertThat(Campaign.hunt(remedy, FIRST_SEED, played -> played < most)).isPresent();
  }
}
