package eve.faults;

import eve.replica.store.DataFolder;
import eve.simulator.faults.Sabotage;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Damage to one replica's files. */
final class DiskFaults {
  private interface Harm {
    void to(Path data) throws IOException;
  }

  private DiskFaults() {}

  static List<Fault> all() {
    return List.of(
        new Fault("flip bytes", repaired(DiskFaults::flip)),
        new Fault("change a balance", repaired(data -> Sabotage.enrich(data, "agg1"))),
        new Fault(
            "truncate the log", (cluster, random) -> harm(cluster, random, DiskFaults::truncate)),
        new Fault(
            "delete the store", (cluster, random) -> harm(cluster, random, DataFolder::deleteTree)),
        new Fault("restore an old backup", DiskFaults::restore),
        new Fault("fail every write", DiskFaults::failWrites));
  }

  private static ReplicaProcess harm(Cluster cluster, Random random, Harm harm) throws Exception {
    ReplicaProcess victim = cluster.replicas.get(random.nextInt(cluster.replicas.size()));
    victim.kill();
    harm.to(victim.data);
    victim.start();
    return victim;
  }

  /** Requires also that the replica keeps the damaged store aside, and says so. */
  private static Fault.Strike repaired(Harm harm) {
    return (cluster, random) -> {
      ReplicaProcess victim = harm(cluster, random, harm);
      Path kept = victim.data.resolve("damaged-chain-1");
      cluster.until(
          "the damage is found",
          () -> Files.exists(kept) && victim.logTail().contains("the store is damaged"));
      DataFolder.deleteTree(kept);
    };
  }

  private static void flip(Path data) throws IOException {
    // Any one table could be left over from a compaction, and never be read.
    try (Stream<Path> files = Files.list(data.resolve("chain"))) {
      List<Path> tables = files.filter(file -> file.toString().endsWith(".sst")).toList();
      for (Path file :
          tables.isEmpty() ? List.of(Sabotage.largest(data, ".log").orElseThrow()) : tables) {
        flipBytes(file);
      }
    }
  }

  private static void truncate(Path data) throws IOException {
    try (FileChannel log =
        FileChannel.open(Sabotage.largest(data, ".log").orElseThrow(), StandardOpenOption.WRITE)) {
      log.truncate(log.size() / 2);
    }
  }

  private static void restore(Cluster cluster, Random random) throws Exception {
    Path backup = cluster.folder.root().resolve("backup");
    ReplicaProcess victim = harm(cluster, random, data -> copy(data, backup));
    cluster.heal();
    victim.kill();
    DataFolder.deleteTree(victim.data);
    Files.move(backup, victim.data);
    victim.start();
  }

  static void copy(Path from, Path to) throws IOException {
    try (Stream<Path> paths = Files.walk(from)) {
      for (Path path : paths.toList()) {
        Files.copy(path, to.resolve(from.relativize(path)));
      }
    }
  }

  private static void failWrites(Cluster cluster, Random random) throws Exception {
    ReplicaProcess victim = cluster.replicas.get(random.nextInt(cluster.replicas.size()));
    if (!Files.isExecutable(Path.of("/usr/bin/prlimit"))) {
      Checker.require(System.getenv("CI") == null, "this fault needs Linux's prlimit");
      return;
    }
    victim.failWrites();
    cluster.until("the replica stops", () -> !victim.isAlive());
    Checker.require(victim.exitStatus() == 1, "it did not stop by itself: " + victim.exitStatus());
    cluster.awaitProgress();
    victim.start();
  }

  /** Inverts a byte at every sixteenth of a file. */
  private static void flipBytes(Path file) throws IOException {
    try (RandomAccessFile open = new RandomAccessFile(file.toFile(), "rw")) {
      long step = Math.max(1, open.length() / 16);
      for (long offset = step; offset < open.length(); offset += step) {
        open.seek(offset);
        int value = open.read();
        open.seek(offset);
        open.write(~value);
      }
    }
  }
}
