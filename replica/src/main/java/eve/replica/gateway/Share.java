package eve.replica.gateway;

import eve.replica.load.Bounds;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongSupplier;

/** What the connections of one identity are using. It belongs to the event loop, but as noted. */
final class Share {
  /** Counted down by the readers' thread. */
  final AtomicInteger queries = new AtomicInteger();

  /** Belongs to the readers' thread. */
  int subscriptions;

  int connections;
  int pendingRequests;
  long pendingBytes;
  private double tokens = Bounds.IDENTITY_REQUESTS_PER_SECOND;
  private long refilledNanos;
  private final LongSupplier nanoTime;

  Share(LongSupplier nanoTime) {
    this.nanoTime = nanoTime;
    refilledNanos = nanoTime.getAsLong();
  }

  /** Counts a request against the identity's rate, and tells whether it is within it. */
  boolean admitsRequest() {
    refill();
    if (tokens < 1) {
      return false;
    }
    tokens--;
    return true;
  }

  /** Tells whether forgetting it would give its identity nothing. */
  boolean isUnused() {
    refill();
    return connections == 0
        && pendingRequests == 0
        && queries.get() == 0
        && tokens == Bounds.IDENTITY_REQUESTS_PER_SECOND;
  }

  private void refill() {
    long nowNanos = nanoTime.getAsLong();
    double earned = (nowNanos - refilledNanos) * 1e-9 * Bounds.IDENTITY_REQUESTS_PER_SECOND;
    tokens = Math.min(Bounds.IDENTITY_REQUESTS_PER_SECOND, tokens + earned);
    refilledNanos = nowNanos;
  }
}
