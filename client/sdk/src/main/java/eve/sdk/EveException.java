package eve.sdk;

/** A call to the ledger that did not succeed. */
public abstract sealed class EveException extends RuntimeException
    permits RefusedException, UnavailableException {
  private static final long serialVersionUID = 1L;

  EveException(String message) {
    super(message);
  }
}
