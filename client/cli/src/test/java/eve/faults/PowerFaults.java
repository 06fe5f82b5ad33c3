package eve.faults;

import eve.replica.store.DataFolder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** What one site's power cut, or worse, does to the files of all replicas at once. */
final class PowerFaults {
  /** Which half of a record of full length never reached the disk. */
  private enum Tail {
    ZERO_FILLED(0, 2),
    REORDERED(0, 1),
    HALF_WRITTEN(1, 2);

    private final int from;
    private final int to;

    Tail(int from, int to) {
      this.from = from;
      this.to = to;
    }
  }

  private static final int HEADER_BYTES = 7;
  private static final int BLOCK_BYTES = 32 << 10;

  private PowerFaults() {}

  static List<Fault> all() {
    List<Fault> faults = new ArrayList<>();
    for (Tail tail : Tail.values()) {
      faults.add(
          new Fault(
              "power cut with " + tail + " tails",
              (cluster, random) -> cut(tail, cluster, random)));
    }
    faults.add(new Fault("lose a vote log while another replica is down", PowerFaults::loseVotes));
    faults.add(new Fault("set every store aside, and bring them back", PowerFaults::bringBack));
    return faults;
  }

  private static void cut(Tail tail, Cluster cluster, Random random) throws Exception {
    cluster.killAll();
    for (ReplicaProcess replica : cluster.replicas) {
      tear(replica.data.resolve("chain"), tail, random);
      tear(replica.data.resolve("votes"), tail, random);
    }
    cluster.start(cluster.replicas);
    for (ReplicaProcess replica : cluster.replicas) {
      Checker.require(
          !Files.exists(replica.data.resolve("damaged-chain-1"))
              && !Files.exists(replica.data.resolve("damaged-votes-1")),
          "a database was thrown away:\n" + replica.logTail());
    }
  }

  /**
   * Adds a write that was under way. Its header stays, if a header can, as on a page of its own.
   */
  private static void tear(Path database, Tail tail, Random random) throws IOException {
    Path log;
    try (Stream<Path> files = Files.list(database)) {
      log =
          files
              .filter(file -> file.toString().endsWith(".log"))
              .max(Comparator.naturalOrder())
              .orElseThrow();
    }
    int room = BLOCK_BYTES - (int) (Files.size(log) % BLOCK_BYTES);
    int length = Math.max(2, Math.min(9000, room - HEADER_BYTES));
    byte[] record = new byte[HEADER_BYTES + length];
    random.nextBytes(record);
    ByteBuffer.wrap(record)
        .order(ByteOrder.LITTLE_ENDIAN)
        .putShort(4, (short) length)
        .put(6, (byte) 1);
    Arrays.fill(
        record,
        HEADER_BYTES + length * tail.from / 2,
        HEADER_BYTES + length * tail.to / 2,
        (byte) 0);
    Files.write(log, record, StandardOpenOption.APPEND);
  }

  private static void loseVotes(Cluster cluster, Random random) throws Exception {
    ReplicaProcess victim = Fault.anyFollower(cluster, random);
    cluster.workload.hold();
    victim.kill();
    for (int down = 1; down <= cluster.network().faults(); down++) {
      cluster.after(victim, down).kill();
    }
    DataFolder.deleteTree(victim.data.resolve("votes"));
    victim.start();
    cluster.awaitTrouble(victim, "it has lost the record of its votes, and waits to hear from");
    cluster.workload.resume();
    Fault.requireStandstill(cluster, cluster.after(victim, cluster.replicas.size() - 1));
  }

  /**
   * As the first release left them after a power cut: torn, and with empty stores in their place.
   */
  private static void bringBack(Cluster cluster, Random random) throws Exception {
    cluster.workload.hold();
    cluster.killAll();
    for (ReplicaProcess replica : cluster.replicas) {
      tear(replica.data.resolve("chain"), Tail.HALF_WRITTEN, random);
      for (String database : List.of("chain", "votes")) {
        Files.move(
            replica.data.resolve(database), replica.data.resolve("damaged-" + database + "-1"));
      }
    }
    cluster.start(cluster.replicas);
    cluster.awaitTrouble(cluster.replicas.get(0), "eve restore");
    Cluster.eve(1, "status", cluster.folder.root());
    cluster.killAll();
    Cluster.eve(1, "audit", cluster.folder.root());
    cluster.start(cluster.replicas);
    for (ReplicaProcess replica : cluster.replicas) {
      Path home = cluster.folder.replica(replica.id);
      replica.kill();
      Cluster.eve(2, "restore", replica.data.resolve("damaged-votes-1"), home);
      Cluster.eve(0, "restore", replica.data.resolve("damaged-chain-1"), home);
      for (String kept : List.of("damaged-chain-1", "damaged-votes-1", "before-restore-chain-1")) {
        DataFolder.deleteTree(replica.data.resolve(kept));
      }
      replica.start();
    }
    cluster.workload.resume();
  }
}
