package eve.replica.ordering;

import static eve.wire.peer.PeerMessage.KindCase.ACCEPT;
import static eve.wire.peer.PeerMessage.KindCase.SYNC;
import static eve.wire.peer.PeerMessage.KindCase.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import eve.replica.load.Bounds;
import eve.replica.ordering.core.Core;
import eve.replica.ordering.core.Remedy;
import eve.wire.peer.Collect;
import eve.wire.peer.Decision;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Stamp;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What a faulty replica may say, and what the others make of it. */
class GateTest {
  private final SimulatedCluster cluster = new SimulatedCluster(4);

  @AfterEach
  void nothingForkedOrVotedTwice() {
    assertThat(cluster.violations).isEmpty();
  }

  private void deliverLies() {
    cluster.run(letter -> letter.origin() == null);
  }

  private List<PeerMessage> writesOf(int replica) {
    return cluster.sent(replica, replica == 3 ? 2 : 3, WRITE);
  }

  /** Brings replicas 0, 2 and 3 into regency 1, and returns their collects. */
  private List<Collect> elect(Impostor leader) {
    cluster.suspect(0, 2, 3);
    cluster.run(letter -> !letter.isFor(1));
    List<Collect> collects = leader.collects();
    cluster.inFlight.clear();
    return collects;
  }

  @Test
  void writesOfAnOldRegencyCauseNoAccept() {
    Impostor leader = new Impostor(cluster, 1);
    cluster.show("X", 0);
    cluster.run(letter -> letter.isFor(3) && !letter.is(WRITE));
    List<SimulatedCluster.Letter> old =
        cluster.inFlight.stream().filter(letter -> letter.isFor(2) && letter.is(WRITE)).toList();
    cluster.inFlight.clear();
    assertThat(old).hasSize(2);

    leader.sync(1, 1, elect(leader), leader.batch("X").bytes(), 2);
    deliverLies();
    old.forEach(cluster::deliver);

    assertThat(writesOf(2)).hasSize(1);
    assertThat(cluster.sent(2, 3, ACCEPT)).isEmpty();
  }

  @Test
  void twoSyncsOrTwoProposalsGetOneWrite() {
    Impostor first = new Impostor(cluster, 0);
    first.propose(1, 0, first.batch("A").bytes(), 2);
    first.propose(1, 0, first.batch("B").bytes(), 2);
    deliverLies();
    assertThat(writesOf(2)).hasSize(1);

    Impostor second = new Impostor(cluster, 1);
    List<Collect> collects = elect(second);
    second.sync(1, 1, collects, second.batch("C").bytes(), 2);
    second.sync(1, 1, collects, second.batch("D").bytes(), 2);
    second.propose(1, 1, second.batch("E").bytes(), 2);
    deliverLies();
    assertThat(writesOf(2)).hasSize(1);
  }

  @Test
  void aRestartedReplicaDoesNotWriteAnotherBatch() {
    Impostor leader = new Impostor(cluster, 0);
    leader.propose(1, 0, leader.batch("A").bytes(), 2);
    deliverLies();
    cluster.replica(2).start();
    leader.propose(1, 0, leader.batch("B").bytes(), 2);
    deliverLies();
    assertThat(writesOf(2)).hasSize(1);
  }

  @Test
  void aReplicaWithAnOlderStoreDoesNotVoteAgainWhereItHasVoted() {
    cluster.submit("A", 0);
    cluster.run();
    cluster.submit("B", 0);
    cluster.run();
    cluster.replica(2).rollBackTo(0);
    cluster.replica(2).start();

    Impostor leader = new Impostor(cluster, 0);
    leader.propose(1, 0, leader.batch("other").bytes(), 2);
    deliverLies();
    assertThat(writesOf(2)).isEmpty();
    cluster.pass(1000);
    assertThat(cluster.replica(2).chain()).containsExactly("A", "B");
  }

  @Test
  void aSyncNeedsItsLeaderAndEnoughGenuineCollectsOfItsRegencyAndHeight() {
    Impostor leader = new Impostor(cluster, 1);
    Impostor stranger = new Impostor(cluster, 9);
    List<Collect> good = elect(leader);
    Collect own = leader.collect(1, 1);
    ByteString batch = leader.batch("X").bytes();
    List<Collect> badThirds =
        List.of(
            good.get(0),
            leader.collect(1, 0),
            leader.collect(1, 2),
            leader.collect(2, 1),
            stranger.collect(1, 1),
            leader.sign(own.toBuilder().setReplica(good.get(2).getReplica())),
            leader.collect(1, 1, 1, leader.batch("Y")),
            leader.collect(1, 1, -1, leader.batch("Y")),
            leader.sign(own.toBuilder().addWritten(Stamp.getDefaultInstance())));
    for (Collect third : badThirds) {
      leader.sync(1, 1, List.of(good.get(0), good.get(1), third), batch, 2);
    }
    leader.sync(1, 1, good.subList(0, 2), batch, 2);
    new Impostor(cluster, 3).sync(1, 1, good, batch, 2);
    // With too few collects no batch is free, but a SYNC below the open height carries no vote.
    leader.sync(0, 1, good, batch, 2);
    leader.propose(1, 1, batch, 2);
    deliverLies();
    assertThat(writesOf(2)).isEmpty();

    leader.sync(1, 1, List.of(good.get(0), good.get(1), own), batch, 2);
    deliverLies();
    assertThat(writesOf(2)).hasSize(1);
  }

  @Test
  void aSyncMayNotReplaceALockedBatch() {
    cluster.show("X", 0);
    cluster.runOnly(letter -> !letter.is(ACCEPT));
    Impostor leader = new Impostor(cluster, 1);
    leader.sync(1, 1, elect(leader), leader.batch("Y").bytes(), 2);
    deliverLies();
    assertThat(writesOf(2)).isEmpty();
  }

  @Test
  void oneReplicaCannotVouchForABatchTwice() {
    Impostor liar = new Impostor(cluster, 3);
    Batch invented = liar.batch("invented");
    Collect collect =
        liar.sign(
            liar.collect(1, 2, 0, invented).toBuilder().addWritten(Impostor.stamp(1, invented)));
    Core core = Core.create(0, 4, EnumSet.allOf(Remedy.class));
    Collect blank1 = new Impostor(cluster, 1).collect(1, 2);
    Collect blank2 = new Impostor(cluster, 2).collect(1, 2);
    assertThat(core.bound(List.of(collect, blank1, blank2), 1)).isEmpty();

    Collect witness = blank2.toBuilder().addWritten(Impostor.stamp(0, invented)).build();
    assertThat(core.bound(List.of(collect, blank1, witness), 1)).containsExactly(invented.hash());
  }

  @Test
  void aCollectFromAnUnprovenHeightDoesNotHoldUpTheChange() {
    Impostor liar = new Impostor(cluster, 3);
    liar.send(PeerMessage.newBuilder().setCollect(liar.collect(1000, 1)), 1);
    cluster.show("X", 1);
    cluster.suspect(0, 1, 2);
    cluster.run(letter -> !letter.isFor(3));
    assertThat(cluster.replica(2).chain()).containsExactly("X");
  }

  @Test
  void aCertificateMustBeAQuorumForThisVeryBlock() {
    cluster.submit("A", 0);
    cluster.runOnly(letter -> !letter.isFor(3));
    cluster.submit("B", 0);
    cluster.runOnly(letter -> !letter.isFor(3));
    Decision good = cluster.replica(0).decision(1);
    Impostor liar = new Impostor(cluster, 2);
    Stream.of(
            cluster.replica(0).decision(2).toBuilder().setHeight(1),
            good.toBuilder().setBatch(liar.batch("other").bytes()),
            good.toBuilder().setRegency(1),
            good.toBuilder().removeAccepts(2),
            good.toBuilder().setAccepts(2, good.getAccepts(0)),
            good.toBuilder().addAccepts(good.getAccepts(0)),
            good.toBuilder().setAccepts(2, good.getAccepts(2).toBuilder().setReplica(-1)))
        .forEach(bad -> liar.serve(bad.build(), 3));
    deliverLies();
    assertThat(cluster.replica(3).chain()).isEmpty();

    liar.serve(good, 3);
    deliverLies();
    assertThat(cluster.replica(3).chain()).containsExactly("A");
  }

  @Test
  void aProposalMustBeWellFormedAuthenticTimelyAndTheLeaders() {
    Batch good = new Impostor(cluster, 0).batch("X");
    List<Request> requests = good.requests();
    long day = 86_400_000;
    List<ByteString> bad =
        List.of(
            ByteString.copyFromUtf8("garbage"),
            good.bytes().substring(0, good.bytes().size() - 1),
            good.bytes().concat(ByteString.copyFromUtf8("x")),
            withInt(good, 8, 1), // a nonce
            withInt(good, 12, 0), // no request
            withInt(good, 16, Integer.MAX_VALUE), // a length
            withInt(good, 24, 1), // another view
            withInt(good, 28, 3), // a reconfiguration
            withInt(good, 28, 99),
            Batch.of(cluster.nowMillis, List.of()).bytes(),
            Batch.of(cluster.nowMillis, Collections.nCopies(2049, requests.get(0))).bytes(),
            Batch.of(cluster.nowMillis, List.of(SimulatedCluster.request("forged"))).bytes(),
            Batch.of(cluster.nowMillis + day, requests).bytes(),
            Batch.of(cluster.nowMillis - day, requests).bytes());
    for (ByteString batch : bad) {
      cluster.replica(2).start();
      new Impostor(cluster, 0).propose(1, 0, batch, 2);
      deliverLies();
    }
    cluster.replica(2).start();
    new Impostor(cluster, 1).propose(1, 0, good.bytes(), 2);
    deliverLies();
    assertThat(writesOf(2)).isEmpty();

    new Impostor(cluster, 0).propose(1, 0, good.bytes(), 2);
    deliverLies();
    assertThat(writesOf(2)).hasSize(1);
  }

  private static ByteString withInt(Batch batch, int offset, int value) {
    return ByteString.copyFrom(
        ByteBuffer.wrap(batch.bytes().toByteArray()).putInt(offset, value).array());
  }

  @Test
  void aSyncWithABadBatchGetsNoVoteAndTheNextLeaderCommits() {
    Impostor leader = new Impostor(cluster, 1);
    List<Collect> collects = elect(leader);
    leader.sync(1, 1, collects, ByteString.copyFromUtf8("garbage"), 0);
    leader.sync(1, 1, collects, leader.batch("forged").bytes(), 2);
    leader.sync(1, 1, collects, Batch.of(0, List.of()).bytes(), 3);
    deliverLies();
    assertThat(cluster.inFlight).noneMatch(letter -> letter.is(WRITE));

    cluster.submit("X", 0);
    cluster.pass(5000, letter -> !letter.isFor(1) && letter.from() != 1);
    assertThat(cluster.replica(3).chain()).containsExactly("X");
  }

  @Test
  void acceptsForAnotherBatchOrForNoneDecideNothing() {
    Impostor leader = new Impostor(cluster, 0);
    Batch x = leader.batch("X");
    leader.propose(1, 0, x.bytes(), 1, 2);
    leader.propose(1, 0, leader.batch("Y").bytes(), 3);
    leader.support(1, 0, x, 1, 2, 3);
    cluster.run(letter -> !letter.isFor(0));
    assertThat(cluster.replica(1).chain()).containsExactly("X");
    assertThat(cluster.replica(3).chain()).isEmpty();

    Batch z = leader.batch("Z");
    leader.propose(2, 0, z.bytes(), 1, 2);
    leader.support(2, 0, z, 1, 2, 3);
    cluster.pass(1000, letter -> !letter.isFor(0));
    assertThat(cluster.replica(3).chain()).containsExactly("X", "Z");
  }

  @Test
  void anAcceptWithABadSignatureDoesNotCount() {
    Impostor leader = new Impostor(cluster, 0);
    Batch x = leader.batch("X");
    leader.propose(1, 0, x.bytes(), 1, 2);
    leader.write(1, 0, x, 1, 2);
    leader.send(PeerMessage.newBuilder().setAccept(Impostor.vote(1, 0, x)), 1);
    leader.accept(1, 0, x, 2);
    cluster.run(letter -> letter.isAmong(1, 2));
    assertThat(cluster.replica(1).chain()).isEmpty();
    assertThat(cluster.replica(2).chain()).containsExactly("X");
  }

  @Test
  void votesHeldDuringAChangeAreNotReplayedAfterIt() {
    Impostor leader = new Impostor(cluster, 1);
    List<Collect> collects = elect(leader);
    Batch x = leader.batch("X");
    new Impostor(cluster, 0).support(1, 0, x, 2);
    new Impostor(cluster, 3).support(1, 0, x, 2);
    leader.sync(1, 1, collects, x.bytes(), 2);
    deliverLies();
    assertThat(writesOf(2)).hasSize(1);
    assertThat(cluster.replica(2).chain()).isEmpty();
    assertThat(cluster.replica(2).ordering.heldMessages()).isZero();
  }

  @Test
  void aFloodOfFutureVotesAndStopsIsBoundedAndMovesNobody() {
    Impostor liar = new Impostor(cluster, 3);
    Batch x = liar.batch("X");
    for (int future = 1; future <= 2000; future++) {
      liar.support(future, future, x, 1);
      liar.stop(future * 1000, 0, 1, 2);
      deliverLies();
    }
    assertThat(cluster.replica(1).ordering.heldMessages()).isEqualTo(Bounds.HELD_MESSAGES);

    cluster.submit("Y", 1);
    cluster.run(letter -> !letter.isFor(3));
    assertThat(cluster.replica(1).chain()).containsExactly("Y");
    assertThat(cluster.replica(1).regency()).isZero();
  }

  @Test
  void aRegencyIsNotResumedOnThePeersWordAlone() {
    cluster.suspect(0, 1, 2);
    cluster.runOnly(letter -> !letter.isFor(3));
    cluster.submit("X", 1);
    cluster.pass(1000, letter -> !letter.is(SYNC));
    assertThat(cluster.replica(3).regency()).isEqualTo(1);

    cluster.submit("Y", 1);
    cluster.run(letter -> letter.isFor(3));
    assertThat(writesOf(3)).isEmpty();
  }
}
