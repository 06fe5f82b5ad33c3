package eve.faults;

import eve.replica.ReplicaHooks;
import java.util.ArrayList;
import java.util.EnumSet;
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
    faults.addAll(crashes(ReplicaHooks.Step.BEFORE_VOTE_SYNC, ReplicaHooks.Step.BEFORE_RECEIPTS));
    return faults;
  }

  /** Those that need replicas which keep one day. */
  static List<Fault> whileArchiving() {
    List<Fault> faults =
        new ArrayList<>(crashes(ReplicaHooks.Step.ARCHIVING, ReplicaHooks.Step.DROPPING));
    faults.add(new Fault("stay away for longer than the others keep", KillFaults::stayAway));
    return faults;
  }

  private static List<Fault> crashes(ReplicaHooks.Step first, ReplicaHooks.Step last) {
    return EnumSet.range(first, last).stream()
        .map(step -> new Fault("crash " + step, (cluster, random) -> at(step, cluster, random)))
        .toList();
  }

  private static void stayAway(Cluster cluster, Random random) throws Exception {
    ReplicaProcess victim = Fault.anyFollower(cluster, random);
    victim.kill();
    cluster.awaitProgress();
    long left = cluster.status(cluster.after(victim, 1)).orElseThrow().getHeight();
    for (ReplicaProcess other : cluster.allBut(victim)) {
      cluster.until(
          "its next block is dropped",
          () -> cluster.status(other).filter(now -> now.getOldest() > left + 1).isPresent());
    }
    victim.start();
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
    for (int killed = 1; killed <= cluster.network().faults() + 1; killed++) {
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
