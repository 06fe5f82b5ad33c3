package eve.contracts.record;

import static eve.contracts.state.Refusal.require;

import eve.bids.Horizon;
import eve.bids.Terms;
import eve.contracts.account.ZoneAccounts;
import eve.contracts.bid.BidBook;
import eve.contracts.governance.Amending;
import eve.contracts.governance.Sanctions;
import eve.contracts.settlement.PassiveForecast;
import eve.contracts.settlement.SupplierTariff;
import eve.contracts.state.Audience;
import eve.contracts.state.Caller;
import eve.contracts.state.Charters;
import eve.contracts.state.Procedure;
import eve.contracts.state.Refusal;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.grid.Feeder;
import eve.ledger.Limits;
import eve.numeric.Doubles;
import eve.pricing.Clearing;
import eve.pricing.PricedGrid;
import eve.pricing.Reply;
import eve.wire.BusDetail;
import eve.wire.BusPowers;
import eve.wire.ClearedEnergy;
import eve.wire.ClearingResult;
import eve.wire.ClearingState;
import eve.wire.Code;
import eve.wire.FailedStep;
import eve.wire.GridResult;
import eve.wire.Hold;
import eve.wire.MarketTerms;
import eve.wire.Notice;
import eve.wire.OpenRound;
import eve.wire.PricingExclusion;
import eve.wire.PricingMessage;
import eve.wire.PricingPost;
import eve.wire.PricingRequest;
import eve.wire.Progress;
import eve.wire.RoundQuery;
import eve.wire.Rules;
import eve.wire.SupplierPrices;
import eve.wire.WindowRecord;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;

/** The Record contract's pricing: one window at a time, from the close of bidding to dispatch. */
public record PricingRecord(
    Charters charters, State state, BidBook bids, ZoneAccounts accounts, Sanctions sanctions)
    implements Procedure {

  public void post(Caller aggregator, PricingPost post, Optional<BusDetail> byBus) {
    int round = state.progress().getPricingRound();
    require(
        round != 0 && post.getWindow() == window() && post.getRound() == round,
        Code.WRONG_STAGE,
        "round %d of window %d is not open",
        post.getRound(),
        post.getWindow());
    ClearingState clearing = state.clearing().get();
    require(
        Clearing.awaited(clearing).contains(aggregator.id()),
        Code.FORBIDDEN,
        "%s is left out of window %d",
        aggregator.id(),
        window());
    require(
        byBus.isPresent() == clearing.hasByBus(),
        Code.MALFORMED,
        "window %d has %s",
        window(),
        clearing.hasByBus()
            ? "grid prices; install a newer release of EVE"
            : "one price for all buses");
    int mostBytes =
        byBus.isPresent()
            ? Limits.MAX_TRANSACTION_BYTES
            : Clearing.maxMessageBytes(Horizon.of(clearing.getTerms()).intervals());
    require(
        post.getMessage().getSerializedSize() <= mostBytes,
        Code.OUT_OF_RANGE,
        "a pricing message has at most %d bytes",
        mostBytes);
    Slot<PricingMessage> message = state.pricingMessage(window(), round, aggregator.id());
    require(
        !message.exists(), Code.ALREADY_DONE, "%s has posted in round %d", aggregator.id(), round);
    patience().posted(missing());
    message.put(post.getMessage());
    byBus.ifPresent(state.busDetail(window(), round, aggregator.id())::put);
  }

  /** Honest rounding comes nowhere near the test of the table, but that is no proof. */
  public void postSchedules(Caller aggregator, BusPowers schedules) {
    if (!accounts.postSchedules(aggregator, schedules)) {
      sanctions.holdFine(schedules.getWindow(), aggregator.id(), Hold.Reason.FALSE_TABLE);
    }
  }

  /** Returns a message of a round that has ended. Sooner, the last to post could fit its own. */
  public PricingMessage message(RoundQuery query) {
    require(
        query.getWindow() != window() || query.getRound() != state.progress().getPricingRound(),
        Code.WRONG_STAGE,
        "round %d is still open",
        query.getRound());
    return state
        .pricingMessage(query.getWindow(), query.getRound(), query.getAggregator())
        .find()
        .orElseThrow(Refusal::notFound);
  }

  @Override
  public boolean isUnderWay() {
    return window() < state.progress().getBiddingWindow();
  }

  @Override
  public int missingPosts() {
    return missing().size();
  }

  private List<String> missing() {
    int round = state.progress().getPricingRound();
    return round == 0
        ? List.of()
        : Clearing.awaited(state.clearing().get()).stream()
            .filter(name -> !state.pricingMessage(window(), round, name).exists())
            .toList();
  }

  private Patience patience() {
    return new Patience(charters.founding(), state, window());
  }

  @Override
  public boolean step() {
    Progress progress = state.progress();
    boolean timedOut =
        state.clock().get().getServedMillis() >= state.clock().get().getMarketTimeoutMillis();
    if (progress.getDispatching()) {
      if (!(timedOut && charters.founding().isStepped())
          && state.window(window()).get().getAwaitedCount() > 0
          && !isPast(charters.founding().calendar().begin(window()))) {
        return false;
      }
      endDispatch();
    } else if (progress.getPricingRound() == 0) {
      if (!isUnderWay()) {
        return false;
      }
      open();
    } else if (isPast(charters.founding().calendar().pricingClose(window()))) {
      if (state.protocolOf(window()).namesTheUnanswered()) {
        List<String> unanswered = missing();
        state.updateWindow(window(), record -> record.addAllUnanswered(unanswered));
      }
      giveUp();
    } else {
      if (!timedOut && !missing().isEmpty() && !patience().isSpentOn(missing())) {
        return false;
      }
      publishOrGiveUp(() -> endRound(progress.getPricingRound()));
    }
    return true;
  }

  private ClearingState endRound(int round) {
    ClearingState clearing = state.clearing().get();
    SortedMap<String, Reply> posted = new TreeMap<>();
    for (String name : Clearing.awaited(clearing)) {
      state
          .pricingMessage(window(), round, name)
          .find()
          .ifPresent(
              message ->
                  posted.put(
                      name, new Reply(message, state.busDetail(window(), round, name).get())));
    }
    return Clearing.step(clearing, pricedGrid(), posted);
  }

  /** The rules stay as they are from one window's opening to the next. */
  private Optional<PricedGrid> pricedGrid() {
    Rules rules = state.rules().get();
    return rules.hasGridPricing()
        ? Optional.of(charters.at(window()).pricedGrid(rules.getGridPricing()))
        : Optional.empty();
  }

  private long window() {
    return state.progress().getDispatchedThrough() + 1;
  }

  private boolean isPast(long deadlineMillis) {
    return !charters.founding().isStepped() && state.timeMillis() >= deadlineMillis;
  }

  private void open() {
    long window = window();
    Amending.beginRates(state, window);
    Rules rules = state.rules().get();
    int prosumers =
        charters.at(window).aggregators().stream()
            .mapToInt(name -> state.standing(name).get().getProsumers())
            .sum();
    MarketTerms cold = state.protocolOf(window).stamp(MarketRules.terms(rules, prosumers));
    WindowRecord before = state.window(window - 1).get();
    MarketTerms warm = window == 1 ? cold : Terms.warm(cold, before.getPricesList());
    SupplierTariff tariff = new SupplierTariff(charters.founding(), state);
    Optional<SupplierPrices> offered =
        rules.hasCommunity() ? tariff.freeze(window) : Optional.empty();
    MarketTerms priced =
        offered
            .map(prices -> MarketRules.withFees(warm, rules.getCommunity().getFees(), prices))
            .orElse(warm);
    MarketTerms terms =
        Terms.advised(
            rules.hasCommunity() ? tariff.freezeLater(window, priced) : priced,
            before.getClearing().getLaterPricesList());
    List<String> suspended =
        charters.at(window).aggregators().stream()
            .filter(name -> sanctions.isSuspended(name, window))
            .toList();
    state.updateWindow(
        window,
        record ->
            record
                .setStage(WindowRecord.Stage.PRICING)
                .setTerms(terms)
                .setRates(rules.getRates())
                .addAllSuspended(suspended)
                .setPricingStartedMillis(state.timeMillis()));
    if (rules.hasCommunity()) {
      state.updateWindow(
          window,
          record ->
              record.setCommunity(
                  rules.getCommunity().toBuilder()
                      .clearName()
                      .clearBoundaryPoints()
                      .clearFixedPrice()));
      new PassiveForecast(charters.at(window), state).make(window, terms);
    }
    if (isPast(charters.founding().calendar().pricingClose(window))) {
      giveUp();
      return;
    }
    if (rules.hasCommunity() && offered.isEmpty()) {
      conclude(ClearingResult.newBuilder().setStatus(ClearingResult.Status.NO_SUPPLIER).build());
      return;
    }
    boolean supplied =
        rules.hasCommunity()
            || state.customers(Charter.UTILITY).list().stream()
                .anyMatch(grid -> bids.bidFor(window, Charter.UTILITY, grid).isPresent());
    List<String> parties =
        charters.at(window).aggregators().stream()
            .filter(name -> !suspended.contains(name))
            .toList();
    publishOrGiveUp(
        () -> firstRound(terms, parties, supplied ? List.of(Charter.UTILITY) : List.of()));
  }

  private ClearingState firstRound(
      MarketTerms terms, List<String> parties, List<String> suppliers) {
    // On another grid, the last window's rows say nothing.
    PricingRequest resumed =
        charters.at(window()).firstWindow() == window()
            ? PricingRequest.getDefaultInstance()
            : state.lastRows().get();
    return pricedGrid()
        .map(grid -> Clearing.open(terms, parties, suppliers, grid, resumed))
        .orElseGet(() -> Clearing.open(terms, parties, suppliers));
  }

  private void publishOrGiveUp(Supplier<ClearingState> next) {
    if (!Steps.attempt(state, window(), FailedStep.Kind.PRICING, () -> publish(next.get()))) {
      giveUp();
    }
  }

  private void publish(ClearingState clearing) {
    if (clearing.hasResult()) {
      conclude(clearing.getResult());
      return;
    }
    PricingRequest request = clearing.getRequest();
    state.clearing().put(clearing);
    state.pricingRequest(window(), request.getRound()).put(request);
    state.updateProgress(progress -> progress.setPricingRound(request.getRound()));
    restartTimeout();
    patience().restart();
    state
        .overlay()
        .emit(
            Audience.AGGREGATORS,
            Notice.newBuilder()
                .setPricingRound(
                    OpenRound.newBuilder()
                        .setWindow(window())
                        .setRequest(request)
                        .addAllAwaited(Clearing.awaited(clearing))));
  }

  private void giveUp() {
    ClearingResult timedOut =
        ClearingResult.newBuilder().setStatus(ClearingResult.Status.TIMED_OUT).build();
    Runnable withItsRounds =
        () ->
            conclude(
                state
                    .clearing()
                    .find()
                    .map(open -> Clearing.timeOut(open).getResult())
                    .orElse(timedOut));
    if (!Steps.attempt(state, window(), FailedStep.Kind.PRICING, withItsRounds)) {
      conclude(timedOut);
    }
  }

  private void conclude(ClearingResult result) {
    long window = window();
    state.clearing().delete();
    state.updateProgress(progress -> progress.clearPricingRound().setDispatching(true));
    restartTimeout();
    for (PricingExclusion fault : result.getLeftOutList()) {
      if (fault.getProven()) {
        sanctions.fine(
            window, fault.getAggregator(), fault.getReason().name().toLowerCase(Locale.ROOT));
      }
    }
    if (result.getDispatchable()) {
      accounts.settleClearing(window, result);
    }
    if (result.hasResumed()) {
      state.lastRows().put(result.getResumed());
    } else if (state.lastRows().exists()) {
      state.lastRows().delete();
    }
    state.updateWindow(
        window,
        record ->
            record
                .setStage(WindowRecord.Stage.DISPATCH)
                .setClearing(
                    published(window, result)
                        .setStatus(
                            record.getFailedStepsCount() > 0 && !result.getDispatchable()
                                ? ClearingResult.Status.FAILED
                                : result.getStatus()))
                .setFellBack(!result.getDispatchable())
                .addAllPrices(
                    result.getDispatchable()
                        ? result.getPricesList()
                        : Clearing.pricesPaid(
                            record.getTerms(),
                            Doubles.array(record.getTerms().getInitialPricesPerKwhList())))
                .addAllAwaited(
                    result.getClearedList().stream().map(ClearedEnergy::getAggregator).toList())
                .setPricingEndedMillis(state.timeMillis()));
  }

  /** Keeps the prices of the buses that trade, and the limits that have a price. */
  private ClearingResult.Builder published(long window, ClearingResult result) {
    ClearingResult.Builder published = result.toBuilder().clearCleared().clearResumed();
    if (result.hasGrid()) {
      Feeder feeder = charters.at(window).feeder();
      GridResult grid = result.getGrid();
      published
          .getGridBuilder()
          .clearBuses()
          .addAllBuses(
              grid.getBusesList().stream()
                  .filter(bus -> feeder.isLoadBus(feeder.indexOf(bus.getBus())))
                  .toList())
          .clearLimits()
          .addAllLimits(
              grid.getLimitsList().stream().filter(limit -> limit.getPricePerKwh() > 0).toList());
    }
    return published;
  }

  private void endDispatch() {
    long window = window();
    // The check only informs, so its failure holds nothing up.
    Steps.attempt(state, window, FailedStep.Kind.GRID_CHECK, () -> accounts.checkGrid(window));
    state.updateWindow(
        window, record -> record.setStage(WindowRecord.Stage.DELIVERY).clearAwaited());
    state.updateProgress(
        progress ->
            progress
                .clearDispatching()
                .setDispatchedThrough(window)
                .setCurrentWindow(
                    charters.founding().isStepped() ? window : progress.getCurrentWindow()));
  }

  private void restartTimeout() {
    state.updateClock(clock -> clock.setMarketTimeoutMillis(state.roundDeadline()));
  }
}
