package eve.release;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import eve.crypto.Identity;
import eve.network.NetworkFolder;
import eve.network.Plan;
import eve.replica.store.DataFolder;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.WindowRecord;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * The network that a small demo leaves: four replicas, the utility and two aggregators, with its
 * first window settled. Its clock is stepped, so no deadline passes on a slow machine.
 */
final class SteppedNetwork implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  final Path dir;
  final JsonNode demo;
  private final EveClient driver;

  /** Has a build found the network and play the demo. Nothing runs afterwards. */
  SteppedNetwork(Build founder, Path dir, Object... options) throws Exception {
    this.dir = dir;
    Stream<Object> command =
        Stream.of(
            "demo",
            "--dir=" + dir,
            "--grid=" + Build.ROOT.resolve("config/feeder.m"),
            "--aggregators=2",
            "--prosumers=12",
            "--intervals=2",
            "--windows=1",
            "--json");
    demo = founder.eve(Stream.concat(command, Stream.of(options)).toArray()).json();
    driver = EveClient.connect(admin("agg0")).withTimeout(PATIENCE);
  }

  Path admin(String organisation) {
    return dir.resolve("organisations").resolve(organisation).resolve("admin");
  }

  Path member(String organisation, String id) {
    return dir.resolve("organisations").resolve(organisation).resolve("members").resolve(id);
  }

  /** Returns a bus at which agg1 can enrol a prosumer. */
  int loadBus() throws IOException {
    return Identity.load(member("agg1", "p1")).certificate().attributes().bus();
  }

  long biddingWindow() {
    return driver.progress().join().getBiddingWindow();
  }

  boolean hasLeftProtocolOne() {
    return driver.amendments().join().getProtocolVersion() > 1;
  }

  int protocolVersion() {
    return driver.header(agreedHeight()).join().getHeader().getProtocolVersion();
  }

  Void voteForProtocolTwo() throws Exception {
    return carry("protocol", 2);
  }

  Void carry(String motion, Object... arguments) throws Exception {
    long proposal =
        Build.PRESENT
            .eve(
                Stream.concat(
                        Stream.of("propose", motion, "--as", admin("agg0"), "--json"),
                        Stream.of(arguments))
                    .toArray())
            .json()
            .get("proposal")
            .asLong();
    for (String organisation : List.of("agg1", "agg2")) {
      Build.PRESENT.eve("approve", "--as", admin(organisation), proposal).succeeded();
    }
    return null;
  }

  /** Has another take a replica's place, and deletes its folder. */
  void replaceReplica(int id) throws Exception {
    String owner = driver.network().replica(id).certificate().attributes().aggregator();
    int port =
        Stream.generate(() -> Plan.freePorts(1))
            .filter(pair -> pair.get(1) == pair.get(0) + 1)
            .findFirst()
            .orElseThrow()
            .get(0);
    String file =
        Build.PRESENT
            .eve("org", "replica", "--as", admin(owner), Plan.HOST + ":" + port, "--json")
            .json()
            .get("public_file")
            .asText();
    carry("replica", "--remove=" + id, "--add=" + file);
    Build.PRESENT.eve("start", dir).succeeded();
    // A read outlasts the moment in which the replicas begin the epoch, and a status does not.
    await()
        .atMost(PATIENCE)
        .until(
            () ->
                driver
                    .progress()
                    .thenApply(any -> driver.network().epoch().voter(id).isEmpty())
                    .join());
    Build.PRESENT.eve("stop", dir, "replica" + id).succeeded();
    DataFolder.deleteTree(new NetworkFolder(dir).replica(id));
  }

  /** Closes a window's bidding, and waits until it is priced and dispatched. */
  void dispatch(long window) throws Exception {
    new Admin(driver).closeBidding(window).join();
    assertThat(awaitStage(window, WindowRecord.Stage.DELIVERY).getFellBack()).isFalse();
  }

  /** Closes a window's readings, and waits until it is verified and billed. */
  void settle(long window) throws Exception {
    new Admin(driver).closeReadings(window).join();
    assertThat(awaitStage(window, WindowRecord.Stage.SETTLED).getFinesList()).isEmpty();
  }

  /** Writes a meter's file with one reading of 20 minutes, which is the whole window. */
  Path meterFile(long window, double usedKw) throws IOException {
    return Files.writeString(
        dir.resolveSibling("readings.csv"),
        "start,kW\n" + driver.startOf(window) + "," + usedKw + "\n");
  }

  /** Waits until all four replicas are up and have the same head, and returns its height. */
  long agreedHeight() {
    JsonNode replicas =
        await()
            .atMost(PATIENCE)
            .until(
                () -> Build.PRESENT.eve("status", dir, "--json").json().get("replicas"),
                all ->
                    !all.findValuesAsText("up").contains("false")
                        && all.findValuesAsText("head").stream().distinct().count() == 1);
    return replicas.at("/0/height").asLong();
  }

  /** Stops the network, replays its chain, and compares the replicas' stores. */
  void stopAndAudit() throws Exception {
    long height = agreedHeight();
    Build.PRESENT.eve("stop", dir).succeeded();
    JsonNode audit = Build.PRESENT.eve("audit", dir, "--json").json();
    assertThat(audit.get("audit").asText()).isEqualTo("ok");
    assertThat(audit.get("stores"))
        .hasSize(4)
        .allMatch(store -> store.get("height").asLong() >= height);
  }

  @Override
  public void close() throws IOException, InterruptedException {
    driver.close();
    Build.PRESENT.eve("stop", dir).succeeded();
  }

  private WindowRecord awaitStage(long window, WindowRecord.Stage stage) throws Exception {
    return driver.awaitStage(window, stage).get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
  }
}
