package eve.sdk;

/**
 * Too few replicas answered in time. A transaction may or may not have taken effect, and may still
 * do so until it expires.
 */
public final class UnavailableException extends EveException {
  private static final long serialVersionUID = 1L;

  /** Makes the exception. */
  public UnavailableException(String message) {
    super(message);
  }
}
