package eve.sdk;

import com.google.protobuf.ByteString;
import eve.wire.Code;
import eve.wire.Member;
import eve.wire.Operation;
import eve.wire.Receipt;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** The aggregators' sealing keys, as the ledger last gave them. Safe for use by many threads. */
final class AggregatorKeys {
  private final Map<String, CompletableFuture<ByteString>> keys = new ConcurrentHashMap<>();

  /** Submits what is sealed for a client's aggregator, and again if that has got new keys. */
  CompletableFuture<Receipt> submit(EveClient client, Function<ByteString, Operation> sealing) {
    String aggregator = client.identity().certificate().attributes().aggregator();
    CompletableFuture<ByteString> key = keyOf(client, aggregator);
    return key.thenCompose(known -> client.submit(sealing.apply(known)))
        .exceptionallyCompose(
            failure -> {
              keys.remove(aggregator, key);
              if (key.isCompletedExceptionally()
                  || !(failure.getCause() instanceof RefusedException refused
                      && refused.code() == Code.MALFORMED)) {
                return CompletableFuture.failedFuture(failure);
              }
              return keyOf(client, aggregator)
                  .thenCompose(
                      fresh ->
                          fresh.equals(key.join())
                              ? CompletableFuture.failedFuture(failure)
                              : client.submit(sealing.apply(fresh)));
            });
  }

  private CompletableFuture<ByteString> keyOf(EveClient client, String aggregator) {
    return keys.computeIfAbsent(
        aggregator, name -> client.member(name).thenApply(Member::getSealingKey));
  }
}
