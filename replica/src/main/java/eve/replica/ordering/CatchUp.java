package eve.replica.ordering;

import eve.replica.load.Bounds;
import eve.replica.load.Turns;
import eve.wire.peer.Decision;
import eve.wire.peer.Decisions;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Position;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.LongFunction;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Fetches missed decisions from whichever peer has them, and serves peers that fetch. */
final class CatchUp {
  private static final Logger LOG = LoggerFactory.getLogger(CatchUp.class);

  /** Being one block behind is normal while its votes are on their way. */
  private static final long GRACE_MILLIS = 100;

  private static final long ANSWER_MILLIS = 1000;

  private final Ports ports;
  private final LongFunction<Committee> committeeAt;
  private final BiConsumer<Integer, PeerMessage.Builder> outbox;
  private final List<Integer> ids;
  private final Position[] positions;
  private final Turns turns;

  /** Where each peer has asked to be served from; 0 if it has not. */
  private final long[] requested;

  private final BitSet servedThisTick = new BitSet();

  /** How far a correct peer was when the last request went out. */
  private long soughtHeight;

  private long levelMillis;

  /**
   * The peers are numbered as the ports have them: the committee's seats, and then any others.
   *
   * @param committeeAt gives the committee that decides a block
   */
  CatchUp(
      Ports ports,
      List<Integer> ids,
      LongFunction<Committee> committeeAt,
      BiConsumer<Integer, PeerMessage.Builder> outbox) {
    this.ports = ports;
    this.outbox = outbox;
    this.ids = ids;
    this.committeeAt = committeeAt;
    int replicas = ids.size();
    positions = new Position[replicas];
    Arrays.fill(positions, Position.getDefaultInstance());
    turns = new Turns(replicas, Math.max(0, ports.committee().self()));
    requested = new long[replicas];
  }

  void receive(int peer, Position position) {
    positions[peer] = position;
  }

  /** Returns a height that some correct peer has reached. */
  long vouchedHeight() {
    long[] heights =
        Arrays.stream(positions)
            .limit(ports.committee().size())
            .mapToLong(Position::getHeight)
            .sorted()
            .toArray();
    return heights[heights.length - 1 - ports.committee().faults()];
  }

  void receiveFetch(int peer, long from) {
    requested[peer] = from;
    serve(peer);
  }

  /** Gives {@code commit} each decision that is next and certified. */
  void receive(int peer, Decisions answer, long nowMillis, BiConsumer<Decision, Batch> commit) {
    int blocks = 0;
    long bytes = 0;
    for (Decision decision : answer.getDecisionsList()) {
      if (decision.getHeight() < ports.openHeight() || ports.chain().hasEnded()) {
        continue;
      }
      Optional<Batch> batch =
          decision.getHeight() == ports.openHeight()
                  && new Proofs(committeeAt.apply(decision.getHeight())).isCertified(decision)
              ? Batch.parse(decision.getBatch())
              : Optional.empty();
      if (batch.isEmpty()) {
        if (turns.isOf(peer)) {
          LOG.warn(
              "replica {} served a bad block {}; asking another",
              ids.get(peer),
              decision.getHeight());
          turns.end(nowMillis, false);
        }
        return;
      }
      commit.accept(decision, batch.get());
      blocks++;
      bytes += decision.getSerializedSize();
    }
    if (turns.isOf(peer)) {
      turns.end(
          nowMillis,
          blocks >= Bounds.FETCH_BLOCKS
              || bytes >= Bounds.FETCH_BYTES
              || (blocks > 0 && ports.chain().height() >= soughtHeight));
      if (blocks > 0) {
        fetch(nowMillis);
      }
    }
  }

  /** Notes a block that this replica decided by its own votes. */
  void keptUp(long nowMillis) {
    levelMillis = nowMillis;
  }

  /** Answers those that asked twice within a tick. */
  void serveWaiting() {
    servedThisTick.clear();
    for (int peer = 0; peer < requested.length; peer++) {
      serve(peer);
    }
  }

  void tick(long nowMillis) {
    serveWaiting();
    if (turns.isRunning() && turns.takenMillis(nowMillis) >= ANSWER_MILLIS) {
      turns.end(nowMillis, false);
    }
    if (Arrays.stream(positions).noneMatch(this::hasNext)) {
      levelMillis = nowMillis;
    } else if (!turns.isRunning()
        && (nowMillis - levelMillis >= GRACE_MILLIS || vouchedHeight() > ports.openHeight() + 2)) {
      fetch(nowMillis);
    }
  }

  private boolean hasNext(Position position) {
    return position.getHeight() >= ports.openHeight()
        && position.getOldest() <= ports.openHeight()
        && !ports.chain().hasEnded();
  }

  private void fetch(long nowMillis) {
    soughtHeight = vouchedHeight();
    turns
        .begin(nowMillis, peer -> hasNext(positions[peer]) && ports.peers().isConnected(peer))
        .ifPresent(
            peer ->
                outbox.accept(
                    peer, PeerMessage.newBuilder().setFetchDecisions(ports.openHeight())));
  }

  /** Answers a peer at most once a tick, so that asking cannot keep this replica busy. */
  private void serve(int peer) {
    if (requested[peer] == 0 || servedThisTick.get(peer)) {
      return;
    }
    Decisions.Builder answer = Decisions.newBuilder();
    long bytes = 0;
    for (long height = requested[peer];
        height >= ports.chain().oldest()
            && height <= ports.chain().height()
            && answer.getDecisionsCount() < Bounds.FETCH_BLOCKS
            && bytes < Bounds.FETCH_BYTES;
        height++) {
      Optional<Decision> decision = ports.chain().heldDecision(height);
      decision.ifPresent(answer::addDecisions);
      bytes += decision.map(Decision::getSerializedSize).orElse(0);
    }
    requested[peer] = 0;
    servedThisTick.set(peer);
    outbox.accept(peer, PeerMessage.newBuilder().setDecisions(answer));
  }
}
