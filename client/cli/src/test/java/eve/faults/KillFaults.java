package eve.faults;

import eve.replica.ReplicaHooks;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** SIGKILL, at chosen and unchosen moments. */
final class KillFaults {
  private KillFaults() {}

  static List<Fault> all() {
    List<Fault> faults =
        new ArrayList<>(
            List.of(
                new Fault("kill a follower", KillFaults::follower),
                new Fault("kill the leader", (cluster, random) -> cluster.killLeader().start()),
                new Fault("kill each in turn", KillFaults::eachInTurn),
                new Fault("kill more than may fail", KillFaults::tooMany),
                new Fault("kill all at once", KillFaults::allAtOnce),
                new Fault(
                    "restart a follower, then kill the leader", KillFaults::followerThenLeader)));
    for (ReplicaHooks.Step step : ReplicaHooks.Step.values()) {
      faults.add(new Fault("crash " + step, (cluster, random) -> at(step, cluster, random)));
    }
    return faults;
  }

  private static void follower(Cluster cluster, Random random) throws Exception {
    ReplicaProcess victim = Fault.anyFollower(cluster, random);
    victim.kill();
    cluster.awaitProgress();
    victim.start();
  }

  private static void eachInTurn(Cluster cluster, Random random) throws Exception {
    for (ReplicaProcess victim : cluster.replicas) {
      victim.kill();
      cluster.awaitProgress();
      victim.start();
    }
  }

  private static void tooMany(Cluster cluster, Random random) throws Exception {
    ReplicaProcess survivor = cluster.replicas.get(random.nextInt(cluster.replicas.size()));
    for (int killed = 1; killed <= cluster.consortium.network().faults() + 1; killed++) {
      cluster.after(survivor, killed).kill();
    }
    Fault.requireStandstill(cluster, survivor);
  }

  private static void allAtOnce(Cluster cluster, Random random) throws Exception {
    Thread.sleep(random.nextInt(100));
    cluster.killAll();
    cluster.start(cluster.replicas);
  }

  /** With four replicas, nothing is decided unless the restarted one votes. */
  private static void followerThenLeader(Cluster cluster, Random random) throws Exception {
    follower(cluster, random);
    ReplicaProcess leader = cluster.leader();
    leader.kill();
    cluster.awaitProgress();
    leader.start();
  }

  /** The leader and a follower die at the same step, so that nothing goes on without them. */
  private static void at(ReplicaHooks.Step step, Cluster cluster, Random random) throws Exception {
    List<ReplicaProcess> victims = List.of(cluster.leader(), Fault.anyFollower(cluster, random));
    cluster.workload.hold();
    for (ReplicaProcess victim : victims) {
      victim.tell("die-at " + step);
    }
    cluster.workload.resume();
    for (ReplicaProcess victim : victims) {
      cluster.until("replica " + victim.id + " reaches the step", () -> !victim.isAlive());
    }
    cluster.start(victims);
  }
}
