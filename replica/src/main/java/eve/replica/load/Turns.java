package eve.replica.load;

import java.util.OptionalInt;
import java.util.function.IntPredicate;

/**
 * Picks the peer to fetch from. After its turn a peer rests ten times as long as it took, and is
 * asked meanwhile only if all others rest longer. So a slow one gets little of the time.
 */
public final class Turns {
  private static final int NOBODY = -1;
  private static final int REST_FACTOR = 10;
  private static final long LEAST_FAILURE_MILLIS = 1000;

  private final long[] restsUntil;
  private int last;
  private int asked = NOBODY;
  private long askedMillis;

  public Turns(int replicas, int self) {
    restsUntil = new long[replicas];
    last = self;
  }

  /** Begins the turn of one of the peers that can serve. No other turn may be running. */
  public OptionalInt begin(long nowMillis, IntPredicate canServe) {
    for (int step = 1; step <= restsUntil.length; step++) {
      int peer = (last + step) % restsUntil.length;
      if (canServe.test(peer)
          && (asked == NOBODY || Math.max(nowMillis, restsUntil[peer]) < restsUntil[asked])) {
        asked = peer;
      }
    }
    if (asked == NOBODY) {
      return OptionalInt.empty();
    }
    last = asked;
    askedMillis = nowMillis;
    return OptionalInt.of(asked);
  }

  public boolean isRunning() {
    return asked != NOBODY;
  }

  public boolean isOf(int peer) {
    return asked == peer;
  }

  public long takenMillis(long nowMillis) {
    return nowMillis - askedMillis;
  }

  /** Ends the running turn, in which the peer gave all that it should have, or did not. */
  public void end(long nowMillis, boolean served) {
    long taken = Math.max(takenMillis(nowMillis), served ? 0 : LEAST_FAILURE_MILLIS);
    restsUntil[asked] = nowMillis + REST_FACTOR * taken;
    asked = NOBODY;
  }
}
