package eve.replica.transfer;

import com.google.protobuf.ByteString;
import eve.ledger.Headers;
import eve.ledger.InvalidMessageException;
import eve.ledger.Network;
import eve.ledger.Protocol;
import eve.replica.store.IncomingStore;
import eve.wire.SignedHeader;
import eve.wire.peer.PageRequest;
import eve.wire.peer.SnapshotOffer;
import eve.wire.peer.StateItem;
import eve.wire.peer.StatePage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;

/** One peer's snapshot as it arrives. It becomes a store only if all of it is the signed state. */
final class Download implements AutoCloseable {
  /** How the items of one protocol's snapshot are ordered and checked. */
  interface Proof {
    Comparator<ByteString> order();

    /**
     * Stores the next items as far as it can, and returns the bytes for which the peer earns time.
     */
    long take(List<StateItem> items, boolean last, IncomingStore store)
        throws InvalidMessageException;
  }

  private final SignedHeader header;
  private final Proof proof;
  private final IncomingStore store;
  private ByteString after = ByteString.EMPTY;

  /** Checks the offer against a quorum's signatures, and starts a store for it. */
  Download(Network network, SnapshotOffer offer, Path folder)
      throws InvalidMessageException, IOException {
    header = offer.getHeader();
    Headers.check(network, header);
    Protocol protocol = Protocol.of(header.getHeader());
    ByteString root = header.getHeader().getStateRoot();
    proof =
        protocol.keepsStateBounded()
            ? new SumProof(offer.getPieceDigests(), root)
            : new TreeProof(offer.getPieceDigests(), root);
    store = new IncomingStore(folder, network.id(), protocol);
  }

  PageRequest request() {
    return PageRequest.newBuilder()
        .setHeight(header.getHeader().getHeight())
        .setAfter(after)
        .build();
  }

  /**
   * Takes the page that {@link #request} asks for. After the last one the store is complete.
   *
   * @return the bytes for which the peer earns time
   */
  long add(StatePage page) throws InvalidMessageException {
    if (!page.getLast() && page.getItemsCount() == 0) {
      throw new InvalidMessageException("it sends an empty page");
    }
    for (StateItem item : page.getItemsList()) {
      if (item.getKey().isEmpty()
          || (!after.isEmpty() && proof.order().compare(after, item.getKey()) >= 0)) {
        throw new InvalidMessageException("its keys are out of order");
      }
      after = item.getKey();
    }
    long earned = proof.take(page.getItemsList(), page.getLast(), store);
    if (page.getLast()) {
      store.finish(header);
    }
    return earned;
  }

  @Override
  public void close() {
    store.close();
  }
}
