package eve.replica;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import eve.ledger.StorageFault;
import eve.ledger.Transaction;
import eve.replica.chain.ChainAudit;
import eve.replica.store.DataFolder;
import eve.replica.store.StateSum;
import eve.replica.store.StateTree;
import eve.wire.Receipt;
import eve.wire.ReplicaStatus;
import eve.wire.peer.PeerMessage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One cluster, whose replica 3 is damaged in one way after another. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class RepairIT {
  private static final int VICTIM = 3;
  private static final String BULK = "x".repeat(20_000);

  private final AtomicReference<UnaryOperator<PeerMessage>> fromReplicaZero =
      new AtomicReference<>();
  private final AtomicInteger decisionsServed = new AtomicInteger();
  private LocalCluster cluster;
  private RawClient client;
  private Transaction first;
  private Receipt firstReceipt;
  private Replica victim;

  long secondProtocolFrom() {
    return Long.MAX_VALUE;
  }

  @BeforeAll
  void buildAChainOfSeveralPages(@TempDir Path folder) throws Exception {
    cluster = new LocalCluster(folder, 4).enteringProtocolTwoAt(secondProtocolFrom());
    cluster.settings = new Settings(10_000, 8, 1000);
    for (int id = 0; id < VICTIM; id++) {
      cluster.start(id);
    }
    client = cluster.connect(1);
    first = client.transaction("balance=100");
    firstReceipt = client.receipt(client.submit(first.signed()));
    for (int block = 0; block < 30; block++) {
      for (int item = 0; item < 3; item++) {
        client.submit(client.transaction("bulk" + block + "." + item + "=" + BULK).signed());
      }
      client.commit("count=" + block);
    }
    startVictim();
    assertVictimIsWhole();
  }

  @BeforeEach
  void stopVictim() throws IOException {
    cluster.stop(VICTIM);
    fromReplicaZero.set(null);
    for (Path kept : keptAside()) {
      DataFolder.deleteTree(kept);
    }
  }

  @AfterAll
  void stop() {
    cluster.close();
  }

  private void startVictim() throws IOException {
    decisionsServed.set(0);
    victim =
        cluster.start(
            VICTIM,
            new ReplicaHooks() {
              @Override
              public Optional<PeerMessage> inbound(int peer, PeerMessage message) {
                decisionsServed.addAndGet(message.getDecisions().getDecisionsCount());
                UnaryOperator<PeerMessage> lie = fromReplicaZero.get();
                // Until the lie has been told, the liar is the only peer that is heard.
                return lie == null
                    ? Optional.of(message)
                    : Optional.of(message).filter(any -> peer == 0).map(lie);
              }
            });
  }

  private Path chain() {
    return cluster.data(VICTIM).resolve("chain");
  }

  private List<Path> keptAside() throws IOException {
    try (Stream<Path> paths = Files.list(cluster.data(VICTIM))) {
      return paths.filter(path -> path.getFileName().toString().startsWith("damaged")).toList();
    }
  }

  private void assertVictimIsWhole() throws Exception {
    long height = client.commit("probe=" + System.nanoTime());
    ReplicaStatus status = cluster.awaitHeight(VICTIM, height);
    assertThat(status.getHead()).isEqualTo(cluster.awaitHeight(1, height).getHead());
    cluster.awaitStatus(VICTIM, now -> now.getOldest() == 1);
    RawClient own = cluster.connect(VICTIM);
    assertThat(own.value("balance", height)).isEqualTo("100");
    assertThat(own.value("bulk7.1", height)).isEqualTo(BULK);
    Receipt again = own.receipt(own.submit(first.signed()));
    assertThat(again.getBlock().getHeader()).isEqualTo(firstReceipt.getBlock().getHeader());
  }

  private void assertRepaired() throws Exception {
    await().atMost(Duration.ofSeconds(60)).until(() -> keptAside().size() == 1);
    assertVictimIsWhole();
  }

  @Test
  void aWipedReplicaJoinsFromASnapshotAndGetsItsHistoryAfterwards() throws Exception {
    DataFolder.deleteTree(cluster.data(VICTIM));
    startVictim();
    assertVictimIsWhole();
    assertThat(decisionsServed.get()).as("blocks replayed").isLessThan(10);

    cluster.stop(VICTIM);
    ChainAudit audit = new ChainAudit(cluster.network, cluster.applications.get(0));
    assertThat(audit.replay(cluster.data(VICTIM), height -> {}).finding()).isEmpty();
    startVictim();
  }

  @Test
  void withoutAnOfferOfASnapshotTheChainIsReplayed() throws Exception {
    DataFolder.deleteTree(chain());
    fromReplicaZero.set(
        message -> message.hasSnapshot() ? PeerMessage.getDefaultInstance() : message);
    startVictim();
    await().atMost(Duration.ofSeconds(60)).until(() -> decisionsServed.get() > 30);
    fromReplicaZero.set(null);
    assertVictimIsWhole();
  }

  @ParameterizedTest
  @ValueSource(strings = {"digests", "header", "value", "omission", "history"})
  void aPeerThatServesBadDataIsPassedOver(String lie) throws Exception {
    DataFolder.deleteTree(chain());
    AtomicBoolean told = new AtomicBoolean();
    fromReplicaZero.set(
        message -> {
          PeerMessage changed = falsify(lie, message);
          if (!changed.equals(message)) {
            told.set(true);
            fromReplicaZero.set(null);
          }
          return changed;
        });
    startVictim();
    assertVictimIsWhole();
    assertThat(told).isTrue();
    assertThat(keptAside()).as("nothing bad was ever taken in").isEmpty();
  }

  private static PeerMessage falsify(String lie, PeerMessage message) {
    PeerMessage.Builder changed = message.toBuilder();
    ByteString zeros =
        ByteString.copyFrom(new byte[message.getSnapshot().getPieceDigests().size()]);
    if (message.hasSnapshot() && (lie.equals("digests") || lie.equals("header"))) {
      changed.getSnapshotBuilder().setPieceDigests(zeros);
      if (lie.equals("header")) {
        changed
            .getSnapshotBuilder()
            .getHeaderBuilder()
            .getHeaderBuilder()
            .setStateRoot(
                zeros.size() == StateSum.SUMMARY_BYTES
                    ? StateSum.rootOf(zeros)
                    : StateTree.rootOf(zeros));
      }
    } else if (message.hasPage() && lie.equals("value")) {
      changed.getPageBuilder().getItemsBuilder(0).setValue(ByteString.copyFromUtf8("1000000"));
    } else if (message.hasPage() && lie.equals("omission")) {
      changed.getPageBuilder().removeItems(0);
    } else if (message.hasHistory() && lie.equals("history")) {
      changed.getHistoryBuilder().getBlocksBuilder(0).getResultsBuilder().clearEvents();
    }
    return changed.build();
  }

  @ParameterizedTest
  @ValueSource(strings = {"changed", "deleted", "added"})
  void aValueChangedThroughRocksDbIsFoundBeforeAnythingIsServed(String how) throws Exception {
    byte[] key = Tampering.stateKey(how.equals("added") ? "windfall" : "balance");
    Tampering.edit(chain(), key, value -> how.equals("deleted") ? null : new byte[] {'9'});
    startVictim();
    assertThat(keptAside()).hasSize(1);
    assertRepaired();
  }

  @Test
  void anOldBlockThatWasChangedIsFoundByTheScrub() throws Exception {
    Tampering.edit(chain(), Tampering.blockKey('d', 5), Tampering.flipping(100));
    startVictim();
    assertRepaired();
  }

  @Test
  void aReplicaWhoseHeaderDiffersFromTheQuorumsRebuildsItself() throws Exception {
    startVictim();
    assertVictimIsWhole();
    cluster.applications.get(VICTIM).miscomputes.set(true);
    client.commit("a=b");
    assertRepaired();
    assertThat(cluster.connect(VICTIM).value("stray", 0)).isEmpty();
  }

  @Test
  void aDamagedVoteLogIsKeptAside() throws Exception {
    Tampering.edit(
        cluster.data(VICTIM).resolve("votes"), new byte[] {'v'}, value -> new byte[] {-1});
    startVictim();
    assertRepaired();
  }

  @Test
  void aFailingWriteStopsTheReplicaAndNothingIsLost() throws Exception {
    StorageFault full = new StorageFault("no space left", new IOException());
    victim =
        cluster.start(
            VICTIM,
            new ReplicaHooks() {
              @Override
              public void reached(Step step) {
                if (step == Step.BEFORE_BLOCK_WRITE) {
                  throw full;
                }
              }
            });
    client.commit("c=d");
    assertThat(victim.awaitStop()).contains(full);
    assertThat(keptAside()).isEmpty();

    startVictim();
    assertVictimIsWhole();
  }
}
