package eve.sdk;

import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/**
 * Derives futures that end the work behind them when their caller cancels them or times them out.
 * With {@code thenApply} and {@code thenCompose}, that work would never hear of it. A source must
 * have no other user.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Those only pass an ending on.
final class Futures {
  private Futures() {}

  /** As {@link CompletableFuture#thenApply}. */
  static <T, U> CompletableFuture<U> map(CompletableFuture<T> source, Function<T, U> change) {
    return tied(source.thenApply(change), source);
  }

  /** As {@link CompletableFuture#thenCompose}. */
  static <T, U> CompletableFuture<U> then(
      CompletableFuture<T> source, Function<T, CompletableFuture<U>> next) {
    CompletableFuture<Void> over = new CompletableFuture<>();
    CompletableFuture<U> result =
        source.thenCompose(
            value -> {
              CompletableFuture<U> second = next.apply(value);
              tied(over, second);
              return second;
            });
    result.whenComplete((value, failure) -> over.complete(null));
    return tied(result, source);
  }

  /** Returns the result, whose end, however it comes, cancels the work. */
  static <T> CompletableFuture<T> tied(CompletableFuture<T> result, CompletableFuture<?> work) {
    result.whenComplete((value, failure) -> work.cancel(false));
    return result;
  }
}
