package eve.cli;

import static eve.cli.OfflineRun.eve;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import eve.billing.Sealer;
import eve.sdk.EveClient;
import eve.wire.Customer;
import eve.wire.Operation;
import eve.wire.OperatorReadings;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A passive member of a community from {@code eve init} loses its keys, and keeps its bills. */
class LostKeyIT {
  private static final int UNCHECKED = 3;
  private static final int WINDOWS = 3;

  @TempDir Path temp;

  @Test
  @Timeout(300)
  void oldBillsAreNeverWrongAndRightOnceTheyAreSealedAgain() throws Exception {
    Village village = new Village(temp, 2);
    Path net = village.at("net");
    village.run(
        "init",
        net,
        "--community",
        village.file,
        "--start",
        village.today.minusDays(1),
        "--base-port",
        Village.freePorts(8));
    try {
      village.run("start", net);
      village.run("enroll", "--as", net.resolve("admin"), village.table);
      read(net.resolve("meter-operator"));
      Path old = net.resolve("members/home-1");
      await().atMost(Duration.ofMinutes(2)).until(() -> bill(old, WINDOWS).status() == 0);
      // By the time of day, yesterday's other readings may be overdue, and the last pricing missed.
      assertThat(village.run("status", net).get("warnings"))
          .allMatch(
              warning ->
                  warning
                      .asText()
                      .matches("Readings are overdue.*|Window \\d+ did not clear \\(timed out.*"));
      village.run("stop", net, "agg1");

      assertThat(
              eve(
                      "propose",
                      "keys",
                      "--as",
                      net.resolve("admin"),
                      "--make",
                      "home-1",
                      "--out",
                      net.resolve("members"))
                  .err())
          .contains("holds keys already");
      village.run(
          "propose", "keys", "--as", net.resolve("admin"), "--make", "home-1", "--out", temp);
      village.run("approve", "--as", net.resolve("utility/admin"), 1);
      Path fresh = village.at("home-1");
      assertThat(bill(old, 1).err()).contains("revoked");
      assertThat(bill(fresh, 1))
          .matches(
              run ->
                  run.status() == UNCHECKED
                      && run.out().contains("former keys")
                      && !run.out().contains("dispute"));

      village.run("start", net, "agg1");
      await().atMost(Duration.ofMinutes(1)).until(() -> bill(fresh, WINDOWS).status() == 0);
      assertThat(bill(fresh, 1).status()).isZero();
      village.run(
          "withdraw", "--as", net.resolve("utility/admin"), "--account", "pool:tax", "0.01");
    } finally {
      eve("stop", net);
    }
    assertThat(village.run("audit", net).get("height").asLong()).isPositive();
  }

  private static OfflineRun bill(Path member, int window) {
    return eve("bill", "--as", member, "--window", window);
  }

  /** Each home takes 2 kW in the first windows. */
  private static void read(Path operator) throws IOException {
    try (EveClient client = EveClient.connect(operator)) {
      Sealer sealer = new Sealer(client.network(), client.identity());
      ByteString aggregatorKey = client.member("agg1").join().getSealingKey();
      for (int window = 1; window <= WINDOWS; window++) {
        OperatorReadings.Builder post =
            OperatorReadings.newBuilder().setWindow(window).setComplete(true);
        for (Customer home : client.register("agg1").join()) {
          post.addMembersBuilder()
              .setAggregator("agg1")
              .setProsumer(home.getId())
              .setSealed(sealer.sealOperatorReading(home, aggregatorKey, window, List.of(-2.0), 0));
        }
        post.addSensorsBuilder().setSensor("transformer").addPKw(4);
        client.submit(Operation.newBuilder().setImportReadings(post).build()).join();
      }
    }
  }
}
