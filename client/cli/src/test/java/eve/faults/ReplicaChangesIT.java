package eve.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import eve.ledger.Network;
import eve.network.consortium.GenesisCopy;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.sdk.internal.GenesisFile;
import eve.sdk.internal.ProtoJson;
import eve.simulator.faults.Lie;
import eve.wire.Empty;
import eve.wire.Operation;
import eve.wire.SavedReceipt;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Real replicas under load are replaced until none of genesis's is left. */
class ReplicaChangesIT {
  private static final Operation TICK =
      Operation.newBuilder().setTick(Empty.getDefaultInstance()).build();

  @TempDir Path temp;
  private Cluster cluster;

  @Test
  void noFounderIsLeftAndEverythingStillProvesItselfFromGenesis() throws Exception {
    try (Cluster running = new Cluster(temp.resolve("network"), 4, 150, Cluster.SHORT_LIVED)) {
      cluster = running;
      List<ReplicaProcess> founders = List.copyOf(cluster.replicas);
      List<ReplicaProcess> thieves = stealThreeKeys();
      Path device = temp.resolve("device");
      cluster.consortium.admin("agg1").save(device);
      GenesisCopy.put(cluster.consortium.network(), device);
      cluster.start(cluster.replicas);
      cluster.heal();
      Path early = receiptOf(device, "early.json", true);

      replaceADeadOne(founders.get(3));
      replaceALiar(founders.get(2));
      replaceOneWhileTheLeaderIsKilled(founders.get(1));
      goToSevenAndBack(founders.get(0));
      moveADeadOne();
      cluster.check();

      aClientThatWasAwayNeedsOneAddress(device);
      for (Path genesis : List.of(cluster.folder.root(), device)) {
        assertThat(check(0, early, genesis)).contains("is good").doesNotContain("Warning");
      }
      assertThat(check(0, receiptOf(device, "late.json", true), cluster.folder.root()))
          .contains("is good");
      theRemovedKeysFoolNobodyWhoKnowsBetter(thieves, device);
    }
    assertThat(cluster.folder.root().resolve(GenesisFile.EPOCHS)).doesNotExist();
    assertThat(Cluster.eve(0, "audit", cluster.folder.root(), "--json"))
        .contains("\"audit\":\"ok\"");
    Path archive = temp.resolve("archive");
    Cluster.eve(0, "archive", cluster.folder.replica(cluster.replicas.get(0).id), archive);
    assertThat(archive.resolve(GenesisFile.EPOCHS)).doesNotExist();
    Cluster.eve(0, "audit", archive);
  }

  private void replaceADeadOne(ReplicaProcess dead) throws Exception {
    dead.kill();
    SeatChange change = new SeatChange(cluster).replace(dead).carry();
    cluster.awaitProgress();
    assertThat(cluster.network().replicas())
        .extracting(Network.Node::id)
        .as("the change waits for the new replica")
        .contains(dead.id);
    change.start().finish();
    cluster.heal();
  }

  private void replaceALiar(ReplicaProcess liar) throws Exception {
    liar.tell(
        "lie "
            + String.join(
                " ",
                Stream.of(
                        Lie.DOUBLE_VOTES,
                        Lie.TWO_BATCHES,
                        Lie.FORGED_CHANGE,
                        Lie.FAKE_BLOCKS,
                        Lie.FAKE_SNAPSHOTS,
                        Lie.FAKE_RECEIPTS,
                        Lie.FAKE_READS)
                    .map(Lie::name)
                    .toList()));
    SeatChange change = new SeatChange(cluster).replace(liar).carry();
    assertThat(liar.tell("told")).isPositive();
    change.start().finish();
    cluster.heal();
  }

  /** The new epoch has a quorum only if the new replica votes from its first block on. */
  private void replaceOneWhileTheLeaderIsKilled(ReplicaProcess leaver) throws Exception {
    SeatChange change = new SeatChange(cluster).replace(leaver).carry();
    cluster.awaitProgress();
    ReplicaProcess leader = cluster.leader();
    change.start();
    leader.kill();
    change.finish();
    cluster.start(cluster.replicas);
    cluster.heal();
    cluster.check();
  }

  private void goToSevenAndBack(ReplicaProcess lastFounder) throws Exception {
    SeatChange growth = new SeatChange(cluster).add("agg0").add("agg1").add("agg2");
    growth.carry().start().finish();
    cluster.heal();
    List<ReplicaProcess> down = List.of(cluster.leader(), cluster.after(cluster.leader(), 1));
    for (ReplicaProcess replica : down) {
      replica.kill();
    }
    cluster.awaitProgress();
    cluster.start(down);
    cluster.heal();
    SeatChange shrinking = new SeatChange(cluster).remove(lastFounder);
    growth.joiners().stream()
        .filter(joiner -> !cluster.ownerOf(joiner).equals(cluster.ownerOf(lastFounder)))
        .forEach(shrinking::remove);
    shrinking.carry().finish();
    cluster.heal();
  }

  /** It starts at its old address, and must find out for itself. */
  private void moveADeadOne() throws Exception {
    ReplicaProcess moved = cluster.replicas.get(0);
    moved.kill();
    new SeatChange(cluster).move(moved).carry().finish();
    moved.start();
    cluster.heal();
  }

  private void aClientThatWasAwayNeedsOneAddress(Path device) throws Exception {
    assertThat(cluster.network().replicas()).allMatch(node -> node.id() > 3).hasSize(4);
    assertThat(Cluster.eve(1, "status", device)).contains("--via");
    Network.Node present = cluster.network().replicas().get(2);
    try (EveClient client = EveClient.connect(device)) {
      assertThat(client.findReplicas(present.host(), present.clientPort()).get().replicas())
          .isEqualTo(cluster.network().replicas());
    }
    assertThat(Cluster.eve(0, "status", device)).contains("4 of 4 replicas vote");
  }

  /** Their holder founds the network again, where the first replicas were. */
  private List<ReplicaProcess> stealThreeKeys() throws Exception {
    List<ReplicaProcess> thieves = new ArrayList<>();
    for (int id = 0; id < 3; id++) {
      Path home = temp.resolve("stolen" + id);
      cluster.consortium.replica(id).save(home);
      GenesisCopy.put(cluster.consortium.network(), home);
      thieves.add(cluster.process(id, home, "data", "thief" + id));
    }
    return thieves;
  }

  private void theRemovedKeysFoolNobodyWhoKnowsBetter(List<ReplicaProcess> thieves, Path device)
      throws Exception {
    cluster.start(thieves);
    Path unaware = temp.resolve("unaware");
    cluster.consortium.admin("agg1").save(unaware);
    GenesisCopy.put(cluster.consortium.network(), unaware);
    Path forged = receiptOf(unaware, "forged.json", false);
    assertThat(check(1, forged, device)).contains("the present ones have another block");

    Network.Node old = cluster.consortium.network().replica(0);
    try (EveClient client = EveClient.connect(device)) {
      assertThat(client.findReplicas(old.host(), old.clientPort()).get().replicas())
          .isEqualTo(cluster.network().replicas());
      assertThat(new Admin(client).books().get().getIssuedMicros())
          .as("nothing is paid on the thieves' chain")
          .isPositive();
      cluster.killAll();
      assertThatThrownBy(() -> client.withTimeout(Duration.ofSeconds(2)).submit(TICK).get())
          .hasMessageContaining("No receipt came");
    }
    assertThat(check(0, forged, device)).contains("Warning", "could have made it up");
  }

  private Path receiptOf(Path identity, String name, boolean genuine) throws Exception {
    AtomicReference<SavedReceipt> saved = new AtomicReference<>();
    try (EveClient client = EveClient.connect(identity).withTimeout(Duration.ofMinutes(2))) {
      client.withReceipts(saved::set).submit(TICK).get();
    }
    if (genuine) {
      cluster.workload.receipts.add(saved.get().getReceipt());
    }
    return Files.writeString(temp.resolve(name), ProtoJson.write(saved.get()));
  }

  private static String check(int status, Path receipt, Path genesis) {
    return Cluster.eve(status, "receipt", receipt, "--genesis", genesis);
  }
}
