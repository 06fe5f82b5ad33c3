package eve.replica.store;

import eve.replica.load.Bounds;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/** The states of the latest heights, for any thread. Whoever takes one closes it. */
public final class RecentStates {
  private final NavigableMap<Long, State> states = new TreeMap<>();

  RecentStates() {}

  synchronized void add(State state) {
    states.put(state.height(), state);
    while (states.size() > Bounds.MAX_RECENT_STATES
        || (states.size() > Bounds.RECENT_STATES
            && states.firstEntry().getValue().ageMillis() > Bounds.RECENT_STATE_MILLIS)) {
      states.pollFirstEntry().getValue().close();
    }
  }

  public synchronized State newest() {
    return states.lastEntry().getValue().share();
  }

  public synchronized Optional<State> at(long height) {
    return Optional.ofNullable(states.get(height)).map(State::share);
  }

  synchronized void clear() {
    states.values().forEach(State::close);
    states.clear();
  }
}
