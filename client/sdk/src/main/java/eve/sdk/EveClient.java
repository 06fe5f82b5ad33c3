package eve.sdk;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import eve.crypto.Entropy;
import eve.crypto.Identity;
import eve.genesis.Calendar;
import eve.genesis.Charter;
import eve.ledger.Decoder;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.ledger.Receipts;
import eve.ledger.SignedRead;
import eve.ledger.Transaction;
import eve.sdk.internal.GenesisFile;
import eve.sdk.internal.Transport;
import eve.wire.Amendments;
import eve.wire.Code;
import eve.wire.Counter;
import eve.wire.Customer;
import eve.wire.CustomerPage;
import eve.wire.Edition;
import eve.wire.Empty;
import eve.wire.Genesis;
import eve.wire.Member;
import eve.wire.Name;
import eve.wire.Notice;
import eve.wire.Operation;
import eve.wire.Progress;
import eve.wire.Query;
import eve.wire.ReadBody;
import eve.wire.Receipt;
import eve.wire.ReplicaStatus;
import eve.wire.Result;
import eve.wire.Rules;
import eve.wire.SavedReceipt;
import eve.wire.SignedHeader;
import eve.wire.StatementsQuery;
import eve.wire.Topics;
import eve.wire.TransactionBody;
import eve.wire.WindowNumber;
import eve.wire.WindowRecord;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A member's connection to a network. Every result has been checked: a receipt against a quorum of
 * signatures, a read against the word of more replicas than may be faulty. A read is never older
 * than this client's last receipt. Safe for use by many threads.
 *
 * <pre>{@code
 * try (EveClient client = EveClient.connect(Path.of("my-car"))) {
 *   long window = new Prosumer(client).bid(Load.of(2.5)).join();
 * }
 * }</pre>
 *
 * <p>A future fails with {@link RefusedException} or {@link UnavailableException}. To cancel the
 * future of a read or a wait, or to time it out, ends that work. A transaction goes on regardless.
 */
public final class EveClient implements AutoCloseable {
  private static final Duration DEFAULT_TIMEOUT = Duration.ofSeconds(30);
  private static final Duration MAX_TIMEOUT = Duration.ofMinutes(30);

  /** Added to a request's lifetime, for a device whose clock is behind. */
  private static final Duration CLOCK_SLACK = Duration.ofMinutes(2);

  /** What the clients of one connection have learnt from the ledger. */
  private record Memory(
      AggregatorKeys sealingKeys, Editions editions, AtomicReference<Rules> rules) {}

  private final Transport connection;
  private final Memory memory;
  private final Identity identity;
  private final Duration timeout;
  private final @Nullable Consumer<SavedReceipt> keeper;

  private EveClient(
      Transport connection,
      Memory memory,
      Identity identity,
      Duration timeout,
      @Nullable Consumer<SavedReceipt> keeper) {
    this.connection = connection;
    this.memory = memory;
    this.keeper = keeper;
    this.identity = identity;
    this.timeout = timeout;
  }

  /**
   * Connects as the identity in a folder, to the network whose genesis.json is in or above it. What
   * it learns of changed replicas is kept in epochs.json, beside that.
   */
  public static EveClient connect(Path identityFolder) throws IOException {
    Network network = GenesisFile.load(identityFolder);
    Identity identity = Identity.load(identityFolder);
    return over(new Connection(network, identity, identityFolder), identity);
  }

  /** Connects to a network. Replicas are dialled when they are first needed. */
  public static EveClient connect(Network network, Identity identity) {
    return over(new Connection(network, identity), identity);
  }

  /** Internal. Returns a client that believes whatever the transport gives it. */
  public static EveClient over(Transport transport, Identity identity) {
    return new EveClient(
        transport,
        new Memory(
            new AggregatorKeys(),
            new Editions(transport.network()),
            new AtomicReference<>(transport.network().genesis().getRules())),
        identity,
        DEFAULT_TIMEOUT,
        null);
  }

  /** Returns a client that signs as another member over the same connections. */
  public EveClient as(Identity other) {
    return new EveClient(connection, memory, other, timeout, keeper);
  }

  /** Returns a client on the same connections whose calls give up after this long, not 30 s. */
  public EveClient withTimeout(Duration other) {
    if (other.isNegative() || other.isZero() || other.compareTo(MAX_TIMEOUT) > 0) {
      throw new IllegalArgumentException("a time-out is above zero and at most 30 minutes");
    }
    return new EveClient(connection, memory, identity, other, keeper);
  }

  /**
   * Returns a client on the same connections that hands each of its transactions, with the proof of
   * its result, to a keeper before the call completes. Refusals have proofs too.
   */
  public EveClient withReceipts(Consumer<SavedReceipt> receiptKeeper) {
    return new EveClient(connection, memory, identity, timeout, receiptKeeper);
  }

  /** Returns the member that this client signs as. */
  public Identity identity() {
    return identity;
  }

  /** Returns the network's genesis and id, and its replicas as far as this client knows them. */
  public Network network() {
    return connection.network();
  }

  /**
   * Learns the present replicas from one of them, for when none that this client knows is left.
   * Whoever is at that address for clients is believed only as far as it proves.
   */
  public CompletableFuture<Network> findReplicas(String host, int port) {
    return connection.lookUp(InetSocketAddress.createUnresolved(host, port), timeout);
  }

  /** Signs and sends an operation, and gives the proof that it took effect. */
  public CompletableFuture<Receipt> submit(Operation operation) {
    return send(sign(operation));
  }

  /** Signs an operation, for a caller that may have to {@link #send} it more than once. */
  public Transaction sign(Operation operation) {
    return Transaction.sign(
        identity.signingKey(),
        TransactionBody.newBuilder()
            .setNetwork(network().id())
            .setNonce(ByteString.copyFrom(Entropy.bytes(Limits.NONCE_BYTES)))
            .setExpiryMillis(expiry())
            .setOperation(operation.toByteString())
            .build());
  }

  /** Sends a transaction. However often it is sent, it takes effect once and has one receipt. */
  public CompletableFuture<Receipt> send(Transaction transaction) {
    if (transaction.signed().getSerializedSize() > Limits.MAX_TRANSACTION_BYTES) {
      return CompletableFuture.failedFuture(
          new RefusedException(
              Code.OUT_OF_RANGE,
              "a transaction has at most " + Limits.MAX_TRANSACTION_BYTES + " bytes",
              null));
    }
    return connection
        .submit(transaction, timeout)
        .exceptionallyCompose(
            failure ->
                CompletableFuture.failedFuture(
                    failure instanceof UnavailableException outage
                        ? new UnavailableException(
                            outage.getMessage()
                                + ". Transaction "
                                + HexFormat.of().formatHex(transaction.id().toByteArray())
                                + " may have taken effect, or still may until "
                                + Instant.ofEpochMilli(transaction.expiryMillis())
                                + ": check after that, before you repeat it.")
                        : failure))
        .thenApply(
            receipt -> {
              if (keeper != null) {
                keeper.accept(Receipts.withEpochs(network(), Receipts.saved(transaction, receipt)));
              }
              requireAccepted(receipt.getEntry().getResult(), receipt);
              return receipt;
            });
  }

  /** Asks a query, and decodes its answer with the parser of the type that the query names. */
  public <T> CompletableFuture<T> query(Query.Builder query, Parser<T> answer) {
    return Futures.map(observe(query, answer), Observed::value);
  }

  /** As {@link #query}, with the height of the answer. */
  public <T> CompletableFuture<Observed<T>> observe(Query.Builder query, Parser<T> answer) {
    return Futures.map(
        connection.query(read(query.build().toByteString()), timeout),
        agreed -> {
          requireAccepted(agreed.getResult(), null);
          return new Observed<>(agreed.getHeight(), decode(answer, agreed.getResult().getValue()));
        });
  }

  /** Passes on every notice of the blocks above a height: each once, in order, one at a time. */
  public Subscription subscribe(
      Topics topics, long afterHeight, Consumer<Observed<Notice>> subscriber) {
    return new Subscription(
        connection.subscribe(
            afterHeight,
            () -> read(topics.toByteString()).signed(),
            batch ->
                batch
                    .getNoticesList()
                    .forEach(
                        notice ->
                            subscriber.accept(
                                new Observed<>(
                                    batch.getHeight(), decode(Notice.parser(), notice))))));
  }

  /** Gives the windows that are open for bids and for readings, and the rounds under way. */
  public CompletableFuture<Progress> progress() {
    return query(Query.newBuilder().setProgress(Empty.getDefaultInstance()), Progress.parser());
  }

  /** Returns when a window's delivery begins. */
  public Instant startOf(long window) {
    Genesis genesis = network().genesis();
    return Instant.ofEpochMilli(
        new Calendar(genesis.getStartMillis(), genesis.getRules()).begin(window));
  }

  /** Gives the rules, with the rates of the last window that was priced. */
  public CompletableFuture<Rules> rules() {
    return Futures.map(
        query(Query.newBuilder().setRules(Empty.getDefaultInstance()), Rules.parser()),
        rules -> {
          memory.rules().set(rules);
          return rules;
        });
  }

  /** Returns the rules as they were last read, or else those of the genesis. */
  Rules knownRules() {
    return requireNonNull(memory.rules().get());
  }

  /** Gives what the admins have changed since genesis, or have voted to change. */
  public CompletableFuture<Amendments> amendments() {
    return query(Query.newBuilder().setAmendments(Empty.getDefaultInstance()), Amendments.parser());
  }

  /**
   * Internal. Gives the grid, sensors and organisations of a window; for Long.MAX_VALUE, the
   * latest.
   */
  public CompletableFuture<Charter> charter(long window) {
    return Futures.then(
        amendments(),
        all ->
            memory
                .editions()
                .at(
                    window,
                    all,
                    from ->
                        query(
                            Query.newBuilder()
                                .setEdition(WindowNumber.newBuilder().setWindow(from)),
                            Edition.parser())));
  }

  /** Gives a window's stage, prices and verdict, as far as it has them. */
  public CompletableFuture<WindowRecord> window(long window) {
    return query(windowQuery(window), WindowRecord.parser());
  }

  /**
   * Gives a window's prices at this member's bus, and then its advice for later; nothing until it
   * has been priced. The window's own record has the prices at the source.
   */
  public CompletableFuture<List<Price>> outlook(long window) {
    return Futures.map(window(window), record -> Plans.prices(network().genesis(), record, bus()));
  }

  /**
   * Gives the reasons why those prices differ from other buses', as sentences with times in a zone.
   * There are none in a window with one price for all.
   */
  public CompletableFuture<List<String>> priceReasons(long window, ZoneId zone) {
    return Futures.then(
        window(window),
        record ->
            record.getClearing().hasGrid()
                ? Futures.map(
                    charter(window),
                    charter -> new PriceReasons(charter, record, bus(), zone).sentences())
                : CompletableFuture.completedFuture(List.of()));
  }

  private int bus() {
    return identity().certificate().attributes().bus();
  }

  /** Gives a window's record as soon as it has reached a stage, however long that takes. */
  public CompletableFuture<WindowRecord> awaitStage(long window, WindowRecord.Stage stage) {
    return awaitWindow(window, record -> record.getStageValue() >= stage.getNumber());
  }

  /** Gives a window's record as soon as it passes a test, however long that takes. */
  public CompletableFuture<WindowRecord> awaitWindow(long window, Predicate<WindowRecord> test) {
    return Futures.then(
        observe(windowQuery(window), WindowRecord.parser()),
        now ->
            test.test(now.value())
                ? CompletableFuture.completedFuture(now.value())
                : awaitChange(window, now.height(), test));
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Both only pass an ending on.
  private CompletableFuture<WindowRecord> awaitChange(
      long window, long afterHeight, Predicate<WindowRecord> test) {
    CompletableFuture<WindowRecord> reached = new CompletableFuture<>();
    Subscription changes =
        subscribe(
            Topics.newBuilder().setWindows(true).build(),
            afterHeight,
            notice -> {
              WindowRecord record = notice.value().getWindow();
              if (record.getWindow() == window && test.test(record)) {
                reached.complete(record);
              }
            });
    changes
        .ended()
        .whenComplete(
            (closed, failure) -> {
              if (failure != null) {
                reached.completeExceptionally(failure);
              }
            });
    reached.whenComplete((record, failure) -> changes.close());
    return reached;
  }

  /** Gives the signed header at a height, or with 0 a recent one. */
  public CompletableFuture<SignedHeader> header(long height) {
    return connection.header(read(ByteString.EMPTY), height, timeout);
  }

  /** Gives the receipt of a transaction that this member signed, be it a refusal or not. */
  public CompletableFuture<Receipt> receipt(ByteString transactionId) {
    return connection.receipt(read(transactionId), timeout);
  }

  /** Gives one replica's unchecked word about itself, or nothing if it does not answer. */
  public CompletableFuture<Optional<ReplicaStatus>> replicaStatus(int replica) {
    return connection.status(replica, timeout);
  }

  /** Ends the connections, also for the clients that share them. Open calls fail. */
  @Override
  public void close() {
    connection.close();
  }

  /** Gives a member's entry: one's own, an aggregator's, or for staff any of their organisation. */
  public CompletableFuture<Member> member(String id) {
    return query(Query.newBuilder().setMember(Name.newBuilder().setId(id)), Member.parser());
  }

  /** Submits an operation that is sealed for this member's aggregator. */
  CompletableFuture<Receipt> submitSealed(Function<ByteString, Operation> sealing) {
    return memory.sealingKeys().submit(this, sealing);
  }

  /** Returns the id of the proposal or the hold that a transaction made. */
  static long idIn(Receipt receipt) {
    return decode(Counter.parser(), receipt.getEntry().getResult().getValue()).getValue();
  }

  private static <T> T decode(Parser<T> parser, ByteString bytes) {
    try {
      // A correct replica has given it, and an old chain can hold anything.
      return Decoder.whole(parser, bytes, Long.MAX_VALUE);
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalArgumentException("the answer is not of the type that was asked for", e);
    }
  }

  private static Query.Builder windowQuery(long window) {
    return Query.newBuilder().setWindow(WindowNumber.newBuilder().setWindow(window));
  }

  private SignedRead read(ByteString request) {
    return SignedRead.sign(
        identity.signingKey(),
        ReadBody.newBuilder()
            .setNetwork(network().id())
            .setExpiryMillis(expiry())
            .setRequest(request)
            .build());
  }

  private long expiry() {
    return connection.nowMillis() + timeout.plus(CLOCK_SLACK).toMillis();
  }

  private static void requireAccepted(Result result, @Nullable Receipt receipt) {
    if (result.getCode() != Code.OK) {
      throw new RefusedException(result.getCode(), result.getMessage(), receipt);
    }
  }

  /** Internal. Gives an aggregator's prosumers, to its own staff and to the meter operator. */
  public CompletableFuture<List<Customer>> register(String aggregator) {
    return register(StatementsQuery.newBuilder().setAggregator(aggregator), new ArrayList<>());
  }

  private CompletableFuture<List<Customer>> register(
      StatementsQuery.Builder query, List<Customer> all) {
    return Futures.then(
        query(Query.newBuilder().setRegister(query), CustomerPage.parser()),
        page -> {
          all.addAll(page.getCustomersList());
          return page.getMore()
              ? register(query.setAfter(all.get(all.size() - 1).getId()), all)
              : CompletableFuture.completedFuture(all);
        });
  }
}
