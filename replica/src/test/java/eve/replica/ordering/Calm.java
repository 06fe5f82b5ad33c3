package eve.replica.ordering;

import eve.ledger.Epoch;
import eve.replica.ordering.core.Remedy;
import eve.wire.peer.Decision;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The end of a schedule: with the faults over, every request and change must go through. */
final class Calm {
  private static final long MOST_MILLIS = 300_000;
  private static final long STEP_MILLIS = 200;

  private final SimulatedCluster cluster;
  private final List<SimulatedReplica> running = new ArrayList<>();

  /** The node that each replica's client last gave its request to. */
  private final Map<SimulatedReplica, Participant> asked = new HashMap<>();

  Calm(SimulatedCluster cluster, boolean liarsFallSilent) {
    this.cluster = cluster;
    for (SimulatedReplica replica : cluster.replicas) {
      replica.disk.cancelPowerCut();
      if (replica != cluster.replica(replica.id)
          || cluster.impersonated.contains(replica.id)
          || (liarsFallSilent && cluster.liars.contains(replica.id))) {
        replica.crash();
      } else {
        running.add(replica);
      }
    }
  }

  /** Takes the replicas that have lost blocks or votes, and notes any violation in the cluster. */
  void play(Set<Integer> bereft) {
    for (long millis = 0;
        millis < (mustSettle(bereft) ? MOST_MILLIS : 10_000);
        millis += STEP_MILLIS) {
      for (SimulatedReplica replica : running) {
        attend(replica, millis % 1000 == 0);
      }
      cluster.pass(STEP_MILLIS);
      if (isSettled()) {
        checkCertificates();
        return;
      }
    }
    if (mustSettle(bereft)) {
      cluster.violations.add("no progress after the faults had ended");
    }
  }

  /** Lost blocks beyond f faults may stop the cluster, though they must never fork it. */
  private boolean mustSettle(Set<Integer> bereft) {
    Set<Integer> faulty = new TreeSet<>(cluster.liars);
    faulty.addAll(bereft);
    SimulatedSeating seating = cluster.seating();
    SimulatedRoster ofLastBlock = SimulatedRoster.at(seating.rosters(), cluster.height());
    return Stream.of(ofLastBlock.voters(), seating.roster().voters(), seating.coming())
        .allMatch(
            ids ->
                ids.isEmpty()
                    || ids.stream().filter(faulty::contains).count() <= Epoch.faultsOf(ids.size()));
  }

  private void attend(SimulatedReplica replica, boolean looks) {
    if (!replica.isUp()) {
      replica.isFirstRelease = false;
      replica.start();
    }
    replica.changeover.advance();
    if (looks) {
      replica.changeover.lookUp();
      replica.changeover.sayReady();
    }
    if (replica.ordering != null
        && asked.put(replica, replica.participant) != replica.participant) {
      replica.submit(lastOf(replica));
    }
  }

  private static String lastOf(SimulatedReplica replica) {
    return "last from " + replica.id;
  }

  private boolean isSettled() {
    SimulatedRoster roster = cluster.seating().roster();
    return cluster.seating().coming().isEmpty()
        && running.stream()
            .filter(replica -> roster.voters().contains(replica.id))
            .allMatch(
                replica ->
                    replica.ordering != null
                        && replica.changeover.newest().epoch() == roster.epoch()
                        && replica.ordering.waitingRequests() == 0
                        && replica.isAnswered(SimulatedCluster.request(lastOf(replica)))
                        && replica.height() == cluster.height());
  }

  private void checkCertificates() {
    if (cluster.remedies.contains(Remedy.SEPARATE_REGENCIES)
        && !running.stream().flatMap(each -> each.blocks.stream()).allMatch(this::isCertified)) {
      cluster.violations.add("a stored block has no valid certificate");
    }
  }

  private boolean isCertified(Decision block) {
    SimulatedRoster roster = SimulatedRoster.at(cluster.seating().rosters(), block.getHeight());
    return new Proofs(roster.seenBy(-1)).isCertified(block);
  }
}
