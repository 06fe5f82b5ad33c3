package eve.replica.ordering;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;

/**
 * The cache between a replica's two databases and their disk. When the power fails, each write that
 * was not synced has reached the disk or is torn, whatever its order. A database then recovers up
 * to its first torn write, as the real one does.
 */
final class SimulatedDisk {
  enum Database {
    VOTES,
    CHAIN
  }

  /** Ends the process in the middle of what it is doing. */
  static final class Halt extends Error {
    private static final long serialVersionUID = 1L;

    Halt() {
      super(null, null, false, false);
    }
  }

  private record Write(Database database, Runnable undo) {}

  /** How many writes it keeps in its cache, though it has called them synced. 0 if it is sound. */
  int writesHeldBack;

  /** The writes that power cuts have undone. */
  int lostWrites;

  private final List<Write> unsynced = new ArrayList<>();
  private int edgesUntilCut;
  private SplittableRandom luck;

  /** Makes a write and syncs it. It has three edges: before it, before its sync, and after that. */
  void write(Database database, Runnable change, Runnable undo) {
    edge();
    change.run();
    unsynced.add(new Write(database, undo));
    edge();
    unsynced.subList(0, Math.max(0, unsynced.size() - writesHeldBack)).clear();
    edge();
  }

  private void edge() {
    if (edgesUntilCut > 0 && --edgesUntilCut == 0) {
      cutPower(luck);
      throw new Halt();
    }
  }

  void cutPowerAt(int edges, SplittableRandom random) {
    edgesUntilCut = edges;
    luck = random;
  }

  void cancelPowerCut() {
    edgesUntilCut = 0;
  }

  void cutPower(SplittableRandom random) {
    Set<Database> torn = EnumSet.noneOf(Database.class);
    List<Write> lost = new ArrayList<>();
    for (Write write : unsynced) {
      if (torn.contains(write.database()) || random.nextInt(unsynced.size() + 1) == 0) {
        torn.add(write.database());
        lost.add(0, write);
      }
    }
    lost.forEach(write -> write.undo().run());
    lostWrites += lost.size();
    settle();
  }

  /** Lets all that is in the cache reach the disk. */
  void settle() {
    unsynced.clear();
  }
}
