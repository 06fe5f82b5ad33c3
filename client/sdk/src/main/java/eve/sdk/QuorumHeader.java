package eve.sdk;

import eve.wire.Header;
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

/**
 * The header that a quorum of replicas hold now at some height. One replica's would not do: a block
 * that a restore has undone still carries good signatures.
 */
final class QuorumHeader extends TimedCall<Header> {
  private static final long RETRY_MILLIS = 200;

  private final Request request;
  private final Set<Link> asked = new HashSet<>();
  private final Map<Header, Set<Link>> holders = new HashMap<>();
  private final Map<Result, Set<Link>> refusers = new HashMap<>();
  private long retryAtMillis;

  QuorumHeader(Replicas replicas, Duration timeout, Request request) {
    super(replicas, timeout);
    this.request = request;
  }

  @Override
  String missing() {
    return "No " + needed() + " replicas gave the same block " + request.getHeader().getHeight();
  }

  @Override
  int needed() {
    return replicas.network().quorum();
  }

  @Override
  void attempt(long nowMillis) {
    if (nowMillis < retryAtMillis) {
      return;
    }
    for (Link link : replicas.usable()) {
      if (asked.add(link)) {
        ask(link, request.toBuilder(), reply -> heard(link, reply));
      }
    }
  }

  /** A replica that has given a header or a refusal is not asked again, so it counts once. */
  private void heard(Link link, Optional<Reply> reply) {
    Reply said = reply.orElse(Reply.getDefaultInstance());
    SignedHeader block = said.getHeader();
    if (said.hasAnswer()) {
      Result refusal = said.getAnswer().getResult();
      if (replicas.suffice(with(link, refusers, refusal))) {
        fail(new RefusedException(refusal.getCode(), refusal.getMessage(), null));
      }
    } else if (block.getHeader().getHeight() == request.getHeader().getHeight()
        && replicas.isGenuine(block)) {
      if (replicas.countOf(with(link, holders, block.getHeader())) >= needed()) {
        succeed(block.getHeader());
      }
    } else {
      asked.remove(link);
      retryAtMillis = Link.nowMillis() + RETRY_MILLIS;
    }
  }

  private static <T> Set<Link> with(Link link, Map<T, Set<Link>> sayers, T said) {
    Set<Link> alike = sayers.computeIfAbsent(said, any -> new HashSet<>());
    alike.add(link);
    return alike;
  }
}
