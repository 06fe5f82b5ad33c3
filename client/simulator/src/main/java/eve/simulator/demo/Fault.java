package eve.simulator.demo;

import eve.genesis.Charter;
import eve.network.ServiceProcess;
import eve.sdk.EveClient;
import eve.sdk.Subscription;
import eve.simulator.faults.LyingReplica;
import eve.simulator.faults.Sabotage;
import eve.wire.Progress;
import eve.wire.Topics;
import java.io.IOException;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;

/** What can be done to a demo's replicas. Most strike while a window is being priced. */
public enum Fault {
  KILL_LEADER,
  KILL_ALL,
  /** An aggregator's balance is raised in one replica's store, behind the ledger's back. */
  CORRUPT_REPLICA,
  /** The first leader lies to its peers and its clients from start to end. */
  LYING_REPLICA;

  private static final int FIRST_LEADER = 0;

  /** The round after whose opening a fault strikes. */
  private static final int ROUND = 2;

  /** Returns the name that {@code --fault} takes. */
  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Does what must be done before the replicas start. */
  public void prepare(ReplicaSet replicas) {
    if (this == LYING_REPLICA) {
      replicas.process(FIRST_LEADER).runInstead(LyingReplica.class);
    }
  }

  /**
   * Lies in wait for the next window's pricing rounds. The future completes once the fault has
   * struck.
   */
  public CompletableFuture<Void> arm(
      long window, EveClient client, ReplicaSet replicas, Consumer<String> progress) {
    CompletableFuture<Void> pricing = new CompletableFuture<>();
    Subscription watch =
        client.subscribe(
            Topics.newBuilder().setProgress(true).build(),
            0,
            notice -> {
              Progress now = notice.value().getProgress();
              if (now.getDispatchedThrough() + (now.getPricingRound() >= ROUND ? 1 : 0) >= window) {
                pricing.complete(null);
              }
            });
    return pricing.thenRun(
        () -> {
          watch.close();
          try {
            progress.accept(strike(replicas));
          } catch (IOException | InterruptedException e) {
            throw new CompletionException(e);
          }
        });
  }

  private String strike(ReplicaSet replicas) throws IOException, InterruptedException {
    int leader = replicas.leader();
    return switch (this) {
      case KILL_LEADER -> {
        replicas.process(leader).kill();
        yield "Killed the leader, replica " + leader + ", during pricing";
      }
      case KILL_ALL -> {
        replicas.killAll();
        replicas.start();
        replicas.awaitServing();
        yield "Killed all " + replicas.size() + " replicas during pricing, and started them again";
      }
      case CORRUPT_REPLICA -> corrupt(replicas, (leader + 1) % replicas.size());
      case LYING_REPLICA ->
          "Replica "
              + FIRST_LEADER
              + " forges transactions, votes, receipts, reads and events"
              + (leader == FIRST_LEADER ? "" : ", and was replaced as leader");
    };
  }

  private static String corrupt(ReplicaSet replicas, int victim)
      throws IOException, InterruptedException {
    ServiceProcess process = replicas.process(victim);
    process.kill();
    Sabotage.enrich(replicas.data(victim), Charter.nameOf(1));
    process.start(false);
    process.await(
        () -> process.newLog().contains("the store is damaged") && replicas.isLevel(victim),
        ReplicaSet.PATIENCE);
    return "Changed a balance in the store of replica "
        + victim
        + ", which has found the change and rebuilt its store from the others";
  }
}
