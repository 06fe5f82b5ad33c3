package eve.replica.transfer;

import eve.replica.load.Bounds;
import eve.replica.load.Turns;
import java.util.OptionalInt;
import java.util.function.IntPredicate;

/**
 * The peer that is being fetched from, and how long it has left. It earns time only with data that
 * has been checked. Each time that all have run out of it, the link is taken to be half as fast.
 */
final class Sources {
  private static final long ANSWER_MILLIS = 3000;
  private static final long MILLIS_PER_PAGE = 1000;
  private static final long MOST_SAVED_MILLIS = 10_000;
  private static final int MAX_DOUBLINGS = 6;

  private final Turns turns;
  private final int peers;
  private long nowMillis;
  private long deadlineMillis;
  private int tooSlow;

  /** Takes how many ids there are, and how many of those are peers. */
  Sources(int ids, int peers, int self) {
    turns = new Turns(ids, self);
    this.peers = Math.max(1, peers);
  }

  /** Tells whether an answer from this peer is awaited. */
  boolean awaits(int peer) {
    return turns.isOf(peer);
  }

  /** Counts a tick, and tells whether an answer is still awaited. */
  boolean keepsWaiting() {
    nowMillis += Transfers.TICK_MILLIS;
    if (turns.isRunning() && nowMillis >= deadlineMillis) {
      tooSlow++;
      end(false);
    }
    return turns.isRunning();
  }

  /** Starts waiting for the next peer that can serve. */
  OptionalInt next(IntPredicate canServe) {
    renew();
    return turns.begin(nowMillis, canServe);
  }

  /** Starts the wait afresh. */
  void renew() {
    deadlineMillis = nowMillis + stretched(ANSWER_MILLIS);
  }

  void earn(long checkedBytes) {
    deadlineMillis =
        Math.min(
            deadlineMillis + stretched(MILLIS_PER_PAGE) * checkedBytes / Bounds.FETCH_BYTES,
            nowMillis + stretched(MOST_SAVED_MILLIS));
  }

  void end(boolean served) {
    tooSlow -= served ? tooSlow % peers : 0;
    turns.end(nowMillis, served);
  }

  private long stretched(long millis) {
    return millis << Math.min(MAX_DOUBLINGS, tooSlow / peers);
  }
}
