package eve.sdk;

import eve.wire.Answer;
import eve.wire.Read;
import eve.wire.Reply;
import eve.wire.Request;
import eve.wire.Result;
import eve.wire.Signed;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * A query that is believed once f+1 replicas give the same result, each at a height no lower than
 * what the client has already seen. If the state moves between their answers, the others are asked
 * again at exactly the heights that were named.
 */
final class AgreedQuery extends TimedCall<Answer> {
  private static final long PATIENCE_MILLIS = 1000;

  private final Signed read;
  private final Map<Result, Map<Link, Long>> votes = new HashMap<>();
  private final Set<Link> awaited = new HashSet<>();
  private final Map<Link, Long> reached = new HashMap<>();
  private final NavigableSet<Long> unconfirmed = new TreeSet<>();
  private long floor = -1;
  private long askAgainAtMillis;

  AgreedQuery(Replicas replicas, Duration timeout, Signed read) {
    super(replicas, timeout);
    this.read = read;
  }

  @Override
  String missing() {
    return "No " + replicas.enough() + " replicas agreed on an answer";
  }

  @Override
  int needed() {
    return replicas.enough();
  }

  @Override
  void attempt(long nowMillis) {
    if (nowMillis < askAgainAtMillis) {
      return;
    }
    boolean first = floor < 0;
    if (first) {
      floor = replicas.height();
    }
    awaited.forEach(replicas::demote);
    List<Link> links =
        replicas.usable().stream()
            .filter(link -> !awaited.contains(link))
            .limit(first ? replicas.enough() : Long.MAX_VALUE)
            .toList();
    askAgainAtMillis = links.size() < replicas.enough() ? nowMillis : nowMillis + PATIENCE_MILLIS;
    for (Link link : links) {
      awaited.add(link);
      ask(link, request(floor, false), reply -> newest(link, reply));
    }
  }

  private Request.Builder request(long height, boolean exact) {
    return Request.newBuilder()
        .setQuery(Read.newBuilder().setRead(read).setHeight(height).setExact(exact));
  }

  private void newest(Link link, Optional<Reply> reply) {
    awaited.remove(link);
    reached.keySet().removeIf(other -> !replicas.votes(other));
    Optional<Answer> answer = believable(reply);
    if (answer.isEmpty()) {
      replicas.demote(link);
      askAgainAtMillis = 0;
      return;
    }
    count(link, answer.get());
    unconfirmed.add(answer.get().getHeight());
    boolean isNew = reached.put(link, answer.get().getHeight()) == null;
    if (!isDone() && votes.size() > 1 && reached.size() >= replicas.enough()) {
      confirm();
      // The highest height may be a lie, so hear the rest too.
      if (isNew && reached.size() == replicas.enough()) {

        askAgainAtMillis = 0;
      }
    }
  }

  /**
   * Leaves out the f lowest heights: their replicas may lag, and the others would confirm that old
   * state.
   */
  private void confirm() {
    long lowest = reached.values().stream().sorted().toList().get(replicas.enough() - 1);
    Set<Long> heights = unconfirmed.tailSet(lowest);
    for (long height : heights) {
      for (Link other : replicas.usable()) {
        ask(
            other,
            request(height, true),
            again -> believable(again).ifPresent(exact -> count(other, exact)));
      }
    }
    heights.clear();
  }

  private Optional<Answer> believable(Optional<Reply> reply) {
    return reply
        .filter(Reply::hasAnswer)
        .map(Reply::getAnswer)
        .filter(answer -> answer.getHeight() >= floor);
  }

  private void count(Link link, Answer answer) {
    Map<Link, Long> voters = votes.computeIfAbsent(answer.getResult(), result -> new HashMap<>());
    voters.put(link, answer.getHeight());
    if (replicas.suffice(voters.keySet())) {
      // The lowest, since any higher one may be a liar's.
      long height = Collections.min(voters.values());
      replicas.reached(height);
      succeed(answer.toBuilder().setHeight(height).build());
    }
  }
}
