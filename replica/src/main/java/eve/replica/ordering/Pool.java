package eve.replica.ordering;

import com.google.protobuf.ByteString;
import eve.replica.load.Bounds;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/** Verified requests that wait for a block, oldest first. Each replica has its own quota in it. */
final class Pool {
  private record Waiting(Request request, int source, long sinceMillis) {}

  private final Map<ByteString, Waiting> waiting = new LinkedHashMap<>();
  private final Set<ByteString> overdue = new HashSet<>();
  private final int[] counts;
  private final long[] bytes;

  Pool(int replicas) {
    counts = new int[replicas];
    bytes = new long[replicas];
  }

  /** Adds a request that a replica has passed on, unless that replica's quota is used up. */
  boolean add(int source, Request request, long nowMillis) {
    if (contains(request)) {
      return true;
    }
    // Twice what a correct replica takes, since it may be some blocks ahead of this one.
    if (counts[source] >= 2 * Bounds.PENDING_REQUESTS
        || bytes[source] >= 2L * Bounds.PENDING_BYTES) {
      return false;
    }
    counts[source]++;
    bytes[source] += request.bytes().size();
    waiting.put(request.digest(), new Waiting(request, source, nowMillis));
    return true;
  }

  boolean contains(Request request) {
    return waiting.containsKey(request.digest());
  }

  void remove(Request request) {
    Waiting removed = waiting.remove(request.digest());
    overdue.remove(request.digest());
    if (removed != null) {
      counts[removed.source()]--;
      bytes[removed.source()] -= request.bytes().size();
    }
  }

  boolean isEmpty() {
    return waiting.isEmpty();
  }

  int size() {
    return waiting.size();
  }

  Optional<Request> first() {
    return waiting.values().stream().findFirst().map(Waiting::request);
  }

  /** Returns when the oldest request came. The pool must not be empty. */
  long oldestMillis() {
    return waiting.values().iterator().next().sinceMillis();
  }

  /** Returns the oldest of the requests that came by a given time, as many as fit in a batch. */
  List<Request> oldest(long untilMillis) {
    return oldest(untilMillis, request -> true);
  }

  /** The same, among those that this method has not returned before. */
  List<Request> takeNewlyOverdue(long untilMillis) {
    List<Request> fresh = oldest(untilMillis, request -> !overdue.contains(request.digest()));
    fresh.forEach(request -> overdue.add(request.digest()));
    return fresh;
  }

  private List<Request> oldest(long untilMillis, Predicate<Request> wanted) {
    List<Request> chosen = new ArrayList<>();
    long size = 0;
    for (Waiting next : waiting.values()) {
      if (!wanted.test(next.request())) {
        continue;
      }
      size += next.request().bytes().size();
      if (next.sinceMillis() > untilMillis
          || size > Bounds.BATCH_BYTES
          || chosen.size() == Bounds.BATCH_REQUESTS) {
        break;
      }
      chosen.add(next.request());
    }
    return chosen;
  }
}
