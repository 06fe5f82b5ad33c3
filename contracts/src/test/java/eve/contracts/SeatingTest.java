package eve.contracts;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import eve.crypto.Attributes;
import eve.crypto.Role;
import eve.ledger.Application;
import eve.ledger.Execution;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Empty;
import eve.wire.Operation;
import eve.wire.ReplicaChange;
import eve.wire.Seat;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Changes of the replicas, from a network of four. */
class SeatingTest {
  private final TestLedger ledger = new TestLedger(ClockKind.STEPPED);
  private final TestSeats seats = new TestSeats(ledger);

  @BeforeEach
  void growToFour() throws Exception {
    seats.carry(seats.toFour());
    seats.sayReady(1, 2, 3);
    assertThat(seats.voters()).containsExactly(0, 1, 2, 3);
  }

  private ReplicaChange.Builder replacing(int id, int fresh, String organisation) {
    return ReplicaChange.newBuilder().addRemove(id).addAdd(seats.replica(fresh, organisation));
  }

  private static ReplicaChange.Builder moving(int... ids) {
    ReplicaChange.Builder change = ReplicaChange.newBuilder();
    for (int id : ids) {
      change.addMoveBuilder().setId(id).setHost("elsewhere" + id).setPeerPort(1).setClientPort(2);
    }
    return change;
  }

  private String refusal(ReplicaChange.Builder change) {
    return ledger.attempt("admin0", TestSeats.propose(change)).getMessage();
  }

  @Test
  void aChangeWaitsForEachNewReplicaAndForAQuorum() throws Exception {
    seats.carry(replacing(3, 4, "agg3"));
    assertThat(seats.roster().getJoiningList()).extracting(Seat::getId).containsExactly(4);
    seats.sayReady(0, 1, 2);
    assertThat(seats.voters()).contains(3);
    assertThat(ledger.submit("r3", TestSeats.ready(2))).isEqualTo(Code.NOT_FOUND);
    assertThat(ledger.submit("r4", TestSeats.ready(1))).isEqualTo(Code.NOT_FOUND);
    seats.sayReady(4);
    assertThat(seats.voters()).containsExactly(0, 1, 2, 4);
    assertThat(seats.roster().getReplicasList())
        .extracting(seat -> seat.getPledge().toStringUtf8())
        .containsExactly("", "", "", "log4");
    assertThat(ledger.submit("r3", Operation.newBuilder().setTick(Empty.getDefaultInstance())))
        .isEqualTo(Code.REVOKED);

    seats.carry(replacing(2, 5, "agg2"));
    seats.sayReady(5, 0);
    assertThat(seats.voters()).contains(2);
    seats.sayReady(4);
    assertThat(seats.voters()).containsExactly(0, 1, 4, 5);
  }

  @Test
  void onlyTheBlockThatChangesTheRosterEndsAnEpoch() throws Exception {
    seats.carry(moving(3));
    seats.sayReady(0, 1);
    Execution last =
        ledger.contracts.execute(
            1000,
            ledger.timeMillis + 1,
            List.of(ledger.sign("r2", TestSeats.ready(2))),
            ledger.state);
    assertThat(last.nextEpoch().orElseThrow().getFirstHeight()).isEqualTo(1001);
    assertThat(last.nextEpoch().orElseThrow().getEpoch()).isEqualTo(3);
    assertThat(last.nextEpoch().orElseThrow().getReplicas(3).getReplica().getHost())
        .isEqualTo("elsewhere3");
    ledger.state.apply(last);
    assertThat(
            ledger
                .contracts
                .execute(1001, ledger.timeMillis + 2, List.of(), ledger.state)
                .nextEpoch())
        .isEmpty();
  }

  @Test
  void oneThatMovesIsNotCountedAsReady() {
    seats.carry(moving(3));
    assertThat(ledger.contracts.readiness(3, ByteString.EMPTY, ledger.state)).isEmpty();
    assertThat(ledger.submit("r3", TestSeats.ready(2))).isEqualTo(Code.NOT_FOUND);
  }

  @Test
  void aNewReplicaThatHasLostItsVoteLogSaysItAgain() throws Exception {
    seats.carry(replacing(3, 4, "agg3"));
    seats.sayReady(4);
    assertThat(ledger.contracts.readiness(4, ByteString.copyFromUtf8("log4"), ledger.state))
        .isEmpty();
    assertThat(ledger.contracts.readiness(4, ByteString.copyFromUtf8("fresh"), ledger.state))
        .isPresent();
  }

  @Test
  void aLaterChangeTakesThePlaceOfOneThatWaits() throws Exception {
    ReplicaChange.Builder first = replacing(3, 4, "agg3");
    seats.carry(first);
    seats.sayReady(0, 1);
    seats.carry(first.addAllMove(moving(2).getMoveList()));
    assertThat(seats.roster().getJoiningList()).extracting(Seat::getId).containsExactly(4);
    seats.sayReady(4);
    assertThat(seats.voters()).contains(3);

    seats.carry(ReplicaChange.newBuilder());
    assertThat(seats.roster().getJoiningList()).isEmpty();
    assertThat(ledger.submit("r4", TestSeats.ready(3))).isEqualTo(Code.REVOKED);
    assertThat(refusal(ReplicaChange.newBuilder())).isEqualTo("no change of the replicas waits");
    assertThat(refusal(first)).contains("r4 has been added before, and needs new keys");
  }

  @Test
  void whatWouldWeakenTheNetworkIsRefusedWhenItIsPut() {
    assertThat(refusal(ReplicaChange.newBuilder().addRemove(3))).contains("would leave 3 replicas");
    assertThat(refusal(replacing(3, 4, "agg1")))
        .isEqualTo("agg1 would run 2 of 4 replicas, and only 1 may be faulty");
    assertThat(refusal(ReplicaChange.newBuilder().addAdd(seats.replica(4, "agg1"))))
        .contains("2 of 5");
    assertThat(refusal(replacing(9, 4, "agg3"))).isEqualTo("replica 9 is none of those that vote");
    assertThat(refusal(moving(3).addRemove(3))).isEqualTo("replica 3 is named twice");
    assertThat(refusal(moving(2, 3))).contains("move fewer at a time");
    ReplicaChange.Builder change = replacing(3, 4, "agg3");
    change.getAddBuilder(0).setHost("host2");
    assertThat(refusal(change)).isEqualTo("port 7400 of host2 would be used twice");
    change.getAddBuilder(0).setHost("a\nb");
    assertThat(refusal(change)).contains("a name or an IP address");
    change.getAddBuilder(0).setHost("host3");
    assertThat(refusal(change)).as("new keys at the old address").isEmpty();
    change
        .getAddBuilder(0)
        .setCertificate(ledger.issue(Attributes.of(Role.ADMIN, "someone", "agg3")));
    assertThat(refusal(change)).isEqualTo("someone is no replica");
  }

  @Test
  void fourBecomeSevenAndFourAgain() throws Exception {
    seats.carry(
        ReplicaChange.newBuilder()
            .addAdd(seats.replica(4, "agg0"))
            .addAdd(seats.replica(5, "agg1"))
            .addAdd(seats.replica(6, "agg2")));
    ReplicaChange.Builder twice = ReplicaChange.newBuilder();
    for (int joiner : new int[] {0, 1, 1}) {
      twice.addAdd(
          seats.roster().getJoining(joiner).getReplica().toBuilder()
              .setHost("host" + (10 + twice.getAddCount())));
    }
    assertThat(refusal(twice)).isEqualTo("a replica is added twice");
    seats.sayReady(4, 5, 6, 0);
    assertThat(seats.voters()).hasSize(4);
    seats.sayReady(1);
    assertThat(seats.voters()).hasSize(7);
    assertThat(refusal(ReplicaChange.newBuilder().addRemove(3))).contains("2 of 6");
    seats.carry(ReplicaChange.newBuilder().addRemove(0).addRemove(1).addRemove(2));
    seats.sayReady(3, 4, 5);
    assertThat(seats.voters()).containsExactly(3, 4, 5, 6);
    assertThat(
            ledger.contracts.standing(ledger.sign("r1", TestSeats.ready(1)).signer(), ledger.state))
        .isEqualTo(Application.Standing.UNKNOWN);
  }
}
