package eve.contracts;

import static org.assertj.core.api.Assertions.assertThat;

import eve.ledger.Padding;
import eve.ledger.Transaction;
import eve.release.ReleasedLedger;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Counter;
import eve.wire.Motion;
import eve.wire.Operation;
import eve.wire.SealedBid;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Blocks that no new replica would vote for, but that an old chain can hold. */
public class PoisonedChainIT {
  @ParameterizedTest
  @ValueSource(strings = {"approvals", "withdrawals"})
  void itsLastBlockIsExecutedInAReplicasHeap(String kind) throws Exception {
    Process replay =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx512m",
                "-XX:+UseSerialGC",
                "-XX:+ExitOnOutOfMemoryError",
                "-cp",
                System.getProperty("java.class.path"),
                PoisonedChainIT.class.getName(),
                kind)
            .redirectErrorStream(true)
            .start();
    String output = new String(replay.getInputStream().readAllBytes(), StandardCharsets.UTF_8);

    assertThat(replay.waitFor()).as(output).isZero();
  }

  public static void main(String[] arguments) throws Exception {
    if (arguments[0].equals("approvals")) {
      approve();
    } else {
      withdraw();
    }
  }

  /** Each of 2,000 short transactions rewrites half a megabyte of standing bids. */
  private static void withdraw() {
    TestLedger ledger = new TestLedger(ClockKind.STEPPED);
    for (int bid = 1; bid <= 15; bid++) {
      ledger.accept("p1", GreedTest.paddedBid(ledger, 2 * bid, 2 * bid + 1, 32_000));
    }
    Transaction[] withdrawals =
        IntStream.rangeClosed(1, 2000)
            .mapToObj(
                sequence ->
                    ledger.sign(
                        "p1",
                        Operation.newBuilder()
                            .setWithdrawBid(
                                SealedBid.newBuilder()
                                    .setFirstWindow(100)
                                    .setLastWindow(101)
                                    .setSequence(sequence))))
            .toArray(Transaction[]::new);

    assertThat(ledger.block(withdrawals)).allMatch(entry -> entry.getResult().getCode() == Code.OK);
  }

  /**
   * Seven grid proposals with a megabyte of unknown fields each, then 14 approvals in one block.
   */
  private static void approve() throws Exception {
    TestLedger ledger = new TestLedger(ReleasedLedger.everyOperation());
    List<Transaction> approvals = new ArrayList<>();
    for (Transaction proposal : proposals(ledger)) {
      var result = ledger.block(proposal).get(0).getResult();
      assertThat(result.getCode()).as(result.getMessage()).isEqualTo(Code.OK);
      Operation.Builder approval =
          Operation.newBuilder().setApprove(Counter.parseFrom(result.getValue()));
      approvals.add(ledger.sign("admin1", approval));
      approvals.add(ledger.sign("admin1", approval));
    }

    assertThat(ledger.block(approvals.toArray(Transaction[]::new)))
        .filteredOn(entry -> entry.getResult().getCode() == Code.OK)
        .hasSize(7);
    assertThat(ledger.state.values.values())
        .filteredOn(value -> value.size() > 1_000_000)
        .hasSize(7);
  }

  private static List<Transaction> proposals(TestLedger ledger) throws Exception {
    Operation.Builder padded =
        Operation.newBuilder()
            .setPropose(
                Motion.newBuilder()
                    .setGrid(ledger.edition(100).setUnknownFields(Padding.groups(1_000_000))));
    return Stream.generate(() -> ledger.sign("admin0", padded)).limit(7).toList();
  }
}
