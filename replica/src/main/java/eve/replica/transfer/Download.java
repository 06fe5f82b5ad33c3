package eve.replica.transfer;

import com.google.protobuf.ByteString;
import eve.crypto.Hashes;
import eve.ledger.Headers;
import eve.ledger.InvalidMessageException;
import eve.ledger.Network;
import eve.replica.load.Bounds;
import eve.replica.store.IncomingStore;
import eve.replica.store.StateTree;
import eve.wire.peer.PageRequest;
import eve.wire.peer.SnapshotOffer;
import eve.wire.peer.StateItem;
import eve.wire.peer.StatePage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** One peer's snapshot as it arrives. Nothing is kept of a piece until its digest has matched. */
final class Download implements AutoCloseable {

  /** What an item takes in memory besides its bytes. */
  private static final int ITEM_BYTES = 128;

  private final SnapshotOffer offer;
  private final IncomingStore store;
  private final List<StateItem> items = new ArrayList<>();
  private long itemBytes;
  private long checkedBytes;
  private int piece;
  private ByteString after = ByteString.EMPTY;

  /** Checks the offer against a quorum's signatures, and starts a store for it. */
  Download(Network network, SnapshotOffer offer, Path folder)
      throws InvalidMessageException, IOException {
    Headers.check(network, offer.getHeader());
    if (offer.getPieceDigests().size() != StateTree.PIECES * Hashes.BYTES
        || !StateTree.rootOf(offer.getPieceDigests())
            .equals(offer.getHeader().getHeader().getStateRoot())) {
      throw new InvalidMessageException("its pieces are not those of the signed state");
    }
    this.offer = offer;
    store = new IncomingStore(folder, network.id());
  }

  PageRequest request() {
    return PageRequest.newBuilder()
        .setHeight(offer.getHeader().getHeader().getHeight())
        .setAfter(after)
        .build();
  }

  /**
   * Takes the page that {@link #request} asks for. After the last one the store is complete.
   *
   * @return the bytes of the pieces that it has completed
   */
  long add(StatePage page) throws InvalidMessageException {
    long before = checkedBytes;
    if (!page.getLast() && page.getItemsCount() == 0) {
      throw new InvalidMessageException("it sends an empty page");
    }
    for (StateItem item : page.getItemsList()) {
      if (!after.isEmpty() && StateTree.ORDER.compare(after, item.getKey()) >= 0) {
        throw new InvalidMessageException("its keys are out of order");
      }
      after = item.getKey();
      completePiecesBelow(StateTree.bucketOf(after) / StateTree.FAN_OUT);
      items.add(item);
      itemBytes += item.getSerializedSize() + ITEM_BYTES;
      if (itemBytes > Bounds.PIECE_WEIGHT) {
        throw new InvalidMessageException("piece " + piece + " is too large");
      }
    }
    if (page.getLast()) {
      completePiecesBelow(StateTree.PIECES);
      store.finish(offer.getHeader());
    }
    return checkedBytes - before;
  }

  private void completePiecesBelow(int end) throws InvalidMessageException {
    for (; piece < end; piece++) {
      ByteString signed =
          offer.getPieceDigests().substring(piece * Hashes.BYTES, (piece + 1) * Hashes.BYTES);
      if (!StateTree.piece(items).equals(signed)) {
        throw new InvalidMessageException("piece " + piece + " is not the signed one");
      }
      if (!items.isEmpty()) {
        store.add(items);
      }
      checkedBytes += itemBytes - (long) ITEM_BYTES * items.size();
      items.clear();
      itemBytes = 0;
    }
  }

  @Override
  public void close() {
    store.close();
  }
}
