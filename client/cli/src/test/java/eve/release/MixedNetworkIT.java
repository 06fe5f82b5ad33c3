package eve.release;

import static eve.release.Build.PRESENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import eve.formats.community.CommunityFile;
import eve.ledger.Protocol;
import eve.network.CommunityPlan;
import eve.network.Consortium;
import eve.network.NetworkFolder;
import eve.network.Plan;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.ClockKind;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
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
    try (SteppedNetwork network =
        new SteppedNetwork(PRESENT, temp.resolve("network"), "--no-grid-prices")) {
      PRESENT.eve("start", network.dir).succeeded();
      ReleasedHousehold household = ReleasedHousehold.enrolled(release, network, PRESENT);
      household.livesThroughAWindow();
      assertThat(network.protocolVersion()).isEqualTo(Protocol.NEWEST.version());
      // From here on it needs the signature of each founder that is left.
      network.replaceReplica(3);
      household.livesThroughAWindow();
      paysItsOwnBusesPriceAfterAVote(network, household.home());
      network.stopAndAudit();
    }
  }

  /** Its load alone breaks the rating, so that its price is the source's and the penalty. */
  private void paysItsOwnBusesPriceAfterAVote(SteppedNetwork network, Path home) throws Exception {
    int bus = network.loadBus();
    Path limits =
        Files.writeString(
            temp.resolve("limits.json"),
            "{\"ratings_kva\": {\"" + bus + "\": 2}, \"penalty_per_kwh\": 1}");
    network.carry("grid-prices", limits);
    long window = network.biddingWindow();
    release.eve("bid", "--as", home, "--load-kw=2.4").succeeded();
    network.dispatch(window);
    release.eve("dispatch", "--as", home, "--window", window).succeeded();
    release
        .eve(
            "meter", "submit", "--as", home, network.meterFile(window, 2.4), "--reading-minutes=20")
        .succeeded();
    network.settle(window);

    assertThat(release.eve("prices", "--as", home, "--json").json().at("/prices/0").asDouble())
        .isCloseTo(0.25, within(0.001));
    JsonNode prices = PRESENT.eve("prices", "--as", home, "--json").json();
    assertThat(prices.at("/prices/0").asDouble()).isCloseTo(1.25, within(0.01));
    assertThat(prices.at("/reasons/0").asText())
        .startsWith("The line to bus " + bus + " is overloaded from ");
    for (Build reader : List.of(release, PRESENT)) {
      JsonNode bill = reader.eve("bill", "--as", home, "--window", window, "--json").json();
      assertThat(bill.get("right").asBoolean()).isTrue();
      assertThat(bill.get("total_micros").asDouble()).isCloseTo(0.8e6 * 1.26, within(10_000.0));
    }
    PRESENT
        .eve("export", "--as", home, "--from", window, "--out", temp.resolve("export"))
        .succeeded();
    for (String table : List.of("prices.csv", "bus_prices.csv")) {
      assertThat(temp.resolve("export").resolve(table)).content().contains(",1.25");
    }
  }

  @Test
  void theReleasedSdkBidsInACommunityAndIsToldThatItCannotCheckTheBill() throws Exception {
    CommunityFile file = CommunityFile.read(Build.ROOT.resolve("config/community/community.json"));
    Consortium consortium =
        CommunityPlan.consortium(
            file,
            ClockKind.STEPPED,
            Instant.parse("2026-02-01T00:00:00Z"),
            file.rules(),
            Plan.freePorts(4));
    NetworkFolder folder = new NetworkFolder(temp.resolve("village"));
    consortium.save(folder);
    Path home = folder.root().resolve("home");
    assertThat(release.eve("replica", folder.replica(0)).status())
        .as("its replica refuses to run")
        .isEqualTo(2);
    try (EveClient client = EveClient.connect(consortium.network(), consortium.admin("agg0"))) {
      PRESENT.eve("start", folder.root()).succeeded();
      release
          .eve("request", home, "--id=flat", "--aggregator=agg1", "--bus=1", "--asset=load")
          .succeeded();
      PRESENT
          .eve(
              "enroll",
              "--as",
              folder.admin("agg1"),
              home.resolve("request.pem"),
              "--limit-kw=25",
              "--out",
              temp)
          .succeeded();
      PRESENT.eve("accept", home, temp.resolve("flat.pem")).succeeded();
      try (Program device = release.device(home)) {
        assertThat(device.awaitFirstLine()).startsWith("Bid for window 1,");
        new Admin(client).closeBidding(1).join();
        assertThat(device.awaitEnd().succeeded().out()).containsPattern("\\n\\[-2\\.[45]");
      }
      Path readings =
          Files.writeString(temp.resolve("readings.csv"), "start,kW\n2026-02-01T00:00Z,2.4\n");
      release.eve("meter", "submit", "--as", home, readings, "--reading-minutes=60").succeeded();
      new Admin(client).closeReadings(1).join();

      assertThat(
              PRESENT
                  .eve("bill", "--as", home, "--window=1", "--wait", "--json")
                  .json()
                  .get("right")
                  .asBoolean())
          .isTrue();
      Run old = release.eve("bill", "--as", home, "--window=1");
      assertThat(old.out()).doesNotContain("Wrong");
      assertThat(old.err()).contains("install a newer release");
    } finally {
      PRESENT.eve("stop", folder.root());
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
