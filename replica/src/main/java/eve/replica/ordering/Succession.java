package eve.replica.ordering;

import com.google.protobuf.ByteString;
import eve.replica.ordering.core.Core;
import eve.wire.peer.Collect;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Sync;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The gate for a change of leader: STOPs install a regency, every replica sends the new leader a
 * collect, and the leader's SYNC lets voting go on. Each peer has one slot for each.
 */
final class Succession {
  private static final Logger LOG = LoggerFactory.getLogger(Succession.class);

  /** A genuine SYNC, with its batch once that is being examined. */
  private static final class Offer {
    final Sync sync;
    @Nullable Candidate candidate;

    Offer(Sync sync) {
      this.sync = sync;
    }
  }

  private final Ports ports;
  private final Committee committee;
  private final Proofs proofs;
  private final DurableOutbox outbox;
  private final Pool pool;
  private final Core core;
  private final Voting voting;
  private final int[] wanted;

  /** The regency for which each peer's STOP was last counted. */
  private final int[] counted;

  private final SortedMap<Integer, Collect> collects = new TreeMap<>();
  private final SortedMap<Integer, Offer> offers = new TreeMap<>();
  private Collect report = Collect.getDefaultInstance();
  private ByteString soughtHash = ByteString.EMPTY;
  private @Nullable ByteString foundBatch;

  Succession(Ports ports, DurableOutbox outbox, Pool pool, Core core, Voting voting) {
    this.ports = ports;
    this.outbox = outbox;
    this.pool = pool;
    this.core = core;
    this.voting = voting;
    committee = ports.committee();
    proofs = new Proofs(committee);
    wanted = new int[committee.size()];
    counted = new int[committee.size()];
  }

  /** Tells whether the installed regency's SYNC has been taken. Nothing is voted on without it. */
  boolean isSynced() {
    return outbox.sync().getRegency() == core.regency();
  }

  /** Keeps the latest, not the highest, so that a peer's wild claim ends when it is put right. */
  void receiveStop(int peer, int regency) {
    wanted[peer] = Math.max(0, regency);
  }

  void receive(int peer, Collect collect) {
    Collect earlier = collects.get(peer);
    if (collect.getReplica() == peer
        && isAwaited(collect.getRegency())
        && committee.leaderOf(collect.getRegency()) == committee.self()
        && (earlier == null || earlier.getRegency() < collect.getRegency())
        && proofs.isGenuine(collect)) {
      collects.put(peer, collect);
    }
  }

  void receive(int peer, Sync sync) {
    if (isAwaited(sync.getRegency())
        && offers.values().stream().noneMatch(offer -> offer.sync.equals(sync))
        && proofs.isGenuine(sync)) {
      // One examination at a time for each peer, however many SYNCs a faulty leader signs.
      Offer earlier = offers.get(peer);
      if (earlier == null || earlier.sync.getRegency() < sync.getRegency()) {
        offers.put(peer, new Offer(sync));
      }
    }
  }

  void receiveBatch(ByteString batch) {
    if (Proofs.hash(batch).equals(soughtHash)) {
      foundBatch = batch;
    }
  }

  private boolean isAwaited(int regency) {
    return regency >= core.regency() && regency > outbox.sync().getRegency();
  }

  void countStops() {
    // One of any f+1 is correct, and a correct replica asks only for the regency after its own.
    int[] sorted = wanted.clone();
    Arrays.sort(sorted);
    int reached = sorted[sorted.length - 1 - committee.faults()] - 1;
    if (reached > core.regency()) {
      core.enter(reached);
    }
    int before;
    do {
      before = core.regency();
      for (int peer = 0; peer < wanted.length && core.regency() == before; peer++) {
        if (wanted[peer] > before && counted[peer] <= before) {
          counted[peer] = before + 1;
          core.countStop(peer);
        }
      }
    } while (core.regency() != before);
  }

  /** Takes a SYNC if one is ready; otherwise does this replica's part towards one. */
  void step() {
    for (Iterator<Offer> each = offers.values().iterator(); each.hasNext(); ) {
      Offer offer = each.next();
      if (!isAwaited(offer.sync.getRegency()) || settle(offer)) {
        each.remove();
      }
    }
    if (isSynced()) {
      return;
    }
    if (report.getRegency() != core.regency() || report.getHeight() != ports.openHeight()) {
      report = proofs.sign(core.report().setHeight(ports.openHeight()).build());
      soughtHash = ByteString.EMPTY;
      foundBatch = null;
      repeatTo(committee.leaderOf(core.regency()));
    }
    if (committee.leaderOf(core.regency()) == committee.self()) {
      lead();
    }
  }

  /** Takes or refuses a SYNC; false if it must wait for blocks or for its examination. */
  private boolean settle(Offer offer) {
    Sync sync = offer.sync;
    if (sync.getHeight() > ports.openHeight()) {
      return false;
    }
    if (sync.getHeight() < ports.openHeight()) {
      take(sync, null);
      return true;
    }
    if (offer.candidate == null) {
      Batch batch = Batch.parse(sync.getBatch()).orElse(null);
      if (batch == null
          || !(isBound(sync, batch)
              || (isUnbound(sync) && pool.allows(committee.leaderOf(sync.getRegency()), batch)))) {
        LOG.warn("refused the SYNC of regency {}: its batch is not allowed", sync.getRegency());
        return true;
      }
      offer.candidate = new Candidate(batch, pool, ports.examiner());
    }
    if (offer.candidate.isGood()) {
      Batch batch = offer.candidate.batch();
      // A bound batch may have been decided, so its age is no reason to refuse it.
      take(sync, isBound(sync, batch) || Candidate.isTimely(batch, ports.clock()) ? batch : null);
    }
    return !offer.candidate.isPending();
  }

  private boolean isBound(Sync sync, Batch batch) {
    return core.bound(sync.getCollectsList(), sync.getHeight()).contains(batch.hash());
  }

  private boolean isUnbound(Sync sync) {
    return core.isUnbound(sync.getCollectsList(), sync.getHeight());
  }

  private void take(Sync sync, @Nullable Batch toWrite) {
    if (sync.getRegency() > core.regency()) {
      core.enter(sync.getRegency());
    }
    outbox.noteSync(sync);
    if (toWrite == null) {
      core.resume();
    } else {
      voting.write(toWrite, () -> core.synchronise(sync));
    }
    LOG.info(
        "replica {} leads from block {}, in regency {}",
        committee.idOf(committee.leaderOf(sync.getRegency())),
        sync.getHeight(),
        sync.getRegency());
  }

  private void lead() {
    long height = ports.openHeight();
    // A collect from a higher height counts once catch-up has proved that height.
    List<Collect> usable =
        Stream.concat(Stream.of(report), collects.values().stream())
            .filter(each -> each.getRegency() == core.regency() && each.getHeight() <= height)
            .toList();
    if (usable.size() < committee.size() - committee.faults()) {
      return;
    }
    List<ByteString> bound = core.bound(usable, height);
    Optional<Batch> batch = Optional.empty();
    if (!bound.isEmpty()) {
      batch = find(bound.get(0)).flatMap(Batch::parse);
    } else if (core.isUnbound(usable, height)) {
      batch = Optional.of(pool.makeBatch());
    }
    if (batch.isPresent()) {
      Sync sync =
          proofs.sign(
              Sync.newBuilder()
                  .setRegency(core.regency())
                  .setHeight(height)
                  .addAllCollects(usable)
                  .setBatch(batch.get().bytes())
                  .build());
      outbox.broadcast(PeerMessage.newBuilder().setSync(sync));
      take(sync, batch.get());
    }
  }

  /** A bound batch was written by f+1 replicas, so a correct one has checked it and holds it. */
  private Optional<ByteString> find(ByteString hash) {
    Optional<ByteString> own = outbox.batch(hash);
    if (own.isEmpty() && !hash.equals(soughtHash)) {
      soughtHash = hash;
      foundBatch = null;
      outbox.broadcast(PeerMessage.newBuilder().setFetchBatch(hash));
    }
    return own.isPresent() ? own : Optional.ofNullable(foundBatch);
  }

  /** Says again what a peer needs from this replica to finish the change. */
  void repeatTo(int peer) {
    if (isSynced() || peer == committee.self() || report.getRegency() != core.regency()) {
      return;
    }
    if (peer == committee.leaderOf(core.regency())) {
      outbox.send(peer, PeerMessage.newBuilder().setCollect(report));
    } else if (!soughtHash.isEmpty()) {
      outbox.send(peer, PeerMessage.newBuilder().setFetchBatch(soughtHash));
    }
  }

  boolean isExamining() {
    return offers.values().stream()
        .anyMatch(offer -> offer.candidate != null && offer.candidate.isPending());
  }
}
