package eve.replica.transfer;

import eve.replica.ordering.Peers;
import eve.wire.peer.Position;
import java.util.OptionalInt;
import java.util.function.Predicate;

/** Picks the peer to fetch from: each in turn, so one that fails is asked again only last. */
final class Sources {
  private static final int PATIENCE_TICKS = (int) (3000 / Transfers.TICK_MILLIS);

  private final Position[] positions;
  private int current;
  private int ticksLeft;

  Sources(Position[] positions, int self) {
    this.positions = positions;
    current = self;
  }

  /** Tells whether an answer from this peer is awaited. */
  boolean awaits(int peer) {
    return ticksLeft > 0 && peer == current;
  }

  /** Counts a tick, and tells whether an answer is still awaited. */
  boolean keepsWaiting() {
    ticksLeft = Math.max(0, ticksLeft - 1);
    return ticksLeft > 0;
  }

  /** Starts the wait for another answer from the same peer. */
  void renew() {
    ticksLeft = PATIENCE_TICKS;
  }

  void giveUp() {
    ticksLeft = 0;
  }

  /** Moves on to the next peer that can serve, and starts waiting for it. */
  OptionalInt next(Peers peers, Predicate<Position> canServe) {
    for (int step = 1; step <= positions.length; step++) {
      int peer = (current + step) % positions.length;
      if (peers.isConnected(peer) && canServe.test(positions[peer])) {
        current = peer;
        renew();
        return OptionalInt.of(peer);
      }
    }
    return OptionalInt.empty();
  }
}
