package eve.release;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import eve.wire.Code;
import eve.wire.Counter;
import eve.wire.Motion;
import eve.wire.Operation;
import eve.wire.Result;
import eve.wire.Signed;
import eve.wire.TransactionBody;
import eve.wire.peer.BlockResults;
import eve.wire.peer.Bundle;
import eve.wire.peer.Decision;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.rocksdb.RocksDB;

/**
 * A replica's store from release 0.1.0, with one transaction in each block. It stops in a pricing
 * round; the contracts' {@code ReleasedLedger.everyOperation} has the same chain, and its keys.
 */
class EveryOperationTest {
  private static final long HEIGHT = 143;
  private static final String HEAD =
      "a9802ff35cf3892409cda21cc70d374ba1abae0819919af66bfc667f9e4499b7";
  private static final String OPERATIONS =
      """
      ENROL REVOKE TICK CLOSE_BIDDING CLOSE_READINGS PROPOSE APPROVE WITHDRAW_PROPOSAL SUBMIT_BID
      WITHDRAW_BID FUND WITHDRAW_FUNDS POST_DISPATCH POST_BILLS DISPUTE_BILL RELEASE_CREDIT
      CLOSE_ACCOUNT SUBMIT_READING SUBMIT_BOUNDARY_READING CREDIT PAY_OUT POST_SCHEDULES
      POST_VERIFIED_TOTALS POST_PRICING POST_REPORT POST_CLAIM POST_ADMM OPEN_AUDIT CLOSE_AUDIT""";
  private static final String MOTIONS =
      "RULING SUSPEND READMIT RATES GRID UPGRADE TREASURER NEW_KEYS";
  private static final int BATCH_HEADER_BYTES = 52;

  @TempDir Path replica;

  @BeforeEach
  void unpack() throws IOException {
    try (ZipInputStream zip =
        new ZipInputStream(getClass().getResourceAsStream("/stored/1-every-operation.zip"))) {
      for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
        Path file = replica.resolve(entry.getName());
        Files.createDirectories(file.getParent());
        Files.copy(zip, file);
        assertThat(new String(Files.readAllBytes(file), UTF_8)).doesNotContain("PRIVATE KEY");
      }
    }
  }

  @Test
  void itReplaysToItsHead() throws Exception {
    JsonNode audit = Build.PRESENT.eve("audit", replica, "--json").json();

    assertThat(audit.get("height").asLong()).isEqualTo(HEIGHT);
    assertThat(audit.get("head").asText()).isEqualTo(HEAD);
  }

  @Test
  void itHasAcceptedEveryOperationAndCarriedEveryMotion() throws Exception {
    Set<String> accepted = new TreeSet<>();
    Map<Long, Motion> proposals = new TreeMap<>();
    List<Long> approvals = new ArrayList<>();
    RocksDB.loadLibrary();
    try (RocksDB chain = RocksDB.openReadOnly(replica.resolve("data/chain").toString())) {
      for (long height = 1; height <= HEIGHT; height++) {
        Result result =
            BlockResults.parseFrom(chain.get(key('r', height))).getEntries(0).getResult();
        if (result.getCode() == Code.OK) {
          Operation operation = operationOf(Decision.parseFrom(chain.get(key('d', height))));
          accepted.add(operation.getKindCase().name());
          if (operation.hasPropose()) {
            proposals.put(Counter.parseFrom(result.getValue()).getValue(), operation.getPropose());
          } else if (operation.hasApprove()) {
            approvals.add(operation.getApprove().getValue());
          }
        }
      }
    }
    // Of four organisations, the proposer and two others carry a motion.
    proposals.keySet().removeIf(id -> Collections.frequency(approvals, id) < 2);

    assertThat(accepted).containsExactlyInAnyOrder(OPERATIONS.split("\\s+"));
    assertThat(proposals.values())
        .extracting(motion -> motion.getKindCase().name())
        .containsOnly(MOTIONS.split(" "));
  }

  private static byte[] key(char kind, long height) {
    return ByteBuffer.allocate(1 + Long.BYTES).put((byte) kind).putLong(height).array();
  }

  private static Operation operationOf(Decision decision) throws IOException {
    Bundle bundle = Bundle.parseFrom(decision.getBatch().substring(BATCH_HEADER_BYTES));
    Signed signed = Signed.parseFrom(bundle.getRequests(0));
    return Operation.parseFrom(TransactionBody.parseFrom(signed.getBody()).getOperation());
  }
}
