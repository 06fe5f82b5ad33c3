package eve.replica.ordering;

import eve.ledger.Epoch;
import eve.replica.ordering.Swarm.Fault;
import java.util.ArrayList;
import java.util.List;

/** Adds, removes and replaces a schedule's replicas, and has each follow in its own time. */
final class EpochChanges {
  private static final int MOST_MOTIONS = 4;

  private final SimulatedCluster cluster;
  private final Swarm swarm;
  private final boolean enabled;
  private int nextId;
  private int motions;

  EpochChanges(SimulatedCluster cluster, Swarm swarm) {
    this.cluster = cluster;
    this.swarm = swarm;
    enabled = swarm.oneIn(6);
    nextId = cluster.size;
  }

  /** Joining replicas catch up only as time passes. */
  boolean needTime() {
    return enabled;
  }

  void scene() {
    if (!enabled) {
      return;
    }
    if (motions < MOST_MOTIONS && swarm.oneIn(cluster.seating().coming().isEmpty() ? 2 : 12)) {
      move();
    }
    for (SimulatedReplica replica : cluster.replicas) {
      if (!swarm.oneIn(4)) {
        follow(replica);
        replica.changeover.sayReady();
      }
      if (swarm.oneIn(2)) {
        replica.changeover.lookUp();
      }
    }
  }

  /** May let a replica that has just had an event begin its next epoch. */
  void follow(SimulatedReplica replica) {
    if (enabled && swarm.uses("prompt signatures")) {
      replica.changeover.advance();
    }
  }

  private void move() {
    List<Integer> voters = new ArrayList<>(cluster.seating().roster().voters());
    int size = swarm.any(List.of(4, 4, 4, 5, 6, 7, 7));
    int staying = Math.min(size, voters.size()) - swarm.any(List.of(0, 0, 1, 1, 2, 3));
    while (voters.size() > staying
        || voters.stream().filter(cluster.liars::contains).count() > Epoch.faultsOf(size)) {
      voters.remove(swarm.random.nextInt(voters.size()));
    }
    while (voters.size() < size) {
      cluster.addJoiner(nextId);
      voters.add(nextId++);
    }
    String motion = SimulatedSeating.motion(voters, motions++);
    swarm.fault(Fault.CHANGE_OF_REPLICAS, "a motion: " + motion);
    cluster.replicas.forEach(replica -> replica.submit(motion));
  }
}
