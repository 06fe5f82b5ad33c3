package eve.ledger;

/**
 * A failure of this replica's own disk. It is an error, not an exception, so that the contracts can
 * never turn it into a refusal that the other replicas would not share.
 */
public final class StorageFault extends Error {
  private static final long serialVersionUID = 1L;

  public StorageFault(String message, Throwable cause) {
    super(message, cause);
  }
}
