package eve.replica.gateway;

import com.google.protobuf.ByteString;
import eve.crypto.Merkle;
import eve.ledger.Protocol;
import eve.ledger.Receipts;
import eve.replica.store.Damage;
import eve.replica.store.Store;
import eve.wire.Entry;
import eve.wire.Receipt;
import eve.wire.SignedHeader;
import java.util.Arrays;
import java.util.List;

/** A sealed block's entries with their Merkle tree. */
record ProvenBlock(SignedHeader header, List<Entry> entries, Merkle tree) {
  static Recent<ProvenBlock> recent(Store store) {
    return new Recent<>(height -> load(store, height), block -> Recent.weight(block.entries()));
  }

  private static ProvenBlock load(Store store, long height) {
    SignedHeader header = store.header(height);
    List<Entry> entries = store.entries(height);
    Merkle tree = Receipts.tree(Protocol.of(header.getHeader()), entries);
    if (!Arrays.equals(tree.root(), header.getHeader().getEntriesRoot().toByteArray())) {
      throw new Damage("block " + height + ": its results are not those that its header names");
    }
    return new ProvenBlock(header, entries, tree);
  }

  /** Returns the receipt, without its block, of the transaction that should be at an index. */
  Receipt.Builder receipt(int index, ByteString transactionId) {
    if (index < 0
        || index >= entries.size()
        || !entries.get(index).getTransactionId().equals(transactionId)) {
      throw new Damage("the index of transactions leads to the wrong one");
    }
    return Receipts.of(entries.get(index), index, tree);
  }
}
