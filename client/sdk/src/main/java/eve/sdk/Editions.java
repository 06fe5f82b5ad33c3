package eve.sdk;

import eve.genesis.Charter;
import eve.ledger.Network;
import eve.wire.Amendments;
import eve.wire.Edition;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongFunction;

/** The charters that a client has laid out, since that is slow. Safe for use by many threads. */
final class Editions {
  private static final int KEPT = 8;

  private final Network network;
  private final Map<Long, Charter> byFirstWindow = new ConcurrentHashMap<>();

  Editions(Network network) {
    this.network = network;
  }

  /** Gives the charter of a window, and asks for its edition only if that is new. */
  CompletableFuture<Charter> at(
      long window, Amendments amendments, LongFunction<CompletableFuture<Edition>> ask) {
    long from =
        amendments.getEditionsList().stream()
            .mapToLong(Amendments.EditionMark::getFromWindow)
            .filter(first -> first <= window)
            .max()
            .orElse(0);
    if (from == 0) {
      return CompletableFuture.completedFuture(
          byFirstWindow.computeIfAbsent(0L, none -> new Charter(network)));
    }
    Charter known = byFirstWindow.get(from);
    if (known != null) {
      return CompletableFuture.completedFuture(known);
    }
    return Futures.map(
        ask.apply(from),
        edition -> {
          if (byFirstWindow.size() >= KEPT) {
            byFirstWindow.clear();
          }
          return byFirstWindow.computeIfAbsent(from, absent -> new Charter(network, edition));
        });
  }
}
