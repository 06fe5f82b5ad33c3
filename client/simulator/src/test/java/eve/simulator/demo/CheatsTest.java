package eve.simulator.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import eve.genesis.MarketRules;
import eve.grid.Zoning;
import eve.simulator.grid.FeederGenerator;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

class CheatsTest {
  @Test
  void aCheatKeepsToItsWindows() {
    Cheats cheats =
        Scenario.of(
                Zoning.assign(FeederGenerator.generate(1), 3),
                10,
                MarketRules.defaults(),
                1,
                List.of("lie:agg1@2-3", "lie:agg2", "lie:agg3@3"))
            .cheats();
    List<String> liars = new ArrayList<>();
    for (int window = 1; window <= 4; window++) {
      cheats.enter(window);
      liars.add(String.join(" ", new TreeSet<>(cheats.liars)));
    }
    assertThat(liars).containsExactly("agg2", "agg1 agg2", "agg1 agg2 agg3", "agg2");
  }

  @Test
  void moreFaultsThanTheReplicasTolerateAreRefused() {
    List<String> faults = List.of("kill-leader", "Corrupt replica@2", "kill-all@3");
    assertThat(ScheduledFault.of(faults, 7))
        .contains(new ScheduledFault(Fault.CORRUPT_REPLICA, 2))
        .hasSize(3);
    assertThatThrownBy(() -> ScheduledFault.of(faults, 4))
        .hasMessageContaining("4 replicas tolerate 1");
  }
}
