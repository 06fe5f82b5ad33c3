package eve.contracts.record;

import static org.assertj.core.api.Assertions.assertThat;

import eve.contracts.MemoryState;
import eve.contracts.account.Money;
import eve.contracts.governance.Sanctions;
import eve.contracts.state.State;
import eve.wire.Agreement;
import eve.wire.Audit;
import eve.wire.Judgement;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class AuditDrawTest {
  @Test
  void lossFromTradeIsAuditedThoughTheVerdictDoesNotListIt() {
    State state = new State(new MemoryState());
    Agreement.Builder agreement = Agreement.newBuilder();
    Judgement.Builder judgement = Judgement.newBuilder();
    for (int zone = 1; zone <= 3; zone++) {
      agreement.addZonesBuilder().setZone(zone);
      judgement.addZonesBuilder().setZone(zone).setLossFromTrade(zone == 2);
    }
    judgement.getVerdictBuilder().addAuditZones(3);
    state.agreement(1).put(agreement.build());
    new AuditRecord(state, new Sanctions(state, new Money(state)))
        .draw(1, judgement.build(), new TreeMap<>());
    assertThat(state.audits().get().getAuditsList())
        .extracting(Audit::getAggregator)
        .containsExactly("agg2", "agg3");
  }
}
