package eve.network.community;

import eve.sdk.UnavailableException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;

/** Asks the ledger many questions in order, with only a few answers in memory at a time. */
public final class ReadAhead {
  /** For answers of a few kilobytes. */
  public static final int SMALL_ANSWERS = 16;

  private ReadAhead() {}

  /** Gives nothing where the answer has left the replicas for their archives. */
  public static <V> CompletableFuture<Optional<V>> unlessArchived(CompletableFuture<V> answer) {
    return answer
        .thenApply(Optional::of)
        .exceptionallyCompose(
            failure ->
                UnavailableException.isArchived(failure)
                    ? CompletableFuture.completedFuture(Optional.empty())
                    : CompletableFuture.failedFuture(failure));
  }

  /** Hands each answer to {@code use} on the caller's thread. */
  public static <K, V> void each(
      Stream<K> keys, int depth, Function<K, CompletableFuture<V>> ask, BiConsumer<K, V> use) {
    Deque<Map.Entry<K, CompletableFuture<V>>> asked = new ArrayDeque<>();
    Iterator<K> rest = keys.iterator();
    while (rest.hasNext() || !asked.isEmpty()) {
      while (rest.hasNext() && asked.size() < depth) {
        K key = rest.next();
        asked.add(Map.entry(key, ask.apply(key)));
      }
      Map.Entry<K, CompletableFuture<V>> oldest = asked.remove();
      use.accept(oldest.getKey(), oldest.getValue().join());
    }
  }
}
