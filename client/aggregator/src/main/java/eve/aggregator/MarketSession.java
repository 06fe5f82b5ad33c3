package eve.aggregator;

import com.google.protobuf.ByteString;
import eve.aggregator.pricing.Dispatch;
import eve.aggregator.pricing.Portfolio;
import eve.aggregator.pricing.Sites;
import eve.bids.Bid;
import eve.bids.BidCodec;
import eve.bids.Terms;
import eve.billing.Customers;
import eve.billing.Micros;
import eve.billing.Sealer;
import eve.numeric.Doubles;
import eve.pricing.BusPrices;
import eve.pricing.PricedGrid;
import eve.pricing.Reply;
import eve.wire.Account;
import eve.wire.ChargePost;
import eve.wire.ClearedEnergy;
import eve.wire.DispatchBody;
import eve.wire.GridPricing;
import eve.wire.Name;
import eve.wire.OpenRound;
import eve.wire.Operation;
import eve.wire.PricingMessage;
import eve.wire.PricingRequest;
import eve.wire.Query;
import eve.wire.RoundQuery;
import eve.wire.Statement;
import eve.wire.StatementsQuery;
import eve.wire.WindowRecord;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** An aggregator's part in one window's pricing and dispatch. It belongs to one thread. */
final class MarketSession {
  private final DutyContext context;
  private final long window;
  private final List<OpenedBid> bids;
  private final Portfolio portfolio;
  private final boolean byBus;
  private int answeredRound;
  private Reply answer = Reply.of(PricingMessage.getDefaultInstance());

  /**
   * Reads the window's bids. They and the budgets no longer change, so a second reading is equal.
   */
  MarketSession(DutyContext context, long window) {
    this.context = context;
    this.window = window;
    WindowRecord record = context.client().window(window).join();
    List<Statement> bidders =
        context.statements(window, StatementsQuery.Part.MARKET).stream()
            .filter(Statement::hasBid)
            .toList();
    List<CompletableFuture<Long>> previous = bidders.stream().map(this::previousWindow).toList();
    bids =
        IntStream.range(0, bidders.size())
            .mapToObj(
                i -> OpenedBid.of(context.sealer(), record, bidders.get(i), previous.get(i).join()))
            .toList();
    SortedMap<String, Bid> funded = new TreeMap<>();
    bids.forEach(
        opened ->
            opened.funded(window).ifPresent(bid -> funded.put(opened.customer().getId(), bid)));
    Map<String, Integer> buses = new HashMap<>();
    bids.forEach(opened -> buses.put(opened.customer().getId(), opened.customer().getBus()));
    if (record.hasCommunity()) {
      CommunityBids.addTo(funded, buses, context, record);
    }
    byBus = record.getTerms().getByBus();
    portfolio =
        new Portfolio(
            record.getTerms(),
            funded,
            context.name(),
            byBus ? Optional.of(sites(funded.keySet(), buses)) : Optional.empty());
  }

  /** The limits are the contract's business. The utility trades at the source. */
  private Sites sites(Set<String> bidders, Map<String, Integer> buses) {
    PricedGrid grid = context.charter(window).pricedGrid(GridPricing.getDefaultInstance());
    if (context.zone() == 0) {
      bidders.forEach(bidder -> buses.put(bidder, grid.feeder().id(0)));
    }
    return new Sites(grid, buses);
  }

  long window() {
    return window;
  }

  /** Posts the message of a round, unless this session has done so. */
  void takePart(int round, OpenRound pushed) {
    if (round > answeredRound) {
      answerUpTo(round, pushed);
      context.postOnce(answer.posted(window, round, byBus));
    }
  }

  /** Posts each dispatch that the ledger lacks, and then the bus schedules, which end the stage. */
  void dispatch(WindowRecord record) {
    answerUpTo(record.getClearing().getRounds(), OpenRound.getDefaultInstance());
    ClearedEnergy own = context.account(window).getCleared();
    SortedMap<String, Dispatch> dispatches =
        portfolio.dispatch(
            record.getClearing().toBuilder().addCleared(own).build(), context.name());
    List<ChargePost> posts = new ArrayList<>();
    BusTotals totals = new BusTotals();
    SortedMap<String, String> refusals = portfolio.refusals();
    for (OpenedBid priced : bids) {
      String refusal = refusals.get(priced.customer().getId());
      OpenedBid opened = refusal == null ? priced : priced.refused(refusal);
      Optional<Dispatch> dispatch = Optional.ofNullable(dispatches.get(opened.customer().getId()));
      if (dispatch.isPresent() && !Customers.isGrid(opened.customer())) {
        totals.add(opened.customer().getBus(), dispatch.get().scheduleKw());
      }
      if (!opened.statement().hasDispatch()) {
        posts.add(post(record, opened, dispatch));
      }
    }
    context.postCharges(window, posts, charges -> Operation.newBuilder().setPostDispatch(charges));
    context.postOnce(Operation.newBuilder().setPostSchedules(totals.post(window)));
  }

  /** Where a statement shows no earlier dispatch, the account tells whether one was pruned. */
  private CompletableFuture<Long> previousWindow(Statement statement) {
    if (statement.hasDispatch()) {
      return CompletableFuture.completedFuture(statement.getDispatch().getPreviousWindow());
    }
    if (statement.hasPreviousDispatch() || statement.getBid().getFirstWindow() == window) {
      return CompletableFuture.completedFuture(statement.getPreviousWindow());
    }
    String prosumer = statement.getCustomer().getId();
    return context
        .client()
        .query(Query.newBuilder().setBalance(Name.newBuilder().setId(prosumer)), Account.parser())
        .thenApply(
            account -> {
              if (account.getDispatchedWindow() >= window) {
                throw new IllegalStateException(
                    prosumer + " was dispatched while the bids were read");
              }
              return account.getDispatchedWindow();
            });
  }

  private ChargePost post(WindowRecord record, OpenedBid opened, Optional<Dispatch> dispatch) {
    DispatchBody.Builder body =
        DispatchBody.newBuilder()
            .setBidSequence(opened.statement().getBid().getSequence())
            .setRefusal(opened.refusal());
    if (opened.refusal().isEmpty()) {
      Dispatch told = dispatch.orElse(Dispatch.idle(record.getTerms()));
      body.addAllPowerKw(Doubles.list(told.scheduleKw()))
          .addAllLaterKw(Doubles.list(told.laterKw()))
          .setHeldByBudget(told.heldByBudget());
      told.assetsKw()
          .forEach(
              (name, powerKw) ->
                  body.addAssetsBuilder().setName(name).addAllPowerKw(Doubles.list(powerKw)));
      opened.bid().map(BidCodec::toWire).ifPresent(body::setCarriedBid);
    }
    // The aggregator bears whatever rounding puts above the budget.
    long amountMicros =
        Customers.isGrid(opened.customer())
            ? 0
            : Math.min(
                opened.budgetMicros(),
                Micros.cost(
                    body.getPowerKwList(),
                    Terms.hours(record.getTerms()),
                    BusPrices.paid(record, opened.customer().getBus())));
    ByteString sealed =
        context
            .sealer()
            .sealDispatch(
                opened.customer(), window, record.getTerms().getLaterIntervals(), body.build());
    ChargePost.Builder post =
        ChargePost.newBuilder()
            .setProsumer(opened.customer().getId())
            .setAmountMicros(amountMicros)
            .setSealed(sealed);
    if (record.hasCommunity()) {
      post.setScheduleHash(
          Sealer.scheduleHash(context.sealer().scheduleSalt(sealed), body.getPowerKwList()));
    }
    return post.build();
  }

  /** After a restart this replays the earlier rounds, which gives the same answers to the bit. */
  private void answerUpTo(int round, OpenRound pushed) {
    while (answeredRound < round) {
      int next = answeredRound + 1;
      answer =
          portfolio.answer(
              pushed.getWindow() == window && pushed.getRequest().getRound() == next
                  ? pushed.getRequest()
                  : context.ask(
                      Query.newBuilder()
                          .setPricingRequest(
                              RoundQuery.newBuilder().setWindow(window).setRound(next)),
                      PricingRequest.parser()));
      answeredRound = next;
    }
  }
}
