package eve.aggregator.offline;

import eve.aggregator.pricing.Dispatch;
import eve.aggregator.pricing.Portfolio;
import eve.aggregator.pricing.Sites;
import eve.pricing.Clearing;
import eve.pricing.PricedGrid;
import eve.pricing.Reply;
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

    /** The same with the detail by bus. */
    default Optional<Reply> apply(PricingRequest request, Reply honest) {
      return apply(request, honest.sums()).map(sums -> new Reply(sums, honest.byBus()));
    }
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
        .forEach(
            (name, bids) ->
                portfolios.put(name, new Portfolio(market.terms(), bids, name, market.sites())));
    Optional<PricedGrid> grid = market.sites().map(Sites::grid);
    ClearingState state =
        grid.isEmpty()
            ? Clearing.open(market.terms(), portfolios.keySet(), market.gridHolders())
            : Clearing.open(
                market.terms(),
                portfolios.keySet(),
                market.gridHolders(),
                grid.get(),
                market.resumed());
    while (!state.hasResult()) {
      PricingRequest request = state.getRequest();
      List<String> awaited = Clearing.awaited(state);
      SortedMap<String, Reply> messages = Collections.synchronizedSortedMap(new TreeMap<>());
      portfolios.keySet().retainAll(awaited);
      portfolios.entrySet().stream().toList().parallelStream()
          .forEach(
              entry -> {
                Reply honest = entry.getValue().answer(request);
                Cheat cheat = cheats.get(entry.getKey());
                (cheat == null ? Optional.of(honest) : cheat.apply(request, honest))
                    .ifPresent(message -> messages.put(entry.getKey(), message));
              });
      state = Clearing.step(state, grid, messages);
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
