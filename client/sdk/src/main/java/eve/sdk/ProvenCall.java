package eve.sdk;

import eve.wire.Rejection;
import eve.wire.Reply;
import eve.wire.Request;
import eve.wire.Result;
import java.time.Duration;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A request whose answer proves itself, so that one replica is enough: it goes to one, and moves on
 * to the next after silence, a rejection or a false proof.
 */
final class ProvenCall<T> extends TimedCall<T> {
  /** A replica that says nothing at all for this long is passed over. */
  private static final long SILENCE_MILLIS = 2000;

  /** So is one that answers other requests, but not this one. */
  private static final long NEGLECT_MILLIS = 8000;

  private static final long BACK_OFF_MILLIS = 100;

  private final Request request;
  private final Function<Reply, Optional<T>> proof;
  private final Set<Link> tried = new HashSet<>();
  private final Set<Link> deniers = new HashSet<>();
  private @Nullable Link current;
  private long sentAtMillis;
  private long retryAtMillis;

  /** The proof gives the result of a reply that it finds genuine. */
  ProvenCall(
      Replicas replicas, Duration timeout, Request request, Function<Reply, Optional<T>> proof) {
    super(replicas, timeout);
    this.request = request;
    this.proof = proof;
  }

  @Override
  String missing() {
    return request.hasSubmit() ? "No receipt came" : "No proof came";
  }

  @Override
  void attempt(long nowMillis) {
    if (current != null) {
      if (nowMillis - Math.max(sentAtMillis, current.heardAtMillis()) < SILENCE_MILLIS
          && nowMillis - sentAtMillis < NEGLECT_MILLIS) {
        return;
      }
      replicas.demote(current);
      current = null;
    }
    if (nowMillis < retryAtMillis) {
      return;
    }
    Link link =
        replicas.usable().stream().filter(other -> !tried.contains(other)).findFirst().orElse(null);
    if (link == null) {
      tried.clear();
      return;
    }
    tried.add(link);
    current = link;
    sentAtMillis = nowMillis;
    ask(link, request.toBuilder(), reply -> heard(link, reply));
  }

  private void heard(Link link, Optional<Reply> reply) {
    Optional<T> result = reply.flatMap(proof);
    if (result.isPresent()) {
      succeed(result.get());
      return;
    }
    Reply said = reply.orElse(Reply.getDefaultInstance());
    if (said.getRejection().getReason() == Rejection.Reason.BUSY) {
      retryAtMillis = Link.nowMillis() + BACK_OFF_MILLIS;
    } else if (said.hasAnswer() && !request.hasSubmit()) {
      denied(link, said.getAnswer().getResult());
    } else {
      replicas.demote(link);
    }
    if (link.equals(current)) {
      current = null;
      advance(Link.nowMillis());
    }
  }

  /** That something does not exist has no proof, so it takes enough replicas to say so. */
  private void denied(Link link, Result refusal) {
    if (deniers.add(link) && deniers.size() >= replicas.enough()) {
      fail(new RefusedException(refusal.getCode(), refusal.getMessage(), null));
    }
  }
}
