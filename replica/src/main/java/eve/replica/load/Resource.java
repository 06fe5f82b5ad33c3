package eve.replica.load;

/**
 * What clients hold of a replica, with the limits for one identity and for all together. An
 * authority can make any number of identities, so its organisation has a limit too.
 */
public enum Resource {
  CONNECTIONS(32, Bounds.CONNECTIONS),
  /** Long requests that have begun to arrive. */
  ARRIVING_BYTES(8 << 20, 32 << 20),
  /** Those that have been taken and have no receipt yet. */
  TRANSACTIONS(4096, 16_384),
  TRANSACTION_BYTES(8 << 20, 32 << 20),
  QUERIES(4096, 32_768),
  SUBSCRIPTIONS(4096, 32_768),
  /** Of waiting queries and subscriptions together. */
  READ_WEIGHT(16 << 20, 48 << 20),
  /** Replies that wait for their client to read them. */
  UNREAD_BYTES(16 << 20, 64 << 20);

  private final int forIdentity;
  private final int forAll;

  Resource(int forIdentity, int forAll) {
    this.forIdentity = forIdentity;
    this.forAll = forAll;
  }

  public int forIdentity() {
    return forIdentity;
  }

  public int forOrganisation() {
    return forAll / 4 * 3;
  }

  public int forAll() {
    return forAll;
  }
}
