package eve.contracts;

import static eve.contracts.TestCommunity.op;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import eve.contracts.account.Money;
import eve.contracts.state.State;
import eve.release.ReleasedLedger;
import eve.wire.BillLine;
import eve.wire.Charge;
import eve.wire.ClearingResult;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.CommunityChange;
import eve.wire.CommunityTerms;
import eve.wire.Dispute;
import eve.wire.Joining;
import eve.wire.Operation;
import eve.wire.OperatorReadings;
import eve.wire.Query;
import eve.wire.Resolution;
import eve.wire.SealedBid;
import eve.wire.StatementQuery;
import eve.wire.Verdict;
import eve.wire.WindowRecord;
import eve.wire.ZoneTotals;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Settlement by the meters: its arithmetic by hand, its waiting, and what it refuses. */
class SettlementTest {

  private TestCommunity community = village(ClockKind.STEPPED, TestCommunity.terms());
  private TestLedger ledger = community.ledger;

  /** The taker is in zone 1, and the giver in zone 2. */
  static TestCommunity village(ClockKind clock, CommunityTerms.Builder terms) {
    TestCommunity made = new TestCommunity(clock, terms);
    made.join(made.passive("taker", 1));
    made.join(made.passive("giver", 2));
    return made;
  }

  private void use(TestCommunity other) {
    community = other;
    ledger = other.ledger;
  }

  /** In each half hour one takes 4 kWh and the other gives 1. */
  private long deliverAndRead() {
    long window = community.deliver(Map.of());
    community.read(window, "taker", -8, -8);
    community.read(window, "giver", 2, 2);
    return window;
  }

  private Code attempt(String who, Operation.Builder operation) {
    return ledger.attempt(who, operation).getCode();
  }

  @Test
  void aBillWorkedByHand() {
    deliverAndRead();
    community.closeAndSettle();

    BillLine line = community.lines("taker", 1).get(0);
    assertThat(line.getLocalKwh()).isEqualTo(-1);
    assertThat(line.getDeviationMicros()).isEqualTo(165_000 + 3 * 250_000);
    assertThat(line.getTariffMicros() + line.getExchangeFeeMicros())
        .isEqualTo(4 * 30_000 + 3 * 60_000);
    assertThat(line.getVatMicros()).isEqualTo(243_000);
    assertThat(line.getAloneMicros()).isEqualTo(1_632_000);
    assertThat(ledger.balance("giver")).isEqualTo(2 * (165_000 - 2_000));
    assertThat(ledger.balance("agg0")).isEqualTo(6 * 250_000);
    assertThat(ledger.window(1).getVerdict().getStatus()).isEqualTo(Verdict.Status.NOT_CHECKED);
  }

  @Test
  void duesFallOnceOnEachLocalDay() {
    use(village(ClockKind.STEPPED, TestCommunity.monthEndsWithWindowOne()));
    community.play(3);

    assertThat(
            LongStream.rangeClosed(1, 3)
                .map(
                    window ->
                        community.lines("taker", window).stream()
                            .mapToLong(BillLine::getDuesMicros)
                            .sum()))
        .containsExactly(0L, 50_000L, 0L);
  }

  @Test
  void theTransformersReadingMayComeLateAndBeCorrected() {
    Stream.of("p1", "p1b", "p2")
        .forEach(id -> ledger.accept("admin" + id.charAt(1), op().setRevoke(TestLedger.name(id))));
    deliverAndRead();
    community.closeAndSettle();

    for (double kw : new double[] {9, 6.1}) {
      OperatorReadings.Builder post = OperatorReadings.newBuilder().setWindow(1);
      post.addSensorsBuilder().setSensor("sealed1").addPKw(kw).addPKw(kw);
      ledger.accept("operator", op().setImportReadings(post));
      assertThat(ledger.window(1).getVerdict().getStatus())
          .isEqualTo(kw > 7 ? Verdict.Status.UNACCOUNTED : Verdict.Status.CLEAN);
      assertThat(ledger.window(1).getBalance().getGapKwh()).isCloseTo(kw - 6, within(1e-9));
    }
  }

  @Test
  void postedNonMembersAreNoGapAndTheVerdictSaysWhatItCouldSee() {
    Stream.of("p1", "p1b", "p2")
        .forEach(id -> ledger.accept("admin" + id.charAt(1), op().setRevoke(TestLedger.name(id))));
    deliverAndRead();
    community.closeAndSettle();
    assertThat(ledger.window(1).getVerdict().getUncheckedZonesList()).containsExactly(1, 2, 3);

    ledger.accept("operator", TestFeeder.nonMembers(1, "sealed1", 12));
    ledger.accept("operator", TestFeeder.nonMembers(1, "non-members-agg1", 6));
    Verdict verdict = ledger.window(1).getVerdict();
    assertThat(verdict.getStatus()).isEqualTo(Verdict.Status.CLEAN);
    assertThat(ledger.window(1).getBalance().getGapKwh()).isCloseTo(0, within(1e-9));
    double theftKw = verdict.getSights(0).getSmallestTheftKw();
    for (double share : new double[] {0.99, 1.01}) {
      ledger.accept("operator", TestFeeder.nonMembers(1, "sealed1", 12 + share * theftKw));
      assertThat(ledger.window(1).getVerdict().getStatus())
          .isEqualTo(share > 1 ? Verdict.Status.UNACCOUNTED : Verdict.Status.CLEAN);
    }
  }

  @Test
  void verificationWaitsForTheOperatorButPricingDoesNot() {
    use(village(ClockKind.WALL, TestCommunity.terms().setReadingsDueSeconds(5 * 3600)));
    passTo(4.5);
    assertThat(ledger.progress().getDispatchedThrough()).isEqualTo(4);
    assertThat(ledger.progress().getReadingsWindow()).isEqualTo(1);

    ledger.accept(
        "operator",
        op().setImportReadings(OperatorReadings.newBuilder().setWindow(1).setComplete(true)));
    ledger.serve(1);
    assertThat(ledger.progress().getReadingsWindow()).isEqualTo(2);
    passTo(7.9);
    assertThat(ledger.progress().getReadingsWindow()).isEqualTo(2);
    passTo(8.1);
    assertThat(ledger.progress().getReadingsWindow()).isEqualTo(3);
  }

  private void passTo(double hours) {
    long until = TestLedger.START.toEpochMilli() + (long) (hours * TestLedger.HOUR);
    while (ledger.timeMillis < until) {
      if (ledger.progress().getTiming()) {
        ledger.serve(1);
      } else {
        ledger.jumpTo(
            Math.min(until, ledger.progress().getNextDeadlineMillis())
                - TestLedger.START.toEpochMilli());
      }
    }
  }

  @Test
  void aWindowIsSettledAgainAtMostOnceADay() {
    deliverAndRead();
    community.closeAndSettle();
    community.read(1, "taker", -6, Double.NaN);
    community.settle(1);
    assertThat(community.lines("taker", 1))
        .extracting(BillLine::getEnergyKwh)
        .containsExactly(-3.0, -4.0);

    community.read(1, "taker", -2, -2);
    community.play(23);
    assertThat(attempt("agg1", op().setPostTotals(community.totals("agg1", 1))))
        .isEqualTo(Code.WRONG_STAGE);
    community.play(1);
    community.settle(1);
    assertThat(community.state().bills(1, "agg2", "giver").get().getRevisionsList())
        .extracting(Charge::getSettlement)
        .containsExactly(1, 2, 3);
  }

  @Test
  void correctionsDisputesAndPruningEachKeepTheirOwnTime() {
    use(
        village(
            ClockKind.STEPPED,
            TestCommunity.terms().setCorrectionsSeconds(2 * 3600).setDisputeSeconds(4 * 3600)));
    deliverAndRead();
    community.closeAndSettle();
    Operation.Builder dispute =
        op().setDisputeBill(Dispute.newBuilder().setWindow(1).setAmountMicros(1));

    community.play(1);
    assertThat(attempt("operator", community.reading(1, "taker", 1, 1))).isEqualTo(Code.OK);
    community.play(1);
    assertThat(attempt("operator", community.reading(1, "taker", 1, 1)))
        .isEqualTo(Code.READINGS_CLOSED);
    assertThat(
            attempt(
                "admin1",
                TestCommunity.joining(TestCommunity.dates("taker", community.begin(2), 0))))
        .isEqualTo(Code.READINGS_CLOSED);
    community.play(1);
    assertThat(attempt("taker", dispute)).isEqualTo(Code.OK);
    community.play(1);
    assertThat(attempt("taker", dispute)).isEqualTo(Code.WRONG_STAGE);
    assertThat(community.state().community().operatorReadings(1, "agg1").list()).isEmpty();
    assertThat(community.lines("taker", 1)).hasSize(2);
  }

  @Test
  void aDeadAggregatorHoldsUpNobodyAndCatchesUp() {
    deliverAndRead();
    community.working.remove("agg2");
    community.closeAndSettle();
    assertThat(community.lines("taker", 1).get(0).getLocalKwh()).isZero();
    assertThat(
            attempt("agg2", op().setPostBills(TestLedger.charges(1, community.bill("giver", 1)))))
        .isEqualTo(Code.SUPERSEDED);

    community.working.add("agg2");
    community.settle(1);
    assertThat(community.lines("taker", 1).get(0).getLocalKwh()).isEqualTo(-1);
    assertThat(ledger.window(1).getStage()).isEqualTo(WindowRecord.Stage.SETTLED);
    assertThat(ledger.window(1).getSettlement().getNextFromWindow()).isZero();
  }

  @Test
  void aZoneCanStillReviseItsBillsWhenAnotherTakesInACorrectionLate() {
    use(
        village(
            ClockKind.STEPPED,
            TestCommunity.terms().setCorrectionsSeconds(2 * 3600).setDisputeSeconds(2 * 3600)));
    deliverAndRead();
    community.closeAndSettle();
    community.read(1, "giver", 8, 8);
    community.play(4);
    assertThat(ledger.progress().getClosedThrough()).isGreaterThan(1);

    community.settle(1);

    assertThat(community.lines("taker", 1).get(0).getLocalKwh()).isEqualTo(-4);
    community.play(3);
    assertThat(community.state().community().operatorReadings(1, "agg1").list()).isEmpty();
  }

  @Test
  void totalsMustFitTheSchedulesAndTakeInEveryReading() {
    community.deliver(Map.of("p1", new double[] {-2, -2}));
    community.read(1, "taker", -8, -8);
    ledger.closeReadings();
    ZoneTotals.Builder shifted = community.totals("agg1", 1);
    shifted.getIntervalsBuilder(0).setDeficitMwh(5_000_000);
    ZoneTotals.Builder stale = community.totals("agg1", 1);

    assertThat(attempt("agg1", op().setPostTotals(shifted))).isEqualTo(Code.OUT_OF_RANGE);
    assertThat(attempt("agg1", op().setPostTotals(stale))).isEqualTo(Code.OK);
    community.read(1, "taker", -1, -1);
    assertThat(attempt("agg1", op().setPostTotals(stale))).isEqualTo(Code.SUPERSEDED);
  }

  @Test
  void anOwnReadingThatTheOperatorHasReplacedSettlesNothingAgain() {
    community.join(TestCommunity.dates("p1", 0, 0));
    community.deliver(Map.of());
    Operation.Builder all = community.reading(1, "p1", -1, -1);
    all.getImportReadingsBuilder().setComplete(true);
    ledger.accept("operator", all);
    community.closeAndSettle();
    ledger.accept("m1", ledger.reading("m1", 1, 0, 2));

    assertThat(community.state().corrections("agg1").list()).isEmpty();
  }

  @Test
  void oneWhoComesBackCannotUndoItsFirstStay() {
    community.join(TestCommunity.dates("taker", 0, community.begin(3)));

    assertThat(
            attempt(
                "admin1",
                TestCommunity.joining(TestCommunity.dates("taker", community.begin(5), 0))))
        .isEqualTo(Code.OUT_OF_RANGE);
  }

  @Test
  void aBillCannotDrawOnTheGridsOrTheTaxAccount() {
    deliverAndRead();
    ledger.closeReadings();
    community.postTotals(1);

    assertThat(
            Stream.of(
                community.bill("taker", 1).setFeesMicros(-1),
                community.bill("taker", 1).setDuesMicros(-1),
                community.bill("taker", 1).setVatMicros(-100_000_000)))
        .allMatch(
            bill ->
                attempt("agg1", op().setPostBills(TestLedger.charges(1, bill)))
                    == Code.OUT_OF_RANGE);
  }

  @Test
  void theAuditSeesAnAccountThatIsNotWhatTheBillsSay() {
    deliverAndRead();
    community.closeAndSettle();
    ledger.accept("admin0", op().setPayOut(TestLedger.payment(Money.TAX, 1000)));
    State state = community.state();
    new Money(state).transfer(Money.TAX, Money.GRID_OWNER, 5);
    ledger.state.apply(state.overlay().finish(2, List.of()));

    assertThat(ledger.contracts.audit(ledger.state))
        .hasSize(2)
        .anyMatch(problem -> problem.contains("VAT"));
  }

  @Test
  void theSuppliersPricesAreFixedWhenBiddingClosesAndAGapCanBeFilled() {
    use(village(ClockKind.STEPPED, TestCommunity.terms().clearFixedPrice()));
    assertThat(attempt("grid", TestCommunity.prices(1, 25, 8))).isEqualTo(Code.OUT_OF_RANGE);
    deliverAndRead();
    ledger.closeReadings();
    assertThat(ledger.window(1).getClearing().getStatus())
        .isEqualTo(ClearingResult.Status.NO_SUPPLIER);
    assertThat(ledger.progress().getVerificationRound()).isZero();

    ledger.accept("grid", TestCommunity.prices(1, 0.3, 0.1));
    community.settle(1);
    ledger.accept("grid", TestCommunity.prices(1, 0.4, 0.1));
    community.settle(1);
    assertThat(ledger.balance("agg0")).as("late prices can be corrected").isEqualTo(6 * 400_000);
    assertThat(ledger.window(1).getSettlement().getPrices().getLate()).isTrue();
    ledger.accept("grid", TestCommunity.prices(2, 0.3, 0.1));
    ledger.closeBidding();
    assertThat(attempt("grid", TestCommunity.prices(2, 0.4, 0.1))).isEqualTo(Code.BIDDING_CLOSED);
  }

  @Test
  void aMoveThatIsToldLateIsSettledAgainAndThePointPassesOn() {
    deliverAndRead();
    community.closeAndSettle();
    long moved = community.begin(1) + TestLedger.HOUR / 2;
    Joining.Builder next = community.passive("next", 1);
    next.getSpanBuilder().setMeteringPoint("TAKER").setFromMillis(moved);

    assertThat(attempt("admin1", TestCommunity.joining(next))).isEqualTo(Code.ALREADY_DONE);
    ledger.accept("admin1", TestCommunity.joining(next, TestCommunity.dates("taker", 0, moved)));
    community.settle(1);
    community.read(1, "next", Double.NaN, -8);
    community.settle(1);
    community.play(1);

    assertThat(community.lines("taker", 1))
        .extracting(BillLine::getBasis)
        .containsExactly(BillLine.Basis.METERED, BillLine.Basis.NO_MEMBER);
    assertThat(ledger.balance("next")).isEqualTo(ledger.balance("taker") - 60_000);
    assertThat(community.state().bills(2, "agg1", "taker").exists()).isFalse();
    assertThat(
            attempt(
                "taker",
                ledger
                    .bid("taker", 9, 9, 1)
                    .setSubmitBid(SealedBid.newBuilder().setAsset("passive"))))
        .isEqualTo(Code.WRONG_ASSET);
  }

  @Test
  void anOwnMeterIsProvisionalWhereTheOperatorReadsThePoint() {
    community.join(TestCommunity.dates("p1", 0, 0));
    community.deliver(Map.of());
    Stream.of("m1", "m2").forEach(meter -> ledger.accept(meter, ledger.reading(meter, 1, 0, 2)));
    community.read(1, "p1", Double.NaN, -3);
    community.closeAndSettle();

    assertThat(community.lines("p1", 1))
        .extracting(BillLine::getBasis, BillLine::getEnergyKwh)
        .containsExactly(
            tuple(BillLine.Basis.PROVISIONAL, -1.0), tuple(BillLine.Basis.METERED, -1.5));
    assertThat(community.lines("p2", 1))
        .extracting(BillLine::getBasis)
        .containsOnly(BillLine.Basis.METERED);
    assertThat(
            ledger
                .ask(
                    "p1",
                    Query.newBuilder()
                        .setStatement(StatementQuery.newBuilder().setProsumer("p1").setWindow(1)))
                .getMessage())
        .as("a reader of the first release")
        .contains("install a newer release");
  }

  @Test
  void aMemberMayBidUpToTheCreditLimit() {
    use(village(ClockKind.STEPPED, TestCommunity.terms().setCreditLimitMicros(700)));
    ledger.accept("p2", ledger.bid("p2", 1, 1, 1));
    ledger.closeBidding();
    ledger.price();

    assertThat(
            attempt(
                "agg2",
                op().setPostDispatch(TestLedger.charges(1, ledger.charge("agg2", "p2", 701)))))
        .isEqualTo(Code.INSUFFICIENT_FUNDS);
    assertThat(
            attempt(
                "agg2",
                op().setPostDispatch(TestLedger.charges(1, ledger.charge("agg2", "p2", 700)))))
        .isEqualTo(Code.OK);
  }

  @Test
  void thePassiveMembersLastDaysAreTheirForecast() {
    deliverAndRead();
    community.closeAndSettle();
    community.play(24);

    assertThat(community.state().zoneAccount(25, "agg1").get().getForecastKwhList())
        .containsExactly(-4.0, -4.0);
    assertThat(community.state().zoneAccount(24, "agg1").get().getForecastKwhList()).isEmpty();
  }

  @Test
  void aNetworkWithAFeederEntersByVoteAndStillVerifiesItsZones() {
    use(
        new TestCommunity(
            new TestLedger(
                ClockKind.STEPPED, TestCommunity.rules().setVerificationMethod("witness"))));
    ledger.accept(
        "admin0",
        op().setProposeResolution(
                Resolution.newBuilder()
                    .setCommunity(
                        CommunityChange.newBuilder()
                            .setFromWindow(2)
                            .setTerms(TestCommunity.terms()))));
    Stream.of("admin1", "admin2")
        .forEach(admin -> ledger.accept(admin, op().setApprove(TestLedger.counter(1))));
    ledger.deliver();
    ledger.deliver();
    community.join(community.passive("taker", 1));
    community.read(2, "taker", -8, -8);
    assertThat(attempt("operator", community.reading(1, "taker", -8, -8)))
        .isEqualTo(Code.WRONG_STAGE);
    ledger.closeReadings();
    ledger.verifyInSilence();
    ledger.finishBilling();
    ledger.closeReadings();
    TestCommunity.ZONES.forEach(zone -> ledger.accept(zone, ledger.report(zone, 8)));
    TestCommunity.ZONES.forEach(zone -> ledger.accept(zone, ledger.noFit()));
    community.settle(2);

    assertThat(ledger.window(1).hasSettlement()).isFalse();
    assertThat(ledger.window(2).getVerdict().getRounds()).isEqualTo(2);
    assertThat(ledger.balance("agg0")).isEqualTo(8 * 250_000);
  }

  @Test
  void protocolOneKnowsNoneOfItEvenIfItIsMalformed() throws Exception {
    TestLedger old = new TestLedger(ReleasedLedger.everyOperation());
    UnknownFieldSet garbage =
        UnknownFieldSet.newBuilder()
            .addField(
                Operation.JOIN_FIELD_NUMBER,
                UnknownFieldSet.Field.newBuilder()
                    .addLengthDelimited(ByteString.copyFrom(new byte[] {-1}))
                    .build())
            .build();

    assertThat(Stream.of(TestCommunity.prices(1, 1, 1), op().setUnknownFields(garbage)))
        .allMatch(
            operation ->
                old.attempt("admin0", operation)
                    .getMessage()
                    .equals("the operation is of no known kind"));
    assertThat(old.attempt("admin0", TestLedger.tick().setUnknownFields(garbage)).getCode())
        .isEqualTo(Code.OK);
  }
}
