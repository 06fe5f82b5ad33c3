package eve.contracts;

import static eve.contracts.TestCommunity.op;
import static org.assertj.core.api.Assertions.assertThat;

import eve.billing.ZoneSums;
import eve.wire.Audit;
import eve.wire.Audits;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Empty;
import eve.wire.Motion;
import eve.wire.Operation;
import eve.wire.Query;
import eve.wire.Ruling;
import eve.wire.StatementsQuery;
import eve.wire.ZoneTotals;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** What follows when the utility's audit of a zone's totals fails, or does not come. */
class TotalsAuditTest {
  private final TestCommunity community =
      SettlementTest.village(
          ClockKind.STEPPED,
          TestCommunity.terms().setCorrectionsSeconds(3 * 3600).setDisputeSeconds(3 * 3600));
  private final TestLedger ledger = community.ledger;

  private List<Audit> due() {
    return ledger
        .ask("agg0", Query.newBuilder().setAudits(Empty.getDefaultInstance()), Audits.parser())
        .getAuditsList();
  }

  private Code readFile() {
    return ledger
        .ask(
            "agg0",
            Query.newBuilder()
                .setAuditFile(
                    StatementsQuery.newBuilder()
                        .setWindow(1)
                        .setAggregator("agg1")
                        .setOfTotals(true)))
        .getCode();
  }

  private void settleWhileTheUtilityIsAway() {
    community.utilityAnswers = false;
    community.deliver(Map.of());
    community.read(1, "taker", -8, -8);
    community.closeAndSettle();
    ledger.serve(21);
    community.utilityAnswers = true;
  }

  @Test
  void totalsThatFailAreAskedForAgainAndAVoteStrikesThem() {
    community.deliver(Map.of());
    community.read(1, "taker", -8, -8);
    ledger.closeReadings();
    ZoneTotals.Builder invented = community.totals("agg1", 1);
    invented.getIntervalsBuilder(0).setSurplusMwh(900_000_000).setExportMwh(900_000_000);
    ledger.accept("agg1", op().setPostTotals(invented));
    community.settle(1);
    assertThat(ledger.balance("agg0")).isNegative();

    ledger.serve(21);
    assertThat(ZoneSums.unconfirmed(ledger.window(1)))
        .containsExactly(Map.entry("agg1", Audit.Outcome.FAILED));
    assertThat(community.state().corrections("agg1").list()).hasSize(1);
    ledger.carry(Motion.newBuilder().setRuling(Ruling.newBuilder().setHold(1).setUphold(true)));
    assertThat(ledger.balance("agg0")).isZero();
    community.settle(1);
    assertThat(ledger.balance("agg0")).isEqualTo(8 * 250_000);
  }

  @Test
  void theUtilityCatchesUpOnWhatItMissedAndNothingIsSettledAgain() {
    settleWhileTheUtilityIsAway();

    assertThat(ZoneSums.unconfirmed(ledger.window(1)))
        .as("also of zones that the operator has not read")
        .containsOnlyKeys(TestCommunity.ZONES)
        .containsValue(Audit.Outcome.LAPSED);
    assertThat(ledger.progress().getTiming()).isFalse();
    assertThat(community.state().corrections("agg1").list()).isEmpty();
    assertThat(readFile()).isEqualTo(Code.OK);

    due().forEach(audit -> ledger.accept("agg0", community.finding(audit.getAggregator(), 1, "")));

    assertThat(ZoneSums.unconfirmed(ledger.window(1))).isEmpty();
    assertThat(ledger.window(1).getSettlement().getNumber()).isEqualTo(1);
    assertThat(due()).isEmpty();
    assertThat(readFile()).isEqualTo(Code.FORBIDDEN);
  }

  @Test
  void aLateFailureHasTheTotalsPostedAgainWithoutAFine() {
    settleWhileTheUtilityIsAway();

    ledger.accept("agg0", community.finding("agg1", 1, "its opening cannot be read"));

    assertThat(community.state().corrections("agg1").list()).hasSize(1);
    assertThat(ledger.window(1).getFinesList()).isEmpty();
  }

  @Test
  void aFindingOnEarlierTotalsPassesNoLaterOnes() {
    settleWhileTheUtilityIsAway();
    Operation.Builder stale = community.finding("agg1", 1, "");
    community.utilityAnswers = false;
    community.read(1, "taker", -6, -6);
    community.settle(1);

    assertThat(ledger.attempt("agg0", stale).getCode()).isEqualTo(Code.WRONG_STAGE);
    ledger.accept("agg0", community.finding("agg1", 1, ""));
  }

  @Test
  void aLapsedAuditEndsWithItsWindow() {
    settleWhileTheUtilityIsAway();

    community.play(4);

    assertThat(community.state().community().lapsedAudits().list()).isEmpty();
    assertThat(ledger.attempt("agg0", community.finding("agg1", 1, "")).getCode())
        .isEqualTo(Code.WRONG_STAGE);
  }
}
