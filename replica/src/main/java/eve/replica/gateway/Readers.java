package eve.replica.gateway;

import com.google.protobuf.ByteString;
import eve.ledger.Application;
import eve.ledger.InvalidMessageException;
import eve.ledger.Limits;
import eve.ledger.SignedRead;
import eve.replica.load.Bounds;
import eve.replica.load.Resource;
import eve.replica.load.Worker;
import eve.replica.store.StateSnapshot;
import eve.replica.store.Store;
import eve.wire.Code;
import eve.wire.Event;
import eve.wire.EventBatch;
import eve.wire.Read;
import eve.wire.Rejection;
import eve.wire.Reply;
import eve.wire.Result;
import eve.wire.Signed;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Queries and subscriptions, on a thread of their own where organisations take turns, and their
 * identities within them. Its methods are for any thread; its collections belong to that one.
 */
final class Readers implements AutoCloseable {
  private static final long TICK_MILLIS = 250;

  /** A subscription that is far behind reads so many blocks in one turn. */
  private static final int BLOCKS_PER_TURN = 32;

  private record Query(Question question, long untilNanos) {}

  private static final class Subscription {
    final Client client;
    final long id;
    final SignedRead signed;

    /** The last height looked at, and the last that had something for the reader. */
    long seen;

    long pushed;
    boolean queued;
    boolean ended;

    Subscription(Client client, long id, SignedRead signed, long from) {
      this.client = client;
      this.id = id;
      this.signed = signed;
      seen = from;
      pushed = from;
    }
  }

  private final Gateway.Parts parts;
  private final Store store;
  private final Absence absence;
  private final Application application;
  private final Answers answers;
  private final Worker worker;
  private final Recent<List<Event>> events;
  private final AtomicInteger queries = new AtomicInteger();
  private final AtomicBoolean wakeQueued = new AtomicBoolean();
  private final List<Query> parked = new ArrayList<>();
  private final Map<Client, Map<Long, Subscription>> subscriptions = new HashMap<>();

  Readers(Gateway.Parts parts) {
    this.parts = parts;
    store = parts.store();
    absence = new Absence(store, parts.backend());
    application = parts.application();
    answers = new Answers(parts);
    events = new Recent<>(store::events, Recent::weight);
    // The counts of queries and subscriptions bound the lanes.
    worker = new Worker("readers", Integer.MAX_VALUE, Integer.MAX_VALUE, parts.backend()::fail);
  }

  void start() {
    worker.start(TICK_MILLIS, this::resume, () -> {});
  }

  void ask(Question.Kind kind, Client client, long id, Read read) {
    long untilNanos = System.nanoTime() + Bounds.QUERY_WAIT_MILLIS * 1_000_000;
    admit(
        client,
        id,
        read,
        signed -> {
          count(client, signed.signed(), 1);
          answer(
              new Query(
                  new Question(kind, client, id, signed, read.getHeight(), read.getExact()),
                  untilNanos));
        });
  }

  void subscribe(Client client, long id, Read read) {
    admit(client, id, read, signed -> open(client, id, read.getHeight(), signed));
  }

  /** Goes through the identity's lane, so that it cannot overtake its subscription. */
  void cancel(Client client, long id) {
    if (!client.share().hasRoom(Resource.QUERIES, -Resource.QUERIES.forIdentity())) {
      client.close();
      return;
    }
    client.share().count(Resource.QUERIES, 1);
    inTurn(
        client,
        () -> {
          client.share().count(Resource.QUERIES, -1);
          end(subscriptions.getOrDefault(client, Map.of()).get(id));
        });
  }

  void disconnected(Client client) {
    worker.execute(
        () ->
            List.copyOf(subscriptions.getOrDefault(client, Map.of()).values()).forEach(this::end));
  }

  /** Notes a sealed header, which only a waiting question can need. */
  void sealed() {
    if (queries.get() > 0) {
      wake();
    }
  }

  /** Notes a new block, or a client that is reading again. */
  void wake() {
    if (!wakeQueued.getAndSet(true)) {
      worker.execute(
          () -> {
            wakeQueued.set(false);
            resume();
          });
    }
  }

  private void admit(Client client, long id, Read read, Consumer<SignedRead> then) {
    if (read.getSerializedSize() > Limits.MAX_READ_BYTES + 32) {
      client.reject(
          id,
          Rejection.Reason.TOO_LARGE,
          "a read may have at most " + Limits.MAX_READ_BYTES + " bytes");
    } else if (read.getHeight() < 0) {
      client.reject(id, Rejection.Reason.INVALID, "the height is negative");
    } else if (!client.share().hasRoom(Resource.QUERIES, 1)
        || !client.share().hasRoom(Resource.READ_WEIGHT, weight(read.getRead()))) {
      client.reject(id, Rejection.Reason.BUSY, "too many queries and subscriptions are waiting");
    } else {
      count(client, read.getRead(), 1);
      inTurn(
          client,
          () -> {
            count(client, read.getRead(), -1);
            check(client, id, read).ifPresent(then);
          });
    }
  }

  private Optional<SignedRead> check(Client client, long id, Read read) {
    try {
      return client.isOpen()
          ? Optional.of(
              SignedRead.check(read.getRead(), parts.network().id(), parts.clock().millis()))
          : Optional.empty();
    } catch (InvalidMessageException e) {
      client.reject(id, Rejection.Reason.INVALID, String.valueOf(e.getMessage()));
      return Optional.empty();
    }
  }

  private void inTurn(Client client, Runnable action) {
    worker.offer(client.certificate().attributes().aggregator(), client.share(), 0, action);
  }

  private void count(Client client, Signed read, int sign) {
    queries.addAndGet(sign);
    client.share().count(Resource.QUERIES, sign);
    client.share().count(Resource.READ_WEIGHT, sign * weight(read));
  }

  private static void count(Subscription subscription, int sign) {
    Share share = subscription.client.share();
    share.count(Resource.SUBSCRIPTIONS, sign);
    share.count(Resource.READ_WEIGHT, sign * weight(subscription.signed.signed()));
  }

  /** A read is kept as it came and once decoded, with no unknown field. */
  private static long weight(Signed read) {
    return 2L * read.getSerializedSize() + 512;
  }

  private boolean mustWait(Query query) {
    Client client = query.question().client();
    return client.isOpen()
        && (!client.isReading()
            || (!answers.isReady(query.question()) && System.nanoTime() - query.untilNanos() < 0));
  }

  private void answer(Query query) {
    if (mustWait(query)) {
      parked.add(query);
      return;
    }
    Client client = query.question().client();
    count(client, query.question().signed().signed(), -1);
    if (client.isOpen()) {
      answers.answer(query.question());
    }
  }

  private void open(Client client, long id, long from, SignedRead signed) {
    end(subscriptions.getOrDefault(client, Map.of()).get(id));
    if (!client.share().hasRoom(Resource.SUBSCRIPTIONS, 1)) {
      client.reject(id, Rejection.Reason.BUSY, "too many subscriptions");
    } else if (from < store.oldest() - 1) {
      client.reject(id, absence.of("block " + (from + 1)));
    } else {
      Subscription subscription = new Subscription(client, id, signed, from);
      subscriptions.computeIfAbsent(client, unused -> new HashMap<>()).put(id, subscription);
      count(subscription, 1);
      // A replica that is behind the reader may not know of its enrolment yet.
      if (from <= store.height()) {
        try (StateSnapshot state = store.states().newest()) {
          endUnlessAllowed(subscription, state);
        }
      }
      push(subscription);
    }
  }

  private void endUnlessAllowed(Subscription subscription, StateSnapshot state) {
    Result result = application.maySubscribe(subscription.signed, state);
    if (result.getCode() != Code.OK) {
      subscription.client.sendAnswer(subscription.id, state.height(), result);
      end(subscription);
    }
  }

  private void end(@Nullable Subscription subscription) {
    if (subscription != null && !subscription.ended) {
      subscription.ended = true;
      count(subscription, -1);
      subscriptions.computeIfPresent(
          subscription.client,
          (client, own) -> {
            own.remove(subscription.id);
            return own.isEmpty() ? null : own;
          });
    }
  }

  private void resume() {
    parked.removeIf(
        query -> {
          boolean due = !mustWait(query);
          if (due) {
            inTurn(query.question().client(), () -> answer(query));
          }
          return due;
        });
    subscriptions.values().forEach(own -> own.values().forEach(this::schedule));
  }

  private void schedule(Subscription subscription) {
    if (!subscription.queued
        && !subscription.ended
        && subscription.seen < store.height()
        && subscription.client.isReading()) {
      subscription.queued = true;
      inTurn(subscription.client, () -> push(subscription));
    }
  }

  private void push(Subscription subscription) {
    subscription.queued = false;
    try (StateSnapshot state = store.states().newest()) {
      for (int turn = 0;
          turn < BLOCKS_PER_TURN
              && !subscription.ended
              && subscription.seen < state.height()
              && subscription.client.isReading();
          turn++) {
        long height = ++subscription.seen;
        List<Event> all = store.ifHeld(height, () -> events.at(height)).orElse(null);
        if (all == null) {
          subscription.client.reject(subscription.id, absence.of("block " + height));
          end(subscription);
        } else if (!all.isEmpty()) {
          endUnlessAllowed(subscription, state);
          if (!subscription.ended) {
            push(subscription, application.visible(subscription.signed, all, state));
          }
        }
      }
    }
    schedule(subscription);
  }

  private void push(Subscription subscription, List<ByteString> notices) {
    if (notices.isEmpty()) {
      return;
    }
    EventBatch.Builder batch =
        EventBatch.newBuilder()
            .setAfter(subscription.pushed)
            .setHeight(subscription.seen)
            .addAllNotices(notices);
    subscription.pushed = subscription.seen;
    if (!subscription.client.send(subscription.id, Reply.newBuilder().setEvents(batch))) {
      end(subscription);
    }
  }

  @Override
  public void close() {
    worker.close();
  }
}
