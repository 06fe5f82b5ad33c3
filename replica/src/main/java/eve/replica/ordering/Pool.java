package eve.replica.ordering;

import com.google.protobuf.ByteString;
import eve.ledger.Limits;
import eve.replica.load.Bounds;
import eve.replica.load.Resource;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/** Verified requests that wait for a block, oldest first. Each replica has its own quota in it. */
final class Pool {
  /** What a leader puts in a batch. */
  private static final long FULL_WEIGHT = Bounds.BATCH_WEIGHT / 2;

  /** What a request takes here besides its bytes. */
  private static final int ENTRY_BYTES = 256;

  /** So much of a batch goes by age alone, so that nothing waits for ever. */
  private static final double BY_AGE = 0.25;

  private static final class Waiting {
    final Request request;
    final int source;
    final long sinceMillis;
    Chain.Traits traits;
    boolean overdue;

    /** How many batches its sender, or its source, would fill up to and with it. */
    double turn;

    Waiting(Request request, int source, long sinceMillis, Chain.Traits traits) {
      this.request = request;
      this.source = source;
      this.sinceMillis = sinceMillis;
      this.traits = traits;
    }

    int bytes() {
      return request.bytes().size();
    }

    double shareOfBatch() {
      return Math.max(
          1.0 / Bounds.BATCH_REQUESTS,
          Math.max((double) bytes() / Bounds.BATCH_BYTES, (double) traits.weight() / FULL_WEIGHT));
    }
  }

  private final Chain chain;
  private final InstantSource clock;
  private final int self;
  private final Map<ByteString, Waiting> waiting = new LinkedHashMap<>();

  /** One transaction can have many encodings and signatures. Only the first is kept. */
  private final Map<ByteString, Request> byId = new HashMap<>();

  private final DailyAllowance passedOn;
  private final DailyAllowance proposed;
  private final int[] counts;
  private final long[] bytes;

  Pool(Ports ports) {
    Committee committee = ports.committee();
    chain = ports.chain();
    clock = ports.clock();
    passedOn = new DailyAllowance(ports, Bounds.UNCOVERED_DAILY_BYTES);
    proposed = new DailyAllowance(ports, (long) committee.size() * Bounds.UNCOVERED_DAILY_BYTES);
    self = committee.self();
    counts = new int[committee.size()];
    bytes = new long[committee.size()];
  }

  /**
   * Adds a request that a replica has passed on, unless it is too heavy, untimely or has no room.
   */
  boolean add(int source, Request request, long nowMillis) {
    if (contains(request)) {
      return true;
    }
    long quota =
        source == self
            ? 2L * Resource.TRANSACTION_BYTES.forAll()
            : Bounds.bytesForOnePeer(counts.length);
    if (counts[source] >= Bounds.POOL_REQUESTS || bytes[source] >= quota) {
      return false;
    }
    Chain.Traits traits = chain.traits(request);
    if (byId.containsKey(traits.id())) {
      return true;
    }
    if (traits.weight() > Limits.MAX_OPERATION_WEIGHT
        || !traits.timely().test(clock.millis())
        || !(traits.covered() || source == self || passedOn.spend(source, storedBytes(request)))) {
      return false;
    }
    Waiting added = new Waiting(request, source, nowMillis, traits);
    byId.put(traits.id(), request);
    count(added, 1);
    waiting.put(request.digest(), added);
    return true;
  }

  private void count(Waiting one, int sign) {
    counts[one.source] += sign;
    bytes[one.source] += (long) sign * (one.bytes() + ENTRY_BYTES);
  }

  boolean contains(Request request) {
    return waiting.containsKey(request.digest());
  }

  void remove(Request request) {
    Waiting removed = waiting.remove(request.digest());
    if (removed != null) {
      byId.remove(removed.traits.id());
      count(removed, -1);
    }
  }

  /** Removes a decided batch's transactions, in whatever encoding they wait here. */
  void remove(Batch batch) {
    for (Request request : batch.requests()) {
      remove(
          isEmpty() || contains(request)
              ? request
              : byId.getOrDefault(chain.traits(request).id(), request));
    }
  }

  /** Looks again at a request that has waited long. */
  void review(Request request) {
    Waiting known = waiting.get(request.digest());
    if (chain.isAnswered(request)) {
      remove(request);
    } else if (known != null) {
      known.traits = chain.traits(request);
    }
  }

  boolean isEmpty() {
    return waiting.isEmpty();
  }

  int size() {
    return waiting.size();
  }

  /** Tells whether a correct leader could have made this batch, as far as its cost goes. */
  boolean allows(int leader, Batch batch) {
    Set<ByteString> distinct = new HashSet<>();
    long blockMillis = chain.blockMillis(batch.timeMillis());
    long weight = 0;
    long uncovered = 0;
    for (Request request : batch.requests()) {
      Waiting known = waiting.get(request.digest());
      Chain.Traits traits = known == null ? chain.traits(request) : known.traits;
      distinct.add(traits.id());
      weight += traits.weight();
      if (traits.weight() > FULL_WEIGHT) {
        return false;
      }
      if (!traits.timely().test(blockMillis)
          || (known == null && (!traits.covered() || chain.isAnswered(request)))) {
        uncovered += storedBytes(request);
      }
    }
    return distinct.size() == batch.requests().size()
        && weight <= Bounds.BATCH_WEIGHT
        && proposed.spend(leader, uncovered);
  }

  /** It may be given a block of its own. */
  private static long storedBytes(Request request) {
    return (long) request.bytes().size() + Bounds.BLOCK_BYTES;
  }

  /** Tells whether the leader can have left requests out of a batch for want of room. */
  boolean isCrowded(Batch batch) {
    long weight =
        batch.requests().stream()
            .map(request -> waiting.get(request.digest()))
            .filter(Objects::nonNull)
            .mapToLong(known -> known.traits.weight())
            .sum();
    return 2 * batch.requests().size() >= Bounds.BATCH_REQUESTS
        || 2 * batch.bytes().size() >= Bounds.BATCH_BYTES
        || 2 * weight >= FULL_WEIGHT;
  }

  /** Returns the oldest request that a leader must propose: one that a quota covers. */
  Optional<Request> firstOwed() {
    return owed().map(first -> first.request);
  }

  /** Returns when that request came. */
  Optional<Long> owedSinceMillis() {
    return owed().map(first -> first.sinceMillis);
  }

  private Optional<Waiting> owed() {
    return waiting.values().stream().filter(next -> next.traits.covered()).findFirst();
  }

  /**
   * Makes a leader's proposal, and drops what it must not propose. If not all fit, senders and
   * sources take turns, and each sender's requests from one source keep their order.
   */
  Batch makeBatch() {
    long nowMillis = clock.millis();
    dropUntimely(chain.blockMillis(nowMillis));
    List<Waiting> line = fitting(waiting.values(), any -> true);
    List<Request> batch = new ArrayList<>();
    for (Request request :
        requests(line.size() == waiting.size() ? line : fitting(inTurn(), any -> true))) {
      // Its sender's quota may have run out while it waited. Others count half as strictly.
      if (chain.traits(request).covered() || proposed.spend(self, 2 * storedBytes(request))) {
        batch.add(request);
      } else {
        remove(request);
      }
    }
    return Batch.of(nowMillis, batch);
  }

  /** Drops what a block of this time would store without an entry. */
  void dropUntimely(long timeMillis) {
    waiting.values().stream()
        .filter(next -> !next.traits.timely().test(timeMillis))
        .toList()
        .forEach(next -> remove(next.request));
  }

  private List<Waiting> inTurn() {
    List<Waiting> line = new ArrayList<>(waiting.values());
    Map<ByteString, Double> bySender = new HashMap<>();
    double ahead = 0;
    for (Waiting next : line) {

      double own = bySender.merge(next.traits.sender(), next.shareOfBatch(), Double::sum);
      next.turn = ahead < BY_AGE ? 0 : own;
      ahead += next.shareOfBatch();
    }
    line.sort(Comparator.comparingDouble(next -> next.turn));
    double[] bySource = new double[counts.length];
    for (Waiting next : line) {
      bySource[next.source] += next.shareOfBatch();
      next.turn = next.turn == 0 ? 0 : Math.max(next.turn, bySource[next.source]);
    }
    line.sort(Comparator.comparingDouble(next -> next.turn));
    return line;
  }

  /** Returns the oldest of the requests that came by a given time, as many as fit in a batch. */
  List<Request> oldest(long untilMillis) {
    return requests(fitting(waiting.values(), next -> next.sinceMillis <= untilMillis));
  }

  /** The same, among those that this method has not returned before. */
  List<Request> takeNewlyOverdue(long untilMillis) {
    List<Waiting> fresh =
        fitting(waiting.values(), next -> next.sinceMillis <= untilMillis && !next.overdue);
    fresh.forEach(next -> next.overdue = true);
    return new ArrayList<>(requests(fresh));
  }

  private static List<Waiting> fitting(Iterable<Waiting> line, Predicate<Waiting> wanted) {
    List<Waiting> chosen = new ArrayList<>();
    long size = 0;
    long weight = 0;
    for (Waiting next : line) {
      if (!wanted.test(next)) {
        continue;
      }
      size += next.bytes();
      weight += next.traits.weight();
      if (size > Bounds.BATCH_BYTES
          || weight > FULL_WEIGHT
          || chosen.size() == Bounds.BATCH_REQUESTS) {
        break;
      }
      chosen.add(next);
    }
    return chosen;
  }

  private static List<Request> requests(List<Waiting> chosen) {
    return chosen.stream().map(each -> each.request).toList();
  }
}
