package eve.faults;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.function.IntPredicate;

/** A seeded campaign of faults on real processes. scripts/chaos.sh runs it. */
public final class Chaos {
  private static final int FAULTS_BETWEEN_CHECKS = 10;

  private Chaos() {}

  /** Takes a seed, minutes, and a folder that is new or empty. */
  public static void main(String[] arguments) {
    try (Cluster cluster = new Cluster(Path.of(arguments[2]), 4, 250, List.of())) {
      long deadline =
          System.nanoTime() + Duration.ofMinutes(Long.parseLong(arguments[1])).toNanos();
      run(cluster, Long.parseLong(arguments[0]), struck -> System.nanoTime() - deadline < 0);
    } catch (Exception | AssertionError violation) {
      violation.printStackTrace();
      System.exit(1);
    }
    System.exit(0);
  }

  /** The seed gives the faults, their order and their victims; the machine gives the timing. */
  static void run(Cluster cluster, long seed, IntPredicate goesOn) throws Exception {
    System.out.println("seed " + seed);
    long start = System.nanoTime();
    Random schedule = new Random(seed);
    List<Fault> faults = Fault.all();
    cluster.toleratesLeaderChanges = true;
    cluster.start(cluster.replicas);
    cluster.heal();
    int struck = 0;
    while (goesOn.test(struck)) {
      Random random = new Random(schedule.nextLong());
      Fault fault = faults.get(schedule.nextInt(faults.size()));
      boolean jitter = schedule.nextInt(3) == 0;
      System.out.printf(
          "%5d s  %s%s%n",
          (System.nanoTime() - start) / 1_000_000_000,
          fault,
          jitter ? ", on links that delay and repeat" : "");
      for (ReplicaProcess replica : cluster.replicas) {
        replica.tell(jitter ? "delay 40" : "delay 0");
      }
      fault.strike().on(cluster, random);
      cluster.heal();
      if (++struck % FAULTS_BETWEEN_CHECKS == 0) {
        cluster.check();
        cluster.killLeader().start();
        cluster.heal();
      }
    }
    cluster.check();
    System.out.printf(
        "No violation in %d s: %d faults, %d receipts, %d reads, %d notices.%n",
        (System.nanoTime() - start) / 1_000_000_000,
        struck,
        cluster.workload.receipts.size(),
        cluster.workload.readings.size(),
        cluster.workload.notices.size());
    List<Long> gaps = cluster.resumeMillis.stream().sorted().toList();
    if (!gaps.isEmpty()) {
      System.out.printf(
          "From a leader's SIGKILL to the next receipt: median %d ms, longest %d ms, of %d.%n",
          gaps.get(gaps.size() / 2), gaps.get(gaps.size() - 1), gaps.size());
    }
  }
}
