package eve.simulator.demo;

import eve.crypto.DurableFile;
import eve.genesis.Charter;
import eve.ledger.Network;
import eve.network.Consortium;
import eve.network.NetworkFolder;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.Books;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * A scenario on a new network of real replica processes.
 *
 * @param keepMembers also write every prosumer's and meter's identity into the folder
 */
public record Demo(
    Scenario scenario,
    int replicas,
    int windows,
    List<ScheduledFault> strikes,
    NetworkFolder folder,
    boolean keepMembers) {
  private static final Duration PATIENCE = Duration.ofMinutes(5);

  /** What a demo leaves. Its replicas have stopped. */
  public record Outcome(Network network, List<PlayedWindow> windows, Books books) {}

  /** Plays every window, telling of each step and of each window's result as it comes. */
  public Outcome run(
      Consumer<String> progress, BiConsumer<PlayedWindow, Delivery> played, Spectator spectator)
      throws IOException, InterruptedException {
    Consortium consortium = new Consortium(scenario.plan(replicas));
    consortium.save(folder);
    try (EveClient client =
            EveClient.connect(consortium.network(), consortium.admin(Charter.UTILITY))
                .withTimeout(PATIENCE);
        ReplicaSet processes = new ReplicaSet(folder, client);
        Aggregators aggregators = new Aggregators(consortium)) {
      progress.accept(
          "Starting "
              + replicas
              + " replicas, and making keys for "
              + scenario.population().prosumers().size()
              + " prosumers and their meters");
      strikes.forEach(strike -> strike.fault().prepare(processes));
      processes.start();
      Community community = new Community(scenario, consortium, client);
      if (keepMembers) {
        DurableFile.inBulk(
            community.identities(),
            member -> {
              member.save(
                  folder.member(member.certificate().attributes().aggregator(), member.id()));
              return member;
            });
      }
      processes.awaitServing();
      spectator.started(consortium, community.identities());
      progress.accept(
          "Enrolling and funding them under " + scenario.feeder().zoneCount() + " aggregators");
      aggregators.start(scenario);
      community.enrol(windows);
      List<CompletableFuture<Void>> armed = new ArrayList<>();
      List<PlayedWindow> results =
          new Driver(client, community, progress)
              .playAll(
                  windows,
                  window ->
                      strikes.stream()
                          .filter(strike -> strike.window() == window)
                          .map(strike -> strike.fault().arm(window, client, processes, progress))
                          .forEach(armed::add),
                  (window, delivery) -> {
                    armed.forEach(CompletableFuture::join);
                    played.accept(window, delivery);
                    spectator.played(window);
                  });
      spectator.ended();
      return new Outcome(consortium.network(), results, new Admin(client).books().join());
    }
  }
}
