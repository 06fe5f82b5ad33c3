package eve.contracts;

import static org.assertj.core.api.Assertions.assertThat;

import eve.billing.BillRevision;
import eve.wire.BillLine;
import eve.wire.ClockKind;
import org.junit.jupiter.api.Test;

class EstimateTest {
  @Test
  void aDeadMetersLoadIsNeverPaidForEnergyNorBilledBeyondItsConnection() {
    TestLedger ledger = new TestLedger(ClockKind.STEPPED);
    ledger.deliver();
    BillRevision due =
        BillRevision.of(
            ledger.network.genesis(),
            ledger.sealer("p1"),
            ledger.window(1),
            1,
            ledger.statement("p1", 1),
            0,
            0,
            new double[] {5, -100});
    assertThat(due.body().getLinesList()).map(BillLine::getEnergyKwh).containsExactly(0.0, -12.5);
  }
}
