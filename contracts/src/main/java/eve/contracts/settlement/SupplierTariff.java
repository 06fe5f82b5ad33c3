package eve.contracts.settlement;

import static eve.contracts.state.Refusal.require;

import eve.bids.Horizon;
import eve.contracts.state.Periods;
import eve.contracts.state.Refusal;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.genesis.CommunityRules;
import eve.numeric.Doubles;
import eve.wire.Code;
import eve.wire.MarketTerms;
import eve.wire.SupplierPrices;
import eve.wire.SupplierPricesPost;
import eve.wire.WindowRecord;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/**
 * The supplier's public prices. Those at which a window was bid never change. Those that came later
 * can be corrected, like a reading.
 */
public record SupplierTariff(Charter charter, State state) {
  private static final int MAX_WINDOWS_AHEAD = 10_000;

  public void post(SupplierPricesPost post) {
    long open = state.progress().getBiddingWindow();
    require(
        state.community().termsOf(Long.MAX_VALUE).isPresent(),
        Code.WRONG_STAGE,
        "this network does not settle by the meters");
    Refusal.requireItems(post.getWindowsCount() + (post.hasFixed() ? 1 : 0));
    if (post.hasFixed()) {
      requirePrices(List.of(post.getFixed().getBuyPerKwh(), post.getFixed().getSellPerKwh()));
      state.community().fixedPrice().put(post.getFixed());
    }
    for (SupplierPrices prices : post.getWindowsList()) {
      long window = prices.getWindow();
      require(
          new Periods(charter, state).canBeCorrected(window)
              && window <= open + MAX_WINDOWS_AHEAD
              && state.community().termsOf(window).isPresent(),
          Code.OUT_OF_RANGE,
          "window %d takes no prices: it is too old, does not go by the meters, or is more than %d windows ahead",
          window,
          MAX_WINDOWS_AHEAD);
      require(
          prices.getBuyPerKwhCount() == charter.intervals()
              && prices.getSellPerKwhCount() == charter.intervals(),
          Code.MALFORMED,
          "window %d needs both prices for each interval",
          window);
      requirePrices(prices.getBuyPerKwhList());
      requirePrices(prices.getSellPerKwhList());
      Slot<SupplierPrices> slot = state.community().prices(window);
      require(
          window >= open || of(window).filter(old -> !old.getLate()).isEmpty(),
          Code.BIDDING_CLOSED,
          "bidding for window %d has closed, and it keeps its prices",
          window);
      slot.put(prices.toBuilder().setLate(window < open).build());
      state
          .window(window)
          .get()
          .getSettlement()
          .getZonesList()
          .forEach(
              zone ->
                  state
                      .community()
                      .noteChange(
                          window,
                          zone.getAggregator(),
                          state.community().nextSerial(zone.getAggregator()),
                          false));
    }
  }

  /** Returns a window's prices, or those that it would get if its bidding closed now. */
  public Optional<SupplierPrices> of(long window) {
    WindowRecord record = state.window(window).get();
    return state
        .community()
        .prices(window)
        .find()
        .or(
            () ->
                Optional.of(record.getSettlement().getPrices())
                    .filter(kept -> record.hasSettlement()))
        .or(() -> record.hasTerms() ? Optional.empty() : fixed(window));
  }

  /** Fixes the prices of a window whose bidding has just closed, and returns them. */
  public Optional<SupplierPrices> freeze(long window) {
    Optional<SupplierPrices> prices = of(window);
    prices.ifPresent(state.community().prices(window)::put);
    return prices;
  }

  /**
   * Notes the prices of a window's later intervals in its record. Returns its terms, with a horizon
   * that ends where the prices do: advice is never made up.
   */
  public MarketTerms freezeLater(long window, MarketTerms terms) {
    Horizon horizon = Horizon.of(terms);
    List<Double> buy = new ArrayList<>();
    List<Double> sell = new ArrayList<>();
    for (long next = window; horizon.later() > 0 && buy.size() < horizon.steps(); next++) {
      Optional<SupplierPrices> prices = of(next);
      if (prices.isEmpty()) {
        break;
      }
      buy.addAll(prices.get().getBuyPerKwhList());
      sell.addAll(prices.get().getSellPerKwhList());
    }
    SupplierPrices.Builder later = SupplierPrices.newBuilder();
    for (int t = horizon.window();
        t < horizon.intervals() && horizon.firstStep(t + 1) <= buy.size();
        t++) {
      later.addBuyPerKwh(mean(terms, buy, t)).addSellPerKwh(mean(terms, sell, t));
    }
    if (later.getBuyPerKwhCount() > 0) {
      state.updateWindow(window, record -> record.setLaterSupplierPrices(later));
    }
    return terms.hasLaterIntervals()
        ? terms.toBuilder().setLaterIntervals(later.getBuyPerKwhCount()).build()
        : terms;
  }

  /** Rounding must not take a mean beyond the prices that a bid may have. */
  private static double mean(MarketTerms terms, List<Double> prices, int interval) {
    return Doubles.clip(
        Horizon.of(terms).mean(prices::get, interval),
        terms.getSpillPricePerKwh(),
        terms.getShedPricePerKwh());
  }

  /**
   * Returns the prices by which a window is settled. That waits for the supplier as long as a
   * reading could be corrected; after that the window's market prices hold.
   */
  public Optional<SupplierPrices> forSettlement(long window) {
    WindowRecord record = state.window(window).get();
    boolean overdue =
        state.progress().getCurrentWindow()
            > window + charter.calendar().windowsIn(record.getCommunity().getCorrectionsSeconds());
    return of(window)
        .or(
            () ->
                Optional.of(
                        SupplierPrices.newBuilder()
                            .setWindow(window)
                            .setLate(true)
                            .addAllBuyPerKwh(record.getPricesList())
                            .addAllSellPerKwh(record.getPricesList())
                            .build())
                    .filter(last -> overdue));
  }

  private Optional<SupplierPrices> fixed(long window) {
    return state
        .community()
        .termsOf(window)
        .flatMap(
            terms ->
                state
                    .community()
                    .fixedPrice()
                    .find()
                    .or(
                        () ->
                            Optional.of(terms.getFixedPrice())
                                .filter(price -> terms.hasFixedPrice())))
        .map(
            price ->
                SupplierPrices.newBuilder()
                    .setWindow(window)
                    .addAllBuyPerKwh(Collections.nCopies(charter.intervals(), price.getBuyPerKwh()))
                    .addAllSellPerKwh(
                        Collections.nCopies(charter.intervals(), price.getSellPerKwh()))
                    .build());
  }

  private void requirePrices(List<Double> prices) {
    require(
        prices.stream().allMatch(price -> CommunityRules.isPrice(state.rules().get(), price)),
        Code.OUT_OF_RANGE,
        "a price must lie between the market's spill price and its shed price");
  }
}
