package eve.faults;

import eve.sdk.EveClient;
import eve.wire.Receipt;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * Something that befalls a healthy cluster. It requires what must hold meanwhile, and starts again
 * whatever it has killed.
 */
record Fault(String name, Strike strike) {
  interface Strike {
    void on(Cluster cluster, Random random) throws Exception;
  }

  static List<Fault> all() {
    return Stream.of(
            KillFaults.all(),
            NetworkFaults.all(),
            DiskFaults.all(),
            SeatFaults.all(),
            PowerFaults.all(),
            ByzantineFaults.all())
        .flatMap(List::stream)
        .toList();
  }

  static ReplicaProcess anyFollower(Cluster cluster, Random random) throws Exception {
    return cluster.after(cluster.leader(), 1 + random.nextInt(cluster.replicas.size() - 1));
  }

  /** Requires that no receipt is given for a while, and that a replica says why. */
  static void requireStandstill(Cluster cluster, ReplicaProcess witness) throws Exception {
    cluster.awaitTrouble(witness, "no quorum");
    try (EveClient treasurer = cluster.workload.connect("agg0")) {
      CompletableFuture<Receipt> receipt = cluster.workload.startPaying(treasurer);
      Thread.sleep(1500);
      Checker.require(!receipt.isDone(), "a receipt was given without a quorum");
      cluster.start(cluster.replicas);
      cluster.heal();
      receipt.get();
    }
  }

  @Override
  public String toString() {
    return name;
  }
}
