package eve.cli;

import static eve.cli.OfflineRun.eve;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * The runbook's commands in their order, on the consortium of the manual, while its market runs.
 */
class RunbookIT {
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  @TempDir Path temp;
  private WalkThrough page;
  private Path pilot;

  @Test
  @Timeout(1200)
  void everyCommandRunsAsItIsWritten() throws Exception {
    pilot = Files.createDirectories(temp.resolve("a pilot/pilot"));
    page = new WalkThrough(pilot.getParent(), "consortium.md");
    try {
      found();
      page.turnTo("operations.md");
      answerAlerts();
      changeReplicas();
      growAndShrink();
      replaceAnAuthority();
      takeOver();
      replaceTheLeaversReplica();
      restore();
    } finally {
      Stream.of("utility", "north", "north2", "east", "east-north", "south", "west")
          .forEach(member -> eve("stop", pilot.resolve(member)));
    }
    assertThat(page.isOver()).isTrue();
    assertThat(eve("audit", pilot.resolve("west"), "--json").json().get("audit").asText())
        .isEqualTo("ok");
  }

  private void found() throws Exception {
    page.done("eve org init", 4);
    page.done("eve genesis make");
    page.done("eve org join", 4);
    page.done("eve start", 4);
    run(
        "status", "request", "enroll", "accept", "bid", "deposit", "request", "enroll", "accept",
        "deposit");
    page.done("printf");
    page.done("eve bid");
  }

  private void answerAlerts() throws Exception {
    run("status", "stop", "start", "stop", "start");
    carry("suspend");
    carry("readmit");
    run("renew", "stop", "start", "archive", "stop", "start", "backup");
    assertThat(page.done("eve audit").get("audit").asText()).isEqualTo("ok");
  }

  private void changeReplicas() throws Exception {
    run("stop", "org replica");
    assertThat(carry("replica").get("warnings")).isEmpty();
    assertThat(page.done("eve start").get("started").toString())
        .contains("replica4")
        .doesNotContain("replica3");
    awaitReplicas(0, 1, 2, 4);

    run("org replica");
    assertThat(carry("replica").get("warnings").toString()).contains("first release");
    assertThat(status("north").get("warnings").toString())
        .contains("is carried, and waits", "replica 5");
    run("stop", "start");
    awaitReplicas(0, 1, 4, 5);

    carry("replica");
    awaitReplicas(0, 1, 4, 5);
  }

  private void growAndShrink() throws Exception {
    page.done("eve org replica", 3);
    carry("replica");
    page.done("eve start", 3);
    assertThat(awaitReplicas(0, 1, 4, 5, 6, 7, 8).get("faults_tolerated").asInt()).isEqualTo(2);
    carry("replica");
    awaitReplicas(1, 6, 7, 8);
    page.done("eve stop", 3);
    assertThat(pilot.resolve("home/epochs.json")).doesNotExist();
    assertThat(eve("status", pilot.resolve("home")).status()).isEqualTo(1);
    assertThat(page.done("eve status").get("replicas")).hasSize(4);
  }

  private void replaceAnAuthority() throws Exception {
    run("org init");
    carry("authority");
    run("stop", "org join", "start");
    assertThat(eve("proposals", "--as", pilot.resolve("north/admin")).err()).contains("revoked");
    assertThat(eve("start", pilot.resolve("north")).err()).contains("other keys than those here");
    status("north");
    eve("proposals", "--as", pilot.resolve("north2/admin"), "--json").json();
    long next = status("east").get("bidding_window").asLong();
    awaitDispatch(-1.5, next);
  }

  /** The leaver is simply gone, with a window that it has dispatched and not billed. */
  private void takeOver() throws Exception {
    long open = awaitDispatch(-1.5, status("east").get("bidding_window").asLong());
    eve("stop", pilot.resolve("north2"));
    run("org init");
    carry("takeover");
    run("org join", "start", "bid", "dispatch");
    long later = awaitDispatch(-2, open + 1);
    for (long window : List.of(open, later)) {
      await()
          .atMost(PATIENCE)
          .pollInterval(Duration.ofSeconds(1))
          .until(
              () -> eve("bill", "--as", pilot.resolve("home"), "--window", window, "--json"),
              bill ->
                  bill.out()
                          .contains(
                              window == open
                                  ? "new keys that do not open this window"
                                  : "has no reading")
                      && bill.out().contains("\"problems\":[]"));
    }
    JsonNode status = status("east");
    assertThat(status.at("/organisations/1/run_by").asText()).isEqualTo("agg2");
    assertThat(status.get("warnings").toString())
        .contains("Replica 1 belongs to agg1, which has left");
  }

  private void replaceTheLeaversReplica() throws Exception {
    run("org init");
    carry("partner");
    carry("replica");
    run("org join", "start");
    assertThat(awaitReplicas(6, 7, 8, 9).get("warnings").toString()).doesNotContain("has left");
  }

  private void restore() throws Exception {
    run("backup", "stop", "restore", "start");
    awaitReplicas(6, 7, 8, 9);

    run("deposit");
    page.done("eve stop", 5);
    page.done("eve restore", 4);
    page.done("for data");
    page.done("eve start", 5);
    awaitReplicas(6, 7, 8, 9);
    OfflineRun lost = page.next("eve receipt");
    assertThat(lost.status()).as(lost.out()).isEqualTo(4);
    assertThat(new ObjectMapper().readTree(lost.out()).get("lost").findValuesAsText("operation"))
        .containsExactly("credit");
  }

  private void run(String... commands) throws Exception {
    for (String command : commands) {
      page.done("eve " + command);
    }
  }

  /** Returns what the proposal printed. */
  private JsonNode carry(String kind) throws Exception {
    JsonNode proposed = page.done("eve propose " + kind);
    assertThat(page.done("eve approve").get("carried").asBoolean()).isFalse();
    assertThat(page.done("eve approve").get("carried").asBoolean()).isTrue();
    return proposed;
  }

  private JsonNode status(String member) throws IOException {
    return await()
        .atMost(PATIENCE)
        .until(
            () -> eve("status", pilot.resolve(member), "--json"),
            run -> run.status() == 0 && run.out().contains("bidding_window"))
        .json();
  }

  /** Repeats the page's next command, which is a status, until just these vote. */
  private JsonNode awaitReplicas(Integer... ids) throws Exception {
    page.next("eve status");
    return await()
        .atMost(PATIENCE)
        .pollInterval(Duration.ofMillis(500))
        .until(
            () -> new ObjectMapper().readTree(page.again().out()),
            status ->
                status.get("replicas").findValues("id").stream()
                        .map(JsonNode::asInt)
                        .toList()
                        .equals(List.of(ids))
                    && !status.get("replicas").findValuesAsText("votes").contains("false")
                    && status.get("faults_tolerated").asInt() > 0
                    && status.has("window")
                    && !status.get("warnings").toString().contains("and waits"));
  }

  /** Returns a window from the given one on in which the home is dispatched so. */
  private long awaitDispatch(double kw, long from) {
    return await()
        .atMost(PATIENCE)
        .pollInterval(Duration.ofSeconds(1))
        .until(
            () ->
                new ObjectMapper()
                    .readTree(
                        eve("dispatch", "--as", pilot.resolve("home"), "--wait", "--json").out()),
            dispatch ->
                dispatch.path("dispatched").asBoolean()
                    && dispatch.get("window").asLong() >= from
                    && Math.abs(dispatch.at("/power_kw/0").asDouble() - kw) < 1e-3)
        .get("window")
        .asLong();
  }
}
