package eve.simulator.demo;

import eve.cli.network.Cleanup;
import eve.cli.network.NetworkFolder;
import eve.cli.network.ServiceProcess;
import eve.sdk.EveClient;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

/** A demo's replicas, as processes that end with it. */
public final class ReplicaSet implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  private final List<ServiceProcess> processes;
  private final EveClient client;
  private final Cleanup cleanup;

  /** Starts none of them yet. The client is for asking after them. */
  public ReplicaSet(NetworkFolder folder, EveClient client) {
    this.client = client;
    processes =
        IntStream.range(0, client.network().size())
            .mapToObj(id -> ServiceProcess.replica(folder, id))
            .toList();
    cleanup = new Cleanup(() -> ServiceProcess.stop(processes));
  }

  public void start() throws IOException {
    for (ServiceProcess process : processes) {
      process.start(false);
    }
  }

  public void awaitServing() throws IOException, InterruptedException {
    for (int id = 0; id < processes.size(); id++) {
      int replica = id;
      processes.get(id).await(() -> client.replicaStatus(replica).join().isPresent(), PATIENCE);
    }
  }

  public ServiceProcess process(int replica) {
    return processes.get(replica);
  }

  /** Returns the leader that the first replica to answer follows. */
  public int leader() {
    return IntStream.range(0, processes.size())
        .boxed()
        .flatMap(id -> client.replicaStatus(id).join().stream())
        .findFirst()
        .orElseThrow()
        .getLeader();
  }

  @Override
  public void close() throws IOException, InterruptedException {
    cleanup.close();
  }
}
