package eve.contracts;

import static eve.contracts.TestCommunity.op;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.billing.Micros;
import eve.contracts.account.Money;
import eve.genesis.CommunityRules;
import eve.numeric.Doubles;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.InvoiceRecord;
import eve.wire.InvoiceRun;
import eve.wire.InvoicesPost;
import eve.wire.Operation;
import eve.wire.Payments;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A month's gain or loss, and its invoices. Window 1 is the last of February. */
class MonthEndTest {
  private static final int FEBRUARY = CommunityRules.monthNumber(2026, 2);

  private final TestCommunity community =
      SettlementTest.village(ClockKind.STEPPED, TestCommunity.monthEndsWithWindowOne());
  private final TestLedger ledger = community.ledger;

  private Code attempt(String who, Operation.Builder operation) {
    return ledger.attempt(who, operation).getCode();
  }

  /** February's run of zone 1. */
  private InvoiceRun.Builder run(int invoices) {
    return InvoiceRun.newBuilder()
        .setMonth(FEBRUARY)
        .setInvoices(invoices)
        .setGainMicros(
            community.state().community().monthShare("agg1", FEBRUARY).get().getGainMicros());
  }

  /** What all zones were given of a month's gain, less what they paid of its loss. */
  private long sharedMicros(int month) {
    return TestCommunity.ZONES.stream()
        .map(zone -> community.state().community().monthShare(zone, month).get())
        .mapToLong(share -> share.getGainMicros() - share.getLossMicros())
        .sum();
  }

  private static Operation.Builder deposit(String id, long micros) {
    return op().setFund(Payments.newBuilder().addPayments(TestLedger.payment(id, micros)));
  }

  /** Invoices February to the taker. */
  private void invoice(long totalMicros) {
    ledger.accept(
        "agg1",
        op().setPostInvoices(
                InvoicesPost.newBuilder()
                    .setRun(run(1))
                    .addInvoices(community.invoice("taker", 1).setTotalMicros(totalMicros))));
  }

  /** A bidder has sold 1 kWh a half hour at the cleared price, which the taker then used. */
  private long gainOfAMonth(double buy) {
    community.join(TestCommunity.dates("p2", 0, 0));
    ledger.accept("grid", TestCommunity.prices(1, buy, -0.5));
    community.deliver(Map.of("p2", new double[] {2, 2}));
    community.read(1, "p2", 2, 2);
    community.read(1, "taker", -6, -6);
    community.closeAndSettle();
    long gainMicros = ledger.window(1).getSettlement().getGainMicros();
    assertThat(gainMicros)
        .isCloseTo(
            Micros.of(
                2 * (buy + 0.06) - Doubles.sum(Doubles.array(ledger.window(1).getPricesList()))),
            within(1L));
    return gainMicros;
  }

  @Test
  void aMonthsLossIsTheAggregatorsByTheirErrors() {
    long gainMicros = gainOfAMonth(-0.4);

    assertThat(gainMicros).isNegative();
    assertThat(community.state().community().monthShare("agg1", FEBRUARY).get().getLossMicros())
        .isCloseTo(-gainMicros, within(2L));
    assertThat(ledger.balance(Money.COMMUNITY)).isZero();
  }

  @Test
  void aLateReadingMakesGoodTheLossThatItsLackCaused() {
    ledger.accept("grid", TestCommunity.prices(1, 3, -0.5));
    community.deliver(Map.of("p2", new double[] {-2, -2}));
    community.closeAndSettle();
    assertThat(ledger.window(1).getSettlement().getGainMicros()).isNegative();

    community.read(1, "giver", 2, 2);
    community.settle(1);
    assertThat(TestCommunity.ZONES)
        .allSatisfy(
            zone ->
                assertThat(
                        community
                            .state()
                            .community()
                            .monthShare(zone, FEBRUARY)
                            .get()
                            .getLossMicros())
                    .isZero());
    assertThat(sharedMicros(FEBRUARY)).isEqualTo(ledger.window(1).getSettlement().getGainMicros());
  }

  @Test
  void aCorrectionBeforeTheInvoicesChangesWhatTheyShareOut() {
    gainOfAMonth(3);
    Operation.Builder drafted = op().setPostInvoices(InvoicesPost.newBuilder().setRun(run(0)));

    community.read(1, "p2", 1, 1);
    community.read(1, "taker", 1, -6);
    community.settle(1);

    assertThat(sharedMicros(FEBRUARY)).isEqualTo(ledger.window(1).getSettlement().getGainMicros());
    assertThat(community.state().community().monthGain(FEBRUARY + 1).exists()).isFalse();
    assertThat(attempt("agg1", drafted)).isEqualTo(Code.SUPERSEDED);
  }

  @Test
  void aCorrectionAfterTheInvoicesCountsInTheNextMonth() {
    long gainMicros = gainOfAMonth(3);
    ledger.accept("agg1", op().setPostInvoices(InvoicesPost.newBuilder().setRun(run(0))));

    community.read(1, "taker", 1, -6);
    community.settle(1);

    assertThat(sharedMicros(FEBRUARY)).isEqualTo(gainMicros);
    assertThat(community.state().community().monthGain(FEBRUARY + 1).get().getValue())
        .isNegative()
        .isEqualTo(ledger.window(1).getSettlement().getGainMicros() - gainMicros);
  }

  @Test
  void aCorrectionAfterTheInvoicesFirstMakesGoodTheirMonthsLoss() {
    assertThat(gainOfAMonth(-0.4)).isNegative();
    ledger.accept("agg1", op().setPostInvoices(InvoicesPost.newBuilder().setRun(run(0))));

    community.read(1, "taker", 0, -6);
    community.settle(1);

    assertThat(
            sharedMicros(FEBRUARY)
                + community.state().community().monthGain(FEBRUARY + 1).get().getValue())
        .isEqualTo(ledger.window(1).getSettlement().getGainMicros());
  }

  @Test
  void invoicesAreNumberedShareOutNoMoreThanTheGainAndNeverChange() {
    long shareMicros = gainOfAMonth(3) * 3 / 4;
    InvoiceRun.Builder run = run(2);
    Function<InvoiceRecord.Builder, Operation.Builder> post =
        invoice -> op().setPostInvoices(InvoicesPost.newBuilder().setRun(run).addInvoices(invoice));
    long debtMicros = ledger.balance("taker");

    assertThat(attempt("agg1", post.apply(community.invoice("taker", 2))))
        .isEqualTo(Code.MALFORMED);
    assertThat(
            attempt(
                "agg1", post.apply(community.invoice("taker", 1).setGainMicros(shareMicros + 1))))
        .isEqualTo(Code.OUT_OF_RANGE);
    ledger.accept("agg1", post.apply(community.invoice("taker", 1).setGainMicros(shareMicros - 1)));
    assertThat(ledger.balance("taker")).isEqualTo(debtMicros + shareMicros - 1);
    assertThat(attempt("agg1", post.apply(community.invoice("taker", 2))))
        .isEqualTo(Code.ALREADY_DONE);

    Operation.Builder payOut = deposit("p1", -2_000_000);
    assertThat(attempt("agg1", payOut)).isEqualTo(Code.INSUFFICIENT_FUNDS);
    ledger.accept("agg1", post.apply(community.invoice("p1", 2).setTotalMicros(-2_000_000)));
    ledger.accept("agg1", payOut);
    assertThat(attempt("agg1", payOut)).isEqualTo(Code.INSUFFICIENT_FUNDS);
    run.setMonth(FEBRUARY + 1);
    assertThat(attempt("agg1", post.apply(community.invoice("taker", 3))))
        .isEqualTo(Code.WRONG_STAGE);
  }

  @Test
  void theLatestDepositCanBeTakenBackForTwoWeeks() {
    gainOfAMonth(3);
    invoice(210);
    ledger.accept("agg1", deposit("taker", 70));
    ledger.jumpTo(13 * 24 * TestLedger.HOUR);
    Stream.of(70L, 70L).forEach(micros -> ledger.accept("agg1", deposit("taker", micros)));
    ledger.jumpTo(15 * 24 * TestLedger.HOUR);

    assertThat(attempt("agg1", deposit("taker", -71))).isEqualTo(Code.INSUFFICIENT_FUNDS);
    assertThat(attempt("agg1", deposit("taker", Long.MIN_VALUE))).isEqualTo(Code.OUT_OF_RANGE);
    ledger.accept("agg1", deposit("taker", -69));
    assertThat(attempt("agg1", deposit("taker", -69))).isEqualTo(Code.INSUFFICIENT_FUNDS);
    ledger.jumpTo(28 * 24 * TestLedger.HOUR);
    assertThat(attempt("agg1", deposit("taker", -1))).isEqualTo(Code.INSUFFICIENT_FUNDS);
  }

  @Test
  void whatAMemberHasWithdrawnIsNotPaidOutAgainByItsInvoice() {
    community.deliver(Map.of());
    community.read(1, "taker", 8, 8);
    community.closeAndSettle();
    long earnedMicros = ledger.balance("taker");
    ledger.accept("taker", op().setWithdrawFunds(TestLedger.counter(earnedMicros)));
    invoice(-earnedMicros);

    assertThat(attempt("agg1", deposit("taker", -1))).isEqualTo(Code.INSUFFICIENT_FUNDS);
  }

  @Test
  void withdrawingOnesOwnDepositLeavesAnInvoicesCreditToBePaidOutOnce() {
    community.play(1);
    ledger.accept("agg1", deposit("taker", 100_000_000));
    ledger.accept("taker", op().setWithdrawFunds(TestLedger.counter(100_000_000)));
    invoice(-30_000_000);

    ledger.accept("agg1", deposit("taker", -30_000_000));
    assertThat(attempt("agg1", deposit("taker", -30_000_000))).isEqualTo(Code.INSUFFICIENT_FUNDS);
  }
}
