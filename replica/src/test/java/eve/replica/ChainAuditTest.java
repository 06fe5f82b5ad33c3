package eve.replica;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import eve.ledger.Transaction;
import eve.replica.archive.ArchiveFolder;
import eve.replica.chain.ChainAudit;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ChainAuditTest {
  private LocalCluster cluster;
  private ChainAudit audit;
  private Path copy;
  private ByteString thirdTransaction;

  @BeforeAll
  void buildAChain(@TempDir Path folder) throws Exception {
    cluster = new LocalCluster(folder, 1).startAll();
    RawClient client = cluster.connect(0);
    for (int block = 1; block <= 5; block++) {
      Transaction transaction = client.transaction("balance=" + block);
      client.receipt(client.submit(transaction.signed()));
      thirdTransaction = block == 3 ? transaction.id() : thirdTransaction;
    }
    cluster.close();
    audit = new ChainAudit(cluster.network, new Registers());
  }

  @BeforeEach
  void copyTheStore(@TempDir Path folder) throws IOException {
    copy = folder.resolve("data");
    Tampering.copy(cluster.data(0), copy);
  }

  private ChainAudit.Report compared() throws IOException {
    return audit
        .replay(ArchiveFolder.Contents.NONE, List.of(cluster.data(0), copy), height -> {})
        .get(1);
  }

  private ChainAudit.Finding finding() throws IOException {
    return audit.replay(copy, height -> {}).finding().orElseThrow();
  }

  @Test
  void aWholeChainPasses() throws IOException {
    ChainAudit.Report report = audit.replay(copy, height -> {});
    assertThat(report.finding()).isEmpty();
    assertThat(report.height()).isEqualTo(5);
    assertThat(compared()).isEqualTo(report);
  }

  @ParameterizedTest
  @CsvSource({
    "d, 100, its transactions",
    "d, -1, its certificate",
    "r, -1, its results",
    "e, -1, its events",
    "h, -1, is signed by 0",
    "h, 42, is signed by 0"
  })
  void theFirstBadBlockIsNamed(char part, int offset, String problem) throws Exception {
    Tampering.edit(copy.resolve("chain"), Tampering.blockKey(part, 3), Tampering.flipping(offset));
    Tampering.edit(copy.resolve("chain"), Tampering.blockKey('r', 4), value -> null);

    assertThat(finding().block()).isEqualTo(3);
    assertThat(finding().problem()).contains(problem);
    assertThat(compared().finding()).contains(finding());
  }

  @Test
  void aMissingBlockOrIndexEntryIsNamed() throws Exception {
    Tampering.edit(copy.resolve("chain"), Tampering.blockKey('d', 4), value -> null);
    assertThat(finding()).isEqualTo(new ChainAudit.Finding(4, "a part of block 4 is missing"));

    byte[] place = ByteString.copyFromUtf8("t").concat(thirdTransaction).toByteArray();
    Tampering.edit(copy.resolve("chain"), place, value -> null);
    assertThat(finding().block()).isEqualTo(3);
  }

  @Test
  void aChangedBalanceIsFoundInTheLastState() throws Exception {
    Tampering.edit(copy.resolve("chain"), Tampering.stateKey("balance"), Tampering.flipping(0));
    assertThat(finding().block()).isEqualTo(5);
    assertThat(finding().problem()).contains("is not the one that block 5 left");
  }

  @Test
  void aBlockThatAllReplicasSignedButTheContractsDoNotGiveIsNamed(@TempDir Path folder)
      throws Exception {
    try (LocalCluster colluding = new LocalCluster(folder, 1).startAll()) {
      RawClient client = colluding.connect(0);
      client.commit("a=1");
      colluding.applications.get(0).miscomputes.set(true);
      client.commit("a=2");
      client.commit("a=3");
      colluding.stopAll();
      assertThat(
              new ChainAudit(colluding.network, new Registers())
                  .replay(colluding.data(0), height -> {})
                  .finding())
          .contains(new ChainAudit.Finding(2, "its state is not what the contracts give"));
    }
  }

  @Test
  void moneyThatDoesNotAddUpFailsIt(@TempDir Path folder) throws Exception {
    try (LocalCluster indebted = new LocalCluster(folder, 1).startAll()) {
      indebted.connect(0).commit("debt=1");
      ChainAudit other = new ChainAudit(indebted.network, new Registers());
      assertThatThrownBy(() -> other.replay(indebted.data(0), height -> {}))
          .hasMessageContaining("in use by a running replica");
      indebted.stopAll();
      assertThat(other.replay(indebted.data(0), height -> {}).finding())
          .contains(new ChainAudit.Finding(1, "the money does not add up"));
    }
  }
}
