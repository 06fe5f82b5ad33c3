package eve.replica.ordering;

import com.google.protobuf.ByteString;
import eve.ledger.Epoch;
import eve.replica.ordering.Swarm.Fault;
import eve.wire.peer.Ballot;
import eve.wire.peer.Collect;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Stamp;
import eve.wire.peer.Sync;
import eve.wire.peer.VoteRecord;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Holds the keys of some of an epoch's replicas, overhears every letter, and tells each correct
 * replica whatever would take that one a step further. It keeps no story straight, and knows of no
 * defect.
 */
final class Adversary {
  private enum Habit {
    WITHHOLDS,
    EQUIVOCATES,
    REPEATS_A_BATCH,
    CLAIMS_A_LOCK,
    SERVES_BLOCKS
  }

  /** A leader's two batches: one for a single replica, and one that the rest can still decide. */
  private record Offer(Batch forMost, Batch forOne, int misled) {}

  /** As leader it could go on for ever. */
  private static final int MOST_OFFERS_IN_AN_ACT = 4;

  private final SimulatedCluster cluster;
  private final Swarm swarm;
  private final SimulatedRoster roster;
  private final SortedMap<Integer, Impostor> keys = new TreeMap<>();

  /** The WRITEs that it has overheard at each height. */
  private final Map<Long, List<Stamp>> writes = new HashMap<>();

  private final Map<ByteString, Batch> batches = new HashMap<>();
  private final SortedMap<Integer, List<Collect>> collects = new TreeMap<>();

  /** What it puts in SYNCs, and in proposals, at each height and regency. */
  private final Map<List<Object>, Offer> offered = new HashMap<>();

  /** The chances that it has taken or let pass in this act. */
  private final Set<List<Object>> chances = new HashSet<>();

  /** Whether it works for a fork at each height, or helps the replicas past it. */
  private final Map<Long, Boolean> contested = new HashMap<>();

  private int wanted;
  private int offersInAct;

  Adversary(SimulatedCluster cluster, Swarm swarm, SimulatedRoster roster, Set<Integer> stolen) {
    this.cluster = cluster;
    this.swarm = swarm;
    this.roster = roster;
    stolen.stream()
        .filter(roster.voters()::contains)
        .forEach(id -> keys.put(id, new Impostor(cluster, roster, id)));
  }

  void nextAct() {
    chances.clear();
    offersInAct = 0;
  }

  void overhear(SimulatedReplica sender, PeerMessage message) {
    if (keys.isEmpty()) {
      return;
    } else if (message.hasPosition()) {
      wanted = Math.max(wanted, message.getPosition().getWanted());
    } else if (message.hasCollect()) {
      Collect collect = message.getCollect();
      addNew(collects.computeIfAbsent(collect.getRegency(), none -> new ArrayList<>()), collect);
    } else if (message.hasWrite()) {
      Batch batch =
          batches.computeIfAbsent(
              message.getWrite().getBatchHash(),
              hash -> Batch.parse(sender.read().attachments().get(hash)).orElseThrow());
      addNew(
          writesAt(message.getWrite().getHeight()),
          Impostor.stamp(message.getWrite().getRegency(), batch));
    }
  }

  private static <T> void addNew(List<T> known, T one) {
    if (!known.contains(one)) {
      known.add(one);
    }
  }

  private List<Stamp> writesAt(long height) {
    return writes.computeIfAbsent(height, none -> new ArrayList<>());
  }

  /** Sends a replica what it waits for. */
  void tempt(SimulatedReplica victim) {
    if (keys.isEmpty() || !victim.isUp()) {
      return;
    }
    VoteRecord votes = victim.read().record();
    long height = victim.height() + 1;
    int regency = votes.getRegency();
    Sync sync = victim.sync();
    if (wanted > regency && takes("stop", victim, 0, wanted)) {
      keys.values().forEach(key -> key.stop(wanted, victim.id));
    }
    if (height <= cluster.height()
        && (!contests(height) || height + 1 < cluster.height())
        && takes("serve", victim, height, 0)
        && swarm.uses(Habit.SERVES_BLOCKS)) {
      swarm.story.add("the adversary serves block " + height + " to " + victim.name);
      keys.get(keys.firstKey()).serve(cluster.decision(height), victim.id);
    }
    if (victim.ordering == null) {
      return;
    }
    for (int led : collects.tailMap(Math.max(regency, sync.getRegency() + 1)).keySet()) {
      if (keys.containsKey(roster.leaderOf(led))) {
        synchronise(victim, height, led);
      }
    }
    Ballot ballot =
        votes.getHeight() == height && votes.getBallotsCount() > 0
            ? votes.getBallots(votes.getBallotsCount() - 1)
            : null;
    int leader = roster.leaderOf(regency);
    if (sync.getRegency() < regency) {
      if (leader == victim.id && takes("collect", victim, height, regency)) {
        for (Impostor key : keys.values()) {
          key.send(PeerMessage.newBuilder().setCollect(collect(key, height, regency)), leader);
        }
      }
    } else if (ballot != null && ballot.getRegency() == regency) {
      support(victim, height, ballot);
    } else if (keys.containsKey(leader)
        && (offersInAct < MOST_OFFERS_IN_AN_ACT
            || offered.containsKey(List.of("proposal", height, regency)))
        && takes("propose", victim, height, regency)) {
      Batch batch = batchFor(victim, "proposal", height, regency);
      tell(victim, "proposes", height, regency, batch);
      keys.get(leader).propose(height, regency, batch.bytes(), victim.id);
    }
  }

  private boolean takes(String chance, SimulatedReplica victim, long height, int regency) {
    return chances.add(List.of(chance, victim.name, height, regency))
        && !(swarm.oneIn(3) && swarm.happens(List.of(Habit.WITHHOLDS, chance)));
  }

  private void support(SimulatedReplica victim, long height, Ballot ballot) {
    Batch batch = batches.get(ballot.getBatchHash());
    int regency = ballot.getRegency();
    if (batch == null) {
      return;
    } else if (contests(height) && isDecided(height, batch.hash())) {
      if (regency <= cluster.decision(height).getRegency()) {
        return;
      }
      // The decided batch has outlived a change of leader, so it tries the next height.
      contested.put(height, false);
    }
    if (takes("write", victim, height, regency)) {
      keys.values().forEach(key -> key.write(height, regency, batch, victim.id));
    }
    // Where it wants a fork, one replica is to decide alone.
    if (ballot.getAccepted()
        && takes("accept", victim, height, regency)
        && (!contests(height)
            || height <= cluster.height()
            || chances.add(List.of("one accept", height, regency)))) {
      keys.values().forEach(key -> key.accept(height, regency, batch, victim.id));
    }
  }

  private boolean contests(long height) {
    return contested.computeIfAbsent(height, first -> !swarm.oneIn(3));
  }

  /** Makes a SYNC for one replica alone, from any collects that will do at its height. */
  private void synchronise(SimulatedReplica victim, long height, int regency) {
    List<Collect> usable = new ArrayList<>(collects.get(regency));
    usable.removeIf(collect -> collect.getHeight() > height);
    int needed = roster.voters().size() - Epoch.faultsOf(roster.voters().size()) - keys.size();
    if (usable.stream().map(Collect::getReplica).distinct().count() < needed
        || !takes("sync", victim, height, regency)) {
      return;
    }
    List<Collect> chosen = new ArrayList<>();
    while (chosen.size() < needed) {
      List<Collect> free = usable.stream().filter(each -> !locks(each, height)).toList();
      Collect next = swarm.any(free.isEmpty() || swarm.oneIn(4) ? usable : free);
      chosen.add(next);
      usable.removeIf(collect -> collect.getReplica() == next.getReplica());
    }
    keys.values().forEach(key -> chosen.add(collect(key, height, regency)));
    List<Batch> locked =
        chosen.stream()
            .filter(collect -> locks(collect, height))
            .map(collect -> batches.get(collect.getLock().getBatchHash()))
            .filter(batch -> batch != null)
            .toList();
    Batch batch =
        locked.isEmpty() || swarm.oneIn(8)
            ? batchFor(victim, "sync", height, regency)
            : swarm.any(locked);
    tell(victim, "syncs", height, regency, batch);
    keys.get(roster.leaderOf(regency)).sync(height, regency, chosen, batch.bytes(), victim.id);
  }

  private boolean isDecided(long height, ByteString hash) {
    return height <= cluster.height()
        && Proofs.hash(cluster.decision(height).getBatch()).equals(hash);
  }

  private static boolean locks(Collect collect, long height) {
    return collect.getHeight() == height && collect.hasLock();
  }

  /** Returns a collect that denies every vote, or claims a lock on what anybody has written. */
  private Collect collect(Impostor key, long height, int regency) {
    List<Stamp> earlier =
        writesAt(height).stream()
            .filter(
                stamp -> stamp.getRegency() < regency && !isDecided(height, stamp.getBatchHash()))
            .toList();
    if (earlier.isEmpty() || !swarm.uses(Habit.CLAIMS_A_LOCK)) {
      return key.collect(height, regency);
    }
    Stamp claim = swarm.any(earlier);
    Batch batch = batches.get(claim.getBatchHash());
    int since = swarm.oneIn(4) ? swarm.random.nextInt(regency) : claim.getRegency();
    swarm.fault(
        Fault.LIE,
        "the adversary claims a lock of regency " + since + " on " + describe(height, batch));
    return key.collect(height, regency, since, batch);
  }

  private Batch batchFor(SimulatedReplica victim, String kind, long height, int regency) {
    Offer offer = offered.computeIfAbsent(List.of(kind, height, regency), first -> offer(height));
    return victim.id == offer.misled() || isDecided(height, offer.forMost().hash())
        ? offer.forOne()
        : offer.forMost();
  }

  private Offer offer(long height) {
    offersInAct++;
    List<Integer> correct = roster.voters().stream().filter(id -> !keys.containsKey(id)).toList();
    Batch fresh = freshBatch();
    Batch other =
        !writesAt(height).isEmpty() && swarm.uses(Habit.REPEATS_A_BATCH)
            ? batches.get(swarm.any(writesAt(height)).getBatchHash())
            : freshBatch();
    int misled = swarm.uses(Habit.EQUIVOCATES) ? swarm.any(correct) : -1;
    return swarm.oneIn(3) ? new Offer(other, fresh, misled) : new Offer(fresh, other, misled);
  }

  private Batch freshBatch() {
    Batch batch = keys.get(keys.firstKey()).batch("lie" + batches.size());
    batches.put(batch.hash(), batch);
    return batch;
  }

  private void tell(SimulatedReplica victim, String verb, long height, int regency, Batch batch) {
    swarm.fault(
        Fault.LIE,
        "in regency %d the adversary %s %s to %s"
            .formatted(regency, verb, describe(height, batch), victim.name));
  }

  private static String describe(long height, Batch batch) {
    return "\"" + SimulatedReplica.textOf(batch.bytes()) + "\" at block " + height;
  }
}
