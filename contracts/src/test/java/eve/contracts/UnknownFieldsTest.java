package eve.contracts;

import static org.assertj.core.api.Assertions.assertThat;

import eve.contracts.state.State;
import eve.ledger.Limits;
import eve.ledger.Padding;
import eve.ledger.Transaction;
import eve.release.ReleasedLedger;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Empty;
import eve.wire.Motion;
import eve.wire.Operation;
import eve.wire.Proposal;
import eve.wire.Query;
import eve.wire.Result;
import eve.wire.TransactionBody;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What becomes of a field that this release does not know. */
class UnknownFieldsTest {
  private static Operation.Builder paddedMotion(int bytes) {
    return Operation.newBuilder()
        .setPropose(
            Motion.newBuilder().setTreasurer("admin1").setUnknownFields(Padding.fields(bytes)));
  }

  @Test
  void fromProtocolTwoARequestWithOneIsRefusedAndTheFieldNamed() throws Exception {
    TestLedger ledger = new TestLedger(ClockKind.STEPPED);
    TransactionBody.Builder body =
        TransactionBody.parseFrom(ledger.sign("admin0", TestLedger.tick()).signed().getBody())
            .toBuilder();
    Transaction inBody =
        Transaction.sign(
            ledger.identities.get("admin0").signingKey(),
            body.setUnknownFields(Padding.fields(4)).build());

    assertNames(ledger.attempt("admin0", paddedMotion(4)), "Motion");
    assertNames(ledger.block(inBody).get(0).getResult(), "TransactionBody");
    assertNames(
        ledger.ask(
            "p1",
            Query.newBuilder().setProgress(Empty.newBuilder().setUnknownFields(Padding.fields(4)))),
        "Empty");
  }

  private static void assertNames(Result result, String message) {
    assertThat(result.getCode()).isEqualTo(Code.MALFORMED);
    assertThat(result.getMessage()).startsWith("field 2048 of " + message + " is unknown");
  }

  @Test
  void underProtocolOneItIsStoredAsItCame() throws Exception {
    TestLedger ledger = new TestLedger(ReleasedLedger.everyOperation());

    ledger.accept("admin0", paddedMotion(400));

    assertThat(new State(ledger.state).proposals().list())
        .map(Proposal::getMotion)
        .contains(paddedMotion(400).getPropose());
  }

  @Test
  void aBlockKeepsOnlySoMuchDecodedAndWritesTheSameBytes() {
    State state = new State(new MemoryState());
    Proposal heavy = Proposal.newBuilder().setUnknownFields(Padding.fields(100_000)).build();

    IntStream.range(0, 8).forEach(id -> state.proposals().at(id).put(heavy));

    assertThat(state.proposals().at(0).get()).isSameAs(heavy);
    assertThat(state.proposals().at(7).get()).isNotSameAs(heavy).isEqualTo(heavy);
    assertThat(state.overlay().finish(1, List.of()).writes().values())
        .hasSize(8)
        .containsOnly(Optional.of(heavy.toByteString()));
  }

  @Test
  void aPaddedOperationIsTooHeavyAndAVoteIsNeverLight() {
    TestLedger ledger = new TestLedger(ClockKind.STEPPED);

    assertThat(ledger.contracts.weight(ledger.sign("admin0", paddedMotion(100_000))))
        .isGreaterThan(Limits.MAX_OPERATION_WEIGHT);
    assertThat(
            ledger.contracts.weight(
                ledger.sign("admin0", Operation.newBuilder().setApprove(TestLedger.counter(1)))))
        .isEqualTo(4 << 20);
    assertThat(ledger.contracts.weight(ledger.sign("p1", ledger.bid("p1", 1, 1, 1))))
        .isLessThan(4096);
  }
}
