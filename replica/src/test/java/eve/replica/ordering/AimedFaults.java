package eve.replica.ordering;

import eve.replica.ordering.Swarm.Fault;
import eve.wire.peer.Ballot;
import eve.wire.peer.VoteRecord;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Strikes the first replica to take a step of the protocol, before the others have followed. */
final class AimedFaults {
  private enum Moment {
    ENTERS_A_REGENCY(8),
    BEGINS_AN_EPOCH(2),
    WRITES(4),
    LOCKS(2),
    DECIDES(1);

    /** Blows at the early steps must be rare, or no round would come to the late ones. */
    final int rarity;

    Moment(int rarity) {
      this.rarity = rarity;
    }
  }

  private enum Blow {
    CUT_OFF,
    CRASH,
    POWER_CUT,
    STALL,
    DEPOSE
  }

  private static final int MOST_IN_AN_ACT = 2;

  private final SimulatedCluster cluster;
  private final Swarm swarm;
  private final SteeredNetwork network;
  private final MachineFaults machines;
  private final Set<List<Object>> seen = new HashSet<>();
  private int struck;

  AimedFaults(
      SimulatedCluster cluster, Swarm swarm, SteeredNetwork network, MachineFaults machines) {
    this.cluster = cluster;
    this.swarm = swarm;
    this.network = network;
    this.machines = machines;
  }

  void nextAct() {
    struck = 0;
  }

  /** Looks at a replica that has just had an event. */
  void watch(SimulatedReplica replica) {
    VoteRecord votes = replica.read().record();
    if (votes.getRegency() > 0) {
      reached(replica, Moment.ENTERS_A_REGENCY, votes.getEpoch(), votes.getRegency());
    }
    if (votes.getEpoch() > 0) {
      reached(replica, Moment.BEGINS_AN_EPOCH, votes.getEpoch(), 0);
    }
    if (votes.getBallotsCount() > 0) {
      Ballot last = votes.getBallots(votes.getBallotsCount() - 1);
      Moment moment = last.getAccepted() ? Moment.LOCKS : Moment.WRITES;
      reached(replica, moment, votes.getHeight(), last.getRegency());
    }
    if (replica.height() > 0) {
      reached(replica, Moment.DECIDES, replica.height(), 0);
    }
  }

  private void reached(SimulatedReplica replica, Moment moment, long heightOrEpoch, int regency) {
    if (!seen.add(List.of(moment, heightOrEpoch, regency, replica.name))) {
      return;
    }
    if (moment == Moment.WRITES && swarm.uses("late letters at a vote")) {
      network.deliverLate(replica);
    }
    if (!seen.add(List.of(moment, heightOrEpoch, regency))
        || struck == MOST_IN_AN_ACT
        || !swarm.uses(moment)
        || !swarm.oneIn(moment.rarity)) {
      return;
    }
    struck++;
    Blow blow = swarm.any(List.of(Blow.values()));
    if (!swarm.has(blow)) {
      blow = Blow.STALL;
    }
    swarm.fault(Fault.AIMED, replica.name + " is the first that " + moment + ": " + blow);
    switch (blow) {
      case CUT_OFF -> network.isolate(replica, swarm.random.nextInt(1, 4));
      case CRASH -> machines.crash(replica);
      case POWER_CUT -> machines.cutPowerSoon(replica);
      case STALL -> network.stall();
      case DEPOSE ->
          cluster.replicas.stream()
              .filter(other -> other != replica)
              .forEach(other -> other.act(Ordering::suspectLeader));
    }
  }
}
