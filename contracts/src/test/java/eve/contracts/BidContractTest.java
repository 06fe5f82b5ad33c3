package eve.contracts;

import static eve.contracts.TestLedger.charges;
import static eve.contracts.TestLedger.counter;
import static eve.contracts.TestLedger.payment;
import static org.assertj.core.api.Assertions.assertThat;

import eve.bids.Load;
import eve.bids.Renewable;
import eve.ledger.Limits;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Operation;
import eve.wire.Payments;
import eve.wire.SealedBid;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BidContractTest {
  private final TestLedger ledger = new TestLedger(ClockKind.STEPPED);

  private long sequenceFor(long window) {
    return ledger.statement("p1", window).getBid().getSequence();
  }

  private Code dispatch(long micros) {
    return ledger.submit(
        "agg1",
        Operation.newBuilder().setPostDispatch(charges(1, ledger.charge("agg1", "p1", micros))));
  }

  @Test
  void aBidThatWasHeldBackCannotUndoANewerOne() {
    ledger.accept("p1", ledger.bid("p1", 1, 1, 8));
    assertThat(ledger.submit("p1", ledger.bid("p1", 1, 1, 7))).isEqualTo(Code.SUPERSEDED);
    ledger.accept("p1", ledger.bid("p1", 1, 3, 6));
    assertThat(List.of(sequenceFor(1), sequenceFor(2), sequenceFor(4))).containsExactly(8L, 6L, 0L);
  }

  @Test
  void aStandingBidHoldsUntilReplacedOrWithdrawn() {
    for (int sequence = 1; sequence <= 40; sequence++) {
      ledger.accept("p1", ledger.bid("p1", 1, Long.MAX_VALUE, sequence));
    }
    ledger.closeBidding();
    ledger.accept(
        "p1",
        Operation.newBuilder()
            .setWithdrawBid(
                SealedBid.newBuilder().setFirstWindow(2).setLastWindow(5).setSequence(41)));
    assertThat(List.of(sequenceFor(1), sequenceFor(2), sequenceFor(6)))
        .containsExactly(40L, 0L, 40L);
  }

  @Test
  void aLateBidIsRefused() {
    ledger.closeBidding();
    assertThat(ledger.submit("p1", ledger.bid("p1", 1, 2, 1))).isEqualTo(Code.BIDDING_CLOSED);
    assertThat(ledger.submit("p1", ledger.bid("p1", 2, 2, 1))).isEqualTo(Code.OK);
  }

  @Test
  void aBidIsForTheCertifiedAssetAndSealedForTheAggregator() {
    SealedBid span = SealedBid.newBuilder().setFirstWindow(1).setLastWindow(1).build();
    SealedBid solar =
        ledger
            .sealer("p1")
            .sealBid(span, Renewable.builder().forecastKw(3).build(), ledger.sealingKey("agg1"));
    assertThat(ledger.submit("p1", Operation.newBuilder().setSubmitBid(solar)))
        .isEqualTo(Code.WRONG_ASSET);
    SealedBid astray = ledger.sealer("p1").sealBid(span, Load.of(1), ledger.sealingKey("agg2"));
    assertThat(ledger.submit("p1", Operation.newBuilder().setSubmitBid(astray)))
        .isEqualTo(Code.MALFORMED);
    assertThat(ledger.submit("p1b", ledger.bid("p1", 1, 1, 1))).isEqualTo(Code.MALFORMED);
  }

  @Test
  void theBudgetIsTheBalanceWhenBiddingClosed() {
    ledger.accept("p1", ledger.bid("p1", 1, 1, 1));
    ledger.closeBidding();
    ledger.accept(
        "agg1",
        Operation.newBuilder().setFund(Payments.newBuilder().addPayments(payment("p1", 50))));
    assertThat(ledger.submit("p1", Operation.newBuilder().setWithdrawFunds(counter(1))))
        .isEqualTo(Code.WRONG_STAGE);
    ledger.price();
    assertThat(ledger.statement("p1", 1).getBudgetMicros()).isEqualTo(100);
    assertThat(dispatch(101)).isEqualTo(Code.INSUFFICIENT_FUNDS);
    assertThat(dispatch(100)).isEqualTo(Code.OK);
    assertThat(dispatch(1)).isEqualTo(Code.ALREADY_DONE);
    assertThat(ledger.statement("p1", 1).getBudgetMicros()).isEqualTo(100);
    ledger.finishDispatch();
    assertThat(ledger.submit("p1", Operation.newBuilder().setWithdrawFunds(counter(51))))
        .isEqualTo(Code.INSUFFICIENT_FUNDS);
    ledger.accept("p1", Operation.newBuilder().setWithdrawFunds(counter(50)));
    assertThat(ledger.balance("agg1")).isEqualTo(1000);
  }

  @Test
  void nobodyIsDispatchedWithoutABid() {
    ledger.closeBidding();
    ledger.price();
    assertThat(dispatch(1)).isEqualTo(Code.NOT_FOUND);
  }

  @ParameterizedTest
  @ValueSource(longs = {0, -1, Long.MIN_VALUE, Long.MAX_VALUE, Limits.MAX_AMOUNT_MICROS + 1})
  void noAmountOutOfRangeMovesMoney(long micros) {
    assertThat(ledger.submit("admin0", Operation.newBuilder().setCredit(payment("agg1", micros))))
        .isEqualTo(Code.OUT_OF_RANGE);
    assertThat(
            ledger.submit(
                "agg1",
                Operation.newBuilder()
                    .setFund(Payments.newBuilder().addPayments(payment("p1", micros)))))
        .isNotEqualTo(Code.OK);
    assertThat(ledger.balance("agg1")).isEqualTo(900);
  }
}
