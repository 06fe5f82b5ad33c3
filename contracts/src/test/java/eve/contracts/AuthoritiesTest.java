package eve.contracts;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import eve.contracts.state.State;
import eve.crypto.Attributes;
import eve.crypto.Role;
import eve.wire.Admission;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Enrolee;
import eve.wire.Motion;
import eve.wire.NewAuthority;
import eve.wire.Operation;
import eve.wire.Payments;
import eve.wire.ReplicaChange;
import org.junit.jupiter.api.Test;

/** A new authority for an organisation, and a partner that leaves. */
class AuthoritiesTest {
  private final TestLedger ledger = new TestLedger(ClockKind.STEPPED);
  private final TestSeats seats = new TestSeats(ledger);

  private Operation.Builder enrolling(String id, String authority) {
    return TestLedger.enrol(
        Enrolee.newBuilder()
            .setCertificate(
                ledger.issue(
                    Attributes.of(Role.ADMIN, id, "agg1"),
                    ledger.authorities.get(authority),
                    TestLedger.VALID)));
  }

  private boolean mayConnect(String who) {
    return ledger.contracts.admits(
        ledger.network, ledger.identities.get(who).certificate(), ledger.state);
  }

  private static Operation.Builder appointing(String treasurer) {
    return Operation.newBuilder().setPropose(Motion.newBuilder().setTreasurer(treasurer));
  }

  private void takeOver(String leaver, String... admins) {
    assertThat(
            seats.carries(
                TestSeats.propose(
                    seats.authority(leaver).setSuccessor(admins[0].replace("admin", "agg"))),
                admins))
        .isTrue();
  }

  @Test
  void aStolenAuthorityAndTheAdminsThatItMadeAreVoidButTheMembersStay() {
    ledger.accept("admin1", enrolling("thief", "agg1"));
    ledger.accept("thief", appointing("thief"));
    assertThat(seats.carries(TestSeats.propose(seats.authority("agg1")), "admin0", "admin2"))
        .isFalse();
    assertThat(ledger.submit("thief", Operation.newBuilder().setApprove(TestLedger.counter(2))))
        .isEqualTo(Code.FORBIDDEN);
    ledger.accept("admin3", Operation.newBuilder().setApprove(TestLedger.counter(2)));

    assertThat(ledger.submit("thief", enrolling("second", "agg1"))).isEqualTo(Code.REVOKED);
    assertThat(ledger.submit("admin1", enrolling("second", "agg1"))).isEqualTo(Code.REVOKED);
    assertThat(ledger.submit("new admin1", enrolling("second", "agg1")))
        .isEqualTo(Code.BAD_CERTIFICATE);
    assertThat(mayConnect("second")).isFalse();
    ledger.accept("new admin1", enrolling("second", "new agg1"));
    assertThat(mayConnect("second")).isTrue();
    assertThat(mayConnect("p1")).isTrue();
    ledger.accept("p1", Operation.newBuilder().setWithdrawFunds(TestLedger.counter(1)));
    assertThat(new State(ledger.state).proposals().at(1).get().getApprovalsList()).isEmpty();
    assertThat(seats.carries(appointing("second"), "admin0", "admin2", "new admin1")).isTrue();
  }

  @Test
  void theSuccessorGetsTheZoneWithItsMoneyAndNoSecondVote() {
    ledger.carry(Motion.newBuilder().setSuspend(Admission.newBuilder().setAggregator("agg1")));
    takeOver("agg1", "admin2", "admin0", "admin3");

    assertThat(new State(ledger.state).standing("agg1").get().getReadmittedFrom())
        .isEqualTo(ledger.progress().getBiddingWindow());
    Operation.Builder funding =
        Operation.newBuilder()
            .setFund(Payments.newBuilder().addPayments(TestLedger.payment("p1", 900)));
    assertThat(ledger.submit("agg1", funding)).isEqualTo(Code.REVOKED);
    ledger.accept("new agg1", funding);
    assertThat(ledger.balance("p1")).isEqualTo(1000);
    assertThat(ledger.submit("p1", ledger.bid("p1", 1, 1, 1)))
        .as("sealed for the leaver")
        .isEqualTo(Code.MALFORMED);
    ledger.identities.put("agg1", ledger.identities.get("new agg1"));
    ledger.accept("p1", ledger.bid("p1", 1, 1, 1));

    assertThat(seats.carries(appointing("admin3"), "admin0", "admin2")).isFalse();
    assertThat(
            ledger
                .attempt("new admin1", Operation.newBuilder().setApprove(TestLedger.counter(3)))
                .getMessage())
        .isEqualTo("agg1 has left, and has no vote");
    Operation.Builder suspension =
        Operation.newBuilder()
            .setPropose(
                Motion.newBuilder().setSuspend(Admission.newBuilder().setAggregator("agg1")));
    assertThat(seats.carries(suspension, "admin0", "admin3"))
        .as("the case is its successor's")
        .isTrue();
    assertThat(
            ledger
                .attempt(
                    "admin0",
                    TestSeats.propose(ReplicaChange.newBuilder().addAdd(seats.replica(1, "agg1"))))
                .getMessage())
        .isEqualTo("agg1 has left");
  }

  @Test
  void theTreasurerOfAUtilityThatLeavesIsItsNewAdmin() {
    takeOver("agg0", "admin1", "admin2", "admin3");
    Operation.Builder credit = Operation.newBuilder().setCredit(TestLedger.payment("agg1", 5));
    assertThat(ledger.submit("admin0", credit)).isEqualTo(Code.REVOKED);
    ledger.accept("new admin0", credit);
  }

  @Test
  void nobodyIsHandedAZoneUnaskedOrLeftAlone() {
    assertThat(
            ledger
                .attempt("admin0", TestSeats.propose(seats.authority("agg1").setSuccessor("agg2")))
                .getCode())
        .isEqualTo(Code.FORBIDDEN);
    assertThat(
            ledger
                .attempt("admin1", TestSeats.propose(seats.authority("agg1").setSuccessor("agg1")))
                .getCode())
        .isEqualTo(Code.NOT_FOUND);
    takeOver("agg3", "admin0", "admin1", "admin2");
    assertThat(
            ledger
                .attempt("admin1", TestSeats.propose(seats.authority("agg0").setSuccessor("agg1")))
                .getMessage())
        .isEqualTo("agg0 also holds the keys of agg3; take that over first");
    takeOver("agg2", "admin0", "admin1");
    assertThat(
            ledger
                .attempt("admin0", TestSeats.propose(seats.authority("agg1").setSuccessor("agg0")))
                .getMessage())
        .contains("would be the only partner");
    assertThat(seats.carries(TestSeats.propose(seats.authority("agg1")), "admin0"))
        .as("one of two cannot take the other's keys")
        .isFalse();
  }

  @Test
  void anAuthorityComesWithItsOwnStaffAndNobodyElse() {
    NewAuthority.Builder motion = seats.authority("agg1");
    ByteString aggregator = motion.getOrganisation().getMembers(1);
    motion.getOrganisationBuilder().clearMembers().addMembers(aggregator);
    assertThat(ledger.attempt("admin0", TestSeats.propose(motion)).getCode())
        .isEqualTo(Code.MALFORMED);
    motion
        .getOrganisationBuilder()
        .addMembers(ledger.issue(Attributes.of(Role.ADMIN, "other", "agg1")));
    assertThat(ledger.attempt("admin0", TestSeats.propose(motion)).getCode())
        .isEqualTo(Code.BAD_CERTIFICATE);
    motion.getOrganisationBuilder().setName("agg2");
    assertThat(ledger.attempt("admin0", TestSeats.propose(motion)).getMessage())
        .isEqualTo("the authority is not one for agg2");
  }
}
