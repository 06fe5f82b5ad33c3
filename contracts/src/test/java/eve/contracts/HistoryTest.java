package eve.contracts;

import static eve.contracts.TestMarket.DISPUTE_WINDOWS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import eve.contracts.state.State;
import eve.ledger.History;
import eve.ledger.Limits;
import eve.ledger.NotKept;
import eve.ledger.Protocol;
import eve.ledger.Transaction;
import eve.wire.Amendments;
import eve.wire.Bills;
import eve.wire.Charge;
import eve.wire.ClockKind;
import eve.wire.ClosedRecord;
import eve.wire.Code;
import eve.wire.Empty;
import eve.wire.Query;
import eve.wire.Statement;
import eve.wire.StatementsQuery;
import eve.wire.WindowRecord;
import eve.wire.ZoneQuery;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Closed bills and windows leave the state, and are still read. */
class HistoryTest {
  private final TestMarket market = new TestMarket(ClockKind.STEPPED, Protocol.NEWEST);
  private final TestLedger ledger = market.ledger;

  private static List<ByteString> closedKeys(TestLedger of) {
    return of.events.stream()
        .flatMap(event -> History.closedBy(event).stream())
        .map(ClosedRecord::getKey)
        .toList();
  }

  @Test
  void aClosedWindowReadsAsBeforeAndCannotBeDisputed() {
    market.play(2);
    Statement statement = ledger.statement("p1", 1);
    WindowRecord record =
        ledger.ask("p1", Query.newBuilder().setWindow(TestLedger.number(1)), WindowRecord.parser());
    Query.Builder zone =
        Query.newBuilder()
            .setZoneAccount(ZoneQuery.newBuilder().setWindow(1).setAggregator("agg1"));
    ByteString account = ledger.ask("agg1", zone).getValue();
    market.play(DISPUTE_WINDOWS + 1);
    assertThat(market.state().bills(1, "agg1", "p1").exists()).isFalse();
    assertThat(market.state().window(1).exists()).isFalse();
    assertThat(market.state().zoneAccount(1, "agg1").exists()).isFalse();
    assertThat(ledger.statement("p1", 1).getBillsList())
        .isNotEmpty()
        .isEqualTo(statement.getBillsList());
    assertThat(
            ledger.ask(
                "p1", Query.newBuilder().setWindow(TestLedger.number(1)), WindowRecord.parser()))
        .isEqualTo(record);
    assertThat(ledger.ask("agg1", zone).getValue()).isNotEmpty().isEqualTo(account);
    assertThat(market.dispute("p1", 1, 0)).isEqualTo(Code.WRONG_STAGE);
    assertThat(closedKeys(ledger)).doesNotHaveDuplicates();
  }

  @Test
  void aCopyWithoutThatHistoryNeverSaysThatThereWasNoBill() {
    market.play(DISPUTE_WINDOWS + 3);
    ledger.state.history.clear();
    assertThatThrownBy(() -> ledger.statement("p1", 1))
        .isInstanceOf(NotKept.class)
        .hasMessage("window 1");
    for (Query.Builder query :
        List.of(
            Query.newBuilder().setWindow(TestLedger.number(1)),
            Query.newBuilder().setSupplierPrices(TestLedger.number(1)),
            Query.newBuilder()
                .setZoneAccount(ZoneQuery.newBuilder().setWindow(1).setAggregator("agg1")),
            Query.newBuilder()
                .setStatements(StatementsQuery.newBuilder().setWindow(1).setAggregator("agg1")))) {
      assertThatThrownBy(() -> ledger.ask("agg1", query)).isInstanceOf(NotKept.class);
    }
    assertThat(ledger.statement("p1", DISPUTE_WINDOWS + 3).getBillsList()).isNotEmpty();
  }

  @Test
  void theStateDoesNotGrowWithTheWindows() {
    // Verification remembers each hour of the day.
    market.play(24);
    long keys = keysOnceTransactionsHaveLapsed();
    market.play(4 * DISPUTE_WINDOWS);
    assertThat(keysOnceTransactionsHaveLapsed()).isEqualTo(keys);
  }

  private long keysOnceTransactionsHaveLapsed() {
    ledger.timeMillis += 2 * Limits.MAX_LIFETIME_MILLIS;
    ledger.block();
    ledger.block();
    assertThat(market.keysIn(market.state().answered())).isZero();
    return ledger.state.values.size();
  }

  @Test
  void aTransactionIsRememberedForAsLongAsItIsTimely() {
    Transaction tick = ledger.sign("agg1", TestLedger.tick());
    assertThat(ledger.block(tick)).hasSize(1);
    ledger.timeMillis = tick.expiryMillis() + Limits.EXPIRY_GRACE_MILLIS - 2;
    ledger.block();
    assertThat(ledger.block(tick)).isEmpty();
    assertThat(ledger.contracts.remembers(tick, ledger.state)).isTrue();
    ledger.timeMillis += 66_000;
    ledger.block();
    assertThat(ledger.contracts.remembers(tick, ledger.state)).isFalse();
  }

  @Test
  void manyBillsGoOverSeveralBlocksAndAreReadMeanwhile() {
    market.play(1);
    for (int id = 0; id < 5000; id++) {
      market.plant(
          market.state().bills(1, "agg1", "q" + id),
          Bills.newBuilder().addRevisions(Charge.newBuilder().setAmountMicros(id)).build());
    }
    ledger.serve(1);
    market.play(DISPUTE_WINDOWS - 1);
    market.billing.clear();
    market.play(1);
    assertThat(market.keysIn(market.state().bills("agg1").at(1))).isBetween(1L, 4999L);
    assertThat(ledger.statement("p1", 1).getBillsCount()).isEqualTo(1);
    ledger.serve(3);
    assertThat(market.keysIn(market.state().bills("agg1").at(1))).isZero();
    assertThat(closedKeys(ledger)).doesNotHaveDuplicates().hasSizeGreaterThan(5000);
  }

  @Test
  void theBillsOfProtocolOneFollowAfterTheVote() {
    TestMarket old = new TestMarket(ClockKind.STEPPED, Protocol.FIRST);
    old.play(3 * DISPUTE_WINDOWS);
    assertThat(old.ledger.state.history).isEmpty();
    old.voteForTwo();
    old.play(2 * DISPUTE_WINDOWS);
    assertThat(old.state().bills(1, "agg1", "p1").exists()).isFalse();
    assertThat(old.ledger.statement("p1", 1).getBills(0).getAmountMicros()).isEqualTo(7);
  }

  /** The ledger of these tests audits the money after every block. */
  @Test
  void aCommunitysFeesStillAddUpAndItsTotalsOutlastTheForecast() {
    TestCommunity village =
        SettlementTest.village(
            ClockKind.STEPPED,
            TestCommunity.terms().setCorrectionsSeconds(7200).setDisputeSeconds(7200));
    for (int played = 0; played < 15 * 24 + 3; played++) {
      long window = village.deliver(Map.of());
      village.read(window, "taker", -0.5, -0.5);
      village.closeAndSettle();
    }
    State state = new State(village.ledger.state);
    assertThat(state.pruning("agg1").get().getTaxMicros()).isPositive();
    assertThat(state.historyThrough("agg1")).isGreaterThan(350);
    assertThat(state.historyThrough(State.GLOBAL)).isEqualTo(3);
    assertThat(village.lines("taker", 1)).isNotEmpty();
    assertThat(
            village
                .ledger
                .ask(
                    "agg1",
                    Query.newBuilder().setAmendments(Empty.getDefaultInstance()),
                    Amendments.parser())
                .getFirstMeteredWindow())
        .isEqualTo(1);
  }
}
