package eve.contracts;

import static org.assertj.core.api.Assertions.assertThat;

import eve.ledger.Padding;
import eve.ledger.Transaction;
import eve.release.ReleasedLedger;
import eve.wire.Code;
import eve.wire.Counter;
import eve.wire.Motion;
import eve.wire.Operation;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A chain on which the first release ran out of memory, and again at every restart. */
public class PoisonedChainIT {
  @Test
  void itsLastBlockIsExecutedInAReplicasHeap() throws Exception {
    Process replay =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx512m",
                "-XX:+UseSerialGC",
                "-XX:+ExitOnOutOfMemoryError",
                "-cp",
                System.getProperty("java.class.path"),
                PoisonedChainIT.class.getName())
            .redirectErrorStream(true)
            .start();
    String output = new String(replay.getInputStream().readAllBytes(), StandardCharsets.UTF_8);

    assertThat(replay.waitFor()).as(output).isZero();
  }

  /**
   * Seven grid proposals with a megabyte of unknown fields each, then 14 approvals in one block.
   */
  public static void main(String[] arguments) throws Exception {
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

  private static List<Transaction> proposals(TestLedger ledger) {
    Operation.Builder padded =
        Operation.newBuilder()
            .setPropose(
                Motion.newBuilder()
                    .setGrid(ledger.edition(100).setUnknownFields(Padding.fields(1_000_000))));
    return Stream.generate(() -> ledger.sign("admin0", padded)).limit(7).toList();
  }
}
