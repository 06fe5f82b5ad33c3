package eve.replica.ordering;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Ordering through changes of the replicas. */
class EpochTest {
  private final SimulatedCluster cluster = new SimulatedCluster(4);

  @AfterEach
  void nothingForkedOrVotedTwice() {
    assertThat(cluster.violations).isEmpty();
  }

  private void seat(Integer... voters) {
    cluster.submit(SimulatedSeating.motion(List.of(voters), cluster.height()), voters[0]);
    cluster.run();
  }

  /** Lets time pass, in which these replicas follow the epochs. */
  private void follow(int seconds, int... ids) {
    for (int second = 0; second < seconds; second++) {
      for (int id : ids) {
        cluster.replica(id).changeover.advance();
        cluster.replica(id).changeover.lookUp();
        if (!cluster.replica(id).isUp()) {
          cluster.replica(id).start();
        }
      }
      IntStream.of(ids).forEach(id -> cluster.replica(id).changeover.sayReady());
      cluster.pass(1000);
    }
  }

  @Test
  void fourBecomeSevenAndThenFourOthers() {
    IntStream.of(4, 5, 6).forEach(cluster::addJoiner);
    seat(0, 1, 2, 3, 4, 5, 6);
    follow(6, 0, 1, 2, 3, 4, 5, 6);
    seat(3, 4, 5, 6);
    follow(4, 0, 1, 2, 3, 4, 5, 6);
    IntStream.of(0, 1, 2, 3).forEach(id -> cluster.replica(id).crash());

    cluster.submit("A", 4);
    cluster.pass(5000);

    assertThat(cluster.replica(6).chain()).endsWith("A");
  }

  @Test
  void aRemovedQuorumCannotGoOnWithItsEpoch() {
    IntStream.of(4, 5, 6).forEach(cluster::addJoiner);
    seat(0, 4, 5, 6);
    follow(1, 0, 1, 2, 3);
    SimulatedRoster past = cluster.seating().roster();
    follow(6, 1, 2, 3, 4, 5, 6);
    SimulatedReplica victim = cluster.replica(0);
    assertThat(victim.hasEnded()).isTrue();
    long next = victim.height() + 1;

    Impostor removed = new Impostor(cluster, past, 1);
    removed.serve(Impostor.certify(past, List.of(1, 2, 3), next, 0, removed.batch("X")), 0);
    cluster.run();

    assertThat(victim.chain()).doesNotContain("X");
  }

  @Test
  void aNewReplicaThatMissedItsFirstEpochStillVotesAtOnce() {
    SimulatedReplica late = cluster.addJoiner(4);
    seat(0, 1, 2, 4);
    follow(2, 0, 1, 2, 3);
    late.changeover.lookUp();
    late.start();
    cluster.pass(1000);
    late.changeover.advance();
    late.changeover.sayReady();
    cluster.run();
    late.crash();
    follow(2, 0, 1, 2, 3);
    assertThat(cluster.seating().roster().voters()).containsExactly(0, 1, 2, 4);
    cluster.addJoiner(5);
    seat(0, 1, 2, 4, 5);
    follow(1, 0, 1, 2);

    cluster.replica(2).crash();
    follow(3, 4);
    cluster.submit("A", 0);
    cluster.pass(10_000);

    assertThat(late.chain()).last().asString().endsWith("A");
  }
}
