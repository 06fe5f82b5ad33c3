package eve.ledger;

import com.google.protobuf.ByteString;
import eve.crypto.Merkle;
import eve.wire.Code;
import eve.wire.Entry;
import eve.wire.Header;
import eve.wire.Proven;
import eve.wire.Receipt;
import eve.wire.SavedReceipt;
import eve.wire.SignedHeader;
import java.util.List;

/** Makes and checks the proof that a transaction is in a block. */
public final class Receipts {
  /** The newest version of a saved receipt. */
  public static final int SAVED_FORMAT = 3;

  /** Its file has room for the largest transaction, and for every epoch. */
  public static final int MAX_SAVED_BYTES = 48 << 20;

  private static final int MAX_REASON_LENGTH = 300;

  private Receipts() {}

  /** Returns what a block of this protocol hashes of an entry. */
  public static Entry leaf(Protocol protocol, Entry entry) {
    return protocol.hashesRefusalTexts() || entry.getResult().getCode() == Code.OK
        ? entry
        : withReason(entry, "");
  }

  /** Returns the tree over the entries of a block of this protocol. */
  public static Merkle tree(Protocol protocol, List<Entry> entries) {
    return Headers.tree(entries.stream().map(entry -> leaf(protocol, entry)).toList());
  }

  /** Returns a refusal's text as one line of a bounded length. */
  public static String reason(String text) {
    return text.codePoints()
        .limit(MAX_REASON_LENGTH)
        .map(c -> c < ' ' ? '?' : c)
        .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
        .toString();
  }

  /**
   * Parts a receipt from the text that its block does not hash, since older clients hash the whole
   * entry.
   */
  public static Proven.Builder inTransit(Receipt.Builder receipt, Header block) {
    Entry entry = receipt.getEntry();
    Entry leaf = leaf(Protocol.of(block), entry);
    return Proven.newBuilder()
        .setReceipt(receipt.setEntry(leaf))
        .setReason(leaf.equals(entry) ? "" : entry.getResult().getMessage());
  }

  /** Puts a receipt that was in transit together again. */
  public static Receipt arrived(Proven proven, SignedHeader block) {
    Receipt.Builder receipt = proven.getReceipt().toBuilder().setBlock(block);
    if (!Protocol.of(block.getHeader()).hashesRefusalTexts()
        && receipt.getEntry().getResult().getCode() != Code.OK) {
      receipt.setEntry(withReason(receipt.getEntry(), reason(proven.getReason())));
    }
    return receipt.build();
  }

  /** Tells whether the receipt has a refusal's text that nothing proves. */
  public static boolean hasUnprovenReason(Receipt receipt) {
    return !leaf(Protocol.of(receipt.getBlock().getHeader()), receipt.getEntry())
        .equals(receipt.getEntry());
  }

  /** Returns a receipt for keeping, in the oldest format that holds it. */
  public static SavedReceipt saved(Transaction transaction, Receipt receipt) {
    return SavedReceipt.newBuilder()
        .setFormatVersion(hasUnprovenReason(receipt) ? 2 : 1)
        .setTransaction(transaction.signed())
        .setReceipt(receipt)
        .build();
  }

  private static Entry withReason(Entry entry, String text) {
    return entry.getResult().getMessage().equals(text)
        ? entry
        : entry.toBuilder().setResult(entry.getResult().toBuilder().setMessage(text)).build();
  }

  /** Returns a receipt without its block, given the tree over the block's entries. */
  public static Receipt.Builder of(Entry entry, int index, Merkle tree) {
    return Receipt.newBuilder()
        .setEntry(entry)
        .setIndex(index)
        .addAllPath(tree.path(index).stream().map(ByteString::copyFrom).toList());
  }

  /** Checks the signatures and the path. */
  public static void check(Network network, Receipt receipt) throws InvalidMessageException {
    Headers.check(network, receipt.getBlock());
    checkPath(receipt);
  }

  /** Returns a saved receipt with the epochs that lead from genesis to its block. */
  public static SavedReceipt withEpochs(Network network, SavedReceipt saved) {
    int epoch = network.at(saved.getReceipt().getBlock().getHeader().getHeight()).number();
    return epoch == 0
        ? saved
        : saved.toBuilder()
            .setFormatVersion(SAVED_FORMAT)
            .clearEpochs()
            .addAllEpochs(network.proofs().subList(0, epoch))
            .build();
  }

  /** Checks a saved receipt, and returns the transaction that it proves. */
  public static Transaction check(Network network, SavedReceipt saved)
      throws InvalidMessageException {
    Transaction transaction = Transaction.parse(saved.getTransaction(), network.id());
    if (!transaction.isAuthentic()
        || !transaction.id().equals(saved.getReceipt().getEntry().getTransactionId())) {
      throw new InvalidMessageException("the transaction is not the one that the block holds");
    }
    check(network.with(saved.getEpochsList()), saved.getReceipt());
    return transaction;
  }

  /**
   * Tells whether so many of a good receipt's signers are left that removed keys cannot have made
   * it.
   */
  public static boolean isVouchedFor(Network network, SavedReceipt saved)
      throws InvalidMessageException {
    Network known = network.with(saved.getEpochsList());
    return Headers.isVouchedFor(known, Headers.check(known, saved.getReceipt().getBlock()));
  }

  /** Checks the path alone, for a block whose signatures are already known to be good. */
  public static void checkPath(Receipt receipt) throws InvalidMessageException {
    Header header = receipt.getBlock().getHeader();
    if (!Merkle.proves(
        header.getEntriesRoot().toByteArray(),
        header.getEntryCount(),
        receipt.getIndex(),
        leaf(Protocol.of(header), receipt.getEntry()).toByteArray(),
        receipt.getPathList().stream().map(ByteString::toByteArray).toList())) {
      throw new InvalidMessageException("the result is not in block " + header.getHeight());
    }
  }
}
