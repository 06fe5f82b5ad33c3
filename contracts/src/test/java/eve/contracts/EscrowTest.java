package eve.contracts;

import static eve.contracts.TestLedger.charges;
import static eve.contracts.TestLedger.counter;
import static org.assertj.core.api.Assertions.assertThat;

import eve.contracts.account.Money;
import eve.contracts.state.Refusal;
import eve.contracts.state.State;
import eve.genesis.MarketRules;
import eve.wire.Admission;
import eve.wire.Audit;
import eve.wire.AuditFinding;
import eve.wire.BoundaryPost;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Counter;
import eve.wire.Dispute;
import eve.wire.Motion;
import eve.wire.Operation;
import eve.wire.Payments;
import eve.wire.Ruling;
import eve.wire.Verdict;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class EscrowTest {
  private static final long FINE = MarketRules.defaults().getRates().getFineMicros();
  private static final List<String> ZONES = List.of("agg1", "agg2", "agg3");

  private TestLedger ledger = ledger(0);

  private static TestLedger ledger(int auditOneIn) {
    return new TestLedger(
        ClockKind.STEPPED,
        MarketRules.defaults().toBuilder()
            .setRoundTimeoutSeconds(1)
            .setStrikesToSuspend(2)
            .setDisputeWindows(2)
            .setAuditOneIn(auditOneIn));
  }

  /** Plays a window in which the named zones post a claim of the wrong shape. */
  private void play(String... liars) {
    ledger.deliver();
    ledger.closeReadings();
    List<String> present =
        ZONES.stream()
            .filter(zone -> ledger.submit(zone, ledger.report(zone, 0)) == Code.OK)
            .toList();
    for (String zone : present) {
      Operation.Builder claim = ledger.noFit();
      claim.getPostClaimBuilder().getClaimBuilder().setNoFit(!List.of(liars).contains(zone));
      ledger.accept(zone, claim);
    }
  }

  private Code bill(long window, int revision, long micros, long held) {
    return ledger.submit(
        "agg1",
        Operation.newBuilder()
            .setPostBills(
                charges(
                    window,
                    ledger
                        .charge("agg1", "p1", micros)
                        .setRevision(revision)
                        .setHeldMicros(held))));
  }

  private Code dispute(long window, long micros) {
    return ledger.submit(
        "p1",
        Operation.newBuilder()
            .setDisputeBill(Dispute.newBuilder().setWindow(window).setAmountMicros(micros)));
  }

  private void carry(Motion.Builder motion, String proposer, String... others) {
    long id =
        Refusal.parse(
                Counter.parser(),
                ledger
                    .block(ledger.sign(proposer, Operation.newBuilder().setPropose(motion)))
                    .get(0)
                    .getResult()
                    .getValue())
            .getValue();
    Stream.of(others)
        .forEach(admin -> ledger.accept(admin, Operation.newBuilder().setApprove(counter(id))));
  }

  private static Motion.Builder ruling(long hold, boolean uphold) {
    return Motion.newBuilder().setRuling(Ruling.newBuilder().setHold(hold).setUphold(uphold));
  }

  @Test
  void aBillIsTakenOnceAndMayLeaveADebtWithNoBudget() {
    play();
    assertThat(bill(1, 0, 130, 0)).isEqualTo(Code.OK);
    assertThat(bill(1, 0, 130, 0)).isEqualTo(Code.ALREADY_DONE);
    assertThat(bill(1, 1, 0, 0)).as("a revision with no new reading").isEqualTo(Code.ALREADY_DONE);
    assertThat(bill(2, 0, 1, 0)).isEqualTo(Code.WRONG_STAGE);
    assertThat(ledger.balance("p1")).isEqualTo(-30);
    ledger.closeBidding();
    assertThat(ledger.statement("p1", 2).getBudgetMicros()).isZero();
  }

  @Test
  void aBillAfterTheCloseOfBiddingLeavesThatBudgetAlone() {
    play();
    ledger.closeBidding();
    bill(1, 0, 60, 0);
    assertThat(ledger.statement("p1", 2).getBudgetMicros()).isEqualTo(100);
  }

  @Test
  void anAggregatorCannotInventMoney() {
    play();
    assertThat(bill(1, 0, -5000, 0)).isEqualTo(Code.OK);
    assertThat(ledger.balance("agg1")).isEqualTo(-4100);
    assertThat(
            ledger.submit(
                "agg1",
                Operation.newBuilder()
                    .setFund(Payments.newBuilder().addPayments(TestLedger.payment("p1", 1)))))
        .isEqualTo(Code.INSUFFICIENT_FUNDS);
    ledger.accept("p1", Operation.newBuilder().setWithdrawFunds(counter(5100)));
    assertThat(
            ledger.submit(
                "admin0", Operation.newBuilder().setPayOut(TestLedger.payment("agg1", 1001))))
        .isEqualTo(Code.INSUFFICIENT_FUNDS);
  }

  @Test
  void aDisputeWaitsInEscrowForMoreThanTwoThirdsOfTheOthers() {
    play();
    bill(1, 0, 80, 0);
    assertThat(dispute(1, 6_000_000))
        .as("more than a 25 kW connection could earn")
        .isEqualTo(Code.OUT_OF_RANGE);
    assertThat(dispute(1, 30)).isEqualTo(Code.OK);
    assertThat(dispute(1, 30)).isEqualTo(Code.ALREADY_DONE);
    carry(ruling(1, false), "admin1", "admin0", "admin2");
    assertThat(ledger.balance(Money.ESCROW))
        .as("the judged one's voice does not count")
        .isEqualTo(30);
    carry(ruling(1, true), "admin0", "admin2", "admin3");
    assertThat(ledger.balance("p1")).isEqualTo(50);
    assertThat(ledger.submit("admin3", Operation.newBuilder().setApprove(counter(1))))
        .isEqualTo(Code.NOT_FOUND);
  }

  @Test
  void aDispatchThatIsNeverBilledCanBeDisputed() {
    ledger.accept("p1", ledger.bid("p1", 1, 1, 1));
    ledger.closeBidding();
    ledger.price();
    ledger.accept(
        "agg1",
        Operation.newBuilder().setPostDispatch(charges(1, ledger.charge("agg1", "p1", 100))));
    ledger.finishDispatch();
    ledger.closeReadings();
    ledger.verifyInSilence();
    assertThat(dispute(1, 100)).isEqualTo(Code.WRONG_STAGE);
    play();
    assertThat(List.of(dispute(1, 101), dispute(1, 100), dispute(1, 100)))
        .containsExactly(Code.OUT_OF_RANGE, Code.OK, Code.ALREADY_DONE);
  }

  @Test
  void theTimeForADisputeEnds() {
    play();
    bill(1, 0, 80, 0);
    play();
    play();
    assertThat(dispute(1, 30)).isEqualTo(Code.WRONG_STAGE);
  }

  @Test
  void aHeldCreditIsReleasedOnce() {
    play();
    bill(1, 0, 0, 40);
    assertThat(ledger.balance("p1")).isEqualTo(100);
    ledger.accept("agg1", Operation.newBuilder().setReleaseCredit(counter(1)));
    assertThat(ledger.submit("agg1", Operation.newBuilder().setReleaseCredit(counter(1))))
        .isEqualTo(Code.NOT_FOUND);
    assertThat(ledger.balance("p1")).isEqualTo(140);
  }

  @Test
  void provenLiesAreFinedAtOnceAndSuspendUntilReadmission() {
    play("agg2");
    assertThat(ledger.balance(Money.COMMUNITY)).isEqualTo(FINE);
    play("agg2");
    play("agg2");
    assertThat(ledger.window(2).getSuspendedList()).isEmpty();
    assertThat(ledger.window(3).getSuspendedList()).containsExactly("agg2");
    assertThat(ledger.balance("agg2")).isEqualTo(-2 * FINE);
    carry(
        Motion.newBuilder().setReadmit(Admission.newBuilder().setAggregator("agg2")),
        "admin2",
        "admin0",
        "admin1",
        "admin3");
    play("agg2");
    play();
    assertThat(ledger.window(5).getSuspendedList()).as("its strikes start again").isEmpty();
    assertThat(ledger.balance(Money.COMMUNITY)).isEqualTo(3 * FINE);
  }

  @Test
  void aSuspendedZoneStillPaysForWhatTheSealedMetersSawFlowIn() {
    carry(
        Motion.newBuilder().setSuspend(Admission.newBuilder().setAggregator("agg3")),
        "admin0",
        "admin1",
        "admin2");
    ledger.deliver();
    ledger.accept(
        "sealed4",
        Operation.newBuilder()
            .setSubmitBoundaryReading(
                BoundaryPost.newBuilder().setWindow(1).setValues(TestLedger.values(2, 40))));
    ledger.closeReadings();
    ledger.verifyInSilence();
    // 40 kW for an hour, at 0.10 a kWh.
    assertThat(ledger.balance("agg3")).isEqualTo(-4_000_000);
    assertThat(ledger.balance("agg0")).isEqualTo(4_000_000);
  }

  @Test
  void bothSidesOfADisputedBoundaryPostABond() {
    ledger.deliver();
    ledger.closeReadings();
    ZONES.forEach(zone -> ledger.accept(zone, ledger.report(zone, zone.equals("agg3") ? 10 : 30)));
    ZONES.forEach(zone -> ledger.accept(zone, ledger.noFit()));
    assertThat(ledger.window(1).getVerdict().getStatus()).isEqualTo(Verdict.Status.DISPUTED);
    assertThat(ledger.window(1).getFinesList()).isEmpty();
    assertThat(new State(ledger.state).holds().list())
        .extracting(hold -> hold.getPayer() + ">" + hold.getPayee() + " " + hold.getAmountMicros())
        .containsExactly("agg2>agg0 2000000", "agg3>agg0 2000000");
  }

  @Test
  void anAuditThatIsNotOpenedFailsAndOneThatTheUtilityIgnoresLapses() {
    ledger = ledger(1);
    play();
    ledger.accept("agg1", ledger.opening("agg1"));
    ledger.accept("agg2", ledger.opening("agg2"));
    ledger.accept(
        "agg0",
        Operation.newBuilder()
            .setCloseAudit(AuditFinding.newBuilder().setWindow(1).setAggregator("agg1")));
    ledger.serve(11);
    assertThat(ledger.window(1).getAuditsList())
        .extracting(Audit::getOutcome)
        .containsExactly(Audit.Outcome.PASSED, Audit.Outcome.LAPSED, Audit.Outcome.FAILED);
    assertThat(ledger.progress().getTiming()).isFalse();
    assertThat(ledger.balance(Money.ESCROW)).isEqualTo(FINE);
    carry(ruling(1, true), "admin0", "admin1", "admin2");
    assertThat(ledger.balance(Money.COMMUNITY)).isEqualTo(FINE);
    assertThat(new State(ledger.state).standing("agg3").get().getStrikes()).isEqualTo(1);
  }
}
