package eve.replica.ordering;

import static eve.wire.peer.PeerMessage.KindCase.ACCEPT;
import static eve.wire.peer.PeerMessage.KindCase.BUNDLE;
import static eve.wire.peer.PeerMessage.KindCase.DECISIONS;
import static org.assertj.core.api.Assertions.assertThat;

import eve.wire.peer.VoteRecord;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** When the leader is changed, when it is not, and how replicas come back. */
class ProgressTest {
  private final SimulatedCluster cluster = new SimulatedCluster(4);

  @AfterEach
  void nothingForkedOrVotedTwice() {
    assertThat(cluster.violations).isEmpty();
  }

  private void assertRegency(int regency) {
    assertThat(cluster.replicas)
        .filteredOn(SimulatedReplica::isUp)
        .allMatch(replica -> replica.regency() == regency);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 10})
  void aClusterOfAnySizeCommitsWithItsFirstLeadersDead(int size) {
    SimulatedCluster sized = new SimulatedCluster(size);
    int faults = (size - 1) / 3;
    IntStream.range(0, faults).forEach(id -> sized.replica(id).crash());
    sized.submit("X", size - 1);
    sized.pass(5000);
    assertThat(sized.replica(faults).chain()).containsExactly("X");
  }

  @Test
  void threeOfFiveAreNoQuorum() {
    SimulatedCluster five = new SimulatedCluster(5);
    five.submit("X", 0);
    five.pass(10_000, letter -> letter.isAmong(0, 1, 2));
    assertThat(five.height()).isZero();
  }

  @Test
  void anIdleClusterMakesNoBlocksEvenWithItsLeaderDead() {
    cluster.replica(0).crash();
    cluster.pass(20_000);
    assertThat(cluster.height()).isZero();
    assertRegency(0);
  }

  @Test
  void aReplicaThatHasJustStartedGivesItsConnectionsTime() {
    cluster.replica(0).crash();
    cluster.submit("X", 1);
    cluster.pass(SimulatedCluster.TIMEOUT_MILLIS / 2);
    cluster.replica(0).start();
    cluster.pass(5000);
    assertThat(cluster.replica(0).chain()).containsExactly("X");
    assertRegency(0);
  }

  @Test
  void aChangeWithEmptyPoolsMakesOneEmptyBlock() {
    cluster.suspect(1, 2);
    cluster.pass(3000);
    cluster.submit("X", 3);
    cluster.run();
    assertThat(cluster.replica(0).chain()).containsExactly("", "X");
  }

  @Test
  void steadyLoadOverSlowLinksChangesNoLeader() {
    // Every letter takes 200 ms, and some request is always waiting.
    for (int step = 0; step < 100; step++) {
      cluster.submit("r" + step, step % 4);
      List<SimulatedCluster.Letter> due = List.copyOf(cluster.inFlight);
      cluster.inFlight.clear();
      IntStream.range(0, 4).forEach(tick -> cluster.tick());
      due.forEach(cluster::deliver);
    }
    assertThat(cluster.height()).isGreaterThan(20);
    assertRegency(0);
  }

  @Test
  void linksSlowerThanTheTimeOutCommitOnceItHasDoubled() {
    cluster.submit("X", 1);
    for (int step = 0; step < 60 && cluster.height() == 0; step++) {
      List<SimulatedCluster.Letter> due = List.copyOf(cluster.inFlight);
      cluster.inFlight.clear();
      IntStream.range(0, 60).forEach(tick -> cluster.tick());
      due.forEach(cluster::deliver);
    }
    assertThat(cluster.height()).isPositive();
  }

  @Test
  void repeatsDoNotChokeNarrowLinks() {
    // Each link carries 500 kB a second, in order, and 4 MB of requests are waiting.
    IntStream.range(0, 40).forEach(id -> cluster.submit(id + "x".repeat(100_000), 1));
    long[] credit = new long[16];
    for (int tick = 0;
        tick < 2400
            && cluster.replica(3).chain().stream().noneMatch(block -> block.contains("39x"));
        tick++) {
      cluster.tick();
      Arrays.setAll(credit, link -> Math.min(credit[link] + 25_000, 25_000));
      List<SimulatedCluster.Letter> queued = List.copyOf(cluster.inFlight);
      cluster.inFlight.clear();
      List<SimulatedCluster.Letter> due = new ArrayList<>();
      for (SimulatedCluster.Letter letter : queued) {
        int link = 4 * letter.from() + cluster.replicas.indexOf(letter.to());
        (credit[link] > 0 ? due : cluster.inFlight).add(letter);
        credit[link] -= credit[link] > 0 ? letter.message().getSerializedSize() : 0;
      }
      due.forEach(cluster::deliver);
    }
    assertThat(cluster.replica(3).chain().stream().anyMatch(block -> block.contains("39x")))
        .isTrue();
  }

  @Test
  void aRequestShownToAllButTheLeaderIsForwarded() {
    cluster.show("X", 1, 2, 3);
    cluster.pass(10_000);
    assertThat(cluster.replica(0).chain()).containsExactly("X");
    assertRegency(0);
  }

  @Test
  void aLeaderThatCommitsAllButOneRequestIsReplaced() {
    cluster.submit("censored", 2);
    for (int step = 0; step < 30; step++) {
      cluster.show("r" + step, 0);
      cluster.pass(200, letter -> !(letter.is(BUNDLE) && letter.isFor(0)));
    }
    assertThat(cluster.replica(3).chain()).anyMatch(block -> block.contains("censored"));
    assertRegency(1);
  }

  @Test
  void aLeaderWhoseClockIsADayOffIsReplaced() {
    cluster.replica(0).skewMillis = 86_400_000;
    cluster.submit("X", 2);
    cluster.pass(5000);
    assertThat(Batch.parse(cluster.replica(0).decision(1).getBatch()).orElseThrow().timeMillis())
        .isLessThanOrEqualTo(cluster.nowMillis);
  }

  @Test
  void aLockedBatchIsDecidedHoweverOldItHasBecome() {
    cluster.show("X", 0);
    cluster.runOnly(letter -> !letter.is(ACCEPT));
    cluster.replicas.forEach(SimulatedReplica::crash);
    cluster.nowMillis += 86_400_000;
    IntStream.of(1, 2, 3).forEach(id -> cluster.replica(id).start());
    cluster.pass(
        5000, letter -> !letter.is(ACCEPT) || letter.message().getAccept().getRegency() > 0);
    assertThat(cluster.replica(1).chain()).containsExactly("X");
  }

  @Test
  void aFollowerThatIsCutOffDisturbsNobody() {
    cluster.submit("from the cut-off", 3);
    cluster.submit("X", 1);
    cluster.pass(30_000, letter -> letter.isAmong(0, 1, 2));
    cluster.pass(5000);
    assertThat(cluster.replica(3).chain()).containsExactly("X", "from the cut-off");
    assertRegency(0);
  }

  @Test
  void aReplicaRejoinsAnIdleChainTwoRegenciesLateAndVotes() {
    cluster.replica(3).crash();
    for (int change = 0; change < 2; change++) {
      cluster.suspect(0, 1, 2);
      cluster.run();
    }
    cluster.replica(3).start();
    cluster.pass(2000);
    assertThat(cluster.replica(3).height()).isEqualTo(2);

    cluster.replica(0).crash();
    cluster.submit("X", 3);
    cluster.run();
    assertThat(cluster.replica(3).chain()).endsWith("X");
  }

  @Test
  void twoChangesWithOneReplicaABlockAheadLoseNothing() {
    cluster.show("X", 0);
    cluster.runOnly(letter -> !letter.is(ACCEPT) || letter.isFor(2));
    for (int change = 0; change < 2; change++) {
      cluster.suspect(0, 1, 2, 3);
      cluster.runOnly(letter -> letter.message().hasPosition() || letter.message().hasCollect());
    }
    cluster.submit("Y", 0);
    cluster.pass(5000);
    assertThat(cluster.replica(0).chain()).startsWith("X").endsWith("Y");
  }

  @Test
  void requestsOutliveTheReplicaThatTookThem() {
    cluster.replica(0).crash();
    cluster.submit("X", 2);
    cluster.run();
    cluster.replica(2).start();
    cluster.submit("Y", 2);
    cluster.pass(3000);
    assertThat(String.join("+", cluster.replica(2).chain())).isEqualTo("X+Y");
  }

  @Test
  void catchUpUnderLoadPassesOverAMutePeerAndLeavesNoGap() {
    cluster.replica(3).crash();
    for (int block = 0; block < 300; block++) {
      cluster.submit("old" + block, 0);
      cluster.run();
    }
    cluster.replica(3).start();
    for (int block = 0; block < 60; block++) {
      cluster.submit("new" + block, 0);
      cluster.pass(50, letter -> !(letter.is(DECISIONS) && letter.from() == 1));
    }
    assertThat(cluster.replica(3).chain()).hasSize(360).isEqualTo(cluster.replica(0).chain());
  }

  @Test
  void aLeaderChangeAtRegencyOneHundredThousandCommits() {
    VoteRecord late = VoteRecord.newBuilder().setRegency(99_999).setWanted(100_000).build();
    for (SimulatedReplica replica : cluster.replicas) {
      replica.write(new VoteLog.Contents(late, Map.of()));
      replica.start();
    }
    cluster.submit("X", 0);
    cluster.pass(500);
    assertThat(cluster.replica(2).chain()).contains("X");
    assertRegency(100_000);
  }

  @Test
  void theLibraryRunsNoThreadAndPrintsNothing() {
    PrintStream original = System.out;
    ByteArrayOutputStream printed = new ByteArrayOutputStream();
    System.setOut(new PrintStream(printed, true, StandardCharsets.UTF_8));
    try {
      SimulatedCluster watched = new SimulatedCluster(4);
      watched.suspect(1, 2);
      watched.run();
      System.out.println("our own line");
    } finally {
      System.setOut(original);
    }
    assertThat(printed.toString(StandardCharsets.UTF_8).strip()).isEqualTo("our own line");
    assertThat(Thread.getAllStackTraces().keySet())
        .extracting(Thread::getName)
        .doesNotContain("TOM Layer", "Delivery Thread", "request timer");
  }
}
