package eve.faults;

import static org.assertj.core.api.Assertions.assertThat;

import eve.simulator.faults.Lie;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SevenReplicasIT {
  @Test
  void sevenGoOnWithTwoFaultyAndStopWithThree(@TempDir Path folder) throws Exception {
    try (Cluster cluster = new Cluster(folder, 7, 150, Cluster.SHORT_LIVED)) {
      cluster.start(cluster.replicas);
      cluster.heal();

      // The leader dies, and its successor forges. The rest have no vote to spare once it is gone.
      ReplicaProcess liar = cluster.after(cluster.leader(), 1);
      liar.tell("lie " + Lie.FORGED_TRANSACTION + " " + Lie.DOUBLE_VOTES + " " + Lie.FAKE_READS);
      cluster.killLeader();
      cluster.awaitProgress();
      assertThat(liar.tell("told")).isPositive();
      assertThat(cluster.leader()).isNotSameAs(liar);
      liar.kill();
      cluster.awaitProgress();

      cluster.after(liar, 2).kill();
      Fault.requireStandstill(cluster, cluster.after(liar, 1));
      cluster.check();
    }
  }
}
