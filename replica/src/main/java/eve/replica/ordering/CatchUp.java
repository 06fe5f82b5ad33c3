package eve.replica.ordering;

import eve.replica.load.Bounds;
import eve.wire.peer.Decision;
import eve.wire.peer.Decisions;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Position;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Optional;
import java.util.function.BiConsumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Fetches missed decisions from whichever peer has them, and serves peers that fetch. */
final class CatchUp {
  private static final Logger LOG = LoggerFactory.getLogger(CatchUp.class);

  /** Being one block behind is normal while its votes are on their way. */
  private static final long GRACE_MILLIS = 100;

  private static final long ANSWER_MILLIS = 1000;
  private static final long PASS_OVER_MILLIS = 10_000;
  private static final int NOBODY = -1;

  private final Ports ports;
  private final Proofs proofs;
  private final DurableOutbox outbox;
  private final Position[] positions;
  private final long[] passedOverUntil;

  /** Where each peer has asked to be served from; 0 if it has not. */
  private final long[] requested;

  private final BitSet servedThisTick = new BitSet();
  private int asked = NOBODY;
  private int lastAsked;
  private long askedMillis;
  private long levelMillis;

  CatchUp(Ports ports, DurableOutbox outbox) {
    this.ports = ports;
    this.outbox = outbox;
    proofs = new Proofs(ports.committee());
    int replicas = ports.committee().size();
    positions = new Position[replicas];
    Arrays.fill(positions, Position.getDefaultInstance());
    passedOverUntil = new long[replicas];
    requested = new long[replicas];
  }

  void receive(int peer, Position position) {
    positions[peer] = position;
  }

  /** Returns a height that some correct peer has reached. */
  long vouchedHeight() {
    long[] heights = Arrays.stream(positions).mapToLong(Position::getHeight).sorted().toArray();
    return heights[heights.length - 1 - ports.committee().faults()];
  }

  void receiveFetch(int peer, long from) {
    requested[peer] = from;
    serve(peer);
  }

  /** Gives {@code commit} each decision that is next and certified. */
  void receive(int peer, Decisions answer, long nowMillis, BiConsumer<Decision, Batch> commit) {
    boolean useful = false;
    for (Decision decision : answer.getDecisionsList()) {
      useful = true;
      if (decision.getHeight() < ports.openHeight()) {
        continue;
      }
      Optional<Batch> batch =
          decision.getHeight() == ports.openHeight() && proofs.isCertified(decision)
              ? Batch.parse(decision.getBatch())
              : Optional.empty();
      if (batch.isEmpty()) {
        LOG.warn("replica {} served a bad block {}; asking another", peer, decision.getHeight());
        useful = false;
        break;
      }
      commit.accept(decision, batch.get());
    }
    if (!useful) {
      passedOverUntil[peer] = nowMillis + PASS_OVER_MILLIS;
    }
    if (peer == asked) {
      asked = NOBODY;
      if (useful) {
        fetch(nowMillis);
      }
    }
  }

  /** Notes a block that this replica decided by its own votes. */
  void keptUp(long nowMillis) {
    levelMillis = nowMillis;
  }

  void tick(long nowMillis) {
    servedThisTick.clear();
    for (int peer = 0; peer < requested.length; peer++) {
      serve(peer);
    }
    if (asked != NOBODY && nowMillis - askedMillis >= ANSWER_MILLIS) {
      passedOverUntil[asked] = nowMillis + PASS_OVER_MILLIS;
      asked = NOBODY;
    }
    if (Arrays.stream(positions).noneMatch(this::hasNext)) {
      levelMillis = nowMillis;
    } else if (asked == NOBODY
        && (nowMillis - levelMillis >= GRACE_MILLIS || vouchedHeight() > ports.openHeight() + 2)) {
      fetch(nowMillis);
    }
  }

  private boolean hasNext(Position position) {
    return position.getHeight() >= ports.openHeight() && position.getOldest() <= ports.openHeight();
  }

  /** Asks the peers in turn, those that failed only if no other will do. */
  private void fetch(long nowMillis) {
    for (int step = 1; step <= positions.length; step++) {
      int peer = (lastAsked + step) % positions.length;
      if (hasNext(positions[peer])
          && ports.peers().isConnected(peer)
          && (asked == NOBODY
              || Math.max(nowMillis, passedOverUntil[peer]) < passedOverUntil[asked])) {
        asked = peer;
      }
    }
    if (asked != NOBODY) {
      lastAsked = asked;
      askedMillis = nowMillis;
      outbox.send(asked, PeerMessage.newBuilder().setFetchDecisions(ports.openHeight()));
    }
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
      Decision decision = ports.chain().decision(height);
      answer.addDecisions(decision);
      bytes += decision.getSerializedSize();
    }
    requested[peer] = 0;
    servedThisTick.set(peer);
    outbox.send(peer, PeerMessage.newBuilder().setDecisions(answer));
  }
}
