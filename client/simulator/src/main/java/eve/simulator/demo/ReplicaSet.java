package eve.simulator.demo;

import eve.network.Cleanup;
import eve.network.NetworkFolder;
import eve.network.ServiceProcess;
import eve.sdk.EveClient;
import eve.wire.ReplicaStatus;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A demo's replicas, as processes that end with it. */
public final class ReplicaSet implements AutoCloseable {
  static final Duration PATIENCE = Duration.ofMinutes(2);

  private final List<ServiceProcess> processes;
  private final NetworkFolder folder;
  private final EveClient client;
  private final Cleanup cleanup;

  /** Starts none of them yet. The client is for asking after them. */
  public ReplicaSet(NetworkFolder folder, EveClient client) {
    this.folder = folder;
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

  int size() {
    return processes.size();
  }

  Path data(int replica) {
    return folder.replica(replica).resolve(NetworkFolder.DATA);
  }

  void killAll() throws IOException, InterruptedException {
    for (ServiceProcess process : processes) {
      process.kill();
    }
  }

  /** Tells whether a replica is untroubled, and no further behind than a block or two in flight. */
  boolean isLevel(int replica) {
    long highest = statuses().mapToLong(ReplicaStatus::getHeight).max().orElse(0);
    return client
        .replicaStatus(replica)
        .join()
        .filter(status -> status.getTrouble().isEmpty() && status.getHeight() >= highest - 2)
        .isPresent();
  }

  /** Returns the leader that the first replica to answer follows. */
  public int leader() {
    return statuses().findFirst().orElseThrow().getLeader();
  }

  private Stream<ReplicaStatus> statuses() {
    return IntStream.range(0, processes.size())
        .boxed()
        .flatMap(id -> client.replicaStatus(id).join().stream());
  }

  @Override
  public void close() throws IOException, InterruptedException {
    cleanup.close();
  }
}
