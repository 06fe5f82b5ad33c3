package eve.sdk;

import eve.wire.Code;
import eve.wire.Rejection;
import eve.wire.Reply;
import eve.wire.Request;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** A call with one result and a deadline. */
abstract class TimedCall<T> implements Call {
  final Replicas replicas;
  private final CompletableFuture<T> future = new CompletableFuture<>();
  private final Duration timeout;
  private final long deadlineMillis;
  private final List<Runnable> forgetters = new ArrayList<>();
  private final Set<Link> rejecters = new HashSet<>();
  private final Set<Link> archivers = new HashSet<>();
  private boolean done;

  TimedCall(Replicas replicas, Duration timeout) {
    this.replicas = replicas;
    this.timeout = timeout;
    deadlineMillis = Link.nowMillis() + timeout.toMillis();
  }

  /** Sends whatever is due. */
  abstract void attempt(long nowMillis);

  /** Says what did not happen in time. */
  abstract String missing();

  /** Returns how many replicas must answer. */
  int needed() {
    return 1;
  }

  final CompletableFuture<T> future() {
    return future;
  }

  @Override
  public final void advance(long nowMillis) {
    if (done) {
      return;
    }
    if (future.isDone()) {
      // Its caller has given it up.
      finish(() -> {});
    } else if (nowMillis >= deadlineMillis) {
      fail(replicas.unavailable(missing() + " within " + timeout.toMillis() + " ms"));
    } else {
      attempt(nowMillis);
    }
  }

  @Override
  public final boolean isDone() {
    return done;
  }

  @Override
  public final void fail(EveException why) {
    finish(() -> future.completeExceptionally(why));
  }

  final void succeed(T result) {
    finish(() -> future.complete(result));
  }

  /** Sends a request that has one reply. The loss of the link is reported as no reply. */
  final void ask(Link link, Request.Builder request, Consumer<Optional<Reply>> then) {
    long id =
        link.send(
            request,
            new Link.Listener() {
              @Override
              public void reply(Reply reply) {
                link.forget(reply.getId());
                countRejection(link, reply.getRejection(), request.hasSubmit());
                if (!done) {
                  then.accept(Optional.of(reply));
                }
              }

              @Override
              public void lost() {
                if (!done) {
                  then.accept(Optional.empty());
                }
              }
            });
    forgetters.add(() -> link.forget(id));
  }

  private void countRejection(Link link, Rejection rejection, boolean ofTransaction) {
    if (rejection.getArchived()
        && archivers.add(link)
        && replicas.countBesides(archivers) < needed()) {
      fail(UnavailableException.archived(rejection.getMessage()));
    }
    boolean lasting =
        rejection.getReason() == Rejection.Reason.INVALID
            || rejection.getReason() == Rejection.Reason.TOO_LARGE;
    if (lasting && rejecters.add(link) && replicas.suffice(rejecters)) {
      boolean pastALimit = ofTransaction && rejection.getReason() == Rejection.Reason.TOO_LARGE;
      fail(
          new RefusedException(
              pastALimit ? Code.OUT_OF_RANGE : Code.MALFORMED,
              "the replicas turned it away: " + rejection.getMessage(),
              null));
    }
  }

  private void finish(Runnable completion) {
    if (!done) {
      done = true;
      forgetters.forEach(Runnable::run);
      replicas.callBack(completion);
    }
  }
}
