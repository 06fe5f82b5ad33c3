package eve.replica.transfer;

import eve.ledger.InvalidMessageException;
import eve.ledger.Network;
import eve.ledger.StorageFault;
import eve.replica.chain.Blocks;
import eve.replica.load.Bounds;
import eve.replica.ordering.Peers;
import eve.replica.store.Store;
import eve.wire.Empty;
import eve.wire.Header;
import eve.wire.peer.Block;
import eve.wire.peer.History;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Position;
import eve.wire.peer.SnapshotOffer;
import eve.wire.peer.StatePage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Fetches and serves snapshots and history. It belongs to one thread, but for {@link #isFar} and
 * {@link #awaitsOldBlocks}.
 */
public final class Transfers implements AutoCloseable {
  /** How often {@link #tick} is to be called. */
  public static final long TICK_MILLIS = 100;

  private static final Logger LOG = LoggerFactory.getLogger(Transfers.class);

  /**
   * Peers offer only a state whose header is signed, and that may wait for this very replica's
   * signature. After so long without an offer it replays the chain instead.
   */
  private static final long OFFER_PATIENCE_MILLIS = 12_000;

  /** So long it waits for its next block from the few that may still have it. */
  private static final long STRANDED_MILLIS = 5000;

  /**
   * Where a snapshot goes.
   *
   * @param gap a store of at most this height takes a snapshot from a peer that is more ahead
   * @param onStaged is called once the folder holds a complete store
   * @param hasEnough tells whether the store wants no older blocks
   */
  public record Staging(Path folder, long gap, Runnable onStaged, BooleanSupplier hasEnough) {}

  private final Network network;
  private final Blocks blocks;
  private final Store store;
  private final Peers peers;
  private final Staging staging;
  private final Position[] positions;
  private final Sources sources;
  private final Donor donor;
  private @Nullable Download download;
  private boolean staged;
  private volatile long unansweredMillis;
  private volatile boolean peersLackOlder;
  private long sealedAtLastTick;
  private long strandedMillis;

  public Transfers(Network network, int self, Store store, Peers peers, Staging staging) {
    this.network = network;
    this.store = store;
    this.peers = peers;
    this.staging = staging;
    blocks = new Blocks(network);
    int ids = Collections.max(network.everyId()) + 1;
    positions = new Position[ids];
    Arrays.fill(positions, Position.getDefaultInstance());
    sources = new Sources(ids, network.size() - 1, self);
    donor = new Donor(store, peers);
  }

  /** Tells whether a peer is so far ahead that its snapshot is wanted in place of its blocks. */
  public boolean isFar(Position position) {
    long height = store.height();
    return unansweredMillis < OFFER_PATIENCE_MILLIS
        && height <= staging.gap()
        && position.getHeight() > height + staging.gap();
  }

  /** Tells whether some peer has dropped blocks, so that this store's may be the last of them. */
  public boolean holdsRareBlocks() {
    return store.height() > 0
        && Arrays.stream(positions).anyMatch(peer -> peer.getOldest() > store.oldest());
  }

  /** Tells whether it wants older blocks, and does not know that its peers lack them. */
  public boolean awaitsOldBlocks() {
    return store.oldest() > 1 && !peersLackOlder && !staging.hasEnough().getAsBoolean();
  }

  private void notePeersReach() {
    long[] reaches =
        network.replicas().stream()
            .mapToInt(Network.Node::id)
            .filter(peers::isConnected)
            .mapToLong(peer -> positions[peer].getOldest())
            .filter(oldest -> oldest > 0)
            .toArray();
    peersLackOlder =
        reaches.length + 1 >= network.quorum()
            && Arrays.stream(reaches).allMatch(oldest -> oldest >= store.oldest());
  }

  private Stream<Position> ofVoters() {
    return network.replicas().stream().map(node -> positions[node.id()]);
  }

  private boolean lacksNext(Position position) {
    return position.getOldest() > store.sealedHeight() + 1;
  }

  /**
   * A replica that was away for longer than its peers keep blocks can go on only from a snapshot.
   * So it is with one that has the blocks, and keeps up, but lacks their signatures.
   */
  private void watchForStranding() {
    boolean stranded =
        store.sealedHeight() == sealedAtLastTick
            && ofVoters().filter(this::lacksNext).count() > network.faults();
    strandedMillis = stranded ? strandedMillis + TICK_MILLIS : 0;
    sealedAtLastTick = store.sealedHeight();
    if (strandedMillis == STRANDED_MILLIS) {
      LOG.warn("its peers no longer keep block {}, so it takes a snapshot", sealedAtLastTick + 1);
    }
  }

  private boolean isStranded() {
    return strandedMillis >= STRANDED_MILLIS;
  }

  public void receive(int peer, PeerMessage message) {
    try {
      switch (message.getKindCase()) {
        case POSITION -> positions[peer] = message.getPosition();
        case FETCH_SNAPSHOT, FETCH_PAGE, FETCH_HISTORY -> donor.receive(peer, message);
        case SNAPSHOT -> receive(peer, message.getSnapshot());
        case PAGE -> receive(peer, message.getPage());
        case HISTORY -> receive(peer, message.getHistory());
        default -> {}
      }
    } catch (InvalidMessageException e) {
      LOG.warn("replica {} served bad data, so another is asked: {}", peer, e.getMessage());
      sources.end(false);
    } catch (IOException e) {
      throw new StorageFault("cannot store a snapshot in " + staging.folder(), e);
    }
  }

  public void tick() {
    donor.tick();
    watchForStranding();
    notePeersReach();
    if (download == null && Arrays.stream(positions).anyMatch(this::isFar)) {
      noteUnanswered();
    }
    if (staged || sources.keepsWaiting()) {
      return;
    }
    dropDownload();
    if (isStranded()) {
      ask(
          position -> position.getHeight() > store.sealedHeight(),
          PeerMessage.newBuilder().setFetchSnapshot(Empty.newBuilder()));
    } else if (store.oldest() > 1) {
      fetchHistory();
    } else {
      ask(this::isFar, PeerMessage.newBuilder().setFetchSnapshot(Empty.newBuilder()));
    }
  }

  private void ask(Predicate<Position> canServe, PeerMessage.Builder request) {
    sources
        .next(peer -> peers.isConnected(peer) && canServe.test(positions[peer]))
        .ifPresent(peer -> peers.send(peer, request.build()));
  }

  private void receive(int peer, SnapshotOffer offer) throws InvalidMessageException, IOException {
    if (!sources.awaits(peer) || download != null || (store.oldest() > 1 && !isStranded())) {
      return;
    }
    long height = offer.getHeader().getHeader().getHeight();
    long[] heights = ofVoters().mapToLong(Position::getHeight).sorted().toArray();
    long vouched = heights[heights.length - 1 - network.faults()];
    if (height <= (isStranded() ? store.sealedHeight() : store.height() + staging.gap())
        || height < vouched - staging.gap()
        || height < network.epoch().firstHeight() - 1) {
      throw new InvalidMessageException("its snapshot is an old one");
    }
    download = new Download(network, offer, staging.folder());
    LOG.info("fetching the state at block {} from replica {}", height, peer);
    sources.renew();
    fetchPage(peer, download);
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Only this thread writes it.
  private void noteUnanswered() {
    unansweredMillis += TICK_MILLIS;
    if (unansweredMillis == OFFER_PATIENCE_MILLIS) {
      LOG.warn("no peer has offered a snapshot, so the chain is replayed");
    }
  }

  private void fetchPage(int peer, Download running) {
    peers.send(peer, PeerMessage.newBuilder().setFetchPage(running.request()).build());
  }

  private void receive(int peer, StatePage page) throws InvalidMessageException {
    Download running = download;
    if (!sources.awaits(peer) || running == null || !page.getRequest().equals(running.request())) {
      return;
    }
    sources.earn(running.add(page));
    if (page.getLast()) {
      dropDownload();
      sources.end(true);
      staged = true;
      staging.onStaged().run();
    } else {
      fetchPage(peer, running);
    }
  }

  private void fetchHistory() {
    long from = store.oldest() - 1;
    ask(
        position ->
            position.getOldest() <= from
                && from <= position.getHeight()
                && !staging.hasEnough().getAsBoolean(),
        PeerMessage.newBuilder().setFetchHistory(from));
  }

  /** Each block is the one that the next names, so the keys of an earlier epoch can forge none. */
  private void receive(int peer, History history) throws InvalidMessageException {
    if (!sources.awaits(peer) || store.oldest() == 1 || download != null) {
      return;
    }
    long height = store.oldest();
    for (Block block : history.getBlocksList()) {
      height--;
      blocks.checkFetched(block, height);
      if (!isNext(block.getHeader().getHeader())) {
        throw new InvalidMessageException(
            "block " + height + " is not the one that the next names");
      }
      store.addOldBlock(block);
    }
    sources.end(
        history.getBlocksCount() >= Bounds.FETCH_BLOCKS
            || history.getSerializedSize() >= Bounds.FETCH_BYTES);
    if (store.oldest() == 1) {
      LOG.info("all older blocks have been fetched");
    } else if (history.getBlocksCount() > 0) {
      fetchHistory();
    }
  }

  /** The store has the header after it, unless it is the snapshot's own. */
  private boolean isNext(Header old) {
    long height = old.getHeight();
    return store
        .heldHeader(height + 1)
        .map(after -> after.getHeader().getPrevious().equals(blocks.link(old)))
        .orElseGet(
            () ->
                store.heldHeader(height).filter(held -> held.getHeader().equals(old)).isPresent());
  }

  private void dropDownload() {
    if (download != null) {
      download.close();
      download = null;
    }
  }

  @Override
  public void close() {
    dropDownload();
    donor.close();
  }
}
