package eve.replica.ordering;

import static eve.wire.peer.PeerMessage.KindCase.DECISIONS;
import static eve.wire.peer.PeerMessage.KindCase.FETCH_DECISIONS;
import static eve.wire.peer.PeerMessage.KindCase.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import eve.replica.load.Bounds;
import eve.replica.ordering.SimulatedCluster.Letter;
import eve.wire.peer.Decisions;
import eve.wire.peer.PeerMessage;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** No source, sender or peer gets more than its share of blocks, of the disk or of the time. */
class FairnessTest {
  private static final String BULK = "x".repeat(100_000);

  private final SimulatedCluster cluster = new SimulatedCluster(4);
  private final SimulatedReplica leader = cluster.replica(0);

  @AfterEach
  void nothingForkedOrVotedTwice() {
    assertThat(cluster.violations).isEmpty();
  }

  /** Has the leader take requests from a source, and returns how many it had no room for. */
  private int pour(int source, int count, IntFunction<String> text) {
    return IntStream.range(0, count)
        .map(
            index ->
                leader
                    .ordering
                    .submit(source, List.of(SimulatedCluster.request(text.apply(index))))
                    .size())
        .sum();
  }

  private List<String> chain() {
    leader.act(ordering -> {});
    cluster.run();
    return leader.chain();
  }

  @Test
  void aSourceWithManySendersDoesNotStayAheadOfAnother() {
    pour(3, 100, index -> "sender" + index + ":" + BULK);
    pour(1, 1, index -> "modest:" + BULK);

    assertThat(chain().get(0).contains("modest:")).isTrue();
  }

  @ParameterizedTest
  @ValueSource(ints = {100, 1_000_000})
  void aSenderThatUsesEverySourceDoesNotStayAheadOfALongPost(int bytes) {
    for (int source = 0; source < 4; source++) {
      String start = "greedy:" + source + "x".repeat(bytes);
      pour(source, bytes == 100 ? 1500 : 2, index -> start + index);
    }
    pour(1, 1, index -> "modest:" + BULK.repeat(6));

    assertThat(chain().get(0).contains("modest:")).isTrue();
  }

  @Test
  void oneSendersRequestsKeepTheirOrderInACrowd() {
    pour(1, 6000, index -> "p" + index % 3 + ":" + index);

    List<String> all = List.of(String.join("+", chain()).split("\\+"));

    assertThat(all).hasSize(6000);
    assertThat(
            all.stream()
                .filter(text -> text.startsWith("p1:"))
                .map(text -> Integer.valueOf(text.substring(3))))
        .isSorted();
  }

  @Test
  void aLeaderSpreadsHeavyRequestsOverBlocksAndTakesNoneThatIsTooHeavy() {
    assertThat(pour(1, 1, index -> "huge")).isEqualTo(1);
    pour(1, 6, index -> "heavy" + index);

    assertThat(chain()).containsExactly("heavy0+heavy1+heavy2+heavy3", "heavy4+heavy5");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"huge", "heavy1 heavy2 heavy3 heavy4 heavy5 heavy6 heavy7 heavy8 heavy9", "X Y X"})
  void aProposalThatIsTooHeavyOrRepeatsARequestGetsNoVote(String requests) {
    Impostor liar = new Impostor(cluster, 0);
    liar.propose(1, 0, liar.batch(requests.split(" ")).bytes(), 1);
    cluster.run(letter -> letter.isFor(1));

    assertThat(cluster.sent(1, 2, WRITE)).isEmpty();
  }

  @Test
  void whatNoQuotaCoversIsTakenFromAPeerOnlySoFarEachDay() {
    Pool pool = new Pool(leader.ports());
    Request free = SimulatedCluster.request("free" + "x".repeat(1 << 20));
    int taken = 0;
    for (; taken < 1000 && pool.add(3, free, 0); taken++) {
      pool.remove(free);
    }
    Batch batch = Batch.of(0, List.of(free));
    long voted = IntStream.range(0, 1000).filter(block -> pool.allows(3, batch)).count();

    assertThat(taken).isEqualTo((Bounds.UNCOVERED_DAILY_BYTES >> 20) - 1);
    assertThat(voted).isEqualTo(4 * (Bounds.UNCOVERED_DAILY_BYTES >> 20) - 1);
    assertThat(pool.allows(3, Batch.of(0, List.of(SimulatedCluster.request("paid"))))).isTrue();
    assertThat(pool.allows(2, batch)).isTrue();
    cluster.nowMillis += Bounds.DAY_MILLIS;
    assertThat(pool.add(3, free, 0)).isTrue();
  }

  @Test
  void aRequestThatLapsesWhileItWaitsIsDroppedByAllAndStoredByNone() {
    cluster.show("lapses early", 1, 2, 3);
    pour(0, 1, index -> "lapses late");
    cluster.nowMillis = SimulatedReplica.LAPSE_MILLIS;

    cluster.pass(10_000);

    assertThat(leader.chain()).isEmpty();
    assertThat(cluster.replicas)
        .allMatch(each -> each.ordering.waitingRequests() == 0 && each.regency() == 0);
  }

  @Test
  void aLeaderPaysForWhatHasLapsedAtItsBlocksTimeAndACorrectOneStopsInTime() {
    Pool follower = new Pool(cluster.replica(1).ports());
    Request lapsing = SimulatedCluster.request("lapses" + "x".repeat(1 << 20));
    assertThat(follower.add(3, lapsing, 0)).isTrue();
    Batch late = Batch.of(SimulatedReplica.LAPSE_MILLIS, List.of(lapsing));
    assertThat(IntStream.range(0, 1000).filter(block -> follower.allows(3, late)).count())
        .isLessThan(256);

    Pool own = new Pool(leader.ports());
    Request free = SimulatedCluster.request("free" + "x".repeat(1 << 20));
    own.add(0, free, 0);
    for (int block = 0; block < 300 && !own.isEmpty(); block++) {
      assertThat(follower.allows(0, own.makeBatch())).isTrue();
    }
    assertThat(own.isEmpty()).isTrue();
  }

  @Test
  void aTransactionThatIsDecidedInAnotherEncodingLeavesEveryPool() {
    cluster.show("variant b", 1, 2, 3);
    cluster.show("variant a", 0);
    cluster.run();

    assertThat(leader.chain()).containsExactly("variant a");
    assertThat(cluster.replicas).allMatch(each -> each.ordering.waitingRequests() == 0);
  }

  @Test
  void whatNoQuotaCoversDeposesADeadLeaderButNoLivingOne() {
    cluster.show("free", 1, 2, 3);
    cluster.pass(20_000, letter -> !(letter.message().hasBundle() && letter.isFor(0)));
    assertThat(leader.regency()).isZero();

    leader.crash();
    cluster.pass(5000);
    assertThat(cluster.replica(1).chain()).containsExactly("free");
  }

  @ParameterizedTest
  @ValueSource(strings = {"slowly", "one at a time", "old blocks"})
  void aPeerThatServesBadlyIsPassedOverInCatchUp(String how) {
    cluster.replica(3).crash();
    for (int block = 0; block < 8 * Bounds.FETCH_BLOCKS; block++) {
      cluster.submit("r" + block, 0);
      cluster.run();
    }
    cluster.replica(3).start();

    int asked = 0;
    int due = 0;
    List<Letter> answers = new ArrayList<>();
    for (int tick = 0; tick < 1000 && cluster.replica(3).height() < leader.height(); tick++) {
      cluster.tick();
      if (tick >= due) {
        answers.forEach(cluster::deliver);
        answers.clear();
      }
      asked += cluster.sent(3, 1, FETCH_DECISIONS).size();
      cluster.run(letter -> !letter.is(DECISIONS));
      for (Letter answer : cluster.inFlight) {
        answers.add(answer.from() == 1 ? spoiled(answer, how) : answer);
        due = tick + (answer.from() == 1 && how.equals("slowly") ? 18 : 1);
      }
      cluster.inFlight.clear();
    }

    assertThat(cluster.replica(3).height()).isEqualTo(leader.height());
    assertThat(asked).isEqualTo(1);
  }

  private Letter spoiled(Letter answer, String how) {
    Decisions whole = answer.message().getDecisions();
    Decisions.Builder served =
        switch (how) {
          case "one at a time" -> Decisions.newBuilder().addDecisions(whole.getDecisions(0));
          case "old blocks" -> Decisions.newBuilder().addDecisions(leader.decision(1));
          default -> whole.toBuilder();
        };
    return new Letter(
        1, answer.origin(), answer.to(), PeerMessage.newBuilder().setDecisions(served).build());
  }
}
