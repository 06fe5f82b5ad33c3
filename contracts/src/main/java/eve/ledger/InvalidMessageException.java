package eve.ledger;

/** A transaction, read or receipt whose form or signature is wrong. */
public final class InvalidMessageException extends Exception {
  private static final long serialVersionUID = 1L;

  public InvalidMessageException(String message) {
    super(message);
  }
}
