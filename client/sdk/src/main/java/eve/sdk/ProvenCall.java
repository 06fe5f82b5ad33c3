package eve.sdk;

import eve.wire.Header;
import eve.wire.Rejection;
import eve.wire.Reply;
import eve.wire.Request;
import eve.wire.Result;
import eve.wire.SignedHeader;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A request whose answer proves itself, so that one replica is enough: it goes to one, and moves on
 * to the next after silence, a rejection or a false proof. A header that too few of the present
 * replicas have signed takes their word as well.
 */
final class ProvenCall<T> extends TimedCall<T> {
  /** A replica that says nothing at all for this long is passed over. */
  private static final long SILENCE_MILLIS = 2000;

  /** So is one that answers other requests, but not this one. */
  private static final long NEGLECT_MILLIS = 8000;

  private static final long BACK_OFF_MILLIS = 100;

  private final Request request;
  private final Function<Reply, Optional<T>> proof;
  private final Function<T, SignedHeader> blockOf;
  private final Map<Header, Set<Link>> witnesses = new HashMap<>();
  private final Set<Link> tried = new HashSet<>();
  private final Set<Link> deniers = new HashSet<>();
  private @Nullable Link current;
  private long sentAtMillis;
  private long retryAtMillis;

  /** The proof gives the result of a reply that it finds genuine. */
  ProvenCall(
      Replicas replicas,
      Duration timeout,
      Request request,
      Function<Reply, Optional<T>> proof,
      Function<T, SignedHeader> blockOf) {
    super(replicas, timeout);
    this.request = request;
    this.proof = proof;
    this.blockOf = blockOf;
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
    if (result.isPresent() && isVouchedFor(link, blockOf.apply(result.get()))) {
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

  private boolean isVouchedFor(Link link, SignedHeader block) {
    // Each replica has one word, so a liar cannot fill the memory.
    witnesses.values().forEach(links -> links.remove(link));
    witnesses.values().removeIf(Set::isEmpty);
    Set<Link> alike = witnesses.computeIfAbsent(block.getHeader(), header -> new HashSet<>());
    alike.add(link);
    boolean stands = replicas.isVouchedFor(block, alike);
    if (stands) {
      replicas.reached(block.getHeader().getHeight());
    }
    return stands;
  }

  /** That something does not exist has no proof, so it takes enough replicas to say so. */
  private void denied(Link link, Result refusal) {
    if (deniers.add(link) && replicas.suffice(deniers)) {
      fail(new RefusedException(refusal.getCode(), refusal.getMessage(), null));
    }
  }
}
