package eve.contracts.record;

import static org.assertj.core.api.Assertions.assertThat;

import eve.contracts.MemoryState;
import eve.contracts.account.Money;
import eve.contracts.governance.Sanctions;
import eve.contracts.state.State;
import eve.ledger.Limits;
import eve.wire.Agreement;
import eve.wire.Audit;
import eve.wire.AuditFinding;
import eve.wire.Audits;
import eve.wire.Verdict;
import java.util.Collections;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** Of three zones, the second has a loss that is put down to trade. */
class AuditDrawTest {
  private static final Verdict EXCUSED =
      Verdict.newBuilder().setStatus(Verdict.Status.CLEAN).addLossFromTrade(2).build();
  private static final Verdict DOUBTED =
      Verdict.newBuilder().setStatus(Verdict.Status.DEGRADED).addAuditZones(2).build();

  private final State state = new State(new MemoryState());
  private final AuditRecord audits = new AuditRecord(state, new Sanctions(state, new Money(state)));

  private void draw(Verdict judged) {
    Agreement.Builder agreement = Agreement.newBuilder();
    for (int zone = 1; zone <= 3; zone++) {
      agreement.addZonesBuilder().setZone(zone);
    }
    state.agreement(1).put(agreement.build());
    Verdict verdict = audits.draw(1, judged, new TreeMap<>());
    state.updateWindow(1, record -> record.setVerdict(verdict));
  }

  private void drawAndOpen() {
    draw(EXCUSED);
    Audit opened =
        state.audits().get().getAudits(0).toBuilder()
            .setOutcome(Audit.Outcome.AWAITING_UTILITY)
            .build();
    state.audits().put(Audits.newBuilder().addAudits(opened).build());
    state.updateWindow(1, record -> record.setAudits(0, opened));
  }

  private Verdict verdict() {
    return state.window(1).get().getVerdict();
  }

  private static AuditFinding finding(String failure) {
    return AuditFinding.newBuilder().setWindow(1).setAggregator("agg2").setFailure(failure).build();
  }

  @Test
  void itIsAuditedLikeADoubtfulOne() {
    draw(EXCUSED.toBuilder().addAuditZones(3).build());
    assertThat(state.audits().get().getAuditsList())
        .extracting(Audit::getAggregator)
        .containsExactly("agg2", "agg3");
  }

  @Test
  void itStaysCleanIfItsAuditPasses() {
    drawAndOpen();
    audits.close(finding(""));
    assertThat(verdict()).isEqualTo(EXCUSED);
  }

  @Test
  void itIsDoubtedIfItsAuditFails() {
    drawAndOpen();
    audits.close(finding("its claim does not follow from its readings"));
    assertThat(verdict()).isEqualTo(DOUBTED);
  }

  @Test
  void itIsDoubtedIfItsAuditLapses() {
    drawAndOpen();
    assertThat(audits.step()).isTrue();
    assertThat(state.window(1).get().getAudits(0).getOutcome()).isEqualTo(Audit.Outcome.LAPSED);
    assertThat(verdict()).isEqualTo(DOUBTED);
  }

  @Test
  void itIsDoubtedIfThereIsNoRoomForItsAudit() {
    state
        .audits()
        .put(
            Audits.newBuilder()
                .addAllAudits(Collections.nCopies(Limits.MAX_ITEMS, Audit.getDefaultInstance()))
                .build());
    draw(EXCUSED);
    assertThat(verdict()).isEqualTo(DOUBTED);
  }
}
