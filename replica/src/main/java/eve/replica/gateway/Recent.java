package eve.replica.gateway;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.LongFunction;

/** The few things last asked for, by height. It belongs to one thread. */
final class Recent<T> {
  private static final int KEPT = 32;

  private final Map<Long, T> kept = new LinkedHashMap<>(2 * KEPT, 0.75f, true);
  private final LongFunction<T> loader;

  Recent(LongFunction<T> loader) {
    this.loader = loader;
  }

  T at(long height) {
    T value = kept.computeIfAbsent(height, loader::apply);
    if (kept.size() > KEPT) {
      kept.remove(kept.keySet().iterator().next());
    }
    return value;
  }
}
