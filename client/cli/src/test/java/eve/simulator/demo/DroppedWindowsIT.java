package eve.simulator.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import eve.bids.BidKind;
import eve.contracts.Contracts;
import eve.crypto.Identity;
import eve.ledger.Network;
import eve.network.ArchiveBehind;
import eve.network.ArchivedLedger;
import eve.network.NetworkFolder;
import eve.network.health.HealthCheck;
import eve.replica.Replica;
import eve.replica.ReplicaHooks;
import eve.replica.Retention;
import eve.replica.Settings;
import eve.sdk.Bill;
import eve.sdk.Connection;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.sdk.UnavailableException;
import eve.wire.Empty;
import eve.wire.Operation;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A member's closed bill, on its way from the state through the history to the archive. */
class DroppedWindowsIT {
  @TempDir Path dir;

  @Test
  void aBillIsTheSameWhereverItIsKeptAndIsNeverSaidToBeAbsent() throws Exception {
    try (LiveMarket market =
        new LiveMarket(dir.resolve("network"), 1, 100, LiveMarket.rules().setDisputeWindows(1))) {
      Network network = market.consortium.network();
      EveClient member = market.as(market.first(BidKind.LOAD, 1));
      Identity identity = member.identity();
      market.play();
      Bill first = new Prosumer(member).bill(1).join().orElseThrow();
      market.play();
      market.play();
      Bill closed = new Prosumer(member).bill(1).join().orElseThrow();
      assertThat(closed.lines()).isEqualTo(first.lines());
      assertThat(closed.totalMicros()).isEqualTo(first.totalMicros());

      market.replicas.process(0).kill();
      Path archive = dir.resolve("archive");
      try (Replica replica =
          Replica.start(
              network,
              market.consortium.replica(0),
              market.folder.replica(0).resolve(NetworkFolder.DATA),
              new Contracts(network),
              Settings.DEFAULT.keeping(new Retention(1, archive, 1000)),
              ReplicaHooks.REAL)) {
        long height = replica.status().getHeight();
        await()
            .atMost(Duration.ofMinutes(2))
            .until(
                () -> {
                  market
                      .as("agg1")
                      .submit(Operation.newBuilder().setTick(Empty.getDefaultInstance()).build())
                      .join();
                  return replica.status().getOldest() > height;
                });
        assertThatThrownBy(() -> new Prosumer(member).bill(1).join())
            .cause()
            .hasMessageContaining("window 1 has left for the archive")
            .isInstanceOfSatisfying(
                UnavailableException.class, outage -> assertThat(outage.isArchived()).isTrue());
        assertThat(market.play().bills()).isNotEmpty().allMatch(billed -> billed.bill().isRight());
        HealthCheck check = new HealthCheck(market.client);
        assertThat(check.withMarket(check.quorum()).market()).isPresent();

        // The replica still drops, until its last day is done.
        await()
            .atMost(Duration.ofMinutes(1))
            .ignoreException(IllegalStateException.class)
            .untilAsserted(
                () -> {
                  try (EveClient both =
                      EveClient.over(
                          new ArchiveBehind(
                              new Connection(network, identity),
                              ArchivedLedger.open(network, archive, (done, all) -> {})),
                          identity)) {
                    assertThat(new Prosumer(both).bill(1).join()).contains(closed);
                    assertThat(new Prosumer(both).bill(4).join().orElseThrow().isRight()).isTrue();
                  }
                });
        Path early = Files.createDirectory(dir.resolve("early"));
        try (Stream<Path> files = Files.list(archive)) {
          Path oldest =
              files
                  .filter(file -> file.toString().contains("_0000000001-"))
                  .findAny()
                  .orElseThrow();
          Files.copy(oldest, early.resolve("renamed (1).eve.gz"));
        }
        assertThatThrownBy(
                () ->
                    new ArchiveBehind(
                        new Connection(network, identity),
                        ArchivedLedger.open(network, early, (done, all) -> {})))
            .hasMessageContaining("Add its newer files");
      }
    }
  }
}
