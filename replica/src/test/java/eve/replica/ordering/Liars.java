package eve.replica.ordering;

import eve.ledger.Epoch;
import eve.replica.ordering.Swarm.Fault;
import eve.wire.peer.Decision;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * A schedule's faulty replicas: up to f that have a twin, a false disk or the adversary in their
 * place, and any number of removed ones whose keys have leaked.
 */
final class Liars {
  private final SimulatedCluster cluster;
  private final Swarm swarm;
  private final Set<Integer> stolen = new TreeSet<>();
  private final Set<Integer> leaked = new TreeSet<>();
  private final Map<Integer, Adversary> byEpoch = new HashMap<>();

  Liars(SimulatedCluster cluster, Swarm swarm) {
    this.cluster = cluster;
    this.swarm = swarm;
    for (int liar = 0; liar < Epoch.faultsOf(cluster.size); liar++) {
      corrupt(swarm.random.nextInt(4));
    }
    cluster.eavesdropper = (sender, message) -> facing(sender).overhear(sender, message);
  }

  private void corrupt(int id) {
    if (swarm.oneIn(6) || !cluster.liars.add(id)) {
      return;
    }
    switch (swarm.random.nextInt(6)) {
      case 0 -> {
        cluster.replica(id).disk.writesHeldBack = swarm.random.nextInt(1, 12);
        swarm.fault(Fault.LIE, "the disk of replica " + id + " does not honour a sync");
      }
      case 1 -> {
        swarm.fault(Fault.LIE, "replica " + id + " has a twin");
        cluster.addTwin(id);
      }
      default -> takeOver(id, stolen);
    }
  }

  private void takeOver(int id, Set<Integer> keys) {
    cluster.replicas.stream().filter(each -> each.id == id).forEach(SimulatedReplica::crash);
    cluster.impersonated.add(id);
    keys.add(id);
    swarm.fault(Fault.LIE, "the adversary has the key of replica " + id);
  }

  private Adversary facing(SimulatedReplica replica) {
    SimulatedRoster roster = replica.changeover.newest();
    return byEpoch.computeIfAbsent(
        roster.epoch(), first -> new Adversary(cluster, swarm, roster, stolen));
  }

  void nextAct() {
    byEpoch.values().forEach(Adversary::nextAct);
  }

  void tempt(SimulatedReplica victim) {
    facing(victim).tempt(victim);
  }

  /** Takes the keys of removed replicas, and uses them at the heights beyond their epochs. */
  void useRemovedKeys() {
    for (SimulatedReplica witness : cluster.replicas) {
      SimulatedRoster roster = witness.changeover.newest();
      // An operator gives a machine away only when the new epoch has begun somewhere.
      if (roster.epoch() > 0 && witness.ordering != null && !cluster.liars.contains(witness.id)) {
        for (int id : witness.changeover.known.get(roster.epoch() - 1).voters()) {
          if (!roster.voters().contains(id) && !leaked.contains(id) && swarm.uses("leaks")) {
            takeOver(id, leaked);
          }
        }
      }
    }
    for (SimulatedReplica victim : cluster.replicas) {
      List<SimulatedRoster> rosters = victim.seating().rosters();
      if (!leaked.isEmpty() && victim.isUp() && rosters.size() > 1) {
        continueEpoch(swarm.any(rosters.subList(0, rosters.size() - 1)), victim);
      }
    }
  }

  /** Acts towards one replica as if an epoch had not ended. */
  private void continueEpoch(SimulatedRoster past, SimulatedReplica victim) {
    SimulatedRoster present = victim.seating().roster();
    // The key of one that is removed later would be one fault too many at the victim's height.
    List<Integer> ids =
        past.voters().stream()
            .filter(
                id ->
                    stolen.contains(id) || (leaked.contains(id) && !present.voters().contains(id)))
            .toList();
    if (ids.isEmpty()) {
      return;
    }
    long height = victim.height() + 1;
    int regency = victim.read().record().getRegency();
    swarm.fault(
        Fault.LIE,
        "%s offer %s block %d of epoch %d".formatted(ids, victim.name, height, past.epoch()));
    Batch batch = Batch.of(cluster.nowMillis, List.of(SimulatedCluster.request("ghost")));
    Decision forged = Impostor.certify(past, ids, height, regency, batch);
    for (int id : ids) {
      Impostor key = new Impostor(cluster, past, id);
      key.propose(height, regency, batch.bytes(), victim.id);
      key.support(height, regency, batch, victim.id);
      key.serve(forged, victim.id);
      if (swarm.oneIn(2)) {
        key.stop(regency + 1, victim.id);
      }
    }
  }
}
