package eve.replica.transfer;

import com.google.protobuf.ByteString;
import eve.crypto.Hashes;
import eve.ledger.InvalidMessageException;
import eve.replica.load.Bounds;
import eve.replica.store.IncomingStore;
import eve.replica.store.StateTree;
import eve.wire.peer.StateItem;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** A snapshot of protocol 1. Nothing is kept of a piece until its digest has matched. */
final class TreeProof implements Download.Proof {
  /** What an item takes in memory besides its bytes. */
  private static final int ITEM_BYTES = 128;

  private final ByteString digests;
  private final List<StateItem> waiting = new ArrayList<>();
  private long waitingBytes;
  private int piece;

  TreeProof(ByteString digests, ByteString root) throws InvalidMessageException {
    if (digests.size() != StateTree.PIECES * Hashes.BYTES
        || !StateTree.rootOf(digests).equals(root)) {
      throw new InvalidMessageException("its pieces are not those of the signed state");
    }
    this.digests = digests;
  }

  @Override
  public Comparator<ByteString> order() {
    return StateTree.ORDER;
  }

  @Override
  public long take(List<StateItem> items, boolean last, IncomingStore store)
      throws InvalidMessageException {
    long checked = 0;
    for (StateItem item : items) {
      checked += completeBelow(StateTree.bucketOf(item.getKey()) / StateTree.FAN_OUT, store);
      waiting.add(item);
      waitingBytes += item.getSerializedSize();
      if (waitingBytes + (long) ITEM_BYTES * waiting.size() > Bounds.PIECE_WEIGHT) {
        throw new InvalidMessageException("piece " + piece + " is too large");
      }
    }
    return checked + (last ? completeBelow(StateTree.PIECES, store) : 0);
  }

  private long completeBelow(int end, IncomingStore store) throws InvalidMessageException {
    long checked = 0;
    for (; piece < end; piece++) {
      if (!StateTree.piece(waiting)
          .equals(digests.substring(piece * Hashes.BYTES, (piece + 1) * Hashes.BYTES))) {
        throw new InvalidMessageException("piece " + piece + " is not the signed one");
      }
      if (!waiting.isEmpty()) {
        store.add(waiting);
      }
      checked += waitingBytes;
      waiting.clear();
      waitingBytes = 0;
    }
    return checked;
  }
}
