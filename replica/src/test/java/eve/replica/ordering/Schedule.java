package eve.replica.ordering;

import eve.replica.ordering.core.Remedy;
import eve.wire.peer.Memory;
import eve.wire.peer.PeerMessage;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.function.Predicate;

/**
 * One seeded run of a whole cluster through partitions, crashes, lost stores and twins, and then
 * through a calm in which every request must commit. Even random loss rarely lines up the losses
 * that a fork needs, so who hears whom is drawn once for each phase of each height and regency.
 */
final class Schedule {
  private static final long CALM_MILLIS = 300_000;

  final List<String> story = new ArrayList<>();
  final SimulatedCluster cluster;
  int faults;

  private final SplittableRandom random;
  private final Map<List<Object>, Predicate<SimulatedCluster.Letter>> partitions = new HashMap<>();
  private final List<SimulatedCluster.Letter> delayed = new ArrayList<>();
  private final Set<Integer> twinned = new TreeSet<>();
  private final double disorder;
  private int act;
  private int requests;

  /** The replicas that have a twin or have lost blocks. */
  private final Set<Integer> faulty = new TreeSet<>();

  private boolean rolledBack;

  Schedule(long seed, Remedy... without) {
    random = new SplittableRandom(seed);
    int size = random.nextInt(8) == 0 ? random.nextInt(5, 8) : 4;
    cluster = new SimulatedCluster(size, without);
    disorder = random.nextDouble(0.2, 0.8);
    story.add("seed %d, %d replicas".formatted(seed, size));
    for (int twin = 0; twin < (size - 1) / 3 && random.nextInt(3) > 0; twin++) {
      int id = random.nextInt(3);
      if (twinned.add(id)) {
        cluster.addTwin(id);
        faulty.add(id);
        fault("replica " + id + " has a twin");
      }
    }
  }

  /** Returns what went wrong. */
  List<String> play() {
    int acts = random.nextInt(3, 9);
    for (act = 0; act < acts && cluster.violations.isEmpty(); act++) {
      for (int scene = random.nextInt(1, 5); scene > 0; scene--) {
        scene();
        deliver();
      }
      cluster.replicas.stream()
          .filter(replica -> random.nextInt(6) > 0)
          .forEach(replica -> replica.act(Ordering::suspectLeader));
      story.add("time-outs");
      deliver();
    }
    if (cluster.violations.isEmpty()) {
      calm();
    }
    return cluster.violations;
  }

  private void fault(String what) {
    faults++;
    story.add(what);
  }

  private SimulatedReplica anyReplica() {
    return cluster.replicas.get(random.nextInt(cluster.replicas.size()));
  }

  private void scene() {
    // Each process gets requests of its own, so that any two leaders propose different batches.
    for (SimulatedReplica replica : cluster.replicas) {
      if (random.nextBoolean()) {
        List<Request> fresh = List.of(SimulatedCluster.request("r" + requests++));
        replica.act(ordering -> ordering.submit(replica.id, fresh));
      }
    }
    SimulatedReplica victim = anyReplica();
    switch (random.nextInt(10)) {
      case 0 -> {
        victim.edgesUntilCrash = random.nextInt(1, 9);
        fault(victim.name + " loses power at disk edge " + victim.edgesUntilCrash);
      }
      case 1 -> {
        cluster.replicas.stream()
            .filter(replica -> replica == victim || random.nextBoolean())
            .forEach(
                replica -> {
                  replica.crash();
                  fault(replica.name + " crashes");
                });
      }
      case 2 -> {
        if (!rolledBack && victim.height() > 0) {
          rolledBack = true;
          faulty.add(victim.id);
          if (random.nextBoolean() || !twinned.isEmpty()) {
            victim.rollBackTo(random.nextInt((int) victim.height()));
            fault(victim.name + " is restored to block " + victim.height());
          } else {
            victim.forget(random.nextBoolean() ? Memory.VOTES_LOST : Memory.ALL_LOST);
            fault(victim.name + " loses its votes, and has " + victim.height() + " blocks");
          }
        }
      }
      case 3, 4 -> {
        story.add("late letters arrive");
        delayed.stream().filter(letter -> random.nextBoolean()).toList().forEach(cluster::deliver);
      }
      case 5, 6, 7 -> {
        story.add("time passes");
        for (int tick = random.nextInt(4, 14); tick > 0; tick--) {
          cluster.tick();
          deliver();
        }
      }
      default -> {}
    }
    for (SimulatedReplica replica : cluster.replicas) {
      if (!replica.isUp() && random.nextInt(3) > 0) {
        story.add(replica.name + " starts");
        replica.start();
      }
    }
  }

  private void deliver() {
    List<SimulatedCluster.Letter> inFlight = cluster.inFlight;
    while (!inFlight.isEmpty()) {
      SimulatedCluster.Letter letter = inFlight.remove(random.nextInt(inFlight.size()));
      if (!partitions.computeIfAbsent(phaseOf(letter.message()), this::partition).test(letter)) {
        if (!letter.message().hasPosition()) {
          delayed.add(letter);
        }
      } else {
        cluster.deliver(letter);
        if (random.nextInt(30) == 0) {
          cluster.deliver(letter);
        }
      }
    }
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

  private Predicate<SimulatedCluster.Letter> partition(List<Object> phase) {
    if (random.nextDouble() > disorder) {
      return letter -> true;
    }
    Set<String> side = new TreeSet<>(Set.of(anyReplica().name));
    if (random.nextBoolean()) {
      side.add(anyReplica().name);
    }
    int shape = random.nextInt(3);
    fault(phase + List.of(": cut off ", ": heard only by ", ": not heard by ").get(shape) + side);
    return letter ->
        switch (shape) {
          case 0 -> side.contains(letter.origin().name) == side.contains(letter.to().name);
          case 1 -> side.contains(letter.to().name);
          default -> !side.contains(letter.to().name);
        };
  }

  private void calm() {
    boolean faultyFallSilent = random.nextBoolean();
    story.add(faultyFallSilent ? "calm, without the twinned" : "calm");
    List<SimulatedReplica> correct = new ArrayList<>();
    for (SimulatedReplica replica : cluster.replicas) {
      replica.edgesUntilCrash = 0;
      if (replica != cluster.replica(replica.id)
          || (faultyFallSilent && twinned.contains(replica.id))) {
        replica.crash();
      } else {
        correct.add(replica);
        if (!replica.isUp()) {
          replica.start();
        }
      }
    }
    correct.forEach(replica -> cluster.submit("last from " + replica.id, replica.id));
    for (long millis = 0; millis < CALM_MILLIS; millis += 200) {
      cluster.pass(200);
      if (correct.stream()
          .allMatch(
              replica ->
                  replica.ordering.waitingRequests() == 0
                      && replica.height() == cluster.height())) {
        checkCertificates(correct);
        return;
      }
    }
    // Lost blocks beyond f faults may stop the cluster, though they must never fork it.
    if (faulty.size() <= (cluster.size - 1) / 3) {
      cluster.violations.add("no progress after the faults had ended");
    }
  }

  private void checkCertificates(List<SimulatedReplica> correct) {
    Proofs proofs = new Proofs(new CheapCommittee(0, cluster.size));
    if (cluster.remedies.contains(Remedy.SEPARATE_REGENCIES)
        && !correct.stream().flatMap(each -> each.blocks.stream()).allMatch(proofs::isCertified)) {
      cluster.violations.add("a stored block has no valid certificate");
    }
  }
}
