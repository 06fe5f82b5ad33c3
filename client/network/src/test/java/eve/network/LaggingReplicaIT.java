package eve.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import eve.contracts.Contracts;
import eve.formats.grid.FeederFile;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.grid.Feeder;
import eve.grid.Zoning;
import eve.ledger.Network;
import eve.replica.Replica;
import eve.replica.ReplicaHooks;
import eve.replica.Settings;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.ClockKind;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LaggingReplicaIT {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  @TempDir Path temp;

  /** Each new client starts at a replica by chance, and half of them ask the one that lags. */
  @Test
  void aNewClientSeesWhatAnotherHasAReceiptFor() throws Exception {
    Feeder grid =
        Zoning.assign(
            FeederFile.read(Path.of("../../config/feeder.m"), OptionalInt.empty(), note -> {}), 1);
    Consortium consortium =
        new Consortium(
            new Plan(
                grid, MarketRules.defaults(), ClockKind.STEPPED, Instant.now(), Plan.freePorts(4)));
    Network network = consortium.network();
    CompletableFuture<Void> released = new CompletableFuture<>();
    ReplicaHooks slowDisk =
        new ReplicaHooks() {
          @Override
          public void reached(Step step) {
            if (step == Step.BEFORE_BLOCK_WRITE) {
              released.join();
            }
          }
        };
    List<Replica> replicas = new ArrayList<>();
    try (EveClient treasurer = connect(consortium)) {
      for (int id = 0; id < 4; id++) {
        replicas.add(
            Replica.start(
                network,
                consortium.replica(id),
                temp.resolve("replica" + id),
                new Contracts(network),
                Settings.DEFAULT,
                id == 3 ? slowDisk : ReplicaHooks.REAL));
      }
      await()
          .atMost(PATIENCE)
          .until(
              () -> replicas.stream().allMatch(replica -> replica.status().getTrouble().isEmpty()));
      new Admin(treasurer).credit("agg1", 7).join();
      for (int reader = 0; reader < 20; reader++) {
        try (EveClient client = connect(consortium)) {
          assertThat(new Admin(client).books().join().getIssuedMicros()).isEqualTo(7);
        }
      }
    } finally {
      released.complete(null);
      for (Replica replica : replicas) {
        replica.close();
      }
    }
  }

  private static EveClient connect(Consortium consortium) {
    return EveClient.connect(consortium.network(), consortium.admin(Charter.UTILITY))
        .withTimeout(PATIENCE);
  }
}
