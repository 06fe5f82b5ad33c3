package eve.simulator.demo;

import eve.sdk.EveClient;
import eve.sdk.Subscription;
import eve.wire.Progress;
import eve.wire.Topics;
import java.io.IOException;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;

/** What can be done to a demo's replicas while the first window is being priced. */
public enum Fault {
  KILL_LEADER;

  /** The round after whose opening a fault strikes. */
  private static final int ROUND = 2;

  /** Returns the name that {@code --fault} takes. */
  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Lies in wait for the pricing rounds. The future completes once the fault has struck. */
  public CompletableFuture<Void> arm(
      EveClient client, ReplicaSet replicas, Consumer<String> progress) {
    CompletableFuture<Void> pricing = new CompletableFuture<>();
    Subscription watch =
        client.subscribe(
            Topics.newBuilder().setProgress(true).build(),
            0,
            notice -> {
              Progress now = notice.value().getProgress();
              if (now.getPricingRound() >= ROUND || now.getDispatchedThrough() > 0) {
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
    replicas.process(leader).kill();
    return "Killed the leader, replica " + leader + ", during pricing";
  }
}
