package eve.contracts;

import static eve.contracts.TestLedger.payment;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import eve.contracts.state.State;
import eve.ledger.Transaction;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Operation;
import eve.wire.Payments;
import eve.wire.Signed;
import org.junit.jupiter.api.Test;

class ReplayTest {
  private final TestLedger ledger = new TestLedger(ClockKind.STEPPED);
  private final Operation.Builder credit = Operation.newBuilder().setCredit(payment("agg2", 5));

  @Test
  void aTransactionHasOneEntryHoweverOftenAndLateItComes() {
    Transaction once = ledger.sign("admin0", credit);
    assertThat(ledger.block(once, once)).hasSize(1);
    for (long later = 1000; later < 2 * TestLedger.HOUR; later += 50_000) {
      ledger.jumpTo(later);
      assertThat(ledger.block(once)).isEmpty();
    }
    assertThat(ledger.balance("agg2")).isEqualTo(5);
    assertThat(new State(ledger.state).answered().list()).isEmpty();
  }

  @Test
  void aRefusedTransactionStaysRefused() {
    Transaction early =
        ledger.sign(
            "agg2",
            Operation.newBuilder().setFund(Payments.newBuilder().addPayments(payment("p2", 5))));
    assertThat(ledger.block(early).get(0).getResult().getCode()).isEqualTo(Code.INSUFFICIENT_FUNDS);
    ledger.accept("admin0", credit);
    assertThat(ledger.block(early)).isEmpty();
    assertThat(ledger.balance("p2")).isZero();
  }

  @Test
  void anExpiredTransactionIsRefusedAndOneTooFarAheadIsNotAnswered() {
    assertThat(
            ledger
                .block(ledger.sign("admin0", credit, ledger.timeMillis))
                .get(0)
                .getResult()
                .getCode())
        .isEqualTo(Code.EXPIRED);
    assertThat(
            ledger.block(
                ledger.sign("admin0", credit, ledger.timeMillis + 2 * TestLedger.HOUR),
                ledger.sign("admin0", credit, Long.MIN_VALUE)))
        .isEmpty();
    assertThat(ledger.balance("agg2")).isZero();
  }

  @Test
  void aTransactionIsBoundToItsNetworkAndItsBytes() throws Exception {
    Signed signed = ledger.sign("admin0", credit).signed();
    assertThat(Transaction.parse(signed, ledger.network.id()).isAuthentic()).isTrue();
    assertThatThrownBy(() -> Transaction.parse(signed, ByteString.copyFrom(new byte[32])))
        .hasMessageContaining("another network");
    Signed changed =
        signed.toBuilder().setBody(ledger.sign("admin0", credit).signed().getBody()).build();
    assertThat(Transaction.parse(changed, ledger.network.id()).isAuthentic()).isFalse();
  }
}
