package eve.contracts;

import static eve.contracts.TestLedger.HOUR;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import eve.contracts.state.State;
import eve.genesis.MarketRules;
import eve.wire.BusPowers;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Operation;
import eve.wire.PricingExclusion;
import eve.wire.SealedReading;
import eve.wire.WindowRecord;
import java.util.List;
import org.junit.jupiter.api.Test;

class WindowClockTest {
  private static final long MINUTE = 60_000;
  private final TestLedger ledger =
      new TestLedger(ClockKind.WALL, MarketRules.defaults().toBuilder().setDisputeWindows(2));

  @Test
  void blockTimeEndsTheThreeStages() {
    assertThat(ledger.progress().getNextDeadlineMillis())
        .isEqualTo(TestLedger.START.toEpochMilli() + 36 * MINUTE);
    ledger.jumpTo(36 * MINUTE - 2);
    ledger.accept("p1", ledger.bid("p1", 1, 1, 1));
    assertThat(ledger.submit("p1", ledger.bid("p1", 1, 1, 2))).isEqualTo(Code.BIDDING_CLOSED);
    assertThat(ledger.window(1).getStage()).isEqualTo(WindowRecord.Stage.PRICING);
    ledger.price();
    ledger.serve(40);
    assertThat(ledger.window(1).getStage()).isEqualTo(WindowRecord.Stage.DISPATCH);
    assertThat(ledger.submit("m1", ledger.reading("m1", 1, 0, 1))).isEqualTo(Code.WRONG_STAGE);
    ledger.jumpTo(HOUR - 1000);
    ledger.jumpTo(HOUR);
    assertThat(ledger.window(1).getStage()).isEqualTo(WindowRecord.Stage.DELIVERY);
    ledger.accept("m1", ledger.reading("m1", 1, 0, 1));
    assertThat(ledger.submit("m1", ledger.reading("m1", 1, 0, 2))).isEqualTo(Code.ALREADY_DONE);
    ledger.serve(31);
    ledger.jumpTo(HOUR + 36 * MINUTE);
    ledger.price();
    ledger.finishDispatch();
    ledger.jumpTo(2 * HOUR);
    ledger.serve(31);
    ledger.jumpTo(2 * HOUR + 12 * MINUTE);
    assertThat(ledger.submit("down1", ledger.reading("down1", 1, 0, 2)))
        .isEqualTo(Code.READINGS_CLOSED);
    ledger.accept("m1", ledger.reading("m1", 1, 1, 1));
    assertThat(ledger.statement("p1", 1).getReadings().getPartsList())
        .extracting(SealedReading::getLate)
        .containsExactly(false, true);
  }

  @Test
  void aWindowThatRunsOutOfTimeNamesWhomItWaitedFor() {
    ledger.jumpTo(36 * MINUTE);
    List.of("agg0", "agg1", "agg2").forEach(name -> ledger.accept(name, ledger.idlePricing()));
    ledger.jumpTo(59 * MINUTE);
    assertThat(ledger.window(1).getFellBack()).isTrue();
    assertThat(ledger.window(1).getUnansweredList()).containsExactly("agg3");
    assertThat(ledger.window(1).getFinesList()).isEmpty();
  }

  @Test
  void aSilentAggregatorIsLeftOutAtTheTimeOutAndNotFined() {
    ledger.jumpTo(36 * MINUTE);
    List.of("agg0", "agg1", "agg2").forEach(name -> ledger.accept(name, ledger.idlePricing()));
    ledger.serve(29);
    assertThat(ledger.progress().getPricingRound()).isEqualTo(1);
    ledger.serve(1);
    assertThat(ledger.submit("agg3", ledger.idlePricing())).isEqualTo(Code.FORBIDDEN);
    ledger.price();
    assertThat(ledger.window(1).getFellBack()).isFalse();
    assertThat(ledger.window(1).getClearing().getLeftOutList())
        .extracting(PricingExclusion::getAggregator)
        .containsExactly("agg3");
    assertThat(ledger.window(1).getFinesList()).isEmpty();
  }

  @Test
  void anOutageIsNobodysSilence() {
    ledger.jumpTo(36 * MINUTE);
    ledger.accept("agg0", ledger.idlePricing());
    ledger.jumpTo(50 * MINUTE);
    assertThat(ledger.progress().getPricingRound()).isEqualTo(1);
    List.of("agg1", "agg2", "agg3").forEach(name -> ledger.accept(name, ledger.idlePricing()));
    ledger.price();
    assertThat(ledger.window(1).getClearing().getLeftOutList()).isEmpty();
  }

  @Test
  void missedWindowsFallBackWithoutBlameAndAreSettledInOrder() {
    ledger.jumpTo(36 * MINUTE);
    ledger.jumpTo(300 * HOUR + 20 * MINUTE);
    assertThat(ledger.progress().getTiming()).isTrue();
    ledger.serve(10);
    assertThat(ledger.progress().getDispatchedThrough()).isEqualTo(300);
    ledger.accept("down1", ledger.reading("down1", 1, 0, 2));
    ledger.serve(11 * 60);
    int billed = 0;
    for (int second = 0; second < 400; second++) {
      ledger.serve(1);
      assertThat(ledger.progress().getVerifiedThrough()).isGreaterThanOrEqualTo(billed);
      billed = (int) ledger.progress().getVerifiedThrough();
    }
    assertThat(billed).isGreaterThan(2);
    for (int window = 1; window <= billed; window++) {
      assertThat(ledger.window(window).getFellBack()).isTrue();
      assertThat(ledger.window(window).getPricesList()).containsExactly(0.1, 0.1);
      assertThat(ledger.window(window).getClearing().getLeftOutList()).isEmpty();
      assertThat(ledger.window(window).getFinesList()).isEmpty();
    }
    assertThat(
            ledger.submit(
                "agg1",
                Operation.newBuilder().setPostVerifiedTotals(BusPowers.newBuilder().setWindow(2))))
        .isEqualTo(Code.WRONG_STAGE);
  }

  @Test
  void anOutageAcrossTheCloseOfReadingsCostsNoReading() {
    ledger.jumpTo(2 * HOUR);
    ledger.serve(60);
    ledger.jumpTo(2 * HOUR + 15 * MINUTE);
    ledger.serve(11 * 60);
    ledger.accept("down1", ledger.reading("down1", 1, 0, 2));
    ledger.serve(60);
    assertThat(ledger.progress().getReadingsWindow()).isEqualTo(2);
  }

  @Test
  void nobodyDrivesTheWallClock() {
    assertThat(
            ledger.submit("admin0", Operation.newBuilder().setCloseBidding(TestLedger.number(1))))
        .isEqualTo(Code.FORBIDDEN);
  }

  @Test
  void workingDataLeavesTheStateAndBillsAndPricesStay() {
    TestLedger stepped =
        new TestLedger(
            ClockKind.STEPPED,
            MarketRules.defaults().toBuilder().setDisputeWindows(2).setRoundTimeoutSeconds(1));
    for (int window = 1; window <= 3; window++) {
      stepped.accept("p1", stepped.bid("p1", window, window, 1));
      stepped.deliver();
      stepped.closeReadings();
      stepped.verifyInSilence();
      stepped.accept(
          "agg1",
          Operation.newBuilder()
              .setPostBills(TestLedger.charges(window, stepped.charge("agg1", "p1", 7))));
      stepped.finishBilling();
    }
    stepped.serve(2);
    assertThat(stepped.state.values.keySet())
        .noneMatch(
            key -> key.startsWith(ByteString.copyFrom(new State(stepped.state).working(1).key())));
    assertThat(stepped.statement("p1", 2).hasBid()).isTrue();
    assertThat(stepped.statement("p1", 1).getBillsCount()).isEqualTo(1);
    assertThat(stepped.window(1).getPricesCount()).isEqualTo(2);
  }
}
