package eve.replica.ordering;

import eve.replica.ordering.Swarm.Fault;
import eve.replica.ordering.core.Remedy;
import java.util.List;

/**
 * One seeded run of a whole cluster: some acts full of faults, each of which ends in time-outs, and
 * then a calm. It is steered alike with any remedy out.
 */
final class Schedule {
  final Swarm swarm;
  final SimulatedCluster cluster;

  private final SteeredNetwork network;
  private final MachineFaults machines;
  private final AimedFaults aimed;
  private final Liars liars;
  private final EpochChanges epochs;
  private int requests;

  Schedule(long seed, Remedy... without) {
    swarm = new Swarm(seed);
    int size = swarm.oneIn(8) ? swarm.random.nextInt(5, 8) : 4;
    swarm.story.add("seed %d, %d replicas".formatted(seed, size));
    cluster = new SimulatedCluster(size, without);
    network = new SteeredNetwork(cluster, swarm);
    machines = new MachineFaults(cluster, swarm);
    aimed = new AimedFaults(cluster, swarm, network, machines);
    liars = new Liars(cluster, swarm);
    epochs = new EpochChanges(cluster, swarm);
  }

  /** Returns what went wrong. */
  List<String> play() {
    storm();
    if (cluster.violations.isEmpty()) {
      boolean liarsFallSilent = swarm.oneIn(2);
      swarm.story.add(liarsFallSilent ? "calm, without the liars" : "calm");
      new Calm(cluster, liarsFallSilent).play(machines.bereft);
    }
    cluster.replicas.forEach(
        replica -> swarm.faults.merge(Fault.TORN_WRITE, (long) replica.disk.lostWrites, Long::sum));
    return cluster.violations;
  }

  /** Plays only the faults, and tells whether two correct replicas have forked by their end. */
  boolean forks() {
    storm();
    return cluster.correctReplicasForked;
  }

  private void storm() {
    int scenes = epochs.needTime() ? 4 : swarm.any(List.of(1, 2, 4));
    for (int acts = swarm.random.nextInt(4, 13); acts > 0 && cluster.violations.isEmpty(); acts--) {
      for (int scene = swarm.random.nextInt(1, scenes + 1); scene > 0; scene--) {
        scene();
        deliver();
      }
      network.nextAct();
      aimed.nextAct();
      liars.nextAct();
      swarm.story.add("time-outs");
      cluster.replicas.stream()
          .filter(replica -> !swarm.oneIn(6))
          .forEach(replica -> replica.act(Ordering::suspectLeader));
      deliver();
    }
  }

  private void scene() {
    // Each process gets requests of its own, so that any two leaders propose different batches.
    for (SimulatedReplica replica : cluster.replicas) {
      if (swarm.oneIn(2) && replica.ordering != null) {
        replica.submit("r" + requests++);
        aimed.watch(replica);
      }
    }
    machines.strike();
    epochs.scene();
    liars.useRemovedKeys();
    if (swarm.oneIn(2) && swarm.happens("late letters")) {
      cluster.replicas.forEach(network::deliverLate);
    }
    if (swarm.oneIn(2) && (epochs.needTime() || swarm.happens("time"))) {
      swarm.story.add("time passes");
      for (int tick = swarm.random.nextInt(4, 14); tick > 0; tick--) {
        cluster.tick();
        deliver();
      }
    }
    machines.restartSome();
    if (swarm.uses("new links")) {
      cluster.replicas.forEach(network::reconnect);
    }
  }

  private void deliver() {
    do {
      while (!cluster.inFlight.isEmpty()) {
        SimulatedReplica receiver = network.carryOne();
        aimed.watch(receiver);
        epochs.follow(receiver);
        liars.tempt(receiver);
      }
      cluster.replicas.forEach(liars::tempt);
    } while (!cluster.inFlight.isEmpty());
  }
}
