package eve.contracts;

import static eve.contracts.TestMarket.DISPUTE_WINDOWS;
import static org.assertj.core.api.Assertions.assertThat;

import eve.contracts.state.Refusal;
import eve.contracts.state.State;
import eve.ledger.History;
import eve.ledger.Protocol;
import eve.wire.Charge;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Judgement;
import eve.wire.Notice;
import eve.wire.Query;
import eve.wire.Statement;
import eve.wire.WindowRecord;
import eve.wire.ZoneQuery;
import eve.wire.ZoneVerification;
import org.junit.jupiter.api.Test;

class PruningTest {
  private static final int TOO_LATE = DISPUTE_WINDOWS + 744;

  private TestMarket market = new TestMarket(ClockKind.STEPPED, Protocol.NEWEST);
  private TestLedger ledger = market.ledger;

  private void foundAtOne() {
    market = new TestMarket(ClockKind.STEPPED, Protocol.FIRST);
    ledger = market.ledger;
  }

  private boolean isPruned(String prosumer, long window) {
    return ledger.statement(prosumer, window).getPruned();
  }

  /** Stands for so many windows in which nothing happens, and which these zones bill. */
  private void skip(long windows, String... billing) {
    State state = market.state();
    long last = ledger.progress().getVerifiedThrough() + windows;
    market.changeProgress(
        progress ->
            progress
                .setCurrentWindow(last)
                .setDispatchedThrough(last)
                .setVerifiedThrough(last)
                .setBiddingWindow(last + 1)
                .setReadingsWindow(last + 1));

    market.plant(
        state.window(last), ledger.window(1).toBuilder().setWindow(last).clearAwaited().build());
    for (String name : billing) {
      market.plant(
          state.standing(name),
          state.standing(name).get().toBuilder().setBilledThrough(last).build());
    }
    ledger.serve(60);
  }

  private void crowd(long window, int prosumers) {
    for (int id = 0; id < prosumers; id++) {
      market.plant(
          market.state().dispatch(window, "agg1", "q" + id),
          Charge.newBuilder().setAmountMicros(1).build());
    }
  }

  @Test
  void aProsumersLastDispatchOutlastsItsWindow() {
    ledger.accept("p1", ledger.bid("p1", 1, 99, 1));
    market.playWithDispatch(11);
    market.playWithDispatch(12);
    market.play(DISPUTE_WINDOWS - 1);
    assertThat(isPruned("p1", 1)).isTrue();
    assertThat(ledger.statement("p1", 2).getPreviousDispatch().getAmountMicros())
        .as("which checks the next bill")
        .isEqualTo(11);
    market.play(3);
    Statement next = ledger.statement("p1", 8);
    assertThat(market.keysIn(market.state().working(2))).isZero();
    assertThat(next.getPreviousWindow()).isEqualTo(2);
    assertThat(next.getPreviousDispatch().getAmountMicros()).isEqualTo(12);
    assertThat(market.keysIn(market.state().prunedDispatches("agg1"))).isEqualTo(1);
  }

  @Test
  void aReplacedStandingBidStaysWithItsDispatch() {
    ledger.accept("p1", ledger.bid("p1", 1, 99, 1));
    market.playWithDispatch(11);
    ledger.accept("p1", ledger.bid("p1", 2, 99, 2));
    assertThat(ledger.statement("p1", 1).getBid().getSequence()).isEqualTo(1);
    assertThat(ledger.statement("p1", 2).getBid().getSequence()).isEqualTo(2);
  }

  @Test
  void aLateBillsRecordsLastAsLongAsItCanBeDisputed() {
    market.billing.remove("agg1");
    market.play(6);
    market.billing.add("agg1");
    market.bill("agg1");
    assertKeptJustWhileDisputable(0);
  }

  @Test
  void aRevisionThatIsOwedHoldsItsRecordsAndThenLastsLikeABill() {
    market.play(DISPUTE_WINDOWS);
    ledger.accept("m1", ledger.reading("m1", 1, 0, 2));
    market.play(2);
    assertThat(isPruned("p2", 1)).isTrue();
    ledger.accept("agg1", market.nextRevision("p1", 1, 5));
    assertThat(market.state().holds().at(1).get().getHeldAt()).isEqualTo(DISPUTE_WINDOWS + 2);
    assertKeptJustWhileDisputable(1);
  }

  private void assertKeptJustWhileDisputable(int revision) {
    for (int window = 0; window < DISPUTE_WINDOWS; window++) {
      assertThat(market.dispute("p1", 1, revision)).isEqualTo(Code.OK);
      assertThat(isPruned("p1", 1)).isFalse();
      market.play(1);
    }
    assertThat(market.dispute("p1", 1, revision)).isEqualTo(Code.WRONG_STAGE);
    assertThat(isPruned("p1", 1)).isTrue();
  }

  @Test
  void aDeadAggregatorHoldsUpOnlyItsOwnLedger() {
    ledger.accept("p1", ledger.bid("p1", 1, 1, 1));
    ledger.accept("p2", ledger.bid("p2", 1, 1, 1));
    ledger.accept("grid", ledger.bid("grid", 1, 1, 1));
    market.kill("agg2");
    market.play(DISPUTE_WINDOWS + 1);
    assertThat(market.keysIn(market.state().working(1))).isEqualTo(1);
    assertThat(isPruned("p1", 1)).isTrue();
    assertThat(isPruned("p2", 1)).isFalse();
    assertThat(ledger.statement("p2", 1).hasBid()).isTrue();
    market.bill("agg2");
    assertThat(ledger.window(1).getStage()).isEqualTo(WindowRecord.Stage.SETTLED);
    assertThat(ledger.window(1).getUnbilledList()).isEmpty();
  }

  @Test
  void aZoneThatHasYetToBillKeepsItsShareOfTheVerification() {
    market.billing.remove("agg2");
    market.play(1);
    Judgement.Builder judgement = market.state().judgement(1).get().toBuilder();
    judgement.getZonesBuilder(1).setClaimAccepted(true);
    market.plant(market.state().judgement(1), judgement.build());
    Query.Builder own =
        Query.newBuilder()
            .setZoneVerification(ZoneQuery.newBuilder().setAggregator("agg2").setWindow(1));
    ZoneVerification before = ledger.ask("agg2", own, ZoneVerification.parser());
    market.play(DISPUTE_WINDOWS);
    assertThat(market.state().judgement(1).exists()).isFalse();
    assertThat(ledger.ask("agg2", own, ZoneVerification.parser())).isEqualTo(before);
  }

  @Test
  void aWindowWhoseBillingIsGivenUpEndsAndNamesWhoOwedBills() {
    market.kill("agg2");
    market.play(1);
    ledger.accept("m1", ledger.reading("m1", 1, 0, 2));
    skip(TOO_LATE - 1, "agg1", "agg3");
    assertThat(ledger.window(1).getStage()).isEqualTo(WindowRecord.Stage.BILLING);
    ledger.events.clear();
    skip(1, "agg1", "agg3");
    WindowRecord record = ledger.window(1);
    assertThat(record.getStage()).isEqualTo(WindowRecord.Stage.SETTLED);
    assertThat(record.getAwaitedList()).isEmpty();
    assertThat(record.getUnbilledList()).as("agg1 owed a revision").containsExactly("agg1", "agg2");
    assertThat(ledger.events)
        .filteredOn(event -> !History.isClosing(event))
        .map(event -> Refusal.parse(Notice.parser(), event.getNotice()).getWindow())
        .contains(record);
    assertThat(ledger.submit("agg2", market.nextRevision("p2", 1, 0))).isEqualTo(Code.WRONG_STAGE);
    assertThat(market.keysIn(market.state().working(1))).isZero();
    assertThat(market.keysIn(market.state().corrections("agg1"))).isZero();
  }

  @Test
  void aWindowThatEndsAndClosesInOneBlockIsStillAnnounced() {
    market.kill("agg2");
    market.play(1);
    skip(TOO_LATE - 1, "agg1", "agg3");
    ledger.events.clear();
    skip(1, "agg1", "agg3");
    assertThat(market.state().window(1).exists()).isFalse();
    assertThat(ledger.events)
        .filteredOn(event -> !History.isClosing(event))
        .map(event -> Refusal.parse(Notice.parser(), event.getNotice()).getWindow())
        .contains(ledger.window(1));
  }

  @Test
  void aBillOfTheLastMomentCanStillBeChecked() {
    market.kill("agg1");
    market.play(1);
    skip(TOO_LATE - 1, "agg2", "agg3");
    ledger.accept("agg1", market.nextRevision("p1", 1, 0));
    skip(1, "agg2", "agg3");
    assertThat(ledger.submit("agg1", market.nextRevision("p1b", 1, 0))).isEqualTo(Code.WRONG_STAGE);
    assertThat(market.dispute("p1", 1, 0)).isEqualTo(Code.OK);
    assertThat(isPruned("p1", 1)).isFalse();
  }

  @Test
  void aLargeWindowGoesInOneStepOnceItsDispatchesAreKept() {
    market.play(DISPUTE_WINDOWS);
    crowd(1, 3000);
    market.billing.clear();
    market.play(1);
    assertThat(isPruned("p1", 1)).isTrue();
    assertThat(market.keysIn(market.state().prunedDispatches("agg1"))).isBetween(100L, 2900L);
    assertThat(market.keysIn(market.state().dispatches(1, "agg1"))).isEqualTo(3000);
    ledger.serve(3);
    assertThat(market.keysIn(market.state().working(1))).isZero();
    assertThat(market.keysIn(market.state().prunedDispatches("agg1"))).isEqualTo(3000);
  }

  @Test
  void aVoteFinishesAHalfPrunedWindowAndKeepsWhatIsStillNeeded() {
    foundAtOne();
    ledger.accept("p1", ledger.bid("p1", 1, 99, 1));
    market.play(1);
    market.playWithDispatch(12);
    market.play(DISPUTE_WINDOWS - 2);
    crowd(1, 20_000);
    market.play(1);
    ledger.accept("m1", ledger.reading("m1", 2, 0, 2));
    ledger.accept("agg1", market.nextRevision("p1", 2, 0));
    market.voteForTwo();
    assertThat(market.keysIn(market.state().working(1))).isPositive();
    market.play(DISPUTE_WINDOWS - 1);
    assertThat(market.keysIn(market.state().working(1))).isZero();
    assertThat(market.dispute("p1", 2, 1)).isEqualTo(Code.OK);
    assertThat(isPruned("p1", 2)).isFalse();
    market.play(2);
    assertThat(isPruned("p1", 5)).isTrue();
    assertThat(ledger.statement("p1", 9).getPreviousDispatch().getAmountMicros()).isEqualTo(12);
  }

  @Test
  void aVoteEndsTheWindowsThatProtocolOneLeftInBilling() {
    foundAtOne();
    market.kill("agg2");
    market.play(1);
    skip(TOO_LATE, "agg1", "agg3");
    assertThat(isPruned("p2", 1)).isTrue();
    assertThat(ledger.window(1).getStage()).isEqualTo(WindowRecord.Stage.BILLING);
    market.voteForTwo();
    skip(DISPUTE_WINDOWS + 1, "agg1", "agg3");
    assertThat(ledger.window(1).getStage()).isEqualTo(WindowRecord.Stage.SETTLED);
    assertThat(ledger.window(1).getUnbilledList()).containsExactly("agg2");
  }
}
