package eve.faults;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import eve.crypto.Attributes;
import eve.crypto.Entropy;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.ledger.SignedRead;
import eve.ledger.Transaction;
import eve.replica.net.Listener;
import eve.sdk.EveClient;
import eve.wire.BusSpec;
import eve.wire.Edition;
import eve.wire.Empty;
import eve.wire.Enrolee;
import eve.wire.Enrolment;
import eve.wire.GridSpec;
import eve.wire.Motion;
import eve.wire.Name;
import eve.wire.Operation;
import eve.wire.Read;
import eve.wire.ReadBody;
import eve.wire.Request;
import eve.wire.Signed;
import eve.wire.Topics;
import eve.wire.TransactionBody;
import eve.wire.peer.Block;
import eve.wire.peer.Bundle;
import eve.wire.peer.Decision;
import eve.wire.peer.Decisions;
import eve.wire.peer.History;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Proposal;
import io.netty.channel.EventLoopGroup;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A replica in its 512 MB, while a member, an admin with its authority, and a peer each go past
 * every limit at once. No block can be decided meanwhile, so that every queue stays full.
 */
class LimitsIT {
  private static final int PAST_THE_COUNTS = 4200;
  private static final int PEER = 3;

  private final EventLoopGroup loop = Listener.newLoop("flood");
  private final Set<String> rejections = ConcurrentHashMap.newKeySet();
  private Cluster cluster;
  private Network network;

  @AfterEach
  void stop() throws Exception {
    Listener.shutDown(loop);
    cluster.close();
  }

  @Test
  void itLivesAndTheLedgerGoesOnForEveryoneElse(@TempDir Path folder) throws Exception {
    cluster =
        new Cluster(
            folder,
            4,
            150,
            List.of("-XX:TieredStopAtLevel=1", "-Xmx512m", "-XX:+ExitOnOutOfMemoryError"));
    network = cluster.consortium.network();
    List<ReplicaProcess> correct = cluster.allBut(cluster.replicas.get(PEER));
    ReplicaProcess victim = correct.get(0);
    cluster.start(correct);
    Identity admin = cluster.consortium.admin("agg1");
    Identity member = enrolProsumer();
    cluster.workload.hold();
    correct.get(2).kill();

    List<Identity> clients = new ArrayList<>(List.of(member, admin));
    IntStream.range(0, 2)
        .forEach(
            each ->
                clients.add(
                    cluster.consortium.issue(Attributes.of(Role.ADMIN, "spare" + each, "agg1"))));
    proposeHeavily(admin);
    clients.forEach(this::submit);
    for (Identity client : clients) {
      read(client);
      loiter(client);
    }
    neverRead(member);
    RawLink otherGateway = connect(member, network.replica(1).clientPort());
    IntStream.range(0, 10).forEach(each -> otherGateway.send(submission(member, bulk())));
    floodAsPeer(admin);

    System.out.printf("under every limit, a replica holds %d MB%n", victim.tell("heap"));
    correct.get(2).start();
    cluster.workload.resume();
    cluster.awaitProgress();
    for (ReplicaProcess replica : correct) {
      assertThat(replica.isAlive()).as(replica.logTail()).isTrue();
      assertThat(replica.log()).doesNotContain("OutOfMemory", "OutOfDirectMemory");
    }
    assertThat(String.join("\n", rejections))
        .contains(
            "decoded, it would take over 8 MiB",
            "too many transactions are waiting",
            "too many queries and subscriptions are waiting",
            "too many long requests are arriving");
  }

  private Identity enrolProsumer() throws Exception {
    int bus =
        network.genesis().getGrid().getBusesList().stream()
            .skip(1)
            .filter(each -> each.getZone() == 1 && each.getLoadKw() > 0)
            .findFirst()
            .orElseThrow()
            .getId();
    Identity member =
        cluster.consortium.issue(new Attributes(Role.PROSUMER, "p1", "agg1", bus, "load"));
    try (EveClient admin = cluster.workload.connect("agg1")) {
      Enrolee.Builder enrolee =
          Enrolee.newBuilder().setCertificate(ByteString.copyFrom(member.certificate().encoded()));
      admin
          .send(
              admin.sign(
                  Operation.newBuilder()
                      .setEnrol(Enrolment.newBuilder().addMembers(enrolee))
                      .build()))
          .get();
    }
    return member;
  }

  private RawLink connect(Identity identity, int port) {
    return new RawLink(loop, identity, port, rejections);
  }

  private RawLink connect(Identity identity) {
    return connect(identity, network.replica(0).clientPort());
  }

  /** Fields that no message has. */
  private static UnknownFieldSet padding(int bytes) {
    UnknownFieldSet.Builder fields = UnknownFieldSet.newBuilder();
    IntStream.range(0, bytes / 4).forEach(index -> fields.mergeVarintField(2048 + index, 0));
    return fields.build();
  }

  private static ByteString bulk() {
    return Operation.newBuilder()
        .setRevoke(Name.newBuilder().setId("x".repeat(1_000_000)))
        .build()
        .toByteString();
  }

  private Signed sign(Identity signer, ByteString operation) {
    return Transaction.sign(
            signer.signingKey(),
            TransactionBody.newBuilder()
                .setNetwork(network.id())
                .setNonce(ByteString.copyFrom(Entropy.bytes(Limits.NONCE_BYTES)))
                .setExpiryMillis(System.currentTimeMillis() + 1_800_000)
                .setOperation(operation)
                .build())
        .signed();
  }

  private Request submission(Identity signer, ByteString operation) {
    return Request.newBuilder().setId(1).setSubmit(sign(signer, operation)).build();
  }

  private static List<ByteString> heavyOperations() {
    GridSpec.Builder empty =
        GridSpec.newBuilder()
            .addAllBuses(Collections.nCopies(500_000, BusSpec.getDefaultInstance()));
    return List.of(
            Edition.newBuilder().setUnknownFields(padding(1_000_000)),
            Edition.newBuilder().setGrid(empty))
        .stream()
        .map(
            grid ->
                Operation.newBuilder()
                    .setPropose(Motion.newBuilder().setGrid(grid))
                    .build()
                    .toByteString())
        .toList();
  }

  private void proposeHeavily(Identity admin) {
    RawLink link = connect(admin);
    for (ByteString operation : heavyOperations()) {
      IntStream.range(0, 7).forEach(each -> link.send(submission(admin, operation)));
    }
  }

  private void submit(Identity client) {
    RawLink link = connect(client);
    IntStream.range(0, 18).forEach(each -> link.send(submission(client, bulk())));
    Request again = submission(client, ByteString.EMPTY);
    IntStream.range(0, PAST_THE_COUNTS).forEach(each -> link.send(again));
  }

  /**
   * Reads that wait for a block far ahead, half of them padded in the request and half around it.
   */
  private void read(Identity client) {
    RawLink link = connect(client);
    UnknownFieldSet padding = padding(3800);
    ReadBody.Builder body =
        ReadBody.newBuilder()
            .setNetwork(network.id())
            .setExpiryMillis(System.currentTimeMillis() + 1_800_000);
    List<Read> reads =
        List.of(
                body.clone().setUnknownFields(padding),
                body.setRequest(
                    Topics.newBuilder().setUnknownFields(padding).build().toByteString()))
            .stream()
            .map(each -> SignedRead.sign(client.signingKey(), each.build()).signed())
            .map(signed -> Read.newBuilder().setRead(signed).setHeight(1L << 40).build())
            .toList();
    for (int id = 1; id <= PAST_THE_COUNTS; id++) {
      link.send(Request.newBuilder().setId(id).setSubscribe(reads.get(id % 2)).build());
    }
    for (int id = 1; id <= PAST_THE_COUNTS; id++) {
      link.send(Request.newBuilder().setId(id).setQuery(reads.get(id % 2)).build());
    }
  }

  /** Long frames that never end. */
  private void loiter(Identity client) {
    byte[] whole = submission(client, bulk()).toByteArray();
    IntStream.range(0, 10).forEach(each -> connect(client).send(whole.length + 1, whole));
  }

  private void neverRead(Identity client) {
    RawLink deaf = connect(client);
    deaf.stopReading();
    Request status = Request.newBuilder().setId(1).setStatus(Empty.getDefaultInstance()).build();
    IntStream.range(0, 50_000).forEach(each -> deaf.send(status));
  }

  private void floodAsPeer(Identity accomplice) {
    Identity peer = cluster.consortium.replica(PEER);
    int port = network.replica(0).peerPort();
    RawLink link = connect(peer, port);
    List<ByteString> operations = new ArrayList<>(heavyOperations());
    operations.addAll(Collections.nCopies(140, bulk()));
    for (ByteString operation : operations) {
      Bundle.Builder bundle =
          Bundle.newBuilder().addRequests(sign(accomplice, operation).toByteString());
      link.send(PeerMessage.newBuilder().setBundle(bundle).build());
    }
    ByteString batch = ByteString.copyFrom(new byte[2 << 20]);
    for (int round = 1; round <= 20; round++) {
      Proposal.Builder early =
          Proposal.newBuilder().setHeight(1000 + round).setRegency(PEER + 4000).setBatch(batch);
      link.send(PeerMessage.newBuilder().setProposal(early).build());
      link.send(
          PeerMessage.newBuilder()
              .setDecisions(
                  Decisions.newBuilder()
                      .addAllDecisions(
                          Collections.nCopies(3, Decision.newBuilder().setBatch(batch).build())))
              .build());
    }
    byte[] heavy = emptyBlocks(250_000);
    byte[] tooHeavy = emptyBlocks(520_000);
    for (int round = 0; round < 40; round++) {
      IntStream.range(0, 50)
          .forEach(each -> link.send(PeerMessage.newBuilder().setFetchHistory(1).build()));
      link.send(heavy.length, heavy);
    }
    IntStream.range(0, 40).forEach(round -> link.send(tooHeavy.length, tooHeavy));
  }

  private static byte[] emptyBlocks(int count) {
    History.Builder history =
        History.newBuilder().addAllBlocks(Collections.nCopies(count, Block.getDefaultInstance()));
    return PeerMessage.newBuilder().setHistory(history).build().toByteArray();
  }
}
