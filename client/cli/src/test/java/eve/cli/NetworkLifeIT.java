package eve.cli;

import static eve.cli.OfflineRun.eve;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import com.fasterxml.jackson.databind.JsonNode;
import eve.bids.GridSupply;
import eve.genesis.Charter;
import eve.network.Plan;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.wire.WindowRecord;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A network from {@code eve init}, on the wall clock, with every service a process of its own. */
class NetworkLifeIT {
  @TempDir Path temp;

  private static List<ProcessHandle> processesOf(Path dir) throws IOException {
    try (Stream<Path> records = Files.list(dir.resolve("run"))) {
      List<ProcessHandle> processes = new ArrayList<>();
      for (Path record : records.filter(file -> file.toString().endsWith(".pid")).toList()) {
        ProcessHandle.of(Long.parseLong(Files.readAllLines(record).get(0)))
            .ifPresent(processes::add);
      }
      return processes;
    }
  }

  private static WindowRecord settled(EveClient client, long window) throws Exception {
    return client.awaitStage(window, WindowRecord.Stage.SETTLED).get(3, TimeUnit.MINUTES);
  }

  @Test
  void itRunsByItselfStopsCleanlyAndSettlesWhatItMissed() throws Exception {
    Path dir = temp.resolve("a network");
    int port = Plan.freePorts(1).get(0);
    assertThat(
            eve(
                    "init",
                    dir,
                    "--aggregators",
                    1,
                    "--intervals",
                    1,
                    "--interval-seconds",
                    6,
                    "--base-port",
                    port)
                .status())
        .isZero();
    assertThat(eve("init", dir).err()).contains("is not empty");
    try (EveClient client = EveClient.connect(dir.resolve("organisations/agg0/members/grid"))) {
      assertThat(eve("start", dir).status()).isZero();
      List<ProcessHandle> processes = processesOf(dir);
      assertThat(processes).hasSize(6);
      assertThat(eve("start", dir).out()).contains("running already");
      long open =
          new Charter(client.network()).calendar().biddingWindowAt(System.currentTimeMillis());
      new Prosumer(client)
          .bid(open + 3, Prosumer.UNTIL_REPLACED, GridSupply.builder().pricePerKwh(0.25).build())
          .join();
      JsonNode before = eve("status", dir, "--json").json();
      assertThat(before.get("replicas").findValuesAsText("up"))
          .containsExactly("true", "true", "true", "true");

      assertThat(eve("stop", dir).status()).isZero();
      await().until(() -> processes.stream().noneMatch(ProcessHandle::isAlive));
      assertThat(eve("status", dir).status()).isEqualTo(1);
      assertThat(eve("audit", dir).status()).isZero();
      Thread.sleep(6000);

      assertThat(eve("start", dir).status()).isZero();
      assertThat(eve("status", dir, "--json").json().at("/replicas/0/height").asLong())
          .isGreaterThanOrEqualTo(before.at("/replicas/0/height").asLong());
      long resumed = client.progress().join().getCurrentWindow();
      settled(client, resumed);
      List<WindowRecord> windows =
          LongStream.rangeClosed(1, resumed)
              .mapToObj(window -> client.window(window).join())
              .toList();
      assertThat(windows)
          .anyMatch(WindowRecord::getFellBack)
          .allMatch(
              window ->
                  window.getStage() == WindowRecord.Stage.SETTLED
                      && window.getFinesCount() == 0
                      && window.getClearing().getLeftOutCount() == 0);
      await()
          .atMost(Duration.ofMinutes(2))
          .until(
              () -> client.window(client.progress().join().getDispatchedThrough()).join(),
              window -> !window.getFellBack() && Math.abs(window.getPrices(0) - 0.25) < 0.002);
    } finally {
      assertThat(eve("stop", dir).status()).isZero();
    }
  }

  @Test
  void aRecordedIdThatNowBelongsToAnotherProcessIsLeftAlone() throws Exception {
    Path dir = temp.resolve("n");
    assertThat(eve("init", dir).status()).isZero();
    Process other = new ProcessBuilder("sleep", "60").start();
    try {
      Files.write(
          Files.createDirectory(dir.resolve("run")).resolve("replica0.pid"),
          List.of("" + other.pid(), "-Deve.mark=00"));
      assertThat(eve("stop", dir).out()).contains("Nothing was running");
      assertThat(other.isAlive()).isTrue();
    } finally {
      other.destroy();
    }
  }

  @Test
  void aReplicaThatGivesUpRepairingEndsWithTheStatusThatSystemdDoesNotRestart() throws Exception {
    Path dir = temp.resolve("n");
    assertThat(eve("init", dir, "--replicas", 1).status()).isZero();
    Path data = dir.resolve("replicas/0/data");
    for (String store : List.of("chain", "damaged-chain-1", "damaged-chain-2", "damaged-chain-3")) {
      Files.writeString(Files.createDirectories(data.resolve(store)).resolve("CURRENT"), "garbage");
    }

    var ended =
        assertTimeoutPreemptively(Duration.ofMinutes(1), () -> eve("replica", data.getParent()));

    assertThat(ended.status()).isEqualTo(2);
    assertThat(ended.err()).contains("damaged again after 3 repairs");
    assertThat(data.resolve("damaged-chain-4")).doesNotExist();
  }

  @Test
  void aTakenPortIsNamedAndNothingIsLeftRunning() throws Exception {
    Path dir = temp.resolve("n");
    try (ServerSocket taken =
        new ServerSocket(Plan.freePorts(1).get(0), 1, InetAddress.getLoopbackAddress())) {
      assertThat(eve("init", dir, "--replicas", 1, "--base-port", taken.getLocalPort()).err())
          .contains("in use");
      assertThat(eve("start", dir).err()).contains("cannot listen", "" + taken.getLocalPort());
      assertThat(processesOf(dir)).isEmpty();
    }
  }
}
