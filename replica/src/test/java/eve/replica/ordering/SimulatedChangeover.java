package eve.replica.ordering;

import com.google.protobuf.ByteString;
import java.util.List;
import java.util.stream.Stream;

/**
 * Stands in for the parts of a node that take it from one epoch to the next. Headers are not
 * simulated: an epoch's last block counts as signed once a quorum has stored it.
 */
final class SimulatedChangeover {
  private static final int READY_LAG = 8;

  /** The epochs that it has proofs of. They outlive its process. */
  List<SimulatedRoster> known;

  private final SimulatedCluster cluster;
  private final SimulatedReplica replica;
  private List<Integer> neighbours = List.of();
  private boolean wasBehind;
  private int words;

  SimulatedChangeover(SimulatedCluster cluster, SimulatedReplica replica) {
    this.cluster = cluster;
    this.replica = replica;
    known = cluster.seating().rosters().subList(0, 1);
  }

  SimulatedRoster newest() {
    return known.get(known.size() - 1);
  }

  Committee committee() {
    ByteString pledge =
        known.stream()
            .map(roster -> roster.pledges().getOrDefault(replica.id, ByteString.EMPTY))
            .filter(mark -> !mark.isEmpty())
            .findFirst()
            .orElse(ByteString.EMPTY);
    return new CheapCommittee(newest(), replica.id, pledge);
  }

  /** Tells whether it has found itself in some epoch, without which it does not start. */
  boolean isListed() {
    return known.stream().anyMatch(roster -> roster.listed().contains(replica.id));
  }

  boolean talksTo(int peer) {
    return neighbours.contains(peer);
  }

  /** Returns where a node that starts now stands. */
  Participant.Place begin() {
    SimulatedRoster newest = newest();
    long boundary = newest.firstHeight() - 1;
    wasBehind = replica.height() < boundary;
    List<Integer> former =
        newest.listed().contains(replica.id) && !wasBehind
            ? List.of()
            : SimulatedRoster.at(known, boundary).voters();
    neighbours =
        Stream.concat(newest.listed().stream(), former.stream())
            .distinct()
            .filter(id -> id != replica.id)
            .toList();
    List<SimulatedRoster> rosters = known;
    return new Participant.Place(
        replica.id,
        neighbours.stream().filter(id -> !newest.voters().contains(id)).toList(),
        height -> SimulatedRoster.at(rosters, height).seenBy(-1),
        !wasBehind && replica.seating().roster().epoch() == newest.epoch());
  }

  boolean hasEnded() {
    return replica.seating().roster().epoch() > newest().epoch();
  }

  /** Starts the node again if its chain has come to another epoch. */
  void advance() {
    if (!replica.isUp()) {
      return;
    }
    if (hasEnded() && cluster.isSigned(replica.height())) {
      known = replica.seating().rosters();
      replica.start();
    } else if (wasBehind && replica.height() >= newest().firstHeight() - 1) {
      replica.start();
    }
  }

  /** Asks the running replicas for epochs that it has missed. */
  void lookUp() {
    int before = known.size();
    for (SimulatedReplica other : cluster.replicas) {
      if (other.isUp() && other.changeover.known.size() > known.size()) {
        known = other.changeover.known;
      }
    }
    if (known.size() > before && replica.isUp()) {
      replica.start();
    }
  }

  /** Says that it is ready, if it is and a change waits for that. */
  void sayReady() {
    ByteString pledge = replica.read().record().getPledge();
    if (!replica.isUp() || !replica.seating().awaits(replica.id, pledge)) {
      return;
    }
    Ordering.Health health = replica.participant.health();
    if (health.blocksBehind() <= READY_LAG
        && (!newest().voters().contains(replica.id)
            || health.abstentions().stream().noneMatch(each -> each.getReplica() == replica.id))) {
      replica.submit(replica.seating().word(replica.id, pledge, replica.name + "." + words++));
    }
  }
}
