package eve.sdk;

import com.google.protobuf.ByteString;
import eve.crypto.Identity;
import eve.ledger.Network;
import eve.ledger.SignedRead;
import eve.ledger.Transaction;
import eve.sdk.internal.GenesisFile;
import eve.sdk.internal.Transport;
import eve.wire.Answer;
import eve.wire.EventBatch;
import eve.wire.Header;
import eve.wire.Read;
import eve.wire.Receipt;
import eve.wire.ReplicaStatus;
import eve.wire.Request;
import eve.wire.Signed;
import eve.wire.SignedHeader;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Internal. Connections to a network's replicas, which any number of identities may share. Its
 * methods may be called from any thread; they hand their work to one event loop, which owns all
 * state.
 */
public final class Connection implements Transport {
  /** More transactions than this wait here, not at a replica. */
  private static final int MAX_IN_FLIGHT = 2000;

  private static final int MAX_WAITING = 200_000;
  private static final long TICK_MILLIS = 50;

  private final EventLoopGroup group =
      new MultiThreadIoEventLoopGroup(
          1, new DefaultThreadFactory("eve-sdk", true), NioIoHandler.newFactory());
  private final EventLoop loop = group.next();

  /** A pool of this kind adds a thread when a callback waits for another call. Idle ones end. */
  private final ForkJoinPool callbacks =
      new ForkJoinPool(2, ForkJoinPool.defaultForkJoinWorkerThreadFactory, null, true);

  private final InstantSource clock;
  private final Identity identity;
  private final Replicas replicas;
  private final Set<Call> calls = new LinkedHashSet<>();
  private final Set<Call> inFlight = new HashSet<>();
  private final Deque<TimedCall<Receipt>> waiting = new ArrayDeque<>();
  private boolean closed;

  /** Prepares to connect, showing this identity to the replicas. */
  public Connection(Network network, Identity identity) {
    this(network, identity, InstantSource.system());
  }

  /** The same, and keeps the epochs that it sees beside the genesis file that a path leads to. */
  public Connection(Network network, Identity identity, Path genesis) {
    this(network, identity, InstantSource.system(), later -> GenesisFile.remember(later, genesis));
  }

  /** The same, for replicas whose time is simulated. */
  public Connection(Network network, Identity identity, InstantSource clock) {
    this(network, identity, clock, later -> {});
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The tick ends with the loop.
  private Connection(
      Network network, Identity identity, InstantSource clock, Consumer<Network> keeper) {
    this.clock = clock;
    this.identity = identity;
    replicas =
        new Replicas(
            network, (node, greeter) -> new Link(node, identity, loop, greeter), callbacks, keeper);
    loop.scheduleWithFixedDelay(this::tick, TICK_MILLIS, TICK_MILLIS, TimeUnit.MILLISECONDS);
  }

  @Override
  public Network network() {
    return replicas.network();
  }

  @Override
  public long nowMillis() {
    return clock.millis();
  }

  /** Gives the checked receipt, be its result an acceptance or a refusal. */
  @Override
  public CompletableFuture<Receipt> submit(Transaction transaction, Duration timeout) {
    TimedCall<Receipt> call =
        receiptCall(
            Request.newBuilder().setSubmit(transaction.signed()), transaction.id(), timeout);
    onLoop(
        call,
        () -> {
          if (waiting.size() >= MAX_WAITING) {
            call.fail(
                new UnavailableException("Busy: " + MAX_WAITING + " transactions wait to be sent"));
          } else {
            waiting.add(call);
            admit();
          }
        });
    return call.future();
  }

  /**
   * Sends a transaction once, past this client's own queue. Gives nothing if the replica is busy.
   */
  public CompletableFuture<Optional<Receipt>> offer(Transaction transaction, Duration timeout) {
    return start(new OfferCall(replicas, timeout, transaction));
  }

  /** Gives the checked receipt of the transaction whose id is the read's request. */
  @Override
  public CompletableFuture<Receipt> receipt(SignedRead read, Duration timeout) {
    return start(
        receiptCall(
            Request.newBuilder().setReceipt(Read.newBuilder().setRead(read.signed())),
            read.request(),
            timeout));
  }

  /** Gives the checked header at a height; at 0, a recent one. */
  @Override
  public CompletableFuture<SignedHeader> header(SignedRead read, long height, Duration timeout) {
    Request request =
        Request.newBuilder()
            .setHeader(Read.newBuilder().setRead(read.signed()).setHeight(height))
            .build();
    return start(
        new ProvenCall<>(
            replicas,
            timeout,
            request,
            reply ->
                Optional.of(reply.getHeader())
                    .filter(
                        block ->
                            (height == 0
                                    ? block.getHeader().getHeight() >= replicas.height()
                                    : block.getHeader().getHeight() == height)
                                && replicas.isGenuine(block)),
            block -> block));
  }

  /** Gives the header that a quorum of replicas hold now, at a height from 1. */
  public CompletableFuture<Header> heldHeader(SignedRead read, long height, Duration timeout) {
    Read at = Read.newBuilder().setRead(read.signed()).setHeight(height).build();
    return start(new QuorumHeader(replicas, timeout, Request.newBuilder().setHeader(at).build()));
  }

  /** Gives the answer that f+1 replicas agree on, be it a value or a refusal. */
  @Override
  public CompletableFuture<Answer> query(SignedRead read, Duration timeout) {
    return start(new AgreedQuery(replicas, timeout, read.signed()));
  }

  /** Gives one replica's word about itself, or nothing if it does not answer. */
  @Override
  public CompletableFuture<Optional<ReplicaStatus>> status(int replica, Duration timeout) {
    return status(() -> replicas.link(replica), timeout);
  }

  private CompletableFuture<Optional<ReplicaStatus>> status(
      Supplier<Optional<Link>> link, Duration timeout) {
    CompletableFuture<Optional<ReplicaStatus>> asked =
        start(new StatusCall(replicas, timeout, link));
    return Futures.tied(asked.exceptionally(silence -> Optional.empty()), asked);
  }

  /** Asks each known replica for the epochs, and then those that they name. */
  public CompletableFuture<Network> lookUp(Duration timeout) {
    Network known = network();
    return CompletableFuture.allOf(
            known.epoch().listed().stream()
                .map(node -> status(node.id(), timeout))
                .toArray(CompletableFuture<?>[]::new))
        .thenCompose(
            all ->
                hasLearntSince(known) ? lookUp(timeout) : CompletableFuture.completedFuture(known));
  }

  @Override
  public CompletableFuture<Network> lookUp(InetSocketAddress address, Duration timeout) {
    return lookUp(Link.toStranger(address, identity, loop, replicas), address, timeout);
  }

  private CompletableFuture<Network> lookUp(
      Link stranger, InetSocketAddress address, Duration timeout) {
    Network known = network();
    return status(() -> Optional.of(stranger), timeout)
        .thenCompose(
            answer -> {
              if (answer.isPresent() && hasLearntSince(known)) {
                return lookUp(stranger, address, timeout);
              }
              loop.execute(stranger::retire);
              return answer.isPresent()
                  ? CompletableFuture.completedFuture(network())
                  : CompletableFuture.failedFuture(
                      new UnavailableException(
                          "No replica of this network answers at %s port %d"
                              .formatted(address.getHostString(), address.getPort())));
            });
  }

  private boolean hasLearntSince(Network known) {
    return network().epoch().number() > known.epoch().number();
  }

  /**
   * Passes each agreed batch of events above a height to the subscriber, in order. The returned
   * future fails if the subscription is refused; completing it ends the subscription.
   */
  @Override
  public CompletableFuture<Void> subscribe(
      long afterHeight, Supplier<Signed> signer, Consumer<EventBatch> subscriber) {
    CompletableFuture<Void> ended = new CompletableFuture<>();
    Call call = new AgreedStream(replicas, afterHeight, signer, subscriber, ended);
    onLoop(call, () -> begin(call));
    return ended;
  }

  @Override
  public void close() {
    try {
      loop.execute(
          () -> {
            closed = true;
            Stream.concat(calls.stream(), waiting.stream())
                .toList()
                .forEach(call -> call.fail(closedException()));
          });
    } catch (RejectedExecutionException alreadyClosed) {
      return;
    }
    group.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
  }

  private TimedCall<Receipt> receiptCall(
      Request.Builder request, ByteString transactionId, Duration timeout) {
    return new ProvenCall<>(
        replicas,
        timeout,
        request.build(),
        reply -> {
          Receipt receipt = reply.getReceipt().getReceipt();
          return Optional.of(receipt)
              .filter(any -> reply.hasReceipt() && replicas.proves(receipt, transactionId));
        },
        Receipt::getBlock);
  }

  private <T> CompletableFuture<T> start(TimedCall<T> call) {
    onLoop(call, () -> begin(call));
    return call.future();
  }

  private void begin(Call call) {
    calls.add(call);
    call.advance(Link.nowMillis());
  }

  private void admit() {
    while (!closed && inFlight.size() < MAX_IN_FLIGHT && !waiting.isEmpty()) {
      Call call = waiting.remove();
      inFlight.add(call);
      begin(call);
    }
  }

  private void tick() {
    long nowMillis = Link.nowMillis();
    replicas
        .turnedAway()
        .ifPresent(
            refusal ->
                List.copyOf(calls)
                    .forEach(
                        call ->
                            call.fail(
                                new RefusedException(
                                    refusal.getCode(), refusal.getMessage(), null))));
    List.copyOf(calls).forEach(call -> call.advance(nowMillis));
    calls.removeIf(Call::isDone);
    inFlight.removeIf(Call::isDone);
    admit();
  }

  private void onLoop(Call call, Runnable work) {
    try {
      loop.execute(
          () -> {
            if (closed) {
              call.fail(closedException());
            } else {
              work.run();
            }
          });
    } catch (RejectedExecutionException e) {
      call.fail(closedException());
    }
  }

  private static UnavailableException closedException() {
    return new UnavailableException("The client was closed");
  }
}
