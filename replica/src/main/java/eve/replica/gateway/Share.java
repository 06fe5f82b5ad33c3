package eve.replica.gateway;

import eve.replica.load.Bounds;
import eve.replica.load.Resource;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.LongSupplier;

/**
 * What the connections of one identity are using. Any thread may count; the rate belongs to the
 * event loop.
 */
final class Share {
  /** What an identity, an organisation or all together hold. */
  static final class Use {
    private final Map<Resource, Long> amounts = new EnumMap<>(Resource.class);

    private synchronized long of(Resource resource) {
      return amounts.getOrDefault(resource, 0L);
    }

    private synchronized void add(Resource resource, long amount) {
      amounts.merge(resource, amount, Long::sum);
    }
  }

  private final Use own = new Use();
  private final Use organisation;
  private final Use all;
  private double tokens = Bounds.IDENTITY_REQUESTS_PER_SECOND;
  private long refilledNanos;
  private final LongSupplier nanoTime;

  Share(Use organisation, Use all, LongSupplier nanoTime) {
    this.organisation = organisation;
    this.all = all;
    this.nanoTime = nanoTime;
    refilledNanos = nanoTime.getAsLong();
  }

  boolean hasRoom(Resource resource, long amount) {
    return own.of(resource) + amount <= resource.forIdentity()
        && organisation.of(resource) + amount <= resource.forOrganisation()
        && all.of(resource) + amount <= resource.forAll();
  }

  /** Counts an amount that is taken, or given back if it is negative. */
  void count(Resource resource, long amount) {
    own.add(resource, amount);
    organisation.add(resource, amount);
    all.add(resource, amount);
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
    return Arrays.stream(Resource.values()).allMatch(resource -> own.of(resource) == 0)
        && tokens == Bounds.IDENTITY_REQUESTS_PER_SECOND;
  }

  private void refill() {
    long nowNanos = nanoTime.getAsLong();
    double earned = (nowNanos - refilledNanos) * 1e-9 * Bounds.IDENTITY_REQUESTS_PER_SECOND;
    tokens = Math.min(Bounds.IDENTITY_REQUESTS_PER_SECOND, tokens + earned);
    refilledNanos = nowNanos;
  }
}
