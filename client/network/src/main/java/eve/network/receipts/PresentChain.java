package eve.network.receipts;

import com.google.protobuf.ByteString;
import eve.crypto.Identity;
import eve.wire.Header;
import eve.wire.Receipt;
import java.util.Optional;

/** What the replicas hold now. Whatever cannot be learnt is thrown, and never guessed. */
interface PresentChain {
  /** The reason why a question has no answer. */
  final class Unknown extends Exception {
    private static final long serialVersionUID = 1L;

    private final boolean archived;

    Unknown(String why, boolean archived) {
      super(why);
      this.archived = archived;
    }

    boolean isArchived() {
      return archived;
    }
  }

  /** Returns the highest height that more replicas claim than may lie. */
  long height() throws Unknown;

  /** Returns the header that a quorum hold at a height from 1. */
  Header header(long height) throws Unknown;

  /** Returns one replica's receipt of a transaction, or nothing if the chain has none. */
  Optional<Receipt> receipt(Identity signer, ByteString transactionId) throws Unknown;
}
