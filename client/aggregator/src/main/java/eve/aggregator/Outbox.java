package eve.aggregator;

import eve.wire.Operation;
import java.util.concurrent.CompletableFuture;

/** The way out for all that an aggregator posts. */
@FunctionalInterface
public interface Outbox {
  /** Posts an operation. The future completes when it has taken effect. */
  CompletableFuture<?> post(Operation operation);
}
