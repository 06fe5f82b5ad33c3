package eve.replica;

import eve.replica.archive.ArchiveFile;
import eve.replica.archive.ArchiveFolder;
import eve.replica.chain.Archiving;
import eve.replica.store.Store;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Archives each day once it is over, and drops the days that the operator does not want kept. A
 * block goes only after a file that holds it has been read back. Where that fails, the replica
 * keeps all and says so. It belongs to a thread of its own, but for what others may ask.
 */
final class Archivist {
  static final long TICK_MILLIS = 250;

  private static final Logger LOG = LoggerFactory.getLogger(Archivist.class);
  private static final int TICKS_AFTER_FAILURE = (int) (60_000 / TICK_MILLIS);

  /**
   * A day is not split in two for old blocks that are still on their way. Nor is anything dropped
   * after a start before subscribers and peers have had a moment to ask for it.
   */
  private static final int TICKS_AFTER_FETCH = (int) (5000 / TICK_MILLIS);

  private final Retention retention;
  private final Store store;
  private final ReplicaHooks hooks;
  private final Archiving archiving;
  private volatile boolean running = true;
  private volatile String trouble = "";
  private volatile long archivedThrough = Long.MAX_VALUE;
  private long doneDay = -1;
  private long oldestSeen = 1;
  private int restingTicks = TICKS_AFTER_FETCH;

  Archivist(Setup setup, Retention retention, Store store) {
    this.retention = retention;
    this.store = store;
    hooks = setup.hooks();
    // That of the epoch before has stopped it.
    store.allowReclaiming(true);
    archiving =
        new Archiving(
            setup.network(),
            store,
            retention.archive(),
            retention.dayMillis(),
            () -> passes(ReplicaHooks.Step.ARCHIVING));
  }

  private boolean passes(ReplicaHooks.Step step) {
    hooks.reached(step);
    return running;
  }

  /** Returns what is wrong with the archive; empty if nothing. For any thread. */
  String trouble() {
    return trouble;
  }

  /**
   * Tells whether a store has the days that are kept, and joins on to the archive. For any thread.
   */
  boolean hasEnough() {
    long oldest = store.oldest();
    return store.hasDropped()
        || (oldest - 1 <= archivedThrough
            && oldest <= store.height()
            && store
                .ifHeld(oldest, () -> archiving.dayOf(oldest) < today() - retention.days())
                .orElse(true));
  }

  private long today() {
    return store.head().getTimeMillis() / retention.dayMillis();
  }

  void tick() {
    try {
      if (store.oldest() != oldestSeen) {
        oldestSeen = store.oldest();
        doneDay = -1;
        restingTicks = Math.max(restingTicks, TICKS_AFTER_FETCH);
        long last = archiving.contents().last();
        archivedThrough = last == 0 ? Long.MAX_VALUE : last;
      } else if (restingTicks > 0) {
        restingTicks--;
      } else if (archiving.dayOf(store.sealedHeight()) != doneDay) {
        long day = archiving.dayOf(store.sealedHeight());
        work(day);
        doneDay = day;
        oldestSeen = Math.max(oldestSeen, store.oldest());
      } else if (!trouble.isEmpty()) {
        restingTicks = TICKS_AFTER_FETCH;
        report(gap(archiving.contents()));
      }
    } catch (IOException | UncheckedIOException e) {
      restingTicks = TICKS_AFTER_FAILURE;
      if (running) {
        report("its archive cannot be kept up, so it drops nothing: " + e.getMessage());
      }
    }
  }

  private void work(long day) throws IOException {
    for (ArchiveFile.Spoilt spoilt : archiving.contents().spoilt()) {
      setAside(spoilt);
    }
    for (ArchiveFile file : archiving.writeBelow(archiving.firstOf(day))) {
      LOG.info("blocks {} to {} are archived in {}", file.first(), file.last(), file.path());
    }
    hooks.reached(ReplicaHooks.Step.AFTER_ARCHIVE_WRITE);
    long end = archiving.firstOf(day - retention.days());
    long first = store.oldest();
    readBack(first, end);
    if (first < end || (doneDay < 0 && store.hasDropped())) {
      store.drop(first, end, () -> passes(ReplicaHooks.Step.DROPPING));
      store.reclaim();
      LOG.info("the store now begins at block {}", store.oldest());
    }
    report(gap(archiving.contents()));
  }

  /** A file that fails is written again, once. */
  private void readBack(long first, long end) throws IOException {
    ArchiveFolder.Contents held = archiving.contents();
    long rewritten = 0;
    for (long height = first; height < end; ) {
      ArchiveFile file =
          held.holding(height)
              .orElseThrow(
                  () -> new IOException("a file has just been taken from " + retention.archive()));
      try {
        archiving.readBack(file);
        height = file.last() + 1;
      } catch (ArchiveFile.Spoilt spoilt) {
        if (rewritten == height) {
          throw spoilt;
        }
        rewritten = height;
        setAside(spoilt);
        archiving.writeBelow(Math.min(file.last(), store.sealedHeight()) + 1);
        held = archiving.contents();
      }
    }
  }

  private static void setAside(ArchiveFile.Spoilt spoilt) throws IOException {
    LOG.warn(
        "{}. It is renamed, and written again if the store has its blocks.", spoilt.getMessage());
    ArchiveFolder.setAside(spoilt.path());
  }

  /**
   * The oldest files may have been moved elsewhere, but none between others, nor that of the last
   * block to be dropped: without it, the whole folder may be the wrong one.
   */
  private String gap(ArchiveFolder.Contents held) {
    return held.gapBetween(
            store.hasDropped()
                ? Math.min(held.firstAbove(0), store.oldest() - 1)
                : held.firstAbove(0),
            store.oldest())
        .map(
            gap ->
                "its archive lacks %s. Copy their files from another replica's into %s"
                    .formatted(gap, retention.archive()))
        .orElse("");
  }

  private void report(String found) {
    if (!found.isEmpty() && !found.equals(trouble)) {
      LOG.warn("{}", found);
    }
    trouble = found;
  }

  /** Cuts its work short. For any thread. */
  void stop() {
    running = false;
    store.allowReclaiming(false);
  }
}
