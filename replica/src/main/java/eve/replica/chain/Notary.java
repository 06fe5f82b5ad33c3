package eve.replica.chain;

import com.google.protobuf.ByteString;
import eve.crypto.SigningKey;
import eve.ledger.Epoch;
import eve.ledger.Headers;
import eve.ledger.Network;
import eve.replica.load.Bounds;
import eve.replica.ordering.Neighbours;
import eve.replica.ordering.Peers;
import eve.replica.store.Damage;
import eve.replica.store.Store;
import eve.wire.Abstention;
import eve.wire.Header;
import eve.wire.ReplicaSignature;
import eve.wire.SignedHeader;
import eve.wire.peer.Endorsement;
import eve.wire.peer.Endorsements;
import eve.wire.peer.PeerMessage;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Gathers a quorum of signatures for each header in turn, which is what makes receipts. It belongs
 * to the ordering thread.
 */
public final class Notary {
  private static final int WINDOW = 2 * Bounds.FETCH_BLOCKS;
  private static final int TICKS_BETWEEN_FETCHES = 4;

  /**
   * So long a header waits for a founder's signature, while neither is over so many blocks behind.
   */
  private static final int FOUNDERS_TICKS = 10;

  private static final int FOUNDERS_LAG = 4;

  /** The header that is next to be sealed, and the peers that have another, with its hash. */
  private record Tally(
      Header header,
      ByteString hash,
      SortedMap<Integer, ReplicaSignature> signatures,
      SortedMap<Integer, ByteString> dissenters) {}

  private final Network network;
  private final int self;
  private final SigningKey key;
  private final Store store;
  private final Peers peers;
  private final List<Integer> neighbours;
  private final LongConsumer onSealed;

  /** Endorsements not looked at yet, by height and then by sender. */
  private final Map<Long, SortedMap<Integer, Endorsement>> inbox = new HashMap<>();

  private final BitSet servedThisTick = new BitSet();

  /** The height of each peer's latest endorsement. */
  private final Map<Integer, Long> endorsed = new HashMap<>();

  private @Nullable Tally tally;
  private int ticksOpen;
  private long heightAtLastTick;
  private long fetchedUpTo;
  private int ticksSinceFetch;

  public Notary(
      Neighbours neighbours, SigningKey key, Store store, Peers peers, LongConsumer onSealed) {
    this.network = neighbours.network();
    this.self = neighbours.self().id();
    this.neighbours = neighbours.ids();
    this.key = key;
    this.store = store;
    this.peers = peers;
    this.onSealed = onSealed;
  }

  /** Signs a header. Only after its sync: a receipt must outlive a power cut on all its signers. */
  public void stored(Header header) {
    Endorsement own = endorse(SignedHeader.newBuilder().setHeader(header).build());
    Endorsements message = Endorsements.newBuilder().addEndorsements(own).build();
    broadcast(PeerMessage.newBuilder().setEndorsements(message).build());
    receive(self, message);
  }

  private Endorsement endorse(SignedHeader stored) {
    ByteString hash = Headers.hash(stored.getHeader());
    return Endorsement.newBuilder()
        .setHeight(stored.getHeader().getHeight())
        .setHeaderHash(hash)
        .addAllSignatures(
            stored.getSignaturesCount() > 0
                ? stored.getSignaturesList()
                : signs(stored.getHeader().getHeight())
                    ? List.of(Headers.sign(self, key, hash))
                    : List.of())
        .build();
  }

  /**
   * Removed keys could have certified a block of an earlier epoch, until it has led to that one's
   * end.
   */
  private boolean signs(long height) {
    Epoch epoch = network.at(height);
    return epoch.voter(self).isPresent()
        && (epoch.number() == network.epoch().number()
            || store.height() >= network.epochs().get(epoch.number() + 1).firstHeight() - 1);
  }

  public void receive(int peer, Endorsements message) {
    for (Endorsement endorsement : message.getEndorsementsList()) {
      long height = endorsement.getHeight();
      endorsed.put(peer, height);
      int size = network.at(height).size();
      if (height > store.sealedHeight()
          && height <= store.sealedHeight() + WINDOW
          && endorsement.getSignaturesCount() <= size
          && endorsement.getSerializedSize() <= 128 * (size + 1)) {
        inbox.computeIfAbsent(height, unused -> new TreeMap<>()).put(peer, endorsement);
      }
    }
    advance();
  }

  private void advance() {
    while (store.sealedHeight() < store.height()) {
      long height = store.sealedHeight() + 1;
      Tally next = tally == null ? open(height) : tally;
      tally = next;
      signOwn(next, height);
      Objects.requireNonNullElse(inbox.remove(height), Map.<Integer, Endorsement>of())
          .forEach((peer, endorsement) -> count(next, peer, endorsement));
      if (isOutvoted(next)) {
        throw new Damage(
            "replicas %s have another header for block %d"
                .formatted(next.dissenters().keySet(), height));
      }
      if (next.signatures().size() < network.at(height).quorum() || awaitsFounders(next)) {
        return;
      }
      store.seal(
          SignedHeader.newBuilder()
              .setHeader(next.header())
              .addAllSignatures(next.signatures().values())
              .build());
      tally = null;
      ticksOpen = 0;
      onSealed.accept(height);
    }
  }

  /**
   * The first release's SDK counts only the signatures of genesis's replicas. Returns how many more
   * of those it would need.
   */
  private int foundersLacking(Tally next) {
    Epoch founders = network.epochs().get(0);
    return founders.quorum() - next.signatures().headMap(founders.size()).size();
  }

  private boolean isFounder(int replica) {
    return replica < network.epochs().get(0).size();
  }

  private boolean awaitsFounders(Tally next) {
    long height = next.header().getHeight();
    int lacking = foundersLacking(next);
    return lacking > 0
        && ticksOpen < FOUNDERS_TICKS
        && store.height() - height <= FOUNDERS_LAG
        && lacking
            <= network.at(height).replicas().stream()
                .map(Network.Node::id)
                .filter(id -> isFounder(id) && !next.signatures().containsKey(id))
                .filter(
                    id ->
                        peers.isConnected(id)
                            && Math.abs(endorsed.getOrDefault(id, 0L) - height) <= FOUNDERS_LAG)
                .count();
  }

  /** Even where no fault is tolerated, one peer's word against this replica's proves nothing. */
  private boolean isOutvoted(Tally next) {
    Collection<ByteString> others = next.dissenters().values();
    return others.stream()
        .anyMatch(hash -> Collections.frequency(others, hash) > Math.max(1, network.faults()));
  }

  /** Returns the peers whose header differs at the first block that lacks signatures. */
  public List<Abstention> dissenters() {
    Tally next = tally;
    return next == null
        ? List.of()
        : next.dissenters().keySet().stream()
            .map(
                peer ->
                    Abstention.newBuilder()
                        .setReplica(peer)
                        .setCause(Abstention.Cause.DIVERGED)
                        .setReason(
                            "its block %d differs from replica %d's; 'eve audit' of each store tells which is right"
                                .formatted(next.header().getHeight(), self))
                        .build())
            .toList();
  }

  private Tally open(long height) {
    Header header = height == store.height() ? store.head() : store.header(height).getHeader();
    return new Tally(header, Headers.hash(header), new TreeMap<>(), new TreeMap<>());
  }

  private void signOwn(Tally next, long height) {
    if (!next.signatures().containsKey(self) && signs(height)) {
      Endorsement own = inbox.getOrDefault(height, new TreeMap<>()).get(self);
      next.signatures()
          .put(
              self,
              own != null && own.getSignaturesCount() > 0
                  ? own.getSignatures(0)
                  : Headers.sign(self, key, next.hash()));
    }
  }

  private void count(Tally next, int peer, Endorsement endorsement) {
    if (!endorsement.getHeaderHash().equals(next.hash())) {
      if (network.epoch().voter(peer).isPresent()) {
        next.dissenters().put(peer, endorsement.getHeaderHash());
      }
      return;
    }
    next.dissenters().remove(peer);
    Epoch epoch = network.at(next.header().getHeight());
    for (ReplicaSignature signature : endorsement.getSignaturesList()) {
      boolean wanted =
          next.signatures().size() < epoch.quorum()
              || (isFounder(signature.getReplica()) && foundersLacking(next) > 0);
      if (wanted && !next.signatures().containsKey(signature.getReplica())) {
        if (!Headers.verifies(epoch, next.hash(), signature)) {
          return;
        }
        next.signatures().put(signature.getReplica(), signature);
      }
    }
  }

  /** Answers a peer that lacks signatures, at most once a tick. */
  public void serve(int peer, long from) {
    if (servedThisTick.get(peer) || from < store.oldest() || from > store.height()) {
      return;
    }
    servedThisTick.set(peer);
    Endorsements.Builder answer = Endorsements.newBuilder();
    store
        .ifHeld(
            from,
            () ->
                LongStream.rangeClosed(from, store.height())
                    .limit(Bounds.FETCH_BLOCKS)
                    .mapToObj(store::header)
                    .toList())
        .ifPresent(headers -> headers.forEach(header -> answer.addEndorsements(endorse(header))));
    peers.send(peer, PeerMessage.newBuilder().setEndorsements(answer).build());
  }

  /** Asks for the signatures that were missed while this replica was away or behind. */
  public void tick() {
    servedThisTick.clear();
    ticksOpen = tally == null ? 0 : Math.min(ticksOpen + 1, FOUNDERS_TICKS);
    advance();
    long sealed = store.sealedHeight();
    ticksSinceFetch = Math.min(ticksSinceFetch + 1, TICKS_BETWEEN_FETCHES);
    if (sealed < heightAtLastTick
        && (ticksSinceFetch == TICKS_BETWEEN_FETCHES || sealed >= fetchedUpTo)) {
      ticksSinceFetch = 0;
      fetchedUpTo = sealed + Bounds.FETCH_BLOCKS;
      broadcast(PeerMessage.newBuilder().setFetchEndorsements(sealed + 1).build());
    }
    heightAtLastTick = store.height();
  }

  private void broadcast(PeerMessage message) {
    neighbours.forEach(peer -> peers.send(peer, message));
  }
}
