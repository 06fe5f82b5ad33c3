package eve.replica.gateway;

import eve.ledger.Limits;
import eve.ledger.Transaction;
import eve.replica.store.Store;
import eve.wire.Rejection;
import eve.wire.SignedHeader;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;

/** What a replica says of the blocks, and the history, that lie below its oldest. */
record Absence(Store store, Backend backend) {
  /** Says that something is not here, and where it is. */
  Rejection of(String what) {
    Rejection.Builder rejection = Rejection.newBuilder().setReason(Rejection.Reason.UNAVAILABLE);
    if (backend.awaitsOldBlocks()) {
      return rejection
          .setMessage(what + " is not here yet: older blocks are still being fetched")
          .build();
    }
    LocalDate day = LocalDate.ofInstant(Instant.ofEpochMilli(oldestMillis()), ZoneOffset.UTC);
    return rejection
        .setArchived(true)
        .setMessage(what + " has left for the archive, and is in its files up to that of " + day)
        .build();
  }

  /** Tells whether a transaction could be in a block that is not here. */
  boolean mayHide(Transaction transaction) {
    return store.oldest() > 1
        && transaction.expiryMillis() <= oldestMillis() + Limits.MAX_LIFETIME_MILLIS;
  }

  /** No missing block is later than this. */
  private long oldestMillis() {
    long oldest = store.oldest();
    return store
        .heldHeader(oldest)
        .map(SignedHeader::getHeader)
        .orElseGet(store::head)
        .getTimeMillis();
  }
}
