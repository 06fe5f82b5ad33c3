package eve.contracts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import eve.bids.BidCodec;
import eve.bids.BidKind;
import eve.contracts.account.Money;
import eve.contracts.state.State;
import eve.crypto.Attributes;
import eve.crypto.Role;
import eve.genesis.MarketRules;
import eve.ledger.Limits;
import eve.wire.BusPowers;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Enrolee;
import eve.wire.Hold;
import eve.wire.Operation;
import eve.wire.PricingExclusion;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What one member may take of the things that all depend on. */
class GreedTest {
  private final TestLedger ledger = new TestLedger(ClockKind.STEPPED);

  /** Returns a bid of p1 whose box is padded to a length. */
  static Operation.Builder paddedBid(TestLedger ledger, long first, long last, int length) {
    Operation.Builder bid = ledger.bid("p1", first, last, 1);
    ByteString box = bid.getSubmitBid().getSealed();
    int padding = length - BidCodec.maxEncodedLength(BidKind.LOAD, 2);
    bid.getSubmitBidBuilder().setSealed(box.concat(ByteString.copyFrom(new byte[padding])));
    return bid;
  }

  private long weight(Operation.Builder operation) {
    return ledger.contracts.weight(ledger.sign("p1", operation));
  }

  @Test
  void aStandingBidMayBePaddedOnlyAsFarAsSomeKindIs() {
    for (BidKind kind : BidKind.values()) {
      int length =
          Math.max(BidCodec.maxEncodedLength(kind, 2), BidCodec.maxEncodedLength(BidKind.LOAD, 2));
      assertThat(weight(paddedBid(ledger, 1, 9, length))).isLessThan(8192);
    }
    assertThat(weight(paddedBid(ledger, 1, 1, 32_000))).isLessThan(40_000);
    assertThat(weight(paddedBid(ledger, 1, 9, 32_000))).isGreaterThan(Limits.MAX_OPERATION_WEIGHT);
  }

  @Test
  void aPostThatReadsTheWholeRegisterIsNeverLight() {
    assertThat(weight(Operation.newBuilder().setPostVerifiedTotals(BusPowers.getDefaultInstance())))
        .isEqualTo(4 << 20);
  }

  @Test
  void oneAggregatorsHeldCreditsLeaveRoomInEscrowForDisputesAndForOthers() {
    Money money = new Money(new State(ledger.state));
    long most = Limits.MAX_AMOUNT_MICROS;
    long last = 0;
    for (int credit = 0; credit < 10; credit++) {
      last = money.hold(Hold.Reason.UNCONFIRMED_CREDIT, 1, "agg1", "p1", most);
    }
    money.settle(money.openHold(last), true);
    money.hold(Hold.Reason.UNCONFIRMED_CREDIT, 1, "agg1", "p1", most);

    assertThat(money.hold(Hold.Reason.DISPUTED_BILL, 1, "agg1", "p1", 10_000_000_000L))
        .isPositive();
    assertThatThrownBy(() -> money.hold(Hold.Reason.DISPUTED_BILL, 1, "agg1", "p1", most))
        .hasMessage("agg1 has too much in escrow");
    assertThat(money.hold(Hold.Reason.UNCONFIRMED_CREDIT, 1, "agg2", "p2", most)).isPositive();
    assertThatThrownBy(() -> money.hold(Hold.Reason.UNCONFIRMED_CREDIT, 1, "agg1", "p1", 1))
        .hasMessage("agg1 has too much in escrow");
  }

  @Test
  void anOrganisationEnrolsOnlySoManyProsumers() {
    State state = new State(ledger.state);
    for (int enrolled = 2; enrolled < Limits.MAX_PROSUMERS - 1; enrolled++) {
      state.nextId("prosumer of agg1");
    }
    ledger.state.apply(state.overlay().finish(2, List.of()));

    assertThat(List.of(enrol("last", 1), enrol("one-more", 1), enrol("elsewhere", 2)))
        .containsExactly(Code.OK, Code.OUT_OF_RANGE, Code.OK);
  }

  @ParameterizedTest
  @ValueSource(ints = {10, 12})
  void anAggregatorsDelaysAddUpUntilItIsLeftOutInTimeForTheRestToClear(int seconds) {
    // Pricing has 108 s, of which one may waste 60, and agg3 has wasted 49 in earlier rounds.

    TestLedger wall =
        new TestLedger(
            ClockKind.WALL, MarketRules.defaults().toBuilder().setPricingClosePercent(63));
    wall.jumpTo(TestLedger.HOUR * 6 / 10);
    State before = new State(wall.state);
    before.keptWaiting(1, "agg3").put(TestLedger.counter(49_000));
    wall.state.apply(before.overlay().finish(2, List.of()));

    List.of("agg0", "agg1", "agg2").forEach(name -> wall.accept(name, wall.idlePricing()));
    wall.serve(seconds);
    wall.submit("agg3", wall.idlePricing());
    wall.price();

    assertThat(wall.window(1).getFellBack()).isFalse();
    assertThat(wall.window(1).getClearing().getLeftOutList())
        .extracting(PricingExclusion::getAggregator)
        .isEqualTo(seconds == 10 ? List.of() : List.of("agg3"));
    assertThat(new State(wall.state).keptWaiting(1, "agg3").get().getValue() / 1000)
        .isEqualTo(seconds == 10 ? 59 : 49);
  }

  private Code enrol(String id, int zone) {
    ByteString certificate =
        ledger.issue(new Attributes(Role.PROSUMER, id, "agg" + zone, zone + 1, "load"));
    return ledger.submit(
        "admin" + zone, TestLedger.enrol(Enrolee.newBuilder().setCertificate(certificate)));
  }
}
