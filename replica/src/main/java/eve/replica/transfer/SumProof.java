package eve.replica.transfer;

import com.google.protobuf.ByteString;
import eve.ledger.InvalidMessageException;
import eve.replica.store.IncomingStore;
import eve.replica.store.StateSum;
import eve.wire.peer.StateItem;
import java.util.Comparator;
import java.util.List;

/**
 * A snapshot from protocol 2 on. Its hash is known only at the end, but its size is signed. So a
 * liar can waste no more room or time than one who serves the truth and stops before the last page.
 */
final class SumProof implements Download.Proof {
  private final ByteString root;
  private long bytesLeft;

  SumProof(ByteString summary, ByteString root) throws InvalidMessageException {
    if (summary.size() != StateSum.SUMMARY_BYTES || !StateSum.rootOf(summary).equals(root)) {
      throw new InvalidMessageException("its summary is not that of the signed state");
    }
    this.root = root;
    bytesLeft = StateSum.sizeIn(summary);
  }

  @Override
  public Comparator<ByteString> order() {
    return ByteString.unsignedLexicographicalComparator();
  }

  @Override
  public long take(List<StateItem> items, boolean last, IncomingStore store)
      throws InvalidMessageException {
    long bytes =
        items.stream().mapToLong(item -> StateSum.sizeOf(item.getKey(), item.getValue())).sum();
    bytesLeft -= bytes;
    if (bytesLeft < 0) {
      throw new InvalidMessageException("it sends more than the signed state holds");
    }
    store.add(items);
    if (last && !store.summedRoot().equals(root)) {
      throw new InvalidMessageException("its state is not the signed one");
    }
    return bytes;
  }
}
