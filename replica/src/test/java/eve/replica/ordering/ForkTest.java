package eve.replica.ordering;

import static eve.wire.peer.PeerMessage.KindCase.ACCEPT;
import static eve.wire.peer.PeerMessage.KindCase.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import eve.replica.ordering.core.Remedy;
import eve.wire.peer.Collect;
import eve.wire.peer.Decision;
import eve.wire.peer.PeerMessage;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The library's three forks: each schedule forks with its one remedy out, and not with it in. */
class ForkTest {
  @Test
  void aLockOfTheFirstRegencyHolds() {
    assertThat(leaderDecidesAloneAndDies(Remedy.COUNT_FIRST_LOCKS).violations)
        .anyMatch(violation -> violation.startsWith("fork at block 1"));

    SimulatedCluster cluster = leaderDecidesAloneAndDies();
    assertThat(cluster.violations).isEmpty();
    assertThat(cluster.replica(3).chain()).containsExactly("X", "Y");
  }

  private static SimulatedCluster leaderDecidesAloneAndDies(Remedy... without) {
    SimulatedCluster cluster = new SimulatedCluster(4, without);
    cluster.show("X", 0);
    cluster.runOnly(letter -> !letter.isFor(3) && (!letter.is(ACCEPT) || letter.isFor(0)));
    assertThat(cluster.replica(0).chain()).containsExactly("X");
    cluster.replica(0).crash();

    cluster.show("Y", 1, 2, 3);
    cluster.suspect(1, 2, 3);
    cluster.run();
    return cluster;
  }

  @Test
  void votesOfDifferentRegenciesDoNotAddUp() {
    assertThat(leaderRepeatsAnOldProposal(Remedy.SEPARATE_REGENCIES).violations)
        .anyMatch(violation -> violation.startsWith("fork at block 2"));

    SimulatedCluster cluster = leaderRepeatsAnOldProposal();
    assertThat(cluster.violations).isEmpty();
    assertThat(cluster.replica(3).chain()).containsExactly("J", "Y");
    assertThat(cluster.replica(2).chain()).containsExactly("J");
  }

  private static SimulatedCluster leaderRepeatsAnOldProposal(Remedy... without) {
    SimulatedCluster cluster = new SimulatedCluster(4, without);
    cluster.show("J", 0);
    cluster.runOnly(letter -> !letter.is(ACCEPT) || letter.isFor(0));
    Impostor leader = new Impostor(cluster, 1);
    Decision first = cluster.replica(0).decision(1);
    // Replica 0, alone at block 2 in regency 0, writes X.
    cluster.show("X", 0);
    Batch x = leader.batch("X");

    // Replica 2 goes to regency 1 by a SYNC at block 1, and is then proposed X as well.
    cluster.suspect(2, 3);
    leader.stop(1, 2, 3);
    cluster.run(letter -> letter.isAmong(2, 3));
    List<Collect> collects = leader.collects();
    collects.add(leader.collect(1, 1));
    leader.serve(first, 2, 3);
    leader.sync(1, 1, collects, first.getBatch(), 2);
    leader.propose(2, 1, x.bytes(), 2);
    leader.write(2, 0, x, 0);
    leader.support(2, 1, x, 2);
    cluster.run(letter -> letter.origin() == null);
    cluster.run(letter -> letter.isAmong(0, 2) && letter.is(WRITE));
    cluster.run(letter -> letter.isFor(2) && letter.from() == 0 && letter.is(ACCEPT));
    cluster.inFlight.clear();

    // The same collects open block 2 for replicas 0 and 3, with Y.
    Batch y = leader.batch("Y");
    leader.sync(2, 1, collects, y.bytes(), 0, 3);
    leader.support(2, 1, y, 0, 3);
    cluster.runOnly(letter -> letter.isAmong(0, 3));
    return cluster;
  }

  @Test
  void aLockOnAProposalCarriesItsRegency() {
    assertThat(leaderClaimsALockOnAStaleWrite(Remedy.RESTAMP_PROPOSALS).violations)
        .anyMatch(violation -> violation.startsWith("fork at block 2"));

    SimulatedCluster cluster = leaderClaimsALockOnAStaleWrite();
    assertThat(cluster.violations).isEmpty();
    cluster.replica(1).crash();
    cluster.pass(10_000);
    assertThat(cluster.replica(3).chain()).startsWith("J", "X");
  }

  private static SimulatedCluster leaderClaimsALockOnAStaleWrite(Remedy... without) {
    SimulatedCluster cluster = new SimulatedCluster(4, without);
    Impostor liar = new Impostor(cluster, 1);
    cluster.suspect(0, 2, 3);
    cluster.run(letter -> !letter.isFor(1));
    List<Collect> collects = liar.collects();

    // Replicas 0 and 2 are synced at block 1, and replica 3 at block 2, where it writes Y.
    Batch j = liar.batch("J");
    Batch y = liar.batch("Y");
    liar.sync(1, 1, collects, j.bytes(), 0, 2);
    liar.support(1, 1, j, 0, 2);
    cluster.runOnly(letter -> letter.isAmong(0, 2));
    liar.serve(cluster.replica(0).decision(1), 3);
    liar.sync(2, 1, collects, y.bytes(), 3);
    cluster.runOnly(letter -> letter.isAmong(3));

    // Replicas 0 and 2 lock X, and only 0 decides it.
    Batch x = liar.batch("X");
    liar.propose(2, 1, x.bytes(), 0, 2);
    liar.write(2, 1, x, 0, 2);
    liar.accept(2, 1, x, 0);
    cluster.runOnly(letter -> letter.isAmong(0, 2));
    assertThat(cluster.replica(0).chain()).containsExactly("J", "X");

    // In regency 2 the liar claims a lock on Y, which replica 3's WRITE seems to bear out.
    cluster.suspect(2, 3);
    liar.stop(2, 2, 3);
    liar.send(PeerMessage.newBuilder().setCollect(liar.collect(2, 2, 1, y)), 2);
    liar.support(2, 2, y, 2, 3);
    cluster.runOnly(letter -> letter.isAmong(2, 3));
    return cluster;
  }
}
