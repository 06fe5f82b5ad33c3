package eve.replica.ordering;

import com.google.protobuf.ByteString;
import eve.replica.ordering.core.Core;
import eve.replica.ordering.core.Remedy;
import eve.wire.Abstention;
import eve.wire.peer.Ballot;
import eve.wire.peer.Decision;
import eve.wire.peer.Memory;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Position;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One replica's part in agreeing on one epoch's blocks. It knows its peers by their seats. It
 * belongs to one thread, which gives it events and then calls {@link #step}. After anything is
 * thrown it must not be used again.
 */
public final class Ordering {
  /** How often {@link #tick} is to be called. */
  public static final long TICK_MILLIS = 50;

  private static final Logger LOG = LoggerFactory.getLogger(Ordering.class);
  static final long HEARTBEAT_MILLIS = 200;

  /**
   * How ordering is doing. It names replicas by their ids.
   *
   * @param abstentions the replicas that cannot be counted on to vote, as of the last tick
   * @param blocksBehind how far a correct peer is known to be ahead
   * @param stalledMillis how long work has waited without a block
   */
  public record Health(
      int regency,
      int leader,
      List<Abstention> abstentions,
      long blocksBehind,
      long stalledMillis) {}

  private final Ports ports;
  private final Committee committee;
  private final long timeoutMillis;
  private final DurableOutbox outbox;
  private final Pool pool;
  private final Core core;
  private final Voting voting;
  private final Succession succession;
  private final CatchUp catchUp;
  private final LeaderTimeout leaderTimeout;
  private final Attendance attendance;
  private final LostVotes lostVotes;
  private final Pace forwards = new Pace();
  private final Pace proposals = new Pace();
  private final Pace[] syncs;

  /** When each peer was last sent a SYNC, or a batch that it asked for. */
  private final long[] relayedMillis;

  private final long[] suppliedMillis;

  private List<Abstention> abstentions;

  /** The ticks so far, as a time. */
  private long nowMillis;

  /**
   * Restores a replica from its chain and vote log. It suspects a silent leader at the time-out.
   */
  public Ordering(Ports ports, long timeoutMillis) {
    this(ports, timeoutMillis, EnumSet.allOf(Remedy.class));
  }

  Ordering(Ports ports, long timeoutMillis, Set<Remedy> remedies) {
    this.ports = ports;
    this.timeoutMillis = timeoutMillis;
    committee = ports.committee();
    outbox = new DurableOutbox(ports.voteLog(), ports.peers(), committee);
    pool = new Pool(ports);
    core = Core.create(committee.self(), committee.size(), remedies);
    voting = new Voting(ports, outbox, pool, core, remedies.contains(Remedy.SEPARATE_REGENCIES));
    succession = new Succession(ports, outbox, pool, core, voting);
    catchUp =
        new CatchUp(
            ports,
            IntStream.range(0, committee.size()).mapToObj(committee::idOf).toList(),
            height -> committee,
            outbox::send);
    leaderTimeout = new LeaderTimeout(timeoutMillis);
    attendance = new Attendance(ports, timeoutMillis);
    lostVotes = new LostVotes(ports);
    relayedMillis = new long[committee.size()];
    syncs = Stream.generate(Pace::new).limit(committee.size()).toArray(Pace[]::new);
    suppliedMillis = new long[committee.size()];
    Arrays.fill(suppliedMillis, -timeoutMillis);

    core.enter(outbox.regency());
    if (succession.isSynced()) {
      core.resume();
    }
    replayVotes();
    if (outbox.wanted() > outbox.regency()) {
      core.suspectLeader();
    }
    resumeVoting();
    abstentions = abstentions();
  }

  private void replayVotes() {
    for (Ballot ballot : outbox.ballots(ports.openHeight())) {
      core.replay(ballot, outbox.batch(ballot.getBatchHash()).orElseThrow());
    }
  }

  /**
   * Takes verified requests, at most a batch of them, from a peer or from this replica's own
   * clients, and passes the latter on to every peer. Returns those for which there is no room.
   */
  public List<Request> submit(int source, List<Request> requests) {
    List<Request> taken = new ArrayList<>();
    List<Request> refused = new ArrayList<>();
    for (Request request : requests) {
      if (!ports.chain().isAnswered(request)) {
        (pool.add(source, request, nowMillis) ? taken : refused).add(request);
      }
    }
    if (source == committee.self() && !taken.isEmpty()) {
      outbox.broadcast(PeerMessage.newBuilder().setBundle(Batch.bundle(taken)));
    }
    return refused;
  }

  /** Takes a message from another replica. Kinds that are not ordering's only show it alive. */
  public void receive(int peer, PeerMessage message) {
    attendance.heard(peer, nowMillis);
    switch (message.getKindCase()) {
      case POSITION -> receive(peer, ofThisEpoch(message.getPosition()));
      case PROPOSAL -> voting.receive(peer, message.getProposal(), message);
      case WRITE -> {
        attendance.voted(peer, message.getWrite().getHeight());
        voting.receive(peer, message.getWrite(), message);
      }
      case ACCEPT -> voting.receive(peer, message.getAccept(), message);
      case COLLECT -> succession.receive(peer, message.getCollect());
      case SYNC -> succession.receive(peer, message.getSync());
      case FETCH_BATCH -> supply(peer, message.getFetchBatch());
      case BATCH -> succession.receiveBatch(message.getBatch());
      case FETCH_DECISIONS -> catchUp.receiveFetch(peer, message.getFetchDecisions());
      case DECISIONS -> catchUp.receive(peer, message.getDecisions(), nowMillis, this::commit);
      default -> {}
    }
  }

  /** Another epoch's regencies are not these. */
  private Position ofThisEpoch(Position position) {
    return position.getEpoch() == committee.epoch()
        ? position
        : position.toBuilder().clearRegency().clearWanted().clearSynced().build();
  }

  private void receive(int peer, Position position) {
    catchUp.receive(peer, position);
    attendance.receive(peer, position);
    lostVotes.receive(peer, position);
    succession.receiveStop(peer, position.getWanted());
    int synced = outbox.sync().getRegency();
    if (position.getSynced() >= synced || position.getRegency() > synced) {
      relayedMillis[peer] = nowMillis;
    } else if (nowMillis - relayedMillis[peer] >= repeatMillis()
        && syncs[peer].allows(outbox.sync().getSerializedSize(), nowMillis)) {
      relayedMillis[peer] = nowMillis;
      outbox.send(peer, PeerMessage.newBuilder().setSync(outbox.sync()));
    }
  }

  private void supply(int peer, ByteString hash) {
    Optional<ByteString> batch = outbox.batch(hash);
    if (batch.isPresent() && nowMillis - suppliedMillis[peer] >= TICK_MILLIS) {
      suppliedMillis[peer] = nowMillis;
      outbox.send(peer, PeerMessage.newBuilder().setBatch(batch.get()));
    }
  }

  /** Notes a new connection to a peer, which may have missed anything. */
  public void connected(int peer) {
    outbox.send(peer, heartbeat());
    repeatTo(peer, true);
  }

  private void repeatTo(int peer, boolean withProposal) {
    succession.repeatTo(peer);
    voting.repeatTo(peer, withProposal);
  }

  private long repeatMillis() {
    return Math.max(1, timeoutMillis / 4 / TICK_MILLIS) * TICK_MILLIS;
  }

  public void tick() {
    nowMillis += TICK_MILLIS;
    catchUp.tick(nowMillis);
    if (nowMillis % HEARTBEAT_MILLIS == 0) {
      outbox.broadcast(heartbeat());
    }
    if (nowMillis % repeatMillis() == 0 && leaderTimeout.stalledMillis() >= repeatMillis()) {
      boolean withProposal = proposals.allows(voting.proposalBytes(), nowMillis);
      Arrays.stream(committee.others()).forEach(peer -> repeatTo(peer, withProposal));
    }
    if (nowMillis % (2 * repeatMillis()) == 0) {
      forwardOverdue();
    }
    watchLeader();
    abstentions = abstentions();
  }

  /** Otherwise a request shown to everyone but the leader would depose every correct leader. */
  private void forwardOverdue() {
    long dueMillis = nowMillis - 2 * repeatMillis();
    pool.dropUntimely(ports.clock().millis());
    pool.oldest(dueMillis).forEach(pool::review);
    List<Request> overdue = pool.oldest(dueMillis);
    List<Request> fresh = pool.takeNewlyOverdue(dueMillis);
    int leader = committee.leaderOf(core.regency());
    if (!overdue.isEmpty()
        && forwards.allows(
            overdue.stream().mapToLong(request -> request.bytes().size()).sum(), nowMillis)) {
      outbox.broadcast(PeerMessage.newBuilder().setBundle(Batch.bundle(overdue)));
      fresh.removeAll(new HashSet<>(overdue));
    }
    // Whatever the pace, the leader is shown each request once.
    if (!fresh.isEmpty() && leader != committee.self()) {
      outbox.send(leader, PeerMessage.newBuilder().setBundle(Batch.bundle(fresh)));
    }
  }

  private void watchLeader() {
    int leader = committee.leaderOf(core.regency());
    boolean leads = leader == committee.self();
    // A replica that is behind cannot tell what the leader has done.
    boolean judges = mayVote() && catchUp.vouchedHeight() <= ports.chain().height();
    // Just after a start, no connection is up yet.
    boolean connected = leads || ports.peers().isConnected(leader) || nowMillis < timeoutMillis;
    Optional<Long> owedSince = pool.owedSinceMillis();
    long silentMillis = leads ? 0 : attendance.silentMillis(leader, nowMillis);
    // A living leader may drop what no quota covers.
    boolean hasWork =
        owedSince.isPresent()
            || (!pool.isEmpty() && (!connected || silentMillis >= timeoutMillis))
            || (!leads && attendance.hasLostVotes(leader))
            || !succession.isSynced()
            || !outbox.ballots(ports.openHeight()).isEmpty();
    LeaderTimeout.Signs signs =
        new LeaderTimeout.Signs(
            judges && hasWork,
            connected,
            voting.isExamining() || succession.isExamining(),
            silentMillis,
            judges ? nowMillis - owedSince.orElse(nowMillis) : 0);
    Optional<String> complaint = leaderTimeout.tick(signs);
    if (complaint.isPresent() && core.wanted() == core.regency() && committee.size() > 1) {
      LOG.warn(
          "asking to replace the leader, replica {}: {}", committee.idOf(leader), complaint.get());
      suspectLeader();
    }
  }

  void suspectLeader() {
    core.suspectLeader();
  }

  /** A store that was replaced by an older one must first regain the height of the last vote. */
  private boolean mayVote() {
    return outbox.memory() == Memory.KEPT
        && ports.openHeight() >= outbox.votedHeight()
        && !ports.chain().hasEnded();
  }

  private void resumeVoting() {
    if (outbox.memory() != Memory.KEPT
        && !ports.chain().hasEnded()
        && lostVotes.areBehindUs(outbox.memory(), core.regency())) {
      if (ports.chain().height() > 0) {
        LOG.info(
            "it cannot have voted on block {} before, and votes from there on", ports.openHeight());
      }
      outbox.noteClearFrom(ports.openHeight());
      outbox.broadcast(heartbeat());
    }
  }

  /**
   * Does all that the events so far allow, and sends what follows from them.
   *
   * @param mayPropose false to wait for requests that are about to come
   */
  public void step(boolean mayPropose) {
    resumeVoting();
    while (true) {
      succession.countStops();
      if (!mayVote()) {
        break;
      }
      succession.step();
      if (!succession.isSynced() || !voting.step(mayPropose)) {
        break;
      }
      commit(voting.decision(), voting.decidedBatch());
      catchUp.keptUp(nowMillis);
      attendance.decided(nowMillis);
    }
    flush();
  }

  private void flush() {
    if (core.regency() != outbox.regency()) {
      leaderTimeout.newRegency();
    }
    if (outbox.noteRegencies(core.regency(), core.wanted())) {
      outbox.broadcast(heartbeat());
    }
    outbox.flush();
  }

  private void commit(Decision decision, Batch batch) {
    // The peers may still need this replica's ACCEPT, and should not wait for its execution.
    flush();
    ports.chain().append(decision, batch);
    Optional<Request> oldest = pool.firstOwed();
    boolean crowded = pool.isCrowded(batch);
    pool.remove(batch);
    leaderTimeout.decided(crowded && oldest.filter(pool::contains).isEmpty());
    core.advance();
    replayVotes();
  }

  private PeerMessage.Builder heartbeat() {
    return PeerMessage.newBuilder().setPosition(position());
  }

  Position position() {
    boolean onlyMay =
        outbox.votedHeight() == ports.openHeight() && outbox.ballots(ports.openHeight()).isEmpty();
    return Position.newBuilder()
        .setHeight(ports.chain().height())
        .setOldest(ports.chain().oldest())
        .setRegency(core.regency())
        .setWanted(core.wanted())
        .setSynced(outbox.sync().getRegency())
        .setClockMillis(ports.clock().millis())
        .setVoted(outbox.votedHeight() - (onlyMay ? 1 : 0))
        .setMemory(outbox.memory())
        .setEpoch(committee.epoch())
        .build();
  }

  private List<Abstention> abstentions() {
    return attendance.abstentions(position(), nowMillis).stream()
        .map(
            each ->
                each.getReplica() == committee.idOf(committee.self())
                        && outbox.memory() != Memory.KEPT
                    ? each.toBuilder().setReason(lostVotes.reason(outbox.memory())).build()
                    : each)
        .toList();
  }

  public Health health() {
    return new Health(
        core.regency(),
        committee.idOf(committee.leaderOf(core.regency())),
        abstentions,
        Math.max(0, catchUp.vouchedHeight() - ports.chain().height()),
        leaderTimeout.blocklessMillis());
  }

  /** Returns how many requests wait for a block. */
  public int waitingRequests() {
    return pool.size();
  }

  int heldMessages() {
    return voting.heldMessages();
  }
}
