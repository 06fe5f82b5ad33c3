package eve.contracts;

import static eve.contracts.TestLedger.HOUR;
import static eve.contracts.TestMarket.DISPUTE_WINDOWS;
import static org.assertj.core.api.Assertions.assertThat;

import eve.ledger.Protocol;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Operation;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Window 1 is billed, and then the ledger is down until windows 2 to 11 are over. */
class OutageTest {
  private static final long LAST_MISSED = 11;

  private TestMarket market = new TestMarket(ClockKind.WALL, Protocol.NEWEST);

  private void goDown() {
    market.runUntilVerified(1);
    market.ledger.jumpTo((LAST_MISSED + 1) * HOUR + HOUR / 2);
  }

  private long timeOuts() {
    return LongStream.rangeClosed(2, LAST_MISSED)
        .mapToObj(market.ledger::window)
        .filter(
            record ->
                record.getVerificationEndedMillis() - record.getVerificationStartedMillis() > 4000)
        .count();
  }

  @Test
  void sensorsHaveAllTheirTimeForTheMissedWindows() {
    goDown();
    market.ledger.serve(71);
    assertThat(market.read("down1", 2)).isEqualTo(Code.OK);
    market.ledger.serve(1);
    assertThat(market.read("down1", 2)).isEqualTo(Code.READINGS_CLOSED);
  }

  @Test
  void theMissedWindowsTakeReadingsAndDisputesForTheWholePeriodAndThenGo() {
    goDown();
    market.runUntilVerified(LAST_MISSED + DISPUTE_WINDOWS);
    for (long window = 2; window <= LAST_MISSED; window++) {
      assertThat(List.of(market.read("m1", window), market.dispute("p1", window, 0)))
          .containsOnly(Code.OK);
      assertThat(market.ledger.statement("p1", window).getPruned()).isFalse();
    }
    market.runUntilVerified(LAST_MISSED + DISPUTE_WINDOWS + 1);
    for (long window = 1; window <= LAST_MISSED; window++) {
      assertThat(market.read("m1", window)).isEqualTo(Code.READINGS_CLOSED);
      assertThat(market.dispute("p1", window, 0)).isEqualTo(Code.WRONG_STAGE);
      assertThat(market.keysIn(market.state().working(window))).isZero();
    }
  }

  @Test
  void aBillFromBeforeKeepsWhatWasLeftOfItsTime() {
    goDown();
    market.runUntilVerified(LAST_MISSED + DISPUTE_WINDOWS - 1);
    assertThat(market.dispute("p1", 1, 0)).isEqualTo(Code.OK);
    market.runUntilVerified(LAST_MISSED + DISPUTE_WINDOWS);
    assertThat(market.dispute("p1", 1, 0)).isEqualTo(Code.WRONG_STAGE);
  }

  @Test
  void outagesThatKeepComingDoNotStopPruning() {
    for (long window = 2; window <= 20; window += 3) {
      market.ledger.jumpTo((window + 1) * HOUR + HOUR / 2);
      market.runUntilVerified(window + 1);
    }
    assertThat(market.state().prunedThrough("agg1")).isGreaterThan(9);
  }

  @Test
  void aFormerProsumersAccountStaysOpenWhileItsBillCanChange() {
    market.runUntilVerified(1);
    market.ledger.accept("admin1", Operation.newBuilder().setRevoke(TestLedger.name("p1")));
    goDown();
    market.runUntilVerified(LAST_MISSED);
    Operation.Builder close = Operation.newBuilder().setCloseAccount(TestLedger.name("p1"));
    assertThat(market.ledger.submit("agg1", close)).isEqualTo(Code.WRONG_STAGE);
    market.runUntilVerified(LAST_MISSED + DISPUTE_WINDOWS + 1);
    market.ledger.accept("agg1", close);
  }

  @Test
  void anAggregatorHasAWindowToBillBeforeADispatchCanBeDisputed() {
    TestLedger ledger = market.ledger;
    ledger.accept("p1", ledger.bid("p1", 1, 1, 1));
    ledger.jumpTo(HOUR * 6 / 10);
    ledger.price();
    ledger.accept(
        "agg1",
        Operation.newBuilder()
            .setPostDispatch(TestLedger.charges(1, ledger.charge("agg1", "p1", 9))));
    market.billing.remove("agg1");
    ledger.jumpTo(5 * HOUR + HOUR / 2);
    market.runUntilVerified(4);
    assertThat(market.dispute("p1", 1, 0)).isEqualTo(Code.WRONG_STAGE);
    market.runUntilVerified(6);
    assertThat(market.dispute("p1", 1, 0)).isEqualTo(Code.OK);
  }

  @Test
  void aDeadAggregatorIsWaitedForInTheFirstMissedWindowAndTheLast() {
    goDown();
    market.kill("agg3");
    market.runUntilVerified(LAST_MISSED);
    assertThat(timeOuts()).isEqualTo(2);
    assertThat(market.ledger.window(5).getVerdict().getUnverifiedZonesList()).contains(3);
  }

  @Test
  void anAggregatorThatShowsLifeIsWaitedForAgain() {
    goDown();
    market.kill("agg3");
    market.runUntilVerified(4);
    market.ledger.accept("agg3", TestLedger.tick());
    market.reporting.add("agg3");
    market.runUntilVerified(LAST_MISSED);
    assertThat(timeOuts()).isEqualTo(1);
    assertThat(market.state().report(5, 3).exists()).isTrue();
  }

  @Test
  void protocolOneClosesTheMissedWindowsAtOnceAndAVoteSavesTheRest() {
    market = new TestMarket(ClockKind.WALL, Protocol.FIRST);
    goDown();
    market.kill("agg3");
    market.runUntilVerified(7);
    assertThat(market.ledger.progress().hasClosedThrough()).isFalse();
    assertThat(List.of(market.read("m1", 4), market.read("m1", 5)))
        .containsExactly(Code.READINGS_CLOSED, Code.OK);
    market.voteForTwo();
    market.runUntilVerified(LAST_MISSED + 1);
    assertThat(List.of(market.read("m1", 4), market.read("m1", 5)))
        .containsExactly(Code.READINGS_CLOSED, Code.OK);
    assertThat(timeOuts()).isEqualTo(LAST_MISSED - 1);
  }
}
