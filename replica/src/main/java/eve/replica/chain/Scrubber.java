package eve.replica.chain;

import eve.ledger.InvalidMessageException;
import eve.replica.store.Damage;
import eve.replica.store.StateSnapshot;
import eve.replica.store.Store;

/**
 * Reads the store back in the background, and throws {@link Damage} at the first thing wrong. It
 * belongs to a thread of its own.
 */
public final class Scrubber {
  /** How often {@link #tick} is to be called. */
  public static final long TICK_MILLIS = 1000;

  /** Old blocks get a fiftieth of a core. */
  private static final long SLICE_NANOS = 20_000_000;

  private final Store store;
  private final Blocks blocks;
  private final long intervalMillis;
  private volatile boolean running = true;
  private long sinceStateMillis;
  private long nextBlock;
  private boolean filesDue = true;

  /** Checks the files, the blocks and the state after a start and at each interval. */
  public Scrubber(Store store, Blocks blocks, long intervalMillis) {
    this.store = store;
    this.blocks = blocks;
    this.intervalMillis = intervalMillis;
    nextBlock = store.height();
    sinceStateMillis = store.wasChecked() ? 0 : intervalMillis;
  }

  public void tick() {
    if (filesDue) {
      filesDue = false;
      store.verifyFiles();
    }
    long endNanos = System.nanoTime() + SLICE_NANOS;
    while (nextBlock >= store.oldest() && System.nanoTime() - endNanos < 0) {
      check(blocks, store, nextBlock--);
    }
    sinceStateMillis += TICK_MILLIS;
    if (sinceStateMillis >= intervalMillis) {
      sinceStateMillis = 0;
      filesDue = true;
      try (StateSnapshot state = store.states().newest()) {
        state.scrub(() -> running);
      }
      if (nextBlock < store.oldest()) {
        nextBlock = store.height();
      }
    }
  }

  /** Throws {@link Damage} if a stored block is not as it should be. */
  public static void check(Blocks blocks, Store store, long height) {
    try {
      blocks.checkStored(store, height);
    } catch (InvalidMessageException e) {
      throw new Damage("block " + height + ": " + e.getMessage(), e);
    }
  }

  /** Cuts a running scrub short. For any thread. */
  public void stop() {
    running = false;
  }
}
