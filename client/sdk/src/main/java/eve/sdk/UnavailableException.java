package eve.sdk;

import java.util.concurrent.CompletionException;

/**
 * Too few replicas answered in time. A transaction may or may not have taken effect, and may still
 * do so until it expires.
 */
public final class UnavailableException extends EveException {
  private static final long serialVersionUID = 1L;

  private final boolean archived;

  /** Makes the exception. */
  public UnavailableException(String message) {
    this(message, false);
  }

  private UnavailableException(String message, boolean archived) {
    super(message);
    this.archived = archived;
  }

  static UnavailableException archived(String word) {
    return new UnavailableException("Too few replicas still hold this: " + word + ".", true);
  }

  /**
   * Tells whether what was asked for has left the replicas for their archives, so that asking again
   * is no use.
   */
  public boolean isArchived() {
    return archived;
  }

  /** Internal. Tells whether a future failed for that reason. */
  public static boolean isArchived(Throwable failure) {
    Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
    return cause instanceof UnavailableException outage && outage.archived;
  }
}
