package eve.replica;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import eve.ledger.Receipts;
import eve.ledger.Transaction;
import eve.replica.chain.ChainAudit;
import eve.wire.Receipt;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReplicaTest {
  @TempDir Path folder;

  @Test
  void aBurstIsCommittedOnceAndSurvivesTheLeaderAndARestart() throws Exception {
    try (LocalCluster cluster = new LocalCluster(folder, 4).startAll()) {
      RawClient client = cluster.connect(2);
      List<Transaction> burst =
          IntStream.range(0, 2000)
              .mapToObj(i -> client.transaction("k" + i + "=" + "v".repeat(250)))
              .toList();
      List<Long> ids = burst.stream().map(each -> client.submit(each.signed())).toList();
      Receipt first = client.receipt(ids.get(0));
      for (int i = 1; i < ids.size(); i++) {
        Receipt receipt = client.next(ids.get(i)).getReceipt().getReceipt();
        Receipts.checkPath(receipt);
        assertThat(receipt.getEntry().getTransactionId()).isEqualTo(burst.get(i).id());
      }

      int leader = client.status().getLeader();
      RawClient survivor = cluster.connect((leader + 2) % 4);
      cluster.stop(leader);
      long height = survivor.commit("after=the leader");
      cluster.stopAll();
      cluster.startAll();

      cluster.awaitHeight(leader, height);
      RawClient returned = cluster.connect(leader);
      Receipt again = returned.receipt(returned.submit(burst.get(0).signed()));
      assertThat(again.getBlock().getHeader()).isEqualTo(first.getBlock().getHeader());
      assertThat(returned.value("after", height)).isEqualTo("the leader");
      assertThat(returned.commit("once=more")).isEqualTo(height + 1);

      cluster.stopAll();
      ChainAudit.Report report =
          new ChainAudit(cluster.network, new Registers()).replay(cluster.data(leader), h -> {});
      assertThat(report.finding()).isEmpty();
      assertThat(report.transactions()).isEqualTo(2002);
    }
  }

  @Test
  void aNetworkOfOneReplicaCommits() throws Exception {
    try (LocalCluster cluster = new LocalCluster(folder, 1).startAll()) {
      assertThat(cluster.connect(0).commit("a=1")).isEqualTo(1);
    }
  }

  @Test
  void aStoreInUseOrOfAnotherNetworkIsRefused() throws Exception {
    try (LocalCluster cluster = new LocalCluster(folder, 1).startAll();
        LocalCluster other = new LocalCluster(folder, 1)) {
      assertThatThrownBy(other::startAll).hasMessageContaining("in use by a running replica");
      cluster.stopAll();
      assertThatThrownBy(other::startAll)
          .isInstanceOf(IOException.class)
          .hasMessageContaining("belongs to network");
      assertThat(cluster.startAll().connect(0).commit("still=whole")).isEqualTo(1);
    }
  }
}
