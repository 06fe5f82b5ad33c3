package eve.replica.transfer;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import eve.replica.LocalCluster;
import eve.replica.RawClient;
import eve.replica.Registers;
import eve.replica.chain.Blocks;
import eve.replica.load.Bounds;
import eve.replica.ordering.Batch;
import eve.replica.ordering.Peers;
import eve.replica.store.StateTree;
import eve.replica.store.Store;
import eve.wire.peer.Decision;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Position;
import eve.wire.peer.StateItem;
import eve.wire.peer.StatePage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** Snapshots and history between real stores, with the test as clock and as network. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class TransfersTest {
  private record Letter(int peer, PeerMessage message) {}

  private LocalCluster cluster;
  private Store full;

  @BeforeAll
  void buildAChain(@TempDir Path folder) throws Exception {
    cluster = new LocalCluster(folder, 3);
    try (LocalCluster running = cluster) {
      running.start(1);
      running.start(0);
      RawClient client = running.connect(1);
      for (int block = 0; block < 4; block++) {
        client.commit("key" + block + "=value");
      }
    }
    full = open(cluster.data(1).resolve("chain"));
  }

  @AfterAll
  void close() {
    full.close();
  }

  private Store open(Path path) throws IOException {
    return Store.open(path, cluster.network.id(), new Registers()::genesis, Store.Mode.SCRATCH);
  }

  private Transfers transfers(
      int self, Store store, Transfers.Staging staging, BiConsumer<Integer, PeerMessage> out) {
    return new Transfers(
        cluster.network,
        self,
        store,
        new Peers() {
          @Override
          public void send(int peer, PeerMessage message) {
            out.accept(peer, message);
          }

          @Override
          public boolean isConnected(int peer) {
            return true;
          }
        },
        staging);
  }

  @Test
  void aFloodOfRequestsForHistoryGetsOneAnswerEachTick(@TempDir Path folder) {
    List<Integer> answered = new ArrayList<>();
    try (Transfers donor =
        transfers(
            1,
            full,
            new Transfers.Staging(folder, 1, () -> {}, () -> false),
            (peer, answer) -> answered.add(peer))) {
      PeerMessage request = PeerMessage.newBuilder().setFetchHistory(3).build();
      IntStream.range(0, 100).forEach(each -> donor.receive(0, request));
      donor.receive(2, request);
      assertThat(answered).containsExactly(0, 2);

      donor.tick();
      donor.tick();
      assertThat(answered).containsExactly(0, 2, 0);
    }
  }

  @Test
  void aPeerThatDripsAPieceWithoutEndIsPassedOverWithinSeconds(@TempDir Path folder)
      throws Exception {
    Iterator<ByteString> keys =
        IntStream.range(0, 200_000)
            .mapToObj(each -> ByteString.copyFromUtf8("junk" + each))
            .filter(key -> StateTree.bucketOf(key) < StateTree.FAN_OUT)
            .sorted(StateTree.ORDER)
            .iterator();
    AtomicBoolean staged = new AtomicBoolean();
    Transfers.Staging staging =
        new Transfers.Staging(folder.resolve("incoming"), 1, () -> staged.set(true), () -> false);
    Deque<Letter> requests = new ArrayDeque<>();
    Deque<PeerMessage> answers = new ArrayDeque<>();
    int dripped = 0;
    try (Store empty = open(folder.resolve("chain"));
        Transfers taker =
            transfers(
                0, empty, staging, (peer, request) -> requests.add(new Letter(peer, request)));
        Transfers donor = transfers(1, full, staging, (peer, answer) -> answers.add(answer))) {
      Position far = Position.newBuilder().setHeight(full.height()).setOldest(1).build();
      IntStream.of(1, 2)
          .forEach(peer -> taker.receive(peer, PeerMessage.newBuilder().setPosition(far).build()));
      for (int tick = 1; tick <= 100 && !staged.get(); tick++) {
        taker.tick();
        Letter request = requests.peekLast();
        if (request == null) {
          continue;
        }
        if (request.peer() == 2 || !request.message().hasFetchPage()) {
          requests.clear();
          donor.tick();
          donor.receive(0, request.message());
          donor.tick();
          taker.receive(request.peer(), answers.remove());
        } else if (tick % 10 == 0) {
          requests.clear();
          dripped++;
          StateItem.Builder junk =
              StateItem.newBuilder()
                  .setKey(keys.next())
                  .setValue(ByteString.copyFrom(new byte[Bounds.FETCH_BYTES]));
          taker.receive(
              1,
              PeerMessage.newBuilder()
                  .setPage(
                      StatePage.newBuilder()
                          .setRequest(request.message().getFetchPage())
                          .addItems(junk))
                  .build());
        }
      }
    }

    assertThat(dripped).isPositive();
    assertThat(staged).isTrue();
  }

  @Test
  void aReplicaThatHasEveryBlockButNotTheSignaturesThatItsPeersDroppedTakesASnapshot(
      @TempDir Path folder) throws Exception {
    AtomicBoolean staged = new AtomicBoolean();
    Queue<PeerMessage> asked = new ArrayDeque<>();
    Queue<PeerMessage> answers = new ArrayDeque<>();
    Transfers.Staging staging =
        new Transfers.Staging(folder.resolve("incoming"), 1, () -> staged.set(true), () -> false);
    try (Store unsealed = open(folder.resolve("chain"));
        Transfers fetcher = transfers(2, unsealed, staging, (peer, request) -> asked.add(request));
        Transfers donor = transfers(0, full, staging, (peer, answer) -> answers.add(answer))) {
      for (long height = 1; height <= full.height(); height++) {
        Decision decision = full.decision(height);
        new Blocks(cluster.network)
            .append(
                unsealed,
                new Registers(),
                decision,
                Batch.parse(decision.getBatch()).orElseThrow());
      }
      fetcher.receive(
          0,
          PeerMessage.newBuilder()
              .setPosition(Position.newBuilder().setHeight(full.height()).setOldest(3))
              .build());

      for (int tick = 0; tick < 100 && !staged.get(); tick++) {
        fetcher.tick();
        Optional.ofNullable(asked.poll()).ifPresent(request -> donor.receive(2, request));
        donor.tick();
        Optional.ofNullable(answers.poll()).ifPresent(answer -> fetcher.receive(0, answer));
      }
    }
    assertThat(staged).isTrue();
  }
}
