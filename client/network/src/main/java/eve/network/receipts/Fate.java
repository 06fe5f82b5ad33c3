package eve.network.receipts;

import eve.crypto.Identity;
import eve.formats.BadInputException;
import eve.ledger.Transaction;
import eve.network.receipts.PresentChain.Unknown;
import eve.wire.Code;
import eve.wire.Header;
import eve.wire.Receipt;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * What has become of a receipt's transaction.
 *
 * @param reason whole sentences; empty for one that is held in its own block
 */
public record Fate(Status status, String reason) {
  /** Two blocks' times can be this far out of order, since each may be 15 s off. */
  private static final long CLOCK_SLACK_MILLIS = 30_000;

  /** Only a proof gives {@code HELD}. */
  public enum Status {
    HELD,
    LOST,
    UNKNOWN
  }

  static Fate unknown(String reason) {
    return new Fate(Status.UNKNOWN, reason);
  }

  /**
   * Judges a receipt whose proof is good.
   *
   * @param signer gives the keys that signed it, if they are at hand; it is asked only at need
   */
  static Fate of(
      PresentChain chain,
      Transaction transaction,
      Receipt saved,
      Supplier<Optional<Identity>> signer) {
    Header block = saved.getBlock().getHeader();
    String gone = "";
    try {
      boolean reached = block.getHeight() <= chain.height();
      if (reached && chain.header(block.getHeight()).equals(block)) {
        return new Fate(Status.HELD, "");
      }
      gone =
          reached
              ? "The chain has another block " + block.getHeight() + ". "
              : "The chain ends at block " + chain.height() + ". ";
      // Any second inclusion came after the restore, and had no effect after the expiry.
      if (!hasBlockIn(
          chain, block.getTimeMillis() - CLOCK_SLACK_MILLIS, transaction.expiryMillis())) {
        return new Fate(Status.LOST, gone.strip());
      }
      Optional<Identity> keys = signer.get();
      return keys.isEmpty()
          ? unknown(
              gone
                  + "Another block may hold the transaction, and only its signer may ask: run this with --as its folder.")
          : elsewhere(chain, keys.get(), saved, gone);
    } catch (Unknown | BadInputException e) {
      return unknown(
          (gone.isEmpty() ? "" : gone + "Another block may hold the transaction. ")
              + e.getMessage());
    }
  }

  private static Fate elsewhere(PresentChain chain, Identity signer, Receipt saved, String gone)
      throws Unknown {
    Optional<Receipt> again = chain.receipt(signer, saved.getEntry().getTransactionId());
    if (again.isEmpty()) {
      return new Fate(Status.LOST, gone.strip());
    }
    Header block = again.get().getBlock().getHeader();
    if (!chain.header(block.getHeight()).equals(block)) {
      return unknown(gone + "But a replica still gives a receipt from the old chain.");
    }
    Code before = saved.getEntry().getResult().getCode();
    Code now = again.get().getEntry().getResult().getCode();
    String where = "Block " + block.getHeight() + " has the same transaction";
    if (now != Code.OK) {
      return new Fate(
          before == Code.OK ? Status.LOST : Status.HELD, where + ", and refused it (" + now + ").");
    }
    boolean same = again.get().getEntry().getResult().equals(saved.getEntry().getResult());
    return new Fate(
        Status.HELD, where + (same ? "." : ". It took effect there, with another result."));
  }

  /** Bisects for the last block up to the end of the span. Times never fall along a chain. */
  private static boolean hasBlockIn(PresentChain chain, long fromMillis, long untilMillis)
      throws Unknown {
    long low = 0;
    long high = chain.height();
    while (low < high) {
      long middle = high - (high - low) / 2;
      if (isLater(chain, middle, untilMillis)) {
        high = middle - 1;
      } else {
        low = middle;
      }
    }
    return low > 0 && chain.header(low).getTimeMillis() >= fromMillis;
  }

  /** An archived block counts as early. If the search ends on one, its header is missed then. */
  private static boolean isLater(PresentChain chain, long height, long millis) throws Unknown {
    try {
      return chain.header(height).getTimeMillis() > millis;
    } catch (Unknown e) {
      if (e.isArchived()) {
        return false;
      }
      throw e;
    }
  }
}
