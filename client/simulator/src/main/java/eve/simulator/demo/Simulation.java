package eve.simulator.demo;

import eve.genesis.Charter;
import eve.network.Consortium;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.Books;
import java.time.Duration;
import java.util.List;
import java.util.function.BiConsumer;

/**
 * A scenario played in this process. The driver, the prosumers, the aggregators and the contracts
 * are those of a {@link Demo}; only the replicas are left out.
 *
 * @param problems what is wrong with the money at the end; nothing if it adds up
 */
public record Simulation(List<PlayedWindow> windows, Books books, List<String> problems) {
  private static final Duration PATIENCE = Duration.ofMinutes(30);

  /** Genesis must name a replica. Nothing listens there, and nothing dials it. */
  private static final List<Integer> UNUSED_PORTS = List.of(10_000, 10_001);

  /** Plays so many windows, and tells of each as it ends. */
  public static Simulation of(
      Scenario scenario, int windows, BiConsumer<PlayedWindow, Delivery> played) {
    Consortium consortium = new Consortium(scenario.plan(UNUSED_PORTS));
    try (MemoryLedger ledger = new MemoryLedger(consortium.network());
        Aggregators aggregators =
            new Aggregators(consortium, member -> EveClient.over(ledger, member))) {
      EveClient client =
          EveClient.over(ledger, consortium.admin(Charter.UTILITY)).withTimeout(PATIENCE);
      Community community = new Community(scenario, consortium, client);
      aggregators.start(scenario);
      community.enrol(windows);
      List<PlayedWindow> results =
          new Driver(client, community, step -> {}).playAll(windows, window -> {}, played);
      return new Simulation(results, new Admin(client).books().join(), ledger.audit());
    }
  }
}
