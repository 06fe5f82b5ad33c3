package eve.replica.ordering;

import java.time.InstantSource;
import java.util.List;

/** A batch that a leader has offered, while its requests' signatures are being checked. */
final class Candidate {
  /** How far from its own clock the time of a fresh batch may be for a replica to vote for it. */
  static final long MAX_SKEW_MILLIS = 15_000;

  private final Batch batch;
  private boolean pending;
  private boolean good = true;

  /** Has those requests examined that are not in the pool, where all are known to be good. */
  Candidate(Batch batch, Pool pool, Examiner examiner) {
    this.batch = batch;
    List<Request> unknown =
        batch.requests().stream().filter(request -> !pool.contains(request)).toList();
    if (!unknown.isEmpty()) {
      pending = true;
      examiner.examine(
          unknown,
          verdict -> {
            good = verdict;
            pending = false;
          });
    }
  }

  static boolean isTimely(Batch batch, InstantSource clock) {
    long nowMillis = clock.millis();
    return batch.timeMillis() >= nowMillis - MAX_SKEW_MILLIS
        && batch.timeMillis() <= nowMillis + MAX_SKEW_MILLIS;
  }

  Batch batch() {
    return batch;
  }

  boolean isPending() {
    return pending;
  }

  boolean isGood() {
    return !pending && good;
  }
}
