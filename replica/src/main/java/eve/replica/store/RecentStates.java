package eve.replica.store;

import eve.replica.load.Bounds;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/** The states of the latest heights, for any thread. Whoever takes one closes it. */
public final class RecentStates {
  private final NavigableMap<Long, StateSnapshot> states = new TreeMap<>();

  RecentStates() {}

  synchronized void add(StateSnapshot state) {
    StateSnapshot replaced = states.put(state.height(), state);
    if (replaced != null) {
      replaced.close();
    }
    while (states.size() > Bounds.MAX_RECENT_STATES
        || (states.size() > Bounds.RECENT_STATES
            && states.firstEntry().getValue().ageMillis() > Bounds.RECENT_STATE_MILLIS)) {
      states.pollFirstEntry().getValue().close();
    }
  }

  public synchronized StateSnapshot newest() {
    return states.lastEntry().getValue().share();
  }

  public synchronized Optional<StateSnapshot> at(long height) {
    return Optional.ofNullable(states.get(height)).map(StateSnapshot::share);
  }

  /** Lets go of all but the newest, since each keeps on the disk what it can see. */
  synchronized void forgetEarlier() {
    while (states.size() > 1) {
      states.pollFirstEntry().getValue().close();
    }
  }

  synchronized void clear() {
    states.values().forEach(StateSnapshot::close);
    states.clear();
  }
}
