package eve.simulator.bench;

import com.google.protobuf.ByteString;
import eve.crypto.Identity;
import eve.genesis.Charter;
import eve.genesis.CommunityRules;
import eve.genesis.MarketRules;
import eve.network.Cleanup;
import eve.network.CommunityPlan;
import eve.network.Consortium;
import eve.network.NetworkFolder;
import eve.replica.Backup;
import eve.replica.load.Bounds;
import eve.replica.store.DataFolder;
import eve.replica.store.StateSnapshot;
import eve.replica.store.StateSum;
import eve.replica.store.Store;
import eve.sdk.Connection;
import eve.sdk.EveClient;
import eve.simulator.demo.Aggregators;
import eve.simulator.demo.Community;
import eve.simulator.demo.Driver;
import eve.simulator.demo.ReplicaSet;
import eve.simulator.demo.Scenario;
import eve.wire.ReplicaStatus;
import eve.wire.Rules;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * A small community's whole windows, month after month, on one replica process that archives and
 * drops. The clocks of replica and clients skip from one window to the next.
 */
public final class Year {
  public static final int KEPT_DAYS = 7;
  public static final int MONTH_DAYS = 30;

  private static final int INTERVALS = 6;
  private static final double PASSIVE_SHARE = 0.5;
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  /** What a month took, and what the replica then has. Memory is NaN where the system has no ps. */
  public record Month(
      int number,
      double seconds,
      double residentMegabytes,
      long stateKeys,
      long stateBytes,
      long storeBytes,
      long archiveBytes) {}

  private final Scenario scenario;
  private final int windowHours;
  private final Consortium consortium;

  /** The hours of a window must divide a day. */
  public Year(int members, int windowHours) {
    this.windowHours = windowHours;
    Rules rules =
        MarketRules.defaults().toBuilder()
            .setIntervals(INTERVALS)
            .setIntervalSeconds(3600 * windowHours / INTERVALS)
            .setVerificationMethod(CommunityRules.BALANCE)
            .setCommunity(
                CommunityRules.defaults().toBuilder()
                    .setName("A year")
                    .setCurrency("EUR")
                    .setTimeZone("UTC"))
            .build();
    scenario =
        Scenario.of(CommunityPlan.grid(), members, rules, 1, List.of()).compared(PASSIVE_SHARE);
    consortium = new Consortium(scenario.plan(1));
  }

  /** Plays so many months, and tells of each. */
  public void play(int months, Consumer<Month> played) throws IOException, InterruptedException {
    NetworkFolder folder = new NetworkFolder(Files.createTempDirectory("eve-bench"));
    try (Cleanup removal = new Cleanup(() -> DataFolder.deleteTree(folder.root()))) {
      consortium.save(folder);
      SharedClock clock = new SharedClock(folder.replica(0));
      Function<Identity, EveClient> connector =
          member ->
              EveClient.over(new Connection(consortium.network(), member, clock), member)
                  .withTimeout(PATIENCE);
      try (EveClient client = connector.apply(consortium.admin(Charter.UTILITY));
          ReplicaSet replicas = new ReplicaSet(folder, client);
          Aggregators aggregators = new Aggregators(consortium, connector)) {
        replicas.process(0).runInstead(YearReplica.class);
        replicas.start();
        replicas.awaitServing();
        Community community = new Community(scenario, consortium, client);
        aggregators.start(scenario);
        int windows = MONTH_DAYS * 24 / windowHours;
        community.enrol(months * windows);
        Driver driver = new Driver(client, community, step -> {});
        for (int month = 1; month <= months; month++) {
          long startNanos = System.nanoTime();
          for (int window = (month - 1) * windows + 1; window <= month * windows; window++) {
            driver.play(window);
            clock.skip(Duration.ofHours(windowHours));
          }
          double seconds = (System.nanoTime() - startNanos) / 1e9;
          awaitArchive(client, replicas);
          played.accept(measure(month, seconds, folder.replica(0), replicas.process(0).pid()));
        }
      }
    }
  }

  /** Days pass in a moment here, so the replica is given time to archive and drop the last. */
  private static void awaitArchive(EveClient client, ReplicaSet replicas)
      throws IOException, InterruptedException {
    replicas
        .process(0)
        .await(
            () -> {
              ReplicaStatus status = client.replicaStatus(0).join().orElseThrow();
              long oldestMillis =
                  client
                      .header(status.getOldest())
                      .handle((block, gone) -> gone == null ? block.getHeader().getTimeMillis() : 0)
                      .join();
              return status.getTimeMillis() / Bounds.DAY_MILLIS - oldestMillis / Bounds.DAY_MILLIS
                      <= KEPT_DAYS
                  && replicas
                      .process(0)
                      .lastLog()
                      .contains("begins at block " + status.getOldest() + System.lineSeparator());
            },
            PATIENCE);
  }

  private Month measure(int number, double seconds, Path home, long pid)
      throws IOException, InterruptedException {
    double resident = Footprint.residentMegabytes(pid);
    long storeBytes = Footprint.bytesIn(home.resolve(NetworkFolder.DATA).resolve("chain"));
    long[] state = {0, 0};
    Backup.borrow(
        home.resolve(NetworkFolder.DATA),
        chain -> {
          try (Store store = Store.read(chain, consortium.network().id());
              StateSnapshot newest = store.states().newest()) {
            newest.scan(
                ByteString.EMPTY,
                ByteString.EMPTY,
                (key, value) -> {
                  state[0]++;
                  state[1] += StateSum.sizeOf(key, value);
                  return true;
                });
          }
        });
    return new Month(
        number,
        seconds,
        resident,
        state[0],
        state[1],
        storeBytes,
        Footprint.bytesIn(home.resolve(NetworkFolder.ARCHIVE)));
  }
}
