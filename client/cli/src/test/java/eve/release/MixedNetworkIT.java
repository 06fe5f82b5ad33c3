package eve.release;

import static eve.release.Build.PRESENT;
import static org.assertj.core.api.Assertions.assertThat;

import eve.ledger.Protocol;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The release and the present build on one network, with every service a process of its own. */
class MixedNetworkIT {
  @TempDir Path temp;
  private Release release;

  @BeforeEach
  void buildTheRelease() throws Exception {
    release = Release.built();
  }

  /**
   * A block needs three of the four replicas, so while one is stopped all the others must agree.
   */
  @Test
  void aNetworkOfTheReleaseIsUpgradedOneReplicaAtATime() throws Exception {
    try (SteppedNetwork network = new SteppedNetwork(release, temp.resolve("network"))) {
      Path dir = network.dir;
      release.eve("start", dir).succeeded();
      ReleasedHousehold household = ReleasedHousehold.enrolled(release, network, release);

      stop(network, "replica0");
      start(network, "replica0");
      stop(network, "replica1");
      // One new replica and two old ones.
      household.livesThroughAWindow();

      start(network, "replica1");
      stop(network, "replica2");
      // Two new replicas and an old one.
      household.livesThroughAWindow();

      start(network, "replica2");
      stop(network, "replica3");
      start(network, "replica3");
      PRESENT.eve("stop", dir, "agg0", "agg1", "agg2").succeeded();
      PRESENT.eve("start", dir).succeeded();
      household.livesThroughAWindow();
      assertThat(network.protocolVersion()).isEqualTo(1);

      // The vote is carried while a window is open, with a bid in it.
      household.livesThroughAWindow(network::voteForProtocolTwo);
      assertThat(network.protocolVersion()).isEqualTo(2);
      household.livesThroughAWindow();
      network.stopAndAudit();
    }
  }

  @Test
  void aNetworkThatThePresentBuildFoundsServesTheReleasedSdk() throws Exception {
    try (SteppedNetwork network = new SteppedNetwork(PRESENT, temp.resolve("network"))) {
      PRESENT.eve("start", network.dir).succeeded();

      ReleasedHousehold.enrolled(release, network, PRESENT).livesThroughAWindow();
      assertThat(network.protocolVersion()).isEqualTo(Protocol.NEWEST.version());

      network.stopAndAudit();
    }
  }

  private static void stop(SteppedNetwork network, String replica) throws Exception {
    network.agreedHeight();
    assertThat(PRESENT.eve("stop", network.dir, replica).succeeded().out()).contains(replica);
  }

  private static void start(SteppedNetwork network, String replica) throws Exception {
    assertThat(PRESENT.eve("start", network.dir, replica).succeeded().out()).contains(replica);
  }
}
