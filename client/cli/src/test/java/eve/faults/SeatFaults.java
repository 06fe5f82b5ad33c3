package eve.faults;

import java.util.List;
import java.util.Random;

/** Changes of the replicas, with a fault at some moment of each. */
final class SeatFaults {
  private SeatFaults() {}

  static List<Fault> all() {
    return List.of(new Fault("replace a replica, and kill another meanwhile", SeatFaults::replace));
  }

  private static void replace(Cluster cluster, Random random) throws Exception {
    ReplicaProcess leaver = cluster.replicas.get(random.nextInt(cluster.replicas.size()));
    ReplicaProcess victim = cluster.after(leaver, 1 + random.nextInt(cluster.replicas.size() - 1));
    SeatChange change = new SeatChange(cluster).replace(leaver).carry().start();
    Thread.sleep(random.nextInt(6000));
    victim.kill();
    victim.start();
    change.finish();
  }
}
