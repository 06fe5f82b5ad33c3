package eve.faults;

import eve.replica.Settings;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/** Messages that are lost, late or repeated, and processes that stand still. */
final class NetworkFaults {
  private NetworkFaults() {}

  static List<Fault> all() {
    return List.of(
        new Fault("cut off the leader", NetworkFaults::leader),
        new Fault("cut off a follower", NetworkFaults::follower),
        new Fault("split in halves", NetworkFaults::halves),
        new Fault("the leader speaks but does not hear", NetworkFaults::oneWay),
        new Fault("delay, reorder and repeat", NetworkFaults::delay),
        new Fault("a clock is a minute off, and another replica stops", NetworkFaults::clock),
        new Fault("stop the leader for several time-outs", NetworkFaults::pause));
  }

  private static void leader(Cluster cluster, Random random) throws Exception {
    ReplicaProcess leader = cluster.leader();
    cluster.cutOff(leader);
    cluster.awaitLeaderOtherThan(leader);
    cluster.awaitProgress();
  }

  private static void follower(Cluster cluster, Random random) throws Exception {
    ReplicaProcess leader = cluster.leader();
    ReplicaProcess victim = Fault.anyFollower(cluster, random);
    cluster.cutOff(victim);
    cluster.until(
        "it notices",
        () -> cluster.status(victim).filter(status -> !status.getTrouble().isEmpty()).isPresent());
    cluster.awaitProgress();
    cluster.heal();
    cluster.requireUndisturbed(leader);
  }

  private static void halves(Cluster cluster, Random random) throws Exception {
    List<ReplicaProcess> shuffled = new ArrayList<>(cluster.replicas);
    Collections.shuffle(shuffled, random);
    cluster.cutOff(shuffled.subList(0, shuffled.size() / 2).toArray(ReplicaProcess[]::new));
    Fault.requireStandstill(cluster, shuffled.get(0));
  }

  private static void oneWay(Cluster cluster, Random random) throws Exception {
    ReplicaProcess leader = cluster.leader();
    leader.tell("deaf-to " + Cluster.ids(cluster.allBut(leader)));
    cluster.awaitLeaderOtherThan(leader);
    cluster.awaitProgress();
  }

  private static void delay(Cluster cluster, Random random) throws Exception {
    for (ReplicaProcess replica : cluster.replicas) {
      replica.tell("delay 150");
    }
    cluster.awaitProgress();
    cluster.awaitProgress();
  }

  private static void clock(Cluster cluster, Random random) throws Exception {
    ReplicaProcess late = Fault.anyFollower(cluster, random);
    late.tell("skew -60000");
    cluster.awaitTrouble(late, "s behind the others'");
    cluster.awaitProgress();
    if (cluster.replicas.size() == 4) {
      ReplicaProcess stopped = cluster.after(late, 1);
      stopped.kill();
      cluster.awaitTrouble(cluster.after(late, 2), "no quorum: 2 of the 4 replicas vote");
      String said = Cluster.eve(1, "status", cluster.folder.root());
      Checker.require(said.contains("its clock is"), said);
      stopped.start();
    }
  }

  private static void pause(Cluster cluster, Random random) throws Exception {
    ReplicaProcess leader = cluster.leader();
    leader.signal("STOP");
    try {
      Thread.sleep(3 * Settings.DEFAULT.timeoutMillis());
      cluster.awaitProgress();
    } finally {
      leader.signal("CONT");
    }
  }
}
