package eve.sdk;

/** Something asked of the replicas that is not yet settled. It lives on the event loop. */
interface Call {
  /** Starts or repeats what is due. Called at once, and then several times a second. */
  void advance(long nowMillis);

  boolean isDone();

  /** Gives up, and tells the caller why. */
  void fail(EveException why);
}
