package eve.simulator.bench;

import eve.genesis.MarketRules;
import eve.simulator.demo.Aggregators;
import eve.simulator.demo.Community;
import eve.simulator.demo.Driver;
import eve.simulator.demo.Scenario;
import eve.wire.Rules;
import eve.wire.WindowRecord;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Honest windows on real replicas, each verified by both methods. Both are timed at one client,
 * from the news that verification has begun to the news of their verdict.
 */
public record LedgerVerification(Timings witness, Timings admm, int admmRounds) {
  private static final long SEED = 1;

  /** Plays one window to warm the processes, and then so many that are timed. */
  public static LedgerVerification measure(
      int replicas, int prosumers, int windows, Consumer<String> progress)
      throws IOException, InterruptedException {
    Rules rules =
        MarketRules.defaults().toBuilder().setVerificationMethod("admm").setAuditOneIn(0).build();
    Timings witness = new Timings();
    Timings admm = new Timings();
    int admmRounds = 0;
    try (BenchNetwork network =
            new BenchNetwork(replicas, OfflineVerification.ZONES_PER_COPY, rules);
        Aggregators aggregators = new Aggregators(network.consortium)) {
      Scenario scenario = Scenario.of(network.charter.feeder(), prosumers, rules, SEED, List.of());
      network.start();
      Community community = new Community(scenario, network.consortium, network.client);
      aggregators.start(scenario);
      community.enrol();
      Driver driver = new Driver(network.client, community, progress);
      driver.play(1);
      for (int window = 2; window <= windows + 1; window++) {
        CompletableFuture<Long> begun =
            arrival(
                network,
                window,
                record -> record.getStageValue() >= WindowRecord.Stage.VERIFICATION_VALUE);
        CompletableFuture<Long> judged = arrival(network, window, WindowRecord::hasVerdict);
        CompletableFuture<Long> agreed = arrival(network, window, WindowRecord::hasAdmmVerdict);
        WindowRecord record = driver.play(window).record();
        witness.add(judged.join() - begun.join());
        admm.add(agreed.join() - begun.join());
        admmRounds += record.getAdmmVerdict().getRounds();
        progress.accept(
            "Window "
                + window
                + ": witness says "
                + record.getVerdict().getStatus()
                + ", and admm "
                + record.getAdmmVerdict().getStatus());
      }
    }
    return new LedgerVerification(witness, admm, admmRounds / windows);
  }

  private static CompletableFuture<Long> arrival(
      BenchNetwork network, int window, Predicate<WindowRecord> reached) {
    return network.client.awaitWindow(window, reached).thenApply(record -> System.nanoTime());
  }
}
