package eve.replica.ordering;

import static org.assertj.core.api.Assertions.assertThat;

import eve.replica.ordering.core.Remedy;
import java.util.OptionalLong;
import java.util.stream.LongStream;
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
    long faults = 0;
    long blocks = 0;
    for (long seed = FIRST_SEED; seed < FIRST_SEED + SCHEDULES; seed++) {
      Schedule schedule = new Schedule(seed);
      try {
        assertThat(schedule.play()).isEmpty();
      } catch (RuntimeException | Error e) {
        throw new AssertionError(String.join("\n", schedule.story), e);
      }
      faults += schedule.faults;
      blocks += schedule.cluster.height();
      if (SCHEDULES == 1) {
        schedule.story.forEach(System.out::println);
      }
    }
    System.out.printf(
        "%d schedules from seed %d: %d faults, %d blocks, no violation%n",
        SCHEDULES, FIRST_SEED, faults, blocks);
  }

  @Test
  void aSeedGivesTheSameRunEveryTime() {
    for (long seed = 1; seed <= 20; seed++) {
      Schedule first = new Schedule(seed);
      Schedule second = new Schedule(seed);
      first.play();
      second.play();
      assertThat(second.story).isEqualTo(first.story);
      assertThat(second.cluster.replica(3).blocks).isEqualTo(first.cluster.replica(3).blocks);
    }
  }

  @Test
  void itFindsTheForkOfTheFirstRegencyUnaided() {
    assertThat(firstFork(Remedy.COUNT_FIRST_LOCKS, 1, 1000)).isPresent();
  }

  @ParameterizedTest
  @EnumSource(Remedy.class)
  @EnabledIfSystemProperty(named = "eve.hunt", matches = "true")
  void itFindsTheForkOfEachRemedy(Remedy remedy) {
    assertThat(firstFork(remedy, FIRST_SEED, SCHEDULES)).isPresent();
  }

  private static OptionalLong firstFork(Remedy without, long firstSeed, int schedules) {
    OptionalLong seed =
        LongStream.range(firstSeed, firstSeed + schedules)
            .filter(
                each ->
                    new Schedule(each, without)
                        .play().stream().anyMatch(violation -> violation.startsWith("fork")))
            .findFirst();
    System.out.printf("without %s, the first seed that forks: %s%n", without, seed);
    return seed;
  }
}
