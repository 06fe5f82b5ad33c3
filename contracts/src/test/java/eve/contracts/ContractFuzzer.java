package eve.contracts;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.api.FuzzedDataProvider;
import com.google.protobuf.ByteString;
import eve.contracts.state.State;
import eve.crypto.Attributes;
import eve.crypto.Role;
import eve.genesis.MarketRules;
import eve.ledger.Execution;
import eve.ledger.SignedRead;
import eve.ledger.Transaction;
import eve.wire.BoundaryPost;
import eve.wire.BusPowers;
import eve.wire.Charges;
import eve.wire.ClaimPost;
import eve.wire.ClockKind;
import eve.wire.Dispute;
import eve.wire.Enrolee;
import eve.wire.Operation;
import eve.wire.Query;
import eve.wire.ReportPost;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Jazzer's target. At some stage of a window, members sign mangled copies of real operations and
 * queries, and then time passes. Nothing may be thrown, differ between runs, or lose money.
 */
public final class ContractFuzzer {
  private record Sample(String who, Operation operation) {}

  private record Stage(Map<ByteString, ByteString> state, long timeMillis, List<Sample> samples) {}

  private static final TestLedger LEDGER =
      new TestLedger(
          ClockKind.STEPPED, MarketRules.defaults().toBuilder().setRoundTimeoutSeconds(2));
  private static final List<Stage> STAGES = new ArrayList<>();

  private ContractFuzzer() {}

  public static void fuzzerInitialize() {
    LEDGER.accept("grid", LEDGER.bid("grid", 1, 9, 1));
    remember(
        sample("p1", LEDGER.bid("p1", 1, 2, 1)),
        sample("admin0", Operation.newBuilder().setCredit(TestLedger.payment("agg2", 5))),
        sample("p1", Operation.newBuilder().setWithdrawFunds(TestLedger.counter(5))),
        sample(
            "admin1",
            TestLedger.enrol(
                Enrolee.newBuilder()
                    .setCertificate(LEDGER.issue(Attributes.of(Role.ADMIN, "new", "agg1"))))));
    LEDGER.accept("p1", LEDGER.bid("p1", 1, 2, 1));
    LEDGER.closeBidding();
    while (LEDGER.progress().getPricingRound() != 0) {
      Operation.Builder round = LEDGER.idlePricing();
      List<String> awaited = eve.pricing.Clearing.awaited(new State(LEDGER.state).clearing().get());
      // The last message of a round sets off the contract's own arithmetic.
      awaited.stream().skip(1).forEach(name -> LEDGER.accept(name, round));
      remember(sample(awaited.get(0), round));
      LEDGER.accept(awaited.get(0), round);
    }
    Charges charges = TestLedger.charges(1, LEDGER.charge("agg1", "p1", 7));
    BusPowers powers = BusPowers.newBuilder().setWindow(1).build();
    remember(
        sample("agg1", Operation.newBuilder().setPostDispatch(charges)),
        sample("agg1", Operation.newBuilder().setPostSchedules(powers)));
    LEDGER.finishDispatch();
    BoundaryPost.Builder boundary =
        BoundaryPost.newBuilder().setWindow(1).setValues(TestLedger.values(2, 1));
    remember(
        sample("m1", LEDGER.reading("m1", 1, 0, 2)),
        sample("sealed3", Operation.newBuilder().setSubmitBoundaryReading(boundary)));
    LEDGER.closeReadings();
    remember(
        sample("agg1", Operation.newBuilder().setPostReport(ReportPost.newBuilder().setWindow(1))),
        sample("agg1", Operation.newBuilder().setPostClaim(ClaimPost.newBuilder().setWindow(1))));
    LEDGER.verifyInSilence();
    remember(
        sample("agg1", Operation.newBuilder().setPostBills(charges)),
        sample("agg1", Operation.newBuilder().setPostVerifiedTotals(powers)),
        sample(
            "p1",
            Operation.newBuilder()
                .setDisputeBill(Dispute.newBuilder().setWindow(1).setAmountMicros(1))));
  }

  private static Sample sample(String who, Operation.Builder operation) {
    return new Sample(who, operation.build());
  }

  private static void remember(Sample... samples) {
    STAGES.add(new Stage(Map.copyOf(LEDGER.state.values), LEDGER.timeMillis, List.of(samples)));
  }

  public static void fuzzerTestOneInput(FuzzedDataProvider data) {
    List<String> members = List.copyOf(LEDGER.identities.keySet());
    Mangler mangler = new Mangler(data, members);
    Stage stage = data.pickValue(STAGES);
    MemoryState state = new MemoryState();
    state.values.putAll(stage.state());
    long timeMillis = stage.timeMillis();
    for (int block = data.consumeInt(1, 4); block > 0; block--) {
      Sample sample =
          data.pickValue((data.consumeInt(0, 3) == 3 ? data.pickValue(STAGES) : stage).samples());
      String who = data.consumeInt(0, 3) == 3 ? data.pickValue(members) : sample.who();
      Operation.Builder operation = sample.operation().toBuilder();
      for (int changes = data.consumeInt(0, 3); changes > 0; changes--) {
        mangler.mangle(operation, 0);
      }
      timeMillis += data.consumeInt(1, 3000);
      assertThat(execute(state, timeMillis, LEDGER.sign(who, operation, timeMillis)).entries())
          .hasSize(1);
    }
    Query.Builder query = Query.newBuilder();
    mangler.mangle(query, 0);
    SignedRead read = LEDGER.read(data.pickValue(members), query.build());
    LEDGER.contracts.query(read, state);
    LEDGER.contracts.maySubscribe(read, state);
    // Whatever was let in must not break the deadlines that come after it.
    for (int later = 1; later <= 3; later++) {
      execute(state, timeMillis + 2001L * later);
    }
    assertThat(LEDGER.contracts.audit(state)).isEmpty();
  }

  private static Execution execute(
      MemoryState state, long timeMillis, Transaction... transactions) {
    Execution execution = LEDGER.contracts.execute(1000, timeMillis, List.of(transactions), state);
    assertThat(LEDGER.contracts.execute(1000, timeMillis, List.of(transactions), state))
        .isEqualTo(execution);
    state.apply(execution);
    return execution;
  }
}
