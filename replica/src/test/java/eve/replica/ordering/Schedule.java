package eve.replica.ordering;

import eve.replica.ordering.Swarm.Fault;
import eve.replica.ordering.core.Remedy;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * One seeded run of a whole cluster: some acts full of faults, each of which ends in time-outs, and
 * then a calm in which every request must commit. It is steered alike with any remedy out.
 */
final class Schedule {
  private static final long CALM_MILLIS = 300_000;

  final Swarm swarm;
  final SimulatedCluster cluster;

  private final SteeredNetwork network;
  private final MachineFaults machines;
  private final AimedFaults aimed;
  private final Adversary adversary;
  private int requests;

  Schedule(long seed, Remedy... without) {
    swarm = new Swarm(seed);
    int size = swarm.oneIn(8) ? swarm.random.nextInt(5, 8) : 4;
    swarm.story.add("seed %d, %d replicas".formatted(seed, size));
    cluster = new SimulatedCluster(size, without);
    network = new SteeredNetwork(cluster, swarm);
    machines = new MachineFaults(cluster, swarm);
    aimed = new AimedFaults(cluster, swarm, network, machines);
    adversary = new Adversary(cluster, swarm);
    cluster.eavesdropper = adversary::overhear;
    for (int liar = 0; liar < (size - 1) / 3; liar++) {
      corrupt(swarm.random.nextInt(4));
    }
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
        cluster.addTwin(id);
        swarm.fault(Fault.LIE, "replica " + id + " has a twin");
      }
      default -> adversary.takeOver(id);
    }
  }

  /** Returns what went wrong. */
  List<String> play() {
    storm();
    if (cluster.violations.isEmpty()) {
      calm();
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
    int scenes = swarm.any(List.of(1, 2, 4));
    for (int acts = swarm.random.nextInt(4, 13); acts > 0 && cluster.violations.isEmpty(); acts--) {
      for (int scene = swarm.random.nextInt(1, scenes + 1); scene > 0; scene--) {
        scene();
        deliver();
      }
      network.nextAct();
      aimed.nextAct();
      adversary.nextAct();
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
      if (swarm.oneIn(2)) {
        List<Request> fresh = List.of(SimulatedCluster.request("r" + requests++));
        replica.act(ordering -> ordering.submit(replica.id, fresh));
        aimed.watch(replica);
      }
    }
    machines.strike();
    if (swarm.oneIn(2) && swarm.happens("late letters")) {
      cluster.replicas.forEach(network::deliverLate);
    }
    if (swarm.oneIn(2) && swarm.happens("time")) {
      swarm.story.add("time passes");
      for (int tick = swarm.random.nextInt(4, 14); tick > 0; tick--) {
        cluster.tick();
        deliver();
      }
    }
    machines.restartSome();
    if (swarm.uses("new links")) {
      cluster.replicas.stream()
          .filter(
              replica -> replica.isUp() && replica.read().record().getWanted() > replica.regency())
          .forEach(network::reconnect);
    }
  }

  private void deliver() {
    do {
      while (!cluster.inFlight.isEmpty()) {
        SimulatedReplica receiver = network.carryOne();
        aimed.watch(receiver);
        adversary.tempt(receiver);
      }
      cluster.replicas.forEach(adversary::tempt);
    } while (!cluster.inFlight.isEmpty());
  }

  private void calm() {
    boolean liarsFallSilent = swarm.oneIn(2);
    swarm.story.add(liarsFallSilent ? "calm, without the liars" : "calm");
    List<SimulatedReplica> running = new ArrayList<>();
    for (SimulatedReplica replica : cluster.replicas) {
      replica.disk.cancelPowerCut();
      if (replica != cluster.replica(replica.id)
          || adversary.holds(replica.id)
          || (liarsFallSilent && cluster.liars.contains(replica.id))) {
        replica.crash();
      } else {
        running.add(replica);
      }
    }
    running.forEach(this::keepRunning);
    running.forEach(replica -> cluster.submit("last from " + replica.id, replica.id));
    for (long millis = 0; millis < CALM_MILLIS; millis += 200) {
      cluster.pass(200);
      running.forEach(this::keepRunning);
      if (running.stream()
          .allMatch(
              replica ->
                  replica.ordering.waitingRequests() == 0
                      && replica.height() == cluster.height())) {
        checkCertificates(running);
        return;
      }
    }
    // Lost blocks beyond f faults may stop the cluster, though they must never fork it.
    Set<Integer> faulty = new TreeSet<>(cluster.liars);
    faulty.addAll(machines.bereft);
    if (faulty.size() <= (cluster.size - 1) / 3) {
      cluster.violations.add("no progress after the faults had ended");
    }
  }

  /** Starts a replica that is down, as the newest release. */
  private void keepRunning(SimulatedReplica replica) {
    if (!replica.isUp()) {
      replica.isFirstRelease = false;
      replica.start();
    }
  }

  private void checkCertificates(List<SimulatedReplica> running) {
    Proofs proofs = new Proofs(new CheapCommittee(0, cluster.size));
    if (cluster.remedies.contains(Remedy.SEPARATE_REGENCIES)
        && !running.stream().flatMap(each -> each.blocks.stream()).allMatch(proofs::isCertified)) {
      cluster.violations.add("a stored block has no valid certificate");
    }
  }
}
