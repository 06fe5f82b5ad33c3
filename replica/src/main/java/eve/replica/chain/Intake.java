package eve.replica.chain;

import com.google.protobuf.ByteString;
import eve.crypto.Hashes;
import eve.replica.load.Bounds;
import eve.replica.load.Worker;
import eve.replica.ordering.Request;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/**
 * Checks transactions' signatures on a thread of its own, each only once however often it comes.
 * Any thread may hand it work. Sources take turns, and a leader's batch goes first.
 */
public final class Intake implements AutoCloseable {
  /** So many requests are one turn: about ten milliseconds. */
  public static final int CHUNK = 64;

  private static final int REMEMBERED = 2 * Bounds.POOL_REQUESTS;

  /** On fewer cores the other threads of a replica need what is left. */
  private static final boolean PARALLEL = Runtime.getRuntime().availableProcessors() > 2;

  private final Blocks blocks;
  private final Worker worker;
  private final Set<ByteString> verified = new LinkedHashSet<>();
  private final AtomicInteger backlog = new AtomicInteger();

  public Intake(Blocks blocks, Consumer<Throwable> onFailure) {
    this.blocks = blocks;
    worker = new Worker("intake", Bounds.PEER_QUEUE_MESSAGES, Bounds.PEER_QUEUE_WEIGHT, onFailure);
  }

  public void start() {
    worker.start(Long.MAX_VALUE / 2_000_000, () -> {}, () -> {});
  }

  /**
   * Queues a chunk of encoded transactions, unless the source has too much queued.
   *
   * @param then is given the good ones, on the intake's thread
   */
  public boolean sift(Object source, List<ByteString> chunk, Consumer<List<Request>> then) {
    backlog.incrementAndGet();
    boolean taken =
        worker.offer(
            source,
            chunk.stream().mapToInt(bytes -> bytes.size() + Hashes.BYTES).sum(),
            () -> {
              List<Request> good = good(chunk.stream().map(Request::of).toList());
              backlog.decrementAndGet();
              then.accept(good);
            });
    if (!taken) {
      backlog.decrementAndGet();
    }
    return taken;
  }

  /** Tells {@code verdict}, on the intake's thread, whether all the requests are good. */
  public void examine(List<Request> requests, Consumer<Boolean> verdict) {
    worker.execute(() -> verdict.accept(good(requests).size() == requests.size()));
  }

  /** Tells whether more transactions are about to come out. */
  public boolean isBusy() {
    return backlog.get() > 0;
  }

  private List<Request> good(List<Request> requests) {
    List<Request> good =
        (PARALLEL && requests.size() > 8 ? requests.parallelStream() : requests.stream())
            .filter(request -> verified.contains(request.digest()) || blocks.isAuthentic(request))
            .toList();
    good.forEach(request -> verified.add(request.digest()));
    for (Iterator<ByteString> oldest = verified.iterator(); verified.size() > REMEMBERED; ) {
      oldest.next();
      oldest.remove();
    }
    return good;
  }

  @Override
  public void close() {
    worker.close();
  }
}
