package eve.replica.store;

/**
 * Stored data that is not what was written. Like {@link eve.ledger.StorageFault} it is an error, so
 * that no contract can turn it into a refusal. Unlike a failing disk it can be repaired from peers.
 */
public final class Damage extends Error {
  private static final long serialVersionUID = 1L;

  public Damage(String message) {
    super(message);
  }

  public Damage(String message, Throwable cause) {
    super(message, cause);
  }
}
