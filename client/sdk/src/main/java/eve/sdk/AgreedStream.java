package eve.sdk;

import eve.ledger.Decoder;
import eve.wire.Code;
import eve.wire.EventBatch;
import eve.wire.Read;
import eve.wire.Rejection;
import eve.wire.Reply;
import eve.wire.Request;
import eve.wire.Result;
import eve.wire.Signed;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A subscription to every replica at once. A batch is passed on when f+1 of them have sent it as
 * the one that follows the last, so none can add, change or leave out an event.
 */
final class AgreedStream implements Call {
  /** A replica that runs further ahead of the rest is asked again later. */
  private static final long MAX_BUFFERED_BYTES = 16L << 20;

  /** So is every replica, while the subscriber has this many batches still to take. */
  private static final int MAX_UNDELIVERED = 1024;

  private static final long RETRY_MILLIS = 500;

  private final Replicas replicas;
  private final Supplier<Signed> signer;
  private final Consumer<EventBatch> subscriber;
  private final CompletableFuture<Void> ended;
  private final Map<Link, Feed> feeds = new LinkedHashMap<>();
  private final Set<Link> refusers = new HashSet<>();
  private final Set<Link> archivers = new HashSet<>();
  private final AtomicInteger undelivered = new AtomicInteger();
  private CompletableFuture<?> delivered = CompletableFuture.completedFuture(null);
  private long cursor;
  private long retryAtMillis;
  private boolean done;

  /** The stream stops when {@code ended} completes, and completes it if it fails. */
  AgreedStream(
      Replicas replicas,
      long afterHeight,
      Supplier<Signed> signer,
      Consumer<EventBatch> subscriber,
      CompletableFuture<Void> ended) {
    this.replicas = replicas;
    this.cursor = afterHeight;
    this.signer = signer;
    this.subscriber = subscriber;
    this.ended = ended;
  }

  @Override
  public void advance(long nowMillis) {
    if (ended.isDone()) {
      stop();
    } else if (!done && nowMillis >= retryAtMillis && undelivered.get() < MAX_UNDELIVERED) {
      retryAtMillis = nowMillis + RETRY_MILLIS;
      for (Link link : replicas.usable()) {
        feeds.computeIfAbsent(link, Feed::new);
      }
    }
  }

  @Override
  public boolean isDone() {
    return done;
  }

  @Override
  public void fail(EveException why) {
    stop();
    replicas.callBack(() -> ended.completeExceptionally(why));
  }

  private void stop() {
    done = true;
    List.copyOf(feeds.values()).forEach(Feed::drop);
  }

  private void deliverAgreed() {
    for (EventBatch batch = agreed(); batch != null; batch = agreed()) {
      cursor = batch.getHeight();
      replicas.reached(cursor);
      deliver(batch);
    }
  }

  private @Nullable EventBatch agreed() {
    List<EventBatch> heads =
        feeds.values().stream()
            .filter(feed -> replicas.votes(feed.link))
            .flatMap(feed -> feed.head().stream())
            .toList();
    return heads.stream()
        .filter(
            head ->
                head.getAfter() == cursor
                    && Collections.frequency(heads, head) >= replicas.enough())
        .findFirst()
        .orElse(null);
  }

  private void deliver(EventBatch batch) {
    undelivered.incrementAndGet();
    delivered =
        delivered.thenRunAsync(
            () -> {
              undelivered.decrementAndGet();
              try {
                if (!ended.isDone()) {
                  subscriber.accept(batch);
                }
              } catch (RuntimeException e) {
                ended.completeExceptionally(e);
              }
            },
            replicas::callBack);
  }

  private final class Feed implements Link.Listener {
    private final Link link;
    private final long id;
    private final Deque<EventBatch> batches = new ArrayDeque<>();
    private long bytes;

    Feed(Link link) {
      this.link = link;
      id =
          link.send(
              Request.newBuilder()
                  .setSubscribe(Read.newBuilder().setRead(signer.get()).setHeight(cursor)),
              this);
    }

    @Override
    public void reply(Reply reply) {
      if (reply.hasEvents() && bytes < MAX_BUFFERED_BYTES && undelivered.get() < MAX_UNDELIVERED) {
        refusers.remove(link);
        archivers.remove(link);
        batches.add(reply.getEvents());
        bytes += weight(reply.getEvents());
        deliverAgreed();
        return;
      }
      drop();
      if (reply.getRejection().getArchived()
          && archivers.add(link)
          && replicas.countBesides(archivers) < replicas.enough()) {
        fail(UnavailableException.archived(reply.getRejection().getMessage()));
      }
      boolean invalid = reply.getRejection().getReason() == Rejection.Reason.INVALID;
      if ((reply.hasAnswer() || invalid) && refusers.add(link) && replicas.suffice(refusers)) {
        Result refusal = reply.getAnswer().getResult();
        fail(
            invalid
                ? new RefusedException(Code.MALFORMED, reply.getRejection().getMessage(), null)
                : new RefusedException(refusal.getCode(), refusal.getMessage(), null));
      }
    }

    @Override
    public void lost() {
      feeds.remove(link);
    }

    Optional<EventBatch> head() {
      while (!batches.isEmpty() && batches.getFirst().getHeight() <= cursor) {
        bytes -= weight(batches.removeFirst());
      }
      return Optional.ofNullable(batches.peekFirst());
    }

    void drop() {
      link.cancel(id);
      feeds.remove(link);
    }

    private static long weight(EventBatch batch) {
      return Decoder.survey(EventBatch.parser(), batch.toByteString()).weight();
    }
  }
}
