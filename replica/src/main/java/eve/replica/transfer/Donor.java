package eve.replica.transfer;

import eve.replica.load.Bounds;
import eve.replica.ordering.Peers;
import eve.replica.store.Store;
import eve.wire.peer.Block;
import eve.wire.peer.History;
import eve.wire.peer.PageRequest;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.SnapshotOffer;
import eve.wire.peer.StatePage;
import java.util.BitSet;
import java.util.Iterator;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Serves snapshots and old blocks. It keeps at most one state pinned for each peer, and answers
 * each at most once a tick, so that asking cannot keep this replica busy.
 */
final class Donor implements AutoCloseable {
  private static final int LEASE_TICKS = (int) (30_000 / Transfers.TICK_MILLIS);

  private static final class Lease {
    final Store.Pieces pieces;
    int ticksLeft = LEASE_TICKS;
    boolean offered;

    Lease(Store.Pieces pieces) {
      this.pieces = pieces;
    }
  }

  private final Store store;
  private final Peers peers;
  private final Map<Integer, Lease> leases = new TreeMap<>();
  private final BitSet servedThisTick = new BitSet();

  /** Each peer's latest request that waits for the next tick. */
  private final Map<Integer, Runnable> deferred = new TreeMap<>();

  Donor(Store store, Peers peers) {
    this.store = store;
    this.peers = peers;
  }

  /** Takes a request for a snapshot, a page or history. */
  void receive(int peer, PeerMessage request) {
    Runnable answer =
        switch (request.getKindCase()) {
          case FETCH_PAGE -> () -> page(peer, request.getFetchPage());
          case FETCH_HISTORY -> () -> history(peer, request.getFetchHistory());
          default -> () -> offer(peer);
        };
    if (servedThisTick.get(peer)) {
      deferred.put(peer, answer);
    } else {
      servedThisTick.set(peer);
      answer.run();
    }
  }

  private void offer(int peer) {
    Lease earlier = leases.put(peer, new Lease(store.pieces()));
    if (earlier != null) {
      earlier.pieces.state().close();
    }
  }

  /**
   * Answers what waits, sends the offers whose headers have been signed by now, and ends unused
   * leases.
   */
  void tick() {
    servedThisTick.clear();
    deferred.keySet().forEach(servedThisTick::set);
    deferred.values().forEach(Runnable::run);
    deferred.clear();
    for (Iterator<Map.Entry<Integer, Lease>> each = leases.entrySet().iterator();
        each.hasNext(); ) {
      Map.Entry<Integer, Lease> entry = each.next();
      Lease lease = entry.getValue();
      long height = lease.pieces.state().height();
      if (!lease.offered && height <= store.sealedHeight()) {
        lease.offered = true;
        store
            .heldHeader(height)
            .map(
                header ->
                    SnapshotOffer.newBuilder()
                        .setHeader(header)
                        .setPieceDigests(lease.pieces.digests()))
            .ifPresent(
                offer ->
                    peers.send(
                        entry.getKey(), PeerMessage.newBuilder().setSnapshot(offer).build()));
      }
      if (--lease.ticksLeft == 0) {
        lease.pieces.state().close();
        each.remove();
      }
    }
  }

  private void page(int peer, PageRequest request) {
    Lease lease = leases.get(peer);
    if (lease != null && lease.pieces.state().height() == request.getHeight()) {
      lease.ticksLeft = LEASE_TICKS;
      StatePage.Builder page = lease.pieces.state().page(request.getAfter(), Bounds.FETCH_BYTES);
      peers.send(peer, PeerMessage.newBuilder().setPage(page.setRequest(request)).build());
    }
  }

  private void history(int peer, long from) {
    History.Builder history = History.newBuilder();
    long bytes = 0;
    for (long height = from;
        height >= store.oldest()
            && height <= store.sealedHeight()
            && history.getBlocksCount() < Bounds.FETCH_BLOCKS
            && bytes < Bounds.FETCH_BYTES;
        height--) {
      long wanted = height;
      Optional<Block> block = store.ifHeld(wanted, () -> store.block(wanted));
      block.ifPresent(history::addBlocks);
      bytes += block.map(Block::getSerializedSize).orElse(0);
    }
    peers.send(peer, PeerMessage.newBuilder().setHistory(history).build());
  }

  @Override
  public void close() {
    leases.values().forEach(lease -> lease.pieces.state().close());
    leases.clear();
  }
}
