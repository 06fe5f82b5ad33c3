package eve.simulator.demo;

import com.google.protobuf.ByteString;
import eve.contracts.Contracts;
import eve.ledger.ContractFault;
import eve.ledger.Execution;
import eve.ledger.InvalidMessageException;
import eve.ledger.Network;
import eve.ledger.SignedRead;
import eve.ledger.StateView;
import eve.ledger.Transaction;
import eve.sdk.RefusedException;
import eve.sdk.UnavailableException;
import eve.sdk.internal.Transport;
import eve.wire.Answer;
import eve.wire.Code;
import eve.wire.Entry;
import eve.wire.Event;
import eve.wire.EventBatch;
import eve.wire.Receipt;
import eve.wire.ReplicaStatus;
import eve.wire.Result;
import eve.wire.Signed;
import eve.wire.SignedHeader;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The contracts on a state in memory, with no replica, no proof and no disk. A block takes the
 * transactions that wait, at this machine's time. Any thread may call it; its lock guards the
 * state.
 */
final class MemoryLedger implements Transport, StateView {
  /** A subscription starts from an answer that it has just had, so a short past is enough. */
  private static final int KEPT_BLOCKS = 1000;

  private static final int BLOCK_TRANSACTIONS = 1000;

  private final Network network;
  private final Contracts contracts;
  private final NavigableMap<ByteString, ByteString> state =
      new TreeMap<>(ByteString.unsignedLexicographicalComparator());
  private final Map<ByteString, ByteString> history = new HashMap<>();
  private final NavigableMap<Long, List<Event>> events = new TreeMap<>();
  private final List<Listener> listeners = new ArrayList<>();
  private final Queue<Waiting> waiting = new ConcurrentLinkedQueue<>();
  private long height;
  private @Nullable RuntimeException ending;

  private record Waiting(Transaction transaction, CompletableFuture<Receipt> receipt) {}

  private record Listener(
      SignedRead read, Consumer<EventBatch> subscriber, CompletableFuture<Void> ended) {}

  private final Executor blocks = oneThread("ledger");

  /** Subscribers hear in order on this thread, so that none of them runs under the lock. */
  private final Executor herald = oneThread("ledger events");

  /** A pool of this kind adds a thread when a callback waits for another call. Idle ones end. */
  private final Executor callbacks =
      new ForkJoinPool(1, ForkJoinPool.defaultForkJoinWorkerThreadFactory, null, true);

  MemoryLedger(Network network) {
    this.network = network;
    contracts = new Contracts(network, this::stopAt);
    write(contracts.genesis());
  }

  @Override
  public Network network() {
    return network;
  }

  @Override
  public CompletableFuture<Receipt> submit(Transaction transaction, Duration timeout) {
    CompletableFuture<Receipt> receipt = new CompletableFuture<>();
    waiting.add(new Waiting(transaction, receipt));
    blocks.execute(this::makeBlock);
    return receipt;
  }

  private synchronized void makeBlock() {
    List<Waiting> taken = new ArrayList<>();
    while (taken.size() < BLOCK_TRANSACTIONS && !waiting.isEmpty()) {
      taken.add(waiting.remove());
    }
    Map<ByteString, Entry> entries = new HashMap<>();
    if (!taken.isEmpty() && ending == null) {
      try {
        execute(taken.stream().map(Waiting::transaction).toList())
            .forEach(entry -> entries.put(entry.getTransactionId(), entry));
      } catch (RuntimeException | Error e) {
        end(new IllegalStateException("The ledger stopped: " + e, e));
      }
    }
    RuntimeException why = ending;
    for (Waiting one : taken) {
      Entry entry = entries.get(one.transaction().id());
      callbacks.execute(
          () -> {
            if (entry != null && why == null) {
              one.receipt().complete(Receipt.newBuilder().setEntry(entry).build());
            } else {
              one.receipt()
                  .completeExceptionally(
                      why != null
                          ? why
                          : new UnavailableException(
                              "The transaction was sent before, or is too old"));
            }
          });
    }
  }

  private List<Entry> execute(List<Transaction> transactions) {
    Execution block = contracts.execute(++height, System.currentTimeMillis(), transactions, this);
    write(block);
    events.put(height, block.events());
    events.remove(height - KEPT_BLOCKS);
    listeners.removeIf(listener -> listener.ended().isDone());
    listeners.forEach(listener -> tell(listener, height, block.events()));
    return block.entries();
  }

  @Override
  public synchronized CompletableFuture<Answer> query(SignedRead read, Duration timeout) {
    Result result = contracts.query(read, this);
    return ending == null
        ? CompletableFuture.completedFuture(
            Answer.newBuilder().setHeight(height).setResult(result).build())
        : CompletableFuture.failedFuture(ending);
  }

  @Override
  public CompletableFuture<Void> subscribe(
      long afterHeight, Supplier<Signed> signer, Consumer<EventBatch> subscriber) {
    try {
      return listen(
          afterHeight,
          new Listener(
              SignedRead.check(signer.get(), network.id(), System.currentTimeMillis()),
              subscriber,
              new CompletableFuture<>()));
    } catch (InvalidMessageException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  private synchronized CompletableFuture<Void> listen(long afterHeight, Listener listener) {
    Result allowed = contracts.maySubscribe(listener.read(), this);
    if (ending != null) {
      return CompletableFuture.failedFuture(ending);
    }
    if (allowed.getCode() != Code.OK) {
      return CompletableFuture.failedFuture(
          new RefusedException(allowed.getCode(), allowed.getMessage(), null));
    }
    if (afterHeight < height - KEPT_BLOCKS) {
      return lacking("events that old");
    }
    listeners.add(listener);
    events.tailMap(afterHeight, false).forEach((at, past) -> tell(listener, at, past));
    return listener.ended();
  }

  private void tell(Listener listener, long at, List<Event> all) {
    List<ByteString> notices =
        all.isEmpty() ? List.of() : contracts.visible(listener.read(), all, this);
    if (notices.isEmpty() || ending != null) {
      return;
    }
    herald.execute(
        () -> {
          try {
            if (!listener.ended().isDone()) {
              listener
                  .subscriber()
                  .accept(EventBatch.newBuilder().setHeight(at).addAllNotices(notices).build());
            }
          } catch (RuntimeException e) {
            listener.ended().completeExceptionally(e);
          }
        });
  }

  @Override
  public CompletableFuture<Receipt> receipt(SignedRead read, Duration timeout) {
    return lacking("receipts");
  }

  @Override
  public CompletableFuture<SignedHeader> header(SignedRead read, long at, Duration timeout) {
    return lacking("headers");
  }

  @Override
  public CompletableFuture<Optional<ReplicaStatus>> status(int replica, Duration timeout) {
    return CompletableFuture.completedFuture(Optional.empty());
  }

  /** Returns what is wrong with the money; nothing if it adds up. */
  synchronized List<String> audit() {
    return contracts.audit(this);
  }

  @Override
  public synchronized @Nullable ByteString get(ByteString key) {
    return state.get(key);
  }

  @Override
  public synchronized @Nullable ByteString recall(ByteString key) {
    return history.get(key);
  }

  @Override
  public synchronized void scan(
      ByteString prefix, ByteString from, BiPredicate<ByteString, ByteString> visitor) {
    for (Map.Entry<ByteString, ByteString> entry : state.tailMap(from, true).entrySet()) {
      if (!entry.getKey().startsWith(prefix) || !visitor.test(entry.getKey(), entry.getValue())) {
        return;
      }
    }
  }

  @Override
  public void close() {
    end(new UnavailableException("The simulation is over"));
  }

  /** A network goes on after a fault, but results that rest on one are of no use to anybody. */
  private void stopAt(ContractFault fault) {
    end(new IllegalStateException(fault.describe(), fault.cause()));
  }

  private synchronized void end(RuntimeException why) {
    if (ending == null) {
      ending = why;
      listeners.forEach(
          listener -> herald.execute(() -> listener.ended().completeExceptionally(why)));
    }
  }

  private void write(Execution block) {
    block.applyTo(state, history);
  }

  /** Runs its work in order, on a thread that ends when it is idle. */
  private static Executor oneThread(String name) {
    return new ThreadPoolExecutor(
        0,
        1,
        1,
        TimeUnit.SECONDS,
        new LinkedBlockingQueue<>(),
        work -> {
          Thread thread = new Thread(work, name);
          thread.setDaemon(true);
          return thread;
        });
  }

  private static <T> CompletableFuture<T> lacking(String what) {
    return CompletableFuture.failedFuture(
        new UnavailableException("A simulation keeps no " + what));
  }
}
