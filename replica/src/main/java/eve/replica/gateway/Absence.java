package eve.replica.gateway;

import eve.ledger.Limits;
import eve.ledger.Transaction;
import eve.replica.store.Store;
import eve.wire.Rejection;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;

/** What a replica says of the blocks, and the history, that lie below its oldest. */
final class Absence {
  private Absence() {}

  /** Says that something is not here, and where it is. */
  static Rejection of(Store store, String what) {
    Rejection.Builder rejection = Rejection.newBuilder().setReason(Rejection.Reason.UNAVAILABLE);
    if (!store.hasDropped()) {
      return rejection
          .setMessage(
              what + " is not here: older blocks are still being fetched, if any replica has them")
          .build();
    }
    LocalDate day =
        LocalDate.ofInstant(Instant.ofEpochMilli(lastMissingMillis(store)), ZoneOffset.UTC);
    return rejection
        .setArchived(true)
        .setMessage(
            what
                + " has left the store for the archive, whose files reach to "
                + day
                + " or beyond")
        .build();
  }

  /** Tells whether a transaction could be in a block that is not here, and in none that is. */
  static boolean mayHide(Store store, Transaction transaction) {
    return store.oldest() > 1
        && transaction.expiryMillis() <= lastMissingMillis(store) + Limits.MAX_LIFETIME_MILLIS;
  }

  /** The header below the oldest block is kept. */
  private static long lastMissingMillis(Store store) {
    return store
        .ifHeld(Long.MAX_VALUE, () -> store.header(store.oldest() - 1).getHeader().getTimeMillis())
        .orElseThrow();
  }
}
