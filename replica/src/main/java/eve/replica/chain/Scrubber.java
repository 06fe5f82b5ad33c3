package eve.replica.chain;

import eve.ledger.InvalidMessageException;
import eve.replica.store.Damage;
import eve.replica.store.StateCheck;
import eve.replica.store.StateSnapshot;
import eve.replica.store.Store;
import eve.wire.peer.Block;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Reads the store back in the background, a slice at a time, and throws {@link Damage} at the first
 * thing wrong. It belongs to one thread, which has other work between the slices.
 */
public final class Scrubber implements AutoCloseable {
  /** How often {@link #tick} is to be called. */
  public static final long TICK_MILLIS = 1000;

  /** The files, the old blocks and the state get a hundredth of a core each. */
  private static final long SLICE_NANOS = 10_000_000;

  /** A store of protocol 1 gets ready for protocol 2 with up to a fifth, until it is. */
  private static final long PREPARING_NANOS = 250_000_000;

  private record Reading(StateSnapshot state, StateCheck check) {}

  private final Store store;
  private final Blocks blocks;
  private final long intervalMillis;
  private final Runnable onConverting;
  private final Deque<Path> files = new ArrayDeque<>();
  private @Nullable Reading reading;
  private long sinceStateMillis;
  private long nextBlock;
  private long fileNanos;

  /** Checks the files, the blocks and the state after a start, and again an interval after that. */
  public Scrubber(Store store, Blocks blocks, long intervalMillis, Runnable onConverting) {
    this.onConverting = onConverting;
    this.store = store;
    this.blocks = blocks;
    this.intervalMillis = intervalMillis;
    nextBlock = store.height();
    files.addAll(store.files());
    sinceStateMillis = store.wasChecked() ? 0 : intervalMillis;
  }

  public void tick() {
    BooleanSupplier preparing = slice(PREPARING_NANOS);
    store.prepareSums(
        () -> {
          onConverting.run();
          return preparing.getAsBoolean();
        });
    // A file is read whole, so a large one is paid for by the ticks that follow.
    fileNanos = Math.min(SLICE_NANOS, fileNanos + SLICE_NANOS);
    while (!files.isEmpty() && fileNanos > 0) {
      long startNanos = System.nanoTime();
      store.verify(files.remove());
      fileNanos -= System.nanoTime() - startNanos;
    }
    for (BooleanSupplier time = slice(SLICE_NANOS);
        nextBlock >= store.oldest() && time.getAsBoolean(); ) {
      long height = nextBlock--;
      store.ifHeld(height, () -> check(blocks, store, height));
    }
    checkState();
  }

  private void checkState() {
    Reading running = reading;
    sinceStateMillis += TICK_MILLIS;
    if (running == null && sinceStateMillis >= intervalMillis) {
      StateSnapshot state = store.states().newest();
      running = new Reading(state, state.check());
      reading = running;
      if (files.isEmpty()) {
        files.addAll(store.files());
      }
      if (nextBlock < store.oldest()) {
        nextBlock = store.height();
      }
    }
    if (running != null && running.check().advance(slice(SLICE_NANOS))) {
      sinceStateMillis = 0;
      close();
    }
  }

  private static BooleanSupplier slice(long nanos) {
    long endNanos = System.nanoTime() + nanos;
    return () -> System.nanoTime() - endNanos < 0;
  }

  /** Returns a stored block, and throws {@link Damage} if it is not as it should be. */
  public static Block check(Blocks blocks, Store store, long height) {
    try {
      return blocks.checkStored(store, height);
    } catch (InvalidMessageException e) {
      throw new Damage("block " + height + ": " + e.getMessage(), e);
    }
  }

  /** Lets go of the state that it is reading. */
  @Override
  public void close() {
    if (reading != null) {
      reading.state().close();
      reading = null;
    }
  }
}
