package eve.replica;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.crypto.Validity;
import eve.ledger.Limits;
import eve.ledger.Transaction;
import eve.replica.load.Resource;
import eve.replica.net.Frames;
import eve.wire.Answer;
import eve.wire.Code;
import eve.wire.Empty;
import eve.wire.EventBatch;
import eve.wire.Read;
import eve.wire.Receipt;
import eve.wire.Rejection;
import eve.wire.Request;
import eve.wire.Signed;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What clients get from a replica, well-behaved or not. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class GatewayTest {
  private LocalCluster cluster;
  private RawClient client;

  @BeforeAll
  void start(@TempDir Path folder) throws IOException {
    cluster = new LocalCluster(folder, 1).startAll();
  }

  @BeforeEach
  void connect() {
    client = cluster.connect(0);
  }

  @AfterEach
  void othersAreStillServed() throws Exception {
    client.close();
    assertThat(cluster.connect(0).commit("still=served")).isPositive();
  }

  @AfterAll
  void stop() {
    cluster.close();
  }

  private Rejection.Reason rejectionOf(long id) {
    return client.next(id).getRejection().getReason();
  }

  private static void awaitClosed(RawClient closed) {
    assertThat(closed.channel.closeFuture().awaitUninterruptibly(60_000)).isTrue();
  }

  @Test
  void aQueryWaitsForItsHeightOrReadsAnExactOne() throws Exception {
    long height = client.commit("colour=red");
    long waiting = client.send(Request.newBuilder().setQuery(client.read("colour", height + 1)));
    client.commit("colour=blue");

    assertThat(client.next(waiting).getAnswer().getResult().getValue().toStringUtf8())
        .isEqualTo("blue");
    Answer exact = client.query(client.read("colour", height).setExact(true)).getAnswer();
    assertThat(exact.getHeight()).isEqualTo(height);
    assertThat(exact.getResult().getValue().toStringUtf8()).isEqualTo("red");
  }

  @Test
  void aSubscriptionResumesFromAHeightAndEndsWhenCancelled() throws Exception {
    long first = client.commit("news/a=1");
    client.commit("other=1");
    long id = client.subscribe("news/", first - 1);
    long second = client.commit("news/b=2");

    assertThat(client.next(id).getEvents().getNotices(0).toStringUtf8()).isEqualTo("news/a=1");
    EventBatch next = client.next(id).getEvents();
    assertThat(List.of(next.getAfter(), next.getHeight())).containsExactly(first, second);

    Frames.write(
        client.channel,
        Request.newBuilder().setId(id).setCancel(Empty.getDefaultInstance()).build());
    long witness = client.subscribe("news/", second);
    client.value("other", 0);
    client.commit("news/c=3");
    client.next(witness);
    client.value("other", 0);
    assertThat(client.inbox(id)).isEmpty();
  }

  @Test
  void aMemberGetsHeadersAndItsOwnReceiptsOnly() throws Exception {
    Transaction transaction = client.transaction("mine=1");
    Receipt receipt = client.receipt(client.submit(transaction.signed()));
    long height = receipt.getBlock().getHeader().getHeight();
    client.commit("later=1");

    long header = client.send(Request.newBuilder().setHeader(client.read("", height)));
    assertThat(client.next(header).getHeader()).isEqualTo(receipt.getBlock());
    assertThat(
            client.receipt(
                client.send(Request.newBuilder().setReceipt(client.read(transaction.id(), 0)))))
        .isEqualTo(receipt);
    RawClient other = cluster.connect(0);
    long foreign = other.send(Request.newBuilder().setReceipt(other.read(transaction.id(), 0)));
    assertThat(other.next(foreign).getAnswer().getResult().getCode()).isEqualTo(Code.NOT_FOUND);
  }

  @Test
  void aForgedCopyNeitherGetsAReceiptNorSpoilsTheRealOne() throws Exception {
    Signed real = client.transaction("real=1").signed();
    Signed forged = real.toBuilder().setSignature(ByteString.copyFrom(new byte[64])).build();
    long before = client.submit(forged);
    long genuine = client.submit(real);
    long twice = client.submit(real);

    assertThat(client.receipt(twice)).isEqualTo(client.receipt(genuine));
    assertThat(rejectionOf(before)).isEqualTo(Rejection.Reason.INVALID);
    assertThat(rejectionOf(client.submit(forged))).isEqualTo(Rejection.Reason.INVALID);
  }

  @Test
  void badRequestsAreRejectedAndTheConnectionLivesOn() throws Exception {
    long now = System.currentTimeMillis();
    Read.Builder forgedRead = client.read("a", 0);
    forgedRead.getReadBuilder().setSignature(ByteString.copyFrom(new byte[64]));
    for (long id :
        List.of(
            client.submit(Signed.getDefaultInstance()),
            client.submit(client.transaction("old=1", now - 3_600_000).signed()),
            client.submit(client.transaction("far=1", now + 7_200_000).signed()),
            client.send(Request.newBuilder().setQuery(forgedRead)),
            client.send(Request.newBuilder().setSubscribe(client.read("a", -1))),
            client.send(Request.newBuilder()))) {
      assertThat(rejectionOf(id)).isEqualTo(Rejection.Reason.INVALID);
    }
    for (long id :
        List.of(
            client.submit(
                client.transaction("a=" + "x".repeat(Limits.MAX_TRANSACTION_BYTES - 150)).signed()),
            client.submit(client.transaction("a=" + "x".repeat(3 << 20)).signed()),
            client.send(Request.newBuilder().setQuery(client.read("x".repeat(5000), 0))))) {
      assertThat(rejectionOf(id)).isEqualTo(Rejection.Reason.TOO_LARGE);
    }
    assertThat(client.commit("a=" + "x".repeat(Limits.MAX_TRANSACTION_BYTES - 200))).isPositive();
  }

  @ParameterizedTest
  @ValueSource(strings = {"7fffffff", "ffffffff", "00000003ffffff"})
  void aBadFrameClosesOnlyItsConnection(String hex) {
    client.channel.writeAndFlush(Unpooled.wrappedBuffer(HexFormat.of().parseHex(hex)));
    awaitClosed(client);
  }

  @Test
  void deepNestingClosesOnlyItsConnection() {
    byte[] frame = new byte[100_004];
    Arrays.fill(frame, (byte) 0x7b); // Each starts a group.
    ByteBuffer.wrap(frame).putInt(100_000);
    client.channel.writeAndFlush(Unpooled.wrappedBuffer(frame));
    awaitClosed(client);
  }

  @Test
  void strangersAndClientsOnThePeersPortAreShutOut() {
    Validity validity = Validity.starting(Instant.now(), Duration.ofDays(1));
    Identity stranger =
        Authority.create("agg0", validity)
            .newIdentity(Attributes.of(Role.ADMIN, "stranger", "agg0"), validity);
    awaitClosed(cluster.connect(0, stranger));
    awaitClosed(
        new RawClient(cluster.network, cluster.network.replica(0).peerPort(), cluster.newMember()));
  }

  @Test
  void revocationEndsSubscriptionsAndOpenConnections() throws Exception {
    RawClient carrier = cluster.connect(0);
    long height = client.commit("a=1");
    long id = carrier.send(Request.newBuilder().setSubscribe(client.read("", height - 1)));
    assertThat(carrier.next(id).hasEvents()).isTrue();

    cluster
        .applications
        .get(0)
        .barred
        .add(ByteString.copyFrom(client.identity.signingKey().publicKey().bytes()));
    carrier.commit("b=1");
    assertThat(carrier.next(id).getAnswer().getResult().getCode()).isEqualTo(Code.REVOKED);
    awaitClosed(client);
  }

  @Test
  void anIdentitysConnectionTooManyClosesTheOneThatWasSilentLongest() {
    client.status();
    RawClient stalest = cluster.connect(0, client.identity);
    stalest.status();
    for (int open = 2; open < Resource.CONNECTIONS.forIdentity(); open++) {
      cluster.connect(0, client.identity).status();
    }
    client.status();

    assertThat(cluster.connect(0, client.identity).status().getTrouble()).isEmpty();

    awaitClosed(stalest);
    assertThat(client.status().getTrouble()).isEmpty();
  }

  @Test
  void anIdentityHasOnlySoManySubscriptions() {
    Request.Builder request =
        Request.newBuilder().setSubscribe(client.read("none", client.status().getHeight()));
    for (int open = 1; open <= Resource.SUBSCRIPTIONS.forIdentity(); open++) {
      client.send(request);
      if (open % 1000 == 0) {
        client.value("a", 0);
      }
    }
    assertThat(rejectionOf(client.send(request))).isEqualTo(Rejection.Reason.BUSY);
  }

  @Test
  void aClientThatNeverReadsHoldsUpNobodyAndLosesNothing() throws Exception {
    RawClient writer = cluster.connect(0);
    long id = client.subscribe("big", writer.commit("start=1"));
    client.value("start", 0);
    client.channel.config().setAutoRead(false);
    int blocks = 30;
    for (int block = 0; block < blocks; block++) {
      assertThat(writer.value("big", writer.commit("big=" + "x".repeat(900_000)))).isNotEmpty();
    }

    client.channel.config().setAutoRead(true);
    for (int block = 0; block < blocks; block++) {
      assertThat(client.next(id).hasEvents()).isTrue();
    }
  }

  @Test
  void aFloodIsToldBusyAndLeavesRoomForOthers(@TempDir Path folder) throws Exception {
    try (LocalCluster stalled = new LocalCluster(folder, 2)) {
      stalled.start(0);
      RawClient flooder = stalled.connect(0);
      Signed flood = flooder.transaction("flood=1").signed();
      for (int sent = 0; sent < Resource.TRANSACTIONS.forIdentity(); sent++) {
        flooder.submit(flood);
      }
      assertThat(flooder.next(flooder.submit(flood)).getRejection().getReason())
          .isEqualTo(Rejection.Reason.BUSY);
      RawClient modest = stalled.connect(0);
      long waiting = modest.submit(modest.transaction("modest=1").signed());
      assertThat(modest.status().getTrouble()).startsWith("no quorum: it reaches 1 of the 2");

      stalled.start(1);
      modest.receipt(waiting);
      flooder.receipt(1);
      assertThat(flooder.commit("room=again")).isPositive();
    }
  }
}
