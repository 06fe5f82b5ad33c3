package eve.aggregator.offline;

import eve.aggregator.pricing.Dispatch;
import eve.aggregator.pricing.Portfolio;
import eve.pricing.Clearing;
import eve.wire.ClearingResult;
import eve.wire.ClearingState;
import eve.wire.PricingMessage;
import eve.wire.PricingRequest;
import java.lang.ref.Reference;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * A market cleared in one process, by the same rounds and the same code as on the ledger.
 *
 * @param dispatch by prosumer; without those whose aggregator was left out, and empty unless the
 *     result is dispatchable
 * @param refusals by prosumer, why its aggregator gave up its bid during the rounds
 */
public record LocalClearing(
    ClearingResult result,
    SortedMap<String, Dispatch> dispatch,
    SortedMap<String, String> refusals) {

  /** What an aggregator posts in place of its honest message; empty for silence. */
  public interface Cheat {
    Optional<PricingMessage> apply(PricingRequest request, PricingMessage honest);
  }

  /** Clears a market of honest aggregators. */
  public static LocalClearing of(Market market) {
    return of(market, Map.of());
  }

  /** Clears a market in which the named aggregators misbehave. */
  public static LocalClearing of(Market market, Map<String, ? extends Cheat> cheats) {
    return of(market, cheats, () -> {});
  }

  /** The same, calling {@code atEnd} when the work is done and all its memory is still held. */
  public static LocalClearing of(
      Market market, Map<String, ? extends Cheat> cheats, Runnable atEnd) {
    SortedMap<String, Portfolio> portfolios = new TreeMap<>();
    market
        .bids()
        .forEach((name, bids) -> portfolios.put(name, new Portfolio(market.terms(), bids)));
    ClearingState state = Clearing.open(market.terms(), portfolios.keySet(), market.gridHolders());
    while (!state.hasResult()) {
      PricingRequest request = state.getRequest();
      List<String> awaited = Clearing.awaited(state);
      SortedMap<String, PricingMessage> messages =
          Collections.synchronizedSortedMap(new TreeMap<>());
      portfolios.keySet().retainAll(awaited);
      portfolios.entrySet().stream().toList().parallelStream()
          .forEach(
              entry -> {
                PricingMessage honest = entry.getValue().answer(request);
                Cheat cheat = cheats.get(entry.getKey());
                (cheat == null ? Optional.of(honest) : cheat.apply(request, honest))
                    .ifPresent(message -> messages.put(entry.getKey(), message));
              });
      state = Clearing.step(state, messages);
    }
    ClearingResult result = state.getResult();
    SortedMap<String, Dispatch> dispatch = new TreeMap<>();
    if (result.getDispatchable()) {
      portfolios.forEach((name, portfolio) -> dispatch.putAll(portfolio.dispatch(result, name)));
    }
    SortedMap<String, String> refusals = new TreeMap<>();
    portfolios.values().forEach(portfolio -> refusals.putAll(portfolio.refusals()));
    try {
      atEnd.run();
    } finally {
      Reference.reachabilityFence(portfolios);
    }
    return new LocalClearing(result, dispatch, refusals);
  }
}
