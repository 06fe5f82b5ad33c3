package eve.replica.ordering;

import static org.assertj.core.api.Assertions.assertThat;

import eve.replica.ordering.SimulatedDisk.Database;
import java.util.HashSet;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

/** What a power cut can leave of two writes to the vote log (a, c) and one to the chain (b). */
class SimulatedDiskTest {
  private static Set<String> outcomes(int writesHeldBack, int edges) {
    Set<String> outcomes = new HashSet<>();
    for (int seed = 0; seed < 200; seed++) {
      SimulatedDisk disk = new SimulatedDisk();
      disk.writesHeldBack = writesHeldBack;
      disk.cutPowerAt(edges, new SplittableRandom(seed));
      Set<String> kept = new TreeSet<>();
      try {
        disk.write(Database.VOTES, () -> kept.add("a"), () -> kept.remove("a"));
        disk.write(Database.CHAIN, () -> kept.add("b"), () -> kept.remove("b"));
        disk.write(Database.VOTES, () -> kept.add("c"), () -> kept.remove("c"));
      } catch (SimulatedDisk.Halt halt) {
        outcomes.add(String.join("", kept));
      }
    }
    return outcomes;
  }

  @Test
  void aSoundDiskLosesAtMostTheWriteThatItIsMaking() {
    assertThat(outcomes(0, 8)).containsOnly("ab", "abc");
    assertThat(outcomes(0, 9)).containsOnly("abc");
  }

  @Test
  void oneThatOnlyPretendsToSyncKeepsAnyBeginningOfEachDatabase() {
    assertThat(outcomes(3, 9)).containsOnly("", "a", "b", "ab", "ac", "abc");
  }
}
