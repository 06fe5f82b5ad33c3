package eve.replica.ordering;

import static eve.wire.peer.PeerMessage.KindCase.PROPOSAL;
import static eve.wire.peer.PeerMessage.KindCase.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

/** What a replica says of who votes. */
class AttendanceTest {
  private final SimulatedCluster cluster = new SimulatedCluster(4);

  private List<String> seenBy(int id) {
    return cluster.replica(id).ordering.health().abstentions().stream()
        .map(each -> each.getReplica() + " " + each.getCause())
        .toList();
  }

  @Test
  void aWrongClockIsKnownToAllOnAnIdleNetworkAndAccusesNobodyElse() {
    cluster.replica(2).skewMillis = -60_000;
    cluster.replica(1).skewMillis = 14_000;
    cluster.pass(500);
    assertThat(List.of(0, 1, 2, 3))
        .allSatisfy(id -> assertThat(seenBy(id)).containsExactly("2 CLOCK"));
    assertThat(cluster.replica(2).ordering.health().abstentions().get(0).getReason())
        .startsWith("its clock is 60 s behind");

    cluster.replica(3).crash();
    cluster.pass(500);
    assertThat(seenBy(0)).containsExactly("2 CLOCK", "3 UNREACHABLE");

    cluster.replica(2).skewMillis = 0;
    cluster.pass(500);
    assertThat(seenBy(2)).containsExactly("3 UNREACHABLE");
  }

  @Test
  void aPeerThatAnswersButCastsNoVoteIsNamedUntilItDoes() {
    for (int block = 0; block < 8; block++) {
      cluster.submit("r" + block, 0);
      cluster.pass(200, letter -> !(letter.is(WRITE) && letter.from() == 3));
    }
    assertThat(seenBy(0)).containsExactly("3 MUTE");

    cluster.submit("X", 0);
    cluster.pass(200);
    assertThat(seenBy(0)).isEmpty();
  }

  @Test
  void storesThatEndBelowTheirVotesAreNamed() {
    for (int block = 0; block < 3; block++) {
      cluster.submit("r" + block, 0);
      cluster.run();
    }
    for (SimulatedReplica replica : cluster.replicas) {
      replica.rollBackTo(0);
      replica.start();
    }
    cluster.pass(500);

    assertThat(seenBy(1)).hasSize(4).allMatch(each -> each.endsWith("STORE_BEHIND"));
  }

  @Test
  void changingLeadersDoesNotHideThatNoBlockIsDecided() {
    cluster.submit("X", 1);
    cluster.pass(30_000, letter -> !letter.is(WRITE));

    assertThat(cluster.replica(1).regency()).isGreaterThan(2);
    assertThat(cluster.replica(1).ordering.health().stalledMillis()).isGreaterThan(29_000);
  }

  @Test
  void votesThatCameWhileAReplicaWasBehindAreNotMissedWhenItGetsToThem() {
    for (int block = 0; block < 10; block++) {
      cluster.submit("r" + block, 0);
      cluster.run(letter -> !(letter.is(PROPOSAL) && letter.isFor(3)));
    }
    cluster.pass(500);

    assertThat(cluster.replica(3).ordering.health().abstentions()).isEmpty();
  }
}
