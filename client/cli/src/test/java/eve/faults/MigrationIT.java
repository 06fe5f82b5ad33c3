package eve.faults;

import static org.assertj.core.api.Assertions.assertThat;

import eve.ledger.Protocol;
import eve.release.Release;
import eve.replica.ReplicaHooks.Step;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.Motion;
import eve.wire.Upgrade;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The first release's stores enter protocol 2 under load, and each is killed at another step. */
class MigrationIT {
  @Test
  void noStepOfTheMigrationLosesAnything(@TempDir Path folder) throws Exception {
    Release release = Release.built();
    try (Cluster cluster = new Cluster(folder, 4, 150, Cluster.SHORT_LIVED, Protocol.FIRST)) {
      Object[] replicas = {null, folder, "replica0", "replica1", "replica2", "replica3"};
      try {
        replicas[0] = "start";
        release.eve(replicas).succeeded();
        cluster.awaitProgress();
      } finally {
        replicas[0] = "stop";
        release.eve(replicas).succeeded();
      }
      ReplicaProcess first = cluster.replicas.get(0);
      first.launch("die-at " + Step.CONVERTING);
      cluster.start(cluster.allBut(first));
      cluster.until("it dies as it sums its state", () -> !first.isAlive());
      assertThat(first.exitStatus()).isEqualTo(137);
      cluster.start(cluster.replicas);
      cluster.heal();
      cluster.check();

      cluster.workload.hold();
      long switchHeight = cluster.status(first).orElseThrow().getHeight() + 12;
      vote(cluster, switchHeight);
      cluster.replicas.get(1).tell("die-at " + Step.BEFORE_BLOCK_WRITE + " " + (switchHeight - 1));
      cluster.replicas.get(2).tell("die-at " + Step.AFTER_BLOCK_WRITE + " " + switchHeight);
      cluster.replicas.get(3).tell("die-at " + Step.AFTER_HEADER_SIGNED + " " + switchHeight);
      cluster.workload.resume();
      for (ReplicaProcess victim : cluster.allBut(first)) {
        cluster.until("replica " + victim.id + " reaches its step", () -> !victim.isAlive());
      }
      assertThat(Checker.Disk.read(cluster.replicas.get(1).data).height())
          .isEqualTo(switchHeight - 1);
      cluster.start(cluster.replicas);
      cluster.heal();
      cluster.check();
      assertThat(Checker.Disk.read(first.data).headers())
          .allMatch(
              header -> header.getProtocolVersion() == (header.getHeight() < switchHeight ? 1 : 2));
    }
    assertThat(Cluster.eve(0, "audit", folder, "--json")).contains("\"audit\":\"ok\"");
    assertThat(release.eve("replica", folder.resolve("replicas/1")).err()).contains("has format 2");
  }

  private static void vote(Cluster cluster, long height) {
    long proposal = 0;
    for (String organisation : List.of("agg0", "agg1", "agg2")) {
      try (EveClient client = cluster.workload.connect(organisation)) {
        Admin admin =
            new Admin(
                client.withReceipts(saved -> cluster.workload.receipts.add(saved.getReceipt())));
        if (proposal == 0) {
          proposal =
              admin
                  .propose(
                      Motion.newBuilder()
                          .setUpgrade(
                              Upgrade.newBuilder().setProtocolVersion(2).setFromHeight(height))
                          .build())
                  .join();
        } else {
          admin.approve(proposal).join();
        }
      }
    }
  }
}
