package eve.replica.ordering;

import eve.replica.ordering.SimulatedCluster.Letter;
import eve.replica.ordering.Swarm.Fault;
import eve.wire.peer.PeerMessage;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;

/**
 * Carries a schedule's letters in any order, and holds some back. Even random loss rarely lines up
 * the losses that a fork needs, so who hears whom is drawn once for each phase of each height and
 * regency.
 */
final class SteeredNetwork {
  private final SimulatedCluster cluster;
  private final Swarm swarm;
  private final Map<List<Object>, Predicate<Letter>> partitions = new HashMap<>();
  private final List<Letter> held = new ArrayList<>();

  /** The act at which each process that is cut off comes back. */
  private final Map<SimulatedReplica, Integer> isolated = new HashMap<>();

  private int act;

  SteeredNetwork(SimulatedCluster cluster, Swarm swarm) {
    this.cluster = cluster;
    this.swarm = swarm;
  }

  void nextAct() {
    act++;
    isolated.values().removeIf(until -> until <= act);
  }

  /** Delivers or holds one letter of those in flight, and returns its receiver. */
  SimulatedReplica carryOne() {
    Letter letter = cluster.inFlight.remove(swarm.random.nextInt(cluster.inFlight.size()));
    if ((isolated.containsKey(letter.to()) && letter.origin() != null)
        || isolated.containsKey(letter.origin())
        || !partitions.computeIfAbsent(phaseOf(letter.message()), this::partition).test(letter)) {
      hold(letter);
    } else {
      cluster.deliver(letter);
      if (swarm.oneIn(30)) {
        cluster.deliver(letter);
      }
      // A replica repeats its votes, so a copy of any can still be on its way.
      if (letter.origin() != null && heightOf(letter.message()) > 0) {
        hold(letter);
      }
    }
    return letter.to();
  }

  private void hold(Letter letter) {
    if (!letter.message().hasPosition()) {
      held.add(letter);
    }
  }

  /** Cuts a process off for some acts, in place of any other. */
  void isolate(SimulatedReplica replica, int acts) {
    isolated.clear();
    isolated.put(replica, act + acts);
  }

  /** Holds all that is in flight, but for heartbeats. */
  void stall() {
    cluster.inFlight.forEach(this::hold);
    cluster.inFlight.removeIf(letter -> !letter.message().hasPosition());
  }

  /** Gives new links to a process that waits for a change of leader, so that it asks again. */
  void reconnect(SimulatedReplica replica) {
    if (replica.ordering == null
        || replica.read().record().getWanted() <= replica.read().record().getRegency()) {
      return;
    }
    swarm.story.add(replica.name + " connects anew");
    for (int peer : replica.ports().committee().others()) {
      replica.act(ordering -> ordering.connected(peer));
    }
  }

  /** Gives a process copies of some of the letters that were held for it, however old. */
  void deliverLate(SimulatedReplica to) {
    swarm.story.add("late letters reach " + to.name);
    held.stream()
        .filter(
            letter ->
                letter.to() == to && (heightOf(letter.message()) > to.height() || swarm.oneIn(10)))
        .filter(letter -> !swarm.happens(List.of("lost", letter.message().getKindCase())))
        .toList()
        .forEach(cluster::deliver);
  }

  /** Returns the height that a message speaks of, or else 0. */
  private static long heightOf(PeerMessage message) {
    return switch (message.getKindCase()) {
      case PROPOSAL -> message.getProposal().getHeight();
      case WRITE -> message.getWrite().getHeight();
      case ACCEPT -> message.getAccept().getHeight();
      case COLLECT -> message.getCollect().getHeight();
      case SYNC -> message.getSync().getHeight();
      default -> 0;
    };
  }

  private List<Object> phaseOf(PeerMessage message) {
    PeerMessage.KindCase kind = message.getKindCase();
    return switch (kind) {
      case PROPOSAL ->
          List.of(kind, message.getProposal().getHeight(), message.getProposal().getRegency());
      case WRITE -> List.of(kind, message.getWrite().getHeight(), message.getWrite().getRegency());
      case ACCEPT ->
          List.of(kind, message.getAccept().getHeight(), message.getAccept().getRegency());
      case COLLECT -> List.of(kind, message.getCollect().getRegency());
      case SYNC -> List.of(kind, message.getSync().getRegency());
      default -> List.of(kind, "act " + act);
    };
  }

  private Predicate<Letter> partition(List<Object> phase) {
    if (!swarm.happens(phase.get(0))) {
      return letter -> true;
    }
    Set<String> side = new TreeSet<>(Set.of(swarm.any(cluster.replicas).name));
    if (swarm.oneIn(2)) {
      side.add(swarm.any(cluster.replicas).name);
    }
    int shape = swarm.random.nextInt(3);
    swarm.fault(
        Fault.PARTITION,
        phase + List.of(": cut off ", ": heard only by ", ": not heard by ").get(shape) + side);
    return letter ->
        switch (shape) {
          // The adversary is on both sides.
          case 0 ->
              letter.origin() == null
                  || side.contains(letter.origin().name) == side.contains(letter.to().name);
          case 1 -> side.contains(letter.to().name);
          default -> !side.contains(letter.to().name);
        };
  }
}
