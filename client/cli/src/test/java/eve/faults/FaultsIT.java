package eve.faults;

import static org.assertj.core.api.Assertions.assertThat;

import eve.wire.Entry;
import eve.wire.peer.BlockResults;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;

/**
 * Every fault in turn on one cluster of four that keep one short day, with the checker's verdict
 * after each.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class FaultsIT {
  private Cluster cluster;
  private boolean broken;

  @BeforeAll
  void commitWithTheFirstLeaderDownFromTheVeryStart(@TempDir Path folder) throws Exception {
    cluster = new Cluster(folder, 4, 150, Cluster.KEEPING_ONE_DAY);
    cluster.start(cluster.allBut(cluster.replicas.get(0)));
    cluster.awaitProgress();
    cluster.start(cluster.replicas);
    cluster.heal();
    cluster.check();
  }

  /** -Deve.fault=REGEX runs only those whose name it finds. */
  static Stream<Fault> faults() {
    return Stream.concat(Fault.all().stream(), KillFaults.whileArchiving().stream())
        .filter(
            fault ->
                Pattern.compile(System.getProperty("eve.fault", "")).matcher(fault.name()).find());
  }

  @Order(1)
  @ParameterizedTest(name = "{0}")
  @MethodSource("faults")
  void everyReceiptHoldsAndTheLedgerGoesOn(Fault fault) throws Exception {
    Assumptions.assumeFalse(broken, "an earlier case has failed on this cluster");
    broken = true;
    long start = System.nanoTime();
    fault.strike().on(cluster, new Random(fault.name().hashCode()));
    cluster.heal();
    cluster.check();
    broken = false;
    System.out.printf("%s: %d ms%n", fault, (System.nanoTime() - start) / 1_000_000);
  }

  @Test
  void aShortCampaignFindsNoViolation() throws Exception {
    Assumptions.assumeFalse(broken, "an earlier case has failed on this cluster");
    broken = true;
    int before = cluster.workload.receipts.size();
    Chaos.run(cluster, 2, struck -> struck < 3);
    assertThat(cluster.workload.receipts).hasSizeGreaterThan(before);
    broken = false;
  }

  @AfterAll
  void theAuditPassesAndThenNamesATamperedBlock() throws Exception {
    cluster.close();
    if (broken) {
      return;
    }
    assertThat(audit(0)).contains("\"audit\":\"ok\"");

    long last = Checker.Disk.read(cluster.replicas.get(2).data).height();
    assertThat(Checker.Disk.read(cluster.replicas.get(2).data).oldest()).isGreaterThan(1);
    byte[] results = ByteBuffer.allocate(9).put((byte) 'r').putLong(last).array();
    try (Options options = new Options();
        RocksDB rocks =
            RocksDB.open(options, cluster.replicas.get(2).data.resolve("chain").toString())) {
      rocks.put(
          results,
          BlockResults.newBuilder().addEntries(Entry.getDefaultInstance()).build().toByteArray());
    }
    assertThat(audit(1)).contains("\"first_bad_block\":" + last + ",");
  }

  private String audit(int expectedStatus) {
    return Cluster.eve(expectedStatus, "audit", cluster.folder.root(), "--json");
  }
}
