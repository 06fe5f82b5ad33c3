package eve.replica.ordering;

import static eve.wire.peer.PeerMessage.KindCase.ACCEPT;
import static org.assertj.core.api.Assertions.assertThat;

import eve.wire.Abstention;
import eve.wire.peer.Memory;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Position;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A replica without its vote log votes nowhere that it may have voted, and everywhere else. */
class LostVotesTest {
  private SimulatedCluster cluster = new SimulatedCluster(4);

  @AfterEach
  void nothingForkedOrVotedTwice() {
    assertThat(cluster.violations).isEmpty();
  }

  private void commit(String... requests) {
    for (String request : requests) {
      cluster.submit(request, 0);
      cluster.pass(500);
    }
  }

  private void restart(Memory memory, int... ids) {
    IntStream.of(ids).forEach(id -> cluster.replica(id).forget(memory));
    IntStream.of(ids).forEach(id -> cluster.replica(id).start());
  }

  private String reasonOf(int id) {
    return cluster.replica(id).ordering.health().abstentions().stream()
        .filter(each -> each.getReplica() == id)
        .map(Abstention::getReason)
        .findAny()
        .orElse("");
  }

  @ParameterizedTest
  @EnumSource(names = {"BLANK", "VOTES_LOST", "ALL_LOST"})
  void itDoesNotHelpToReplaceABlockThatItHelpedToDecide(Memory memory) {
    commit("A");
    cluster.show("X", 0);
    cluster.runOnly(letter -> letter.isAmong(0, 1, 3) && (!letter.is(ACCEPT) || letter.isFor(0)));
    assertThat(cluster.replica(0).chain()).containsExactly("A", "X");
    cluster.replica(0).crash();
    restart(memory, 3);

    cluster.submit("Y", 2);
    cluster.pass(20_000);

    assertThat(cluster.replica(3).read().record().getBallotsList()).isEmpty();
    assertThat(reasonOf(3)).endsWith("waits to hear from replicas [0]");
    cluster.replica(0).start();
    cluster.pass(60_000);
    assertThat(cluster.replica(3).chain()).startsWith("A", "X").contains("Y");
    assertThat(reasonOf(3)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aLeaderProposesNoSecondBatch(boolean isHeard) {
    commit("A");
    cluster.show("X", 0);
    cluster.runOnly(letter -> isHeard && letter.isAmong(0, 1));
    restart(Memory.VOTES_LOST, 0);

    cluster.submit("Y", 0);
    cluster.pass(10_000);

    assertThat(cluster.replica(0).chain()).contains("Y");
    assertThat(reasonOf(0)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 7})
  void onAnIdleNetworkItNeedsNoBlockToVoteAgainAndNorDoAllTogether(int size) {
    cluster = new SimulatedCluster(size);
    commit("A");
    restart(Memory.VOTES_LOST, size - 1);
    cluster.pass(500);
    assertThat(reasonOf(size - 1)).isEmpty();

    restart(Memory.VOTES_LOST, IntStream.range(0, size).toArray());
    cluster.pass(5000);
    assertThat(reasonOf(0)).isEmpty();
    commit("B");

    assertThat(cluster.replica(size - 1).chain()).startsWith("A").endsWith("B");
  }

  @Test
  void whereAllHaveLostTheirBlocksTooNoNewChainBeginsUntilEnoughAreRestoredOneByOne() {
    commit("A");
    var first = cluster.replica(0).decision(1);
    restart(Memory.ALL_LOST, 0, 1, 2, 3);

    cluster.submit("B", 0);
    cluster.pass(20_000);

    assertThat(cluster.replica(0).chain()).isEmpty();
    assertThat(reasonOf(2))
        .contains("2 replicas must have their own stores back from 'eve restore'");

    for (int id : new int[] {0, 1}) {
      cluster.replica(id).rollBackTo(0);
      cluster.replica(id).blocks.add(first);
      restart(Memory.VOTES_LOST, id);
      cluster.pass(1000);
    }
    commit("C");
    cluster.pass(5000);
    assertThat(cluster.replica(3).chain()).startsWith("A").contains("C");
  }

  @Test
  void aNewNetworkStartsWithOneReplicaDown() {
    restart(Memory.BLANK, 0, 1, 2, 3);
    cluster.replica(0).crash();

    cluster.submit("A", 1);
    cluster.pass(5000);

    assertThat(cluster.replica(3).chain()).containsExactly("A");
  }

  @Test
  void aLiarAndALaggardTogetherDoNotPersuadeItThatItHasNeverVoted() {
    cluster.replica(2).crash();
    commit("A", "B", "C");
    cluster.replica(1).crash();
    restart(Memory.VOTES_LOST, 3);
    PeerMessage atZero =
        PeerMessage.newBuilder()
            .setPosition(Position.newBuilder().setClockMillis(cluster.nowMillis))
            .build();

    IntStream.of(0, 2)
        .forEach(peer -> cluster.replica(3).act(ordering -> ordering.receive(peer, atZero)));

    assertThat(cluster.replica(3).read().record().getMemory()).isEqualTo(Memory.VOTES_LOST);
  }

  @Test
  void amongSevenOneLiarCannotKeepItFromVoting() {
    cluster = new SimulatedCluster(7);
    commit("A");
    restart(Memory.ALL_LOST, 6);
    Position wild =
        Position.newBuilder().setHeight(Long.MAX_VALUE).setVoted(Long.MAX_VALUE).build();
    cluster
        .replica(6)
        .act(ordering -> ordering.receive(5, PeerMessage.newBuilder().setPosition(wild).build()));
    cluster.pass(500);

    commit("B");
    assertThat(reasonOf(6)).contains("waits for the others");
    commit("C");
    assertThat(reasonOf(6)).isEmpty();
  }
}
