package eve.sdk;

import eve.bids.Bid;
import eve.bids.Household;
import eve.billing.Sealer;
import eve.billing.Seals;
import eve.genesis.MarketRules;
import eve.wire.Account;
import eve.wire.Code;
import eve.wire.Counter;
import eve.wire.Dispute;
import eve.wire.Name;
import eve.wire.Operation;
import eve.wire.Progress;
import eve.wire.Query;
import eve.wire.Receipt;
import eve.wire.Rules;
import eve.wire.SealedBid;
import eve.wire.Statement;
import eve.wire.StatementQuery;
import eve.wire.WindowRecord;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.stream.LongStream;

/**
 * The calls of one asset or household that buys or sells. Amounts are in millionths of the
 * currency.
 */
public final class Prosumer {
  /** As a bid's last window: it stands until it is replaced or withdrawn. */
  public static final long UNTIL_REPLACED = Long.MAX_VALUE;

  private static final AtomicLong LAST_SEQUENCE = new AtomicLong();

  private final EveClient client;
  private final Sealer sealer;
  private final StatementReader reader;

  /** Acts as the prosumer whose identity the client has. */
  public Prosumer(EveClient client) {
    this.client = client;
    sealer = new Sealer(client.network(), client.identity());
    reader = new StatementReader(client.network(), client.identity());
  }

  /** Places a bid for the next window that takes bids, and gives that window. */
  public CompletableFuture<Long> bid(Bid bid) {
    validate(bid);
    return bidNext(bid)
        .exceptionallyCompose(
            failure -> isTooLate(failure) ? bidNext(bid) : CompletableFuture.failedFuture(failure));
  }

  private CompletableFuture<Long> bidNext(Bid bid) {
    return client
        .progress()
        .thenApply(Progress::getBiddingWindow)
        .thenCompose(window -> bid(window, bid).thenApply(receipt -> window));
  }

  /** Places a bid for one window, in place of any earlier one. */
  public CompletableFuture<Receipt> bid(long window, Bid bid) {
    return bid(window, window, bid);
  }

  /**
   * Places a bid that stands for several windows. Stored energy, room temperature, an unfinished
   * job and what is left of its budget are carried from each to the next.
   *
   * <p>A horizon that was voted in counts here once {@link EveClient#rules} has read it.
   *
   * @throws eve.bids.InvalidBidException if the bid does not fit this market; nothing is sent
   */
  public CompletableFuture<Receipt> bid(long firstWindow, long lastWindow, Bid bid) {
    validate(bid);
    return submit(span(firstWindow, lastWindow), bid);
  }

  private void validate(Bid bid) {
    Rules rules = client.knownRules();
    bid.validate(MarketRules.terms(rules, 1));
    Seals.requireFits(bid, rules);
  }

  private CompletableFuture<Receipt> submit(SealedBid span, Bid bid) {
    return client.submitSealed(
        aggregator ->
            Operation.newBuilder().setSubmitBid(sealer.sealBid(span, bid, aggregator)).build());
  }

  /**
   * Has a household's standing bid go on from measured states, in place of those that its schedules
   * led to. What the assets are told to do between that moment and the next window that takes bids
   * is counted in, so this waits until the window before that one has its dispatch.
   *
   * <p>The future fails with {@link eve.bids.InvalidBidException} if no such bid stands, or an
   * asset cannot have such a state.
   *
   * @param states by asset: a battery's kWh, a room's degrees, or the kWh that a car still needs
   * @return the window from which they count
   */
  public CompletableFuture<Long> measured(Instant at, Map<String, Double> states) {
    Map<String, Double> kept = Map.copyOf(states);
    return Futures.then(
        client.progress(),
        progress -> {
          long window = progress.getBiddingWindow();
          if (progress.getDispatchedThrough() < window - 1) {
            return Futures.then(
                client.awaitStage(window - 1, WindowRecord.Stage.DELIVERY),
                over -> measured(at, kept));
          }
          return rebid(window, at, kept)
              .exceptionallyCompose(
                  failure ->
                      isTooLate(failure)
                          ? measured(at, kept)
                          : CompletableFuture.failedFuture(failure));
        });
  }

  private CompletableFuture<Long> rebid(long window, Instant at, Map<String, Double> states) {
    List<CompletableFuture<Statement>> asked =
        LongStream.rangeClosed(Math.max(1, window - Remeasuring.WINDOWS_BACK), window)
            .mapToObj(this::statement)
            .toList();
    return CompletableFuture.allOf(asked.toArray(CompletableFuture[]::new))
        .thenCompose(
            all -> {
              List<Statement> statements = asked.stream().map(CompletableFuture::join).toList();
              Optional<Household> home =
                  new Remeasuring(client.network().genesis(), sealer, window)
                      .bid(statements, at, states);
              SealedBid old = statements.get(statements.size() - 1).getBid();
              // It ranks just above the bid that it replaces, so any that was placed since still
              // counts.
              SealedBid span =
                  SealedBid.newBuilder()
                      .setFirstWindow(window)
                      .setLastWindow(old.getLastWindow())
                      .setSequence(old.getSequence() + 1)
                      .build();
              return home.isPresent()
                  ? submit(span, home.get())
                  : client.submit(Operation.newBuilder().setWithdrawBid(span).build());
            })
        .thenApply(receipt -> window);
  }

  /** Bidding can close between asking for the open window and bidding in it. */
  private static boolean isTooLate(Throwable failure) {
    return failure.getCause() instanceof RefusedException refused
        && refused.code() == Code.BIDDING_CLOSED;
  }

  /** Takes back whatever was bid for these windows. */
  public CompletableFuture<Receipt> withdrawBid(long firstWindow, long lastWindow) {
    return client.submit(
        Operation.newBuilder().setWithdrawBid(span(firstWindow, lastWindow)).build());
  }

  /**
   * Gives the window's dispatch or, if it has none, the most recent one before it, which is then to
   * be followed as far as the asset can. {@link Schedule#window} tells which. A household follows
   * no older one, and uses {@link #plan}.
   */
  public CompletableFuture<Optional<Schedule>> dispatch(long window) {
    return Futures.map(
        statement(window),
        statement ->
            statement.hasDispatch()
                ? Optional.of(reader.reading(statement).schedule(window, statement.getDispatch()))
                : statement.hasPreviousDispatch()
                    ? Optional.of(
                        reader
                            .reading(statement)
                            .schedule(
                                statement.getPreviousWindow(), statement.getPreviousDispatch()))
                    : Optional.empty());
  }

  /**
   * Says in words what the bid behind {@link #dispatch} wished that its asset cannot do. It was
   * served as far as it could be.
   */
  public CompletableFuture<Optional<String>> outOfReach(long window) {
    return Futures.map(
        statement(window),
        statement -> {
          StatementReader own = reader.reading(statement);
          if (statement.hasDispatch()) {
            return own.outOfReach(statement.getCustomer(), window, statement.getDispatch());
          }
          return statement.hasPreviousDispatch()
              ? own.outOfReach(
                  statement.getCustomer(),
                  statement.getPreviousWindow(),
                  statement.getPreviousDispatch())
              : Optional.empty();
        });
  }

  /**
   * Gives the window's own dispatch by the clock, with a schedule for each asset of a household and
   * the advice for later. It is empty if there is none, and never an older one.
   */
  public CompletableFuture<Optional<Plan>> plan(long window) {
    return Futures.then(
        statement(window),
        statement ->
            statement.hasDispatch()
                ? Futures.map(
                    client.window(window), record -> Optional.of(reader.plan(record, statement)))
                : CompletableFuture.completedFuture(Optional.empty()));
  }

  /** As {@link #dispatch}, as soon as the window's dispatch is over, however long that takes. */
  public CompletableFuture<Optional<Schedule>> awaitDispatch(long window) {
    return Futures.then(
        client.awaitStage(window, WindowRecord.Stage.DELIVERY), over -> dispatch(window));
  }

  /** Gives the window's bill, recomputed and compared, once the aggregator has posted it. */
  public CompletableFuture<Optional<Bill>> bill(long window) {
    return Futures.then(
        statement(window),
        statement ->
            Futures.then(
                client.window(window),
                record ->
                    Futures.map(
                        client.charter(window),
                        charter -> reader.under(charter).bill(record, statement))));
  }

  /**
   * As {@link #bill}, as soon as this prosumer's aggregator has billed the window or no longer can.
   */
  public CompletableFuture<Optional<Bill>> awaitBill(long window) {
    String aggregator = client.identity().certificate().attributes().aggregator();
    Predicate<WindowRecord> billed =
        record ->
            record.getStageValue() >= WindowRecord.Stage.BILLING_VALUE
                && !record.getAwaitedList().contains(aggregator);
    // Protocol 1 prunes a window that was never billed, and leaves its record waiting.
    return Futures.then(
        Futures.then(
            statement(window),
            now -> client.awaitWindow(window, record -> now.getPruned() || billed.test(record))),
        over -> bill(window));
  }

  /** Disputes what was paid for a dispatch that is still unbilled a window after verification. */
  public CompletableFuture<Long> dispute(Schedule unbilled) {
    return dispute(unbilled.window(), 0, unbilled.amountMicros());
  }

  /** Moves a bill's overcharge from the aggregator to escrow, and gives the id of the hold. */
  public CompletableFuture<Long> dispute(Bill bill) {
    return dispute(bill.window(), bill.revision(), bill.overchargeMicros());
  }

  /** Disputes a revision of a bill by any amount that could be at stake in it. */
  public CompletableFuture<Long> dispute(long window, int revision, long amountMicros) {
    return client
        .submit(
            Operation.newBuilder()
                .setDisputeBill(
                    Dispute.newBuilder()
                        .setWindow(window)
                        .setRevision(revision)
                        .setAmountMicros(amountMicros))
                .build())
        .thenApply(EveClient::idIn);
  }

  /** Gives the balance, which is negative for a debt. */
  public CompletableFuture<Long> balance() {
    return Futures.map(
        client.query(
            Query.newBuilder().setBalance(Name.newBuilder().setId(client.identity().id())),
            Account.parser()),
        Account::getBalanceMicros);
  }

  /** Hands money back to the aggregator, which pays it out beyond the ledger. */
  public CompletableFuture<Receipt> withdraw(long amountMicros) {
    return client.submit(
        Operation.newBuilder()
            .setWithdrawFunds(Counter.newBuilder().setValue(amountMicros))
            .build());
  }

  private CompletableFuture<Statement> statement(long window) {
    return client.query(
        Query.newBuilder()
            .setStatement(
                StatementQuery.newBuilder()
                    .setProsumer(client.identity().id())
                    .setWindow(window)
                    .setReadsSettlements(true)),
        Statement.parser());
  }

  /** The sequence number is the time in microseconds, so it keeps rising across restarts. */
  private static SealedBid span(long firstWindow, long lastWindow) {
    long sequence =
        LAST_SEQUENCE.updateAndGet(last -> Math.max(last + 1, 1000 * System.currentTimeMillis()));
    return SealedBid.newBuilder()
        .setFirstWindow(firstWindow)
        .setLastWindow(lastWindow)
        .setSequence(sequence)
        .build();
  }
}
