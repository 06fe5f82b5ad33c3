package eve.ledger;

/**
 * A query needs a part of the {@link History} that this copy of the ledger does not hold. That is
 * no result of the contracts, since another replica may hold it.
 */
public final class NotKept extends Error {
  private static final long serialVersionUID = 1L;

  /** Takes what is lacking, such as "window 7". */
  public NotKept(String what) {
    super(what, null, false, false);
  }
}
