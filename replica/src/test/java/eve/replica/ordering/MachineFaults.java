package eve.replica.ordering;

import eve.replica.ordering.Swarm.Fault;
import eve.wire.peer.Memory;
import java.util.Set;
import java.util.TreeSet;

/** What befalls a schedule's machines: crashes, power cuts, lost stores and changes of release. */
final class MachineFaults {
  private enum Kind {
    CRASHES,
    POWER_CUTS,
    A_LOST_STORE,
    RELEASES
  }

  /** The replicas that have lost blocks or votes. */
  final Set<Integer> bereft = new TreeSet<>();

  private final SimulatedCluster cluster;
  private final Swarm swarm;
  private final boolean losesMany;

  MachineFaults(SimulatedCluster cluster, Swarm swarm) {
    this.cluster = cluster;
    this.swarm = swarm;
    losesMany = swarm.oneIn(3);
    if (swarm.has(Kind.RELEASES)) {
      cluster.replicas.forEach(replica -> replica.isFirstRelease = swarm.oneIn(2));
      cluster.upgradeHeight = Long.MAX_VALUE;
      if (!swarm.oneIn(3)) {
        cluster.upgradeHeight = swarm.random.nextInt(1, 8);
        swarm.fault(
            Fault.CHANGE_OF_RELEASE, "a new protocol begins at block " + cluster.upgradeHeight);
      }
    }
  }

  /** Strikes one machine, or several, or none. */
  void strike() {
    SimulatedReplica victim = swarm.any(cluster.replicas);
    Kind kind = Kind.values()[swarm.random.nextInt(Kind.values().length)];
    if (!swarm.has(kind) || swarm.oneIn(2) || cluster.impersonated.contains(victim.id)) {
      return;
    }
    switch (kind) {
      case CRASHES ->
          cluster.replicas.stream()
              .filter(replica -> replica == victim || swarm.oneIn(2))
              .forEach(this::crash);
      case POWER_CUTS ->
          cluster.replicas.stream()
              .filter(replica -> replica == victim || swarm.oneIn(4))
              .forEach(this::cutPowerSoon);
      case A_LOST_STORE -> loseStore(victim);
      case RELEASES -> changeRelease(victim);
    }
  }

  void crash(SimulatedReplica victim) {
    if (victim.isUp()) {
      victim.crash();
      victim.disk.cutPower(swarm.random);
      swarm.fault(Fault.CRASH, victim.name + " crashes");
    }
  }

  void cutPowerSoon(SimulatedReplica victim) {
    if (victim.isUp()) {
      int edges = swarm.random.nextInt(1, 13);
      victim.disk.cutPowerAt(edges, swarm.random);
      swarm.fault(Fault.CRASH, victim.name + " loses power at disk edge " + edges);
    }
  }

  private void loseStore(SimulatedReplica victim) {
    if ((!bereft.isEmpty() && !losesMany) || victim.height() == 0) {
      return;
    }
    bereft.add(victim.id);
    // The first release would vote at once without its log, and so be one more liar.
    if (swarm.oneIn(2) || !cluster.liars.isEmpty() || victim.isFirstRelease) {
      victim.rollBackTo(swarm.random.nextInt((int) victim.height()));
      if (swarm.oneIn(2)) {
        victim.changeover.known = victim.seating().rosters();
      }
      swarm.fault(Fault.LOST_STORE, victim.name + " is restored to block " + victim.height());
    } else {
      victim.forget(swarm.oneIn(2) ? Memory.VOTES_LOST : Memory.ALL_LOST);
      swarm.fault(
          Fault.LOST_STORE,
          victim.name + " loses its votes, and has " + victim.height() + " blocks");
    }
  }

  private void changeRelease(SimulatedReplica victim) {
    // The first release refuses a store of the new protocol.
    if (victim.isFirstRelease
        || (victim.height() < cluster.upgradeHeight && !bereft.contains(victim.id))) {
      victim.crash();
      victim.isFirstRelease = !victim.isFirstRelease;
      swarm.fault(
          Fault.CHANGE_OF_RELEASE,
          victim.name + (victim.isFirstRelease ? " is downgraded" : " is upgraded"));
    }
  }

  /** Starts most of those that are down. */
  void restartSome() {
    for (SimulatedReplica replica : cluster.replicas) {
      if (!replica.isUp() && !cluster.impersonated.contains(replica.id) && !swarm.oneIn(3)) {
        if (replica.isFirstRelease && replica.height() + 1 >= cluster.upgradeHeight) {
          changeRelease(replica);
        }
        replica.start();
        if (replica.isUp()) {
          swarm.story.add(replica.name + " starts");
        }
      }
    }
  }
}
