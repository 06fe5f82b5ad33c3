package eve.replica.gateway;

import com.google.protobuf.MessageLite;
import eve.replica.load.Bounds;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;
import java.util.function.ToLongFunction;

/** The few things last asked for, by height, up to a weight. It belongs to one thread. */
final class Recent<T> {
  private static final int KEPT = 32;

  private final Map<Long, T> kept = new LinkedHashMap<>(2 * KEPT, 0.75f, true);
  private final LongFunction<T> loader;
  private final ToLongFunction<T> weigher;
  private long weight;

  Recent(LongFunction<T> loader, ToLongFunction<T> weigher) {
    this.loader = loader;
    this.weigher = weigher;
  }

  T at(long height) {
    T value = kept.get(height);
    if (value == null) {
      value = loader.apply(height);
      weight += weigher.applyAsLong(value);
      Iterator<T> oldest = kept.values().iterator();
      while (oldest.hasNext() && (kept.size() >= KEPT || weight > Bounds.RECENT_WEIGHT)) {
        weight -= weigher.applyAsLong(oldest.next());
        oldest.remove();
      }
      kept.put(height, value);
    }
    return value;
  }

  /** Returns about what a list of entries or events takes, with a Merkle tree over it. */
  static long weight(List<? extends MessageLite> items) {
    return items.stream().mapToLong(item -> item.getSerializedSize() + 384).sum();
  }
}
