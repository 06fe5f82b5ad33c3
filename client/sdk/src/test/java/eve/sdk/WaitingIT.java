package eve.sdk;

import static eve.wire.Request.KindCase.CANCEL;
import static eve.wire.Request.KindCase.QUERY;
import static eve.wire.Request.KindCase.SUBMIT;
import static eve.wire.Request.KindCase.SUBSCRIBE;
import static eve.wire.WindowRecord.Stage.SETTLED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Named.named;

import com.google.protobuf.ByteString;
import eve.sdk.ScriptedReplica.Heard;
import eve.wire.Answer;
import eve.wire.Code;
import eve.wire.EventBatch;
import eve.wire.Notice;
import eve.wire.Operation;
import eve.wire.Rejection;
import eve.wire.Reply;
import eve.wire.Request;
import eve.wire.StatementsQuery;
import eve.wire.Topics;
import eve.wire.WindowRecord;
import java.util.Collections;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What a call holds at a replica while it waits, and when it lets go. */
class WaitingIT {
  private interface Asking extends Function<EveClient, CompletableFuture<?>> {}

  private final ScriptedReplica replica = new ScriptedReplica();
  private final EveClient client = EveClient.connect(replica.network, TinyNetwork.HOME);

  @AfterEach
  void stop() {
    client.close();
    replica.close();
  }

  @Test
  void aFeedThatRunsAheadIsDroppedByWhatItTakesInMemory() throws Exception {
    client.subscribe(Topics.getDefaultInstance(), 1, notice -> {});
    Heard subscription = replica.next(Request.KindCase.SUBSCRIBE);
    EventBatch.Builder ahead =
        EventBatch.newBuilder()
            .setAfter(8)
            .setHeight(9)
            .addAllNotices(Collections.nCopies(40_000, ByteString.copyFromUtf8("x")));

    IntStream.range(0, 10).forEach(each -> subscription.reply(Reply.newBuilder().setEvents(ahead)));

    assertThat(replica.next(CANCEL).request().getId()).isEqualTo(subscription.request().getId());
  }

  @Test
  void aTransactionPastAQuotaIsOutOfRangeAndNotMalformed() throws Exception {
    CompletableFuture<?> sent = client.send(client.sign(Operation.getDefaultInstance()));

    replica
        .next(Request.KindCase.SUBMIT)
        .reply(
            Reply.newBuilder()
                .setRejection(Rejection.newBuilder().setReason(Rejection.Reason.TOO_LARGE)));

    assertThatThrownBy(sent::join)
        .cause()
        .isInstanceOfSatisfying(
            RefusedException.class,
            refused -> assertThat(refused.code()).isEqualTo(Code.OUT_OF_RANGE));
  }

  static Stream<Named<Asking>> waits() {
    return Stream.of(
        named("awaitStage", client -> client.awaitStage(1, SETTLED)),
        named("awaitWindow", client -> client.awaitWindow(1, record -> false)),
        named("awaitDispatch", client -> new Prosumer(client).awaitDispatch(1)),
        named("awaitBill", client -> new Prosumer(client).awaitBill(1)));
  }

  static Stream<Named<Asking>> reads() {
    return Stream.concat(
        waits(),
        Stream.of(
            named("progress", EveClient::progress),
            named("charter", client -> client.charter(1)),
            named("dispatch", client -> new Prosumer(client).dispatch(1)),
            named("bill", client -> new Prosumer(client).bill(1)),
            named("balance", client -> new Prosumer(client).balance()),
            named("holds", client -> new Admin(client).holds(0)),
            named("proposals", client -> new Admin(client).proposals(0)),
            named("a customer's balance", client -> new Aggregator(client).balance("home")),
            named(
                "statements",
                client -> new Aggregator(client).statements(1, StatementsQuery.Part.WHOLE))));
  }

  @ParameterizedTest
  @MethodSource("waits")
  void aWaitThatTimesOutEndsItsSubscription(Asking wait) throws Exception {
    CompletableFuture<?> waiting = wait.apply(client);
    Heard subscription = subscribed();
    assertThatThrownBy(waiting.orTimeout(1, TimeUnit.MILLISECONDS)::join)
        .hasCauseInstanceOf(TimeoutException.class);
    assertThat(replica.next(CANCEL).request().getId()).isEqualTo(subscription.request().getId());
  }

  @ParameterizedTest
  @MethodSource("waits")
  void aWaitThatIsCancelledEndsItsSubscription(Asking wait) throws Exception {
    CompletableFuture<?> waiting = wait.apply(client);
    subscribed();
    waiting.cancel(false);
    replica.next(CANCEL);
  }

  /** Calls are sent again in the order of their age, so the later one would not come first. */
  @ParameterizedTest
  @MethodSource("reads")
  void aReadThatIsCancelledIsNotAskedAgain(Asking read) throws Exception {
    CompletableFuture<?> reading = read.apply(client);
    Heard first = replica.next(QUERY);
    reading.cancel(false);
    CompletableFuture<?> later = new Admin(client).revoke("home");
    replica.next(SUBMIT);
    first.channel().close().sync();
    replica.next(SUBMIT);
    assertThat(later).isNotDone();
  }

  @Test
  void aTransactionGoesOnThoughItsCallerStopsWaiting() throws Exception {
    new Admin(client).revoke("home").cancel(false);
    replica.next(SUBMIT).channel().close().sync();
    replica.next(SUBMIT);
  }

  @Test
  void aWaitOutlastsAReplicaThatClosesItsConnection() throws Exception {
    CompletableFuture<WindowRecord> waiting = client.awaitStage(1, SETTLED);
    Heard first = subscribed();
    first.reply(events(5, 6, WindowRecord.Stage.BILLING));
    first.channel().close().sync();
    Heard second = replica.next(SUBSCRIBE);
    assertThat(second.request().getSubscribe().getHeight()).isEqualTo(6);
    second.reply(events(6, 9, SETTLED));
    assertThat(waiting.get(20, TimeUnit.SECONDS).getStage()).isEqualTo(SETTLED);
    replica.next(CANCEL);
  }

  @Test
  void aClientPausesBeforeItDialsAgain() throws Exception {
    client.subscribe(Topics.getDefaultInstance(), 0, notice -> {});
    Heard first = replica.next(SUBSCRIBE);
    long closedNanos = System.nanoTime();
    first.channel().close().sync();
    replica.next(SUBSCRIBE);
    assertThat(System.nanoTime() - closedNanos).isGreaterThan(200_000_000L);
  }

  @Test
  void aWaitFailsWhenItsClientIsClosed() throws Exception {
    CompletableFuture<?> waiting = client.awaitStage(1, SETTLED);
    subscribed();
    client.close();
    assertThatThrownBy(waiting::join).hasCauseInstanceOf(UnavailableException.class);
  }

  private Heard subscribed() throws InterruptedException {
    Heard next = replica.next(QUERY);
    while (next.request().hasQuery()) {
      next.reply(Reply.newBuilder().setAnswer(Answer.newBuilder().setHeight(5)));
      next = replica.next(QUERY, SUBSCRIBE);
    }
    return next;
  }

  private static Reply.Builder events(long after, long height, WindowRecord.Stage stage) {
    Notice.Builder notice =
        Notice.newBuilder().setWindow(WindowRecord.newBuilder().setWindow(1).setStage(stage));
    return Reply.newBuilder()
        .setEvents(
            EventBatch.newBuilder()
                .setAfter(after)
                .setHeight(height)
                .addNotices(notice.build().toByteString()));
  }
}
