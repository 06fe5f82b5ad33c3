package eve.faults;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import eve.cli.Eve;
import eve.contracts.Contracts;
import eve.genesis.MarketRules;
import eve.grid.Feeder;
import eve.grid.Zoning;
import eve.ledger.Network;
import eve.ledger.Protocol;
import eve.network.Consortium;
import eve.network.NetworkFolder;
import eve.network.Plan;
import eve.network.consortium.GenesisCopy;
import eve.replica.archive.ArchiveFolder;
import eve.replica.chain.Replay;
import eve.sdk.EveClient;
import eve.sdk.Observed;
import eve.simulator.grid.FeederGenerator;
import eve.wire.ClockKind;
import eve.wire.Notice;
import eve.wire.ReplicaStatus;
import eve.wire.Rules;
import eve.wire.peer.Block;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;

/** Replica processes of a real market with six-second windows, under a {@link Workload}. */
final class Cluster implements AutoCloseable {
  /** Only a bound on waiting for what must happen. Nothing is timed against it. */
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  /** A short-lived JVM spends less by not optimising. */
  static final List<String> SHORT_LIVED = List.of("-XX:TieredStopAtLevel=1");

  static final List<String> KEEPING_ONE_DAY = List.of(SHORT_LIVED.get(0), "-Deve.keepOneDay=true");

  final NetworkFolder folder;
  final Consortium consortium;

  /** Those that vote. */
  final List<ReplicaProcess> replicas = new ArrayList<>();

  final Workload workload;

  /** From each SIGKILL of a leader to the receipt of a payment sent after it. */
  final List<Long> resumeMillis = new ArrayList<>();

  /** In a mix of faults, an earlier one can have left a replica's wish for a new leader behind. */
  boolean toleratesLeaderChanges;

  /** Every process that it has made. */
  private final List<ReplicaProcess> processes = new ArrayList<>();

  private final List<String> jvmOptions;
  private EveClient observer;
  private final Replay archived;

  /** Makes the network and starts its load. Its replicas are not started yet. */
  Cluster(Path root, int size, long pauseMillis, List<String> jvmOptions) throws IOException {
    this(root, size, pauseMillis, jvmOptions, Protocol.NEWEST);
  }

  Cluster(Path root, int size, long pauseMillis, List<String> jvmOptions, Protocol protocol)
      throws IOException {
    this.jvmOptions = jvmOptions;
    Feeder grid = Zoning.assign(FeederGenerator.generate(1), 2);
    Rules rules = MarketRules.defaults().toBuilder().setIntervals(1).setIntervalSeconds(6).build();
    consortium =
        new Consortium(
            new Plan(grid, rules, ClockKind.WALL, Instant.now(), Plan.freePorts(size)), protocol);
    folder = new NetworkFolder(root);
    consortium.save(folder);
    Files.createDirectories(folder.log("any").getParent());
    for (int id = 0; id < size; id++) {
      replicas.add(process(id));
    }
    workload = new Workload(consortium, pauseMillis);
    observer = workload.connect("agg1").withTimeout(Duration.ofSeconds(2));
    RocksDB.loadLibrary();
    archived = new Replay(consortium.network(), new Contracts(consortium.network()), height -> {});
  }

  /** Returns a process for a replica's folder, which gets its own copy of what is known by now. */
  ReplicaProcess process(int id) throws IOException {
    GenesisCopy.put(workload == null ? consortium.network() : network(), folder.replica(id));
    return process(id, folder.replica(id), "data", "replica" + id);
  }

  /** Returns a second process for a replica's key, with a store of its own. */
  ReplicaProcess twinOf(ReplicaProcess original) {
    return process(original.id, folder.replica(original.id), "twin", "twin");
  }

  ReplicaProcess process(int id, Path home, String data, String log) {
    ReplicaProcess process =
        new ReplicaProcess(id, home, home.resolve(data), folder.log(log), jvmOptions);
    processes.add(process);
    return process;
  }

  /** Returns the network with the epochs that its clients have seen. */
  Network network() {
    return workload.network();
  }

  String ownerOf(ReplicaProcess replica) {
    return network().replica(replica.id).certificate().attributes().aggregator();
  }

  /** Returns the replica so many places after another. */
  ReplicaProcess after(ReplicaProcess replica, int places) {
    return replicas.get((replicas.indexOf(replica) + places) % replicas.size());
  }

  List<ReplicaProcess> allBut(ReplicaProcess... excluded) {
    return replicas.stream().filter(replica -> !List.of(excluded).contains(replica)).toList();
  }

  static String ids(List<ReplicaProcess> chosen) {
    return chosen.stream()
        .map(replica -> Integer.toString(replica.id))
        .collect(Collectors.joining(" "));
  }

  /** Starts those of these that are down, and waits until they serve. */
  void start(List<ReplicaProcess> chosen) throws IOException {
    List<ReplicaProcess> down = chosen.stream().filter(replica -> !replica.isAlive()).toList();
    for (ReplicaProcess replica : down) {
      replica.launch();
    }
    for (ReplicaProcess replica : down) {
      replica.tell("told");
    }
  }

  /** Drops all messages between these replicas and the rest, with the connections left open. */
  void cutOff(ReplicaProcess... side) throws IOException {
    for (ReplicaProcess replica : side) {
      replica.tell("mute-to " + ids(allBut(side)));
      replica.tell("deaf-to " + ids(allBut(side)));
    }
  }

  Optional<ReplicaStatus> status(ReplicaProcess replica) {
    // It may have asked only a replica that has moved.
    if (observer.network().epoch().number() < network().epoch().number()) {
      observer.close();
      observer = workload.connect("agg1").withTimeout(Duration.ofSeconds(2));
    }
    return observer.replicaStatus(replica.id).join();
  }

  /** Waits until a replica's trouble holds these words. */
  void awaitTrouble(ReplicaProcess replica, String words) throws Exception {
    until(
        "replica " + replica.id + " says: " + words,
        () -> status(replica).filter(now -> now.getTrouble().contains(words)).isPresent());
  }

  /** Runs a command, requires its exit status, and returns all that it printed. */
  static String eve(int expectedStatus, Object... words) {
    StringWriter out = new StringWriter();
    PrintWriter writer = new PrintWriter(out);
    int status =
        Eve.run(writer, writer, Stream.of(words).map(String::valueOf).toArray(String[]::new));
    Checker.require(status == expectedStatus, "exit status " + status + ": " + out);
    return out.toString();
  }

  /** Sends every replica SIGKILL at the same moment. */
  void killAll() throws InterruptedException {
    replicas.forEach(ReplicaProcess::strike);
    for (ReplicaProcess replica : replicas) {
      replica.kill();
    }
  }

  /** Returns the leader that most running replicas name. */
  ReplicaProcess leader() throws Exception {
    List<Integer> named = new ArrayList<>();
    until(
        "the replicas agree on a leader",
        () -> {
          named.clear();
          replicas.stream()
              .filter(ReplicaProcess::isAlive)
              .flatMap(replica -> status(replica).stream())
              .forEach(status -> named.add(status.getLeader()));
          List<Integer> all = List.copyOf(named);
          named.removeIf(
              id ->
                  2 * Collections.frequency(all, id) <= replicas.size()
                      || replicas.stream().noneMatch(replica -> replica.id == id));
          return !named.isEmpty();
        });
    return replicas.stream().filter(replica -> replica.id == named.get(0)).findAny().orElseThrow();
  }

  void requireUndisturbed(ReplicaProcess leader) throws Exception {
    Checker.require(toleratesLeaderChanges || leader() == leader, "a correct leader was replaced");
  }

  /** Returns two free ports that no replica has. */
  List<Integer> sparePorts() {
    Set<Integer> named =
        network().epoch().listed().stream()
            .flatMap(node -> Stream.of(node.peerPort(), node.clientPort()))
            .collect(Collectors.toSet());
    return Plan.freePorts(replicas.size() + 1).stream()
        .filter(port -> !named.contains(port))
        .limit(2)
        .toList();
  }

  void awaitLeaderOtherThan(ReplicaProcess deposed) throws Exception {
    until("replica " + deposed.id + " is replaced", () -> leader() != deposed);
  }

  /** Waits for more receipts than can have been on their way already. */
  void awaitProgress() throws Exception {
    int target = workload.receipts.size() + 6;
    until("receipts come", () -> workload.receipts.size() >= target);
  }

  /** Waits until a replica is untroubled, and has the blocks that were committed by now. */
  void awaitCaughtUp(ReplicaProcess replica) throws Exception {
    long height =
        workload.receipts.stream()
            .mapToLong(each -> each.getBlock().getHeader().getHeight())
            .max()
            .orElse(0);
    until(
        "replica " + replica.id + " catches up",
        () ->
            status(replica)
                .filter(now -> now.getHeight() >= height && now.getTrouble().isEmpty())
                .isPresent());
  }

  /** Kills the leader, and notes how long a client then waits for a receipt. */
  ReplicaProcess killLeader() throws Exception {
    ReplicaProcess leader = leader();
    try (EveClient treasurer = workload.connect("agg0")) {
      workload.pay(treasurer);
      long start = System.nanoTime();
      leader.kill();
      workload.pay(treasurer);
      resumeMillis.add((System.nanoTime() - start) / 1_000_000);
    }
    return leader;
  }

  /** Ends all faults. Every replica must still be running, or have been started again. */
  void heal() throws Exception {
    for (ReplicaProcess replica : replicas) {
      replica.tell("heal");
    }
    awaitProgress();
    for (ReplicaProcess replica : replicas) {
      awaitCaughtUp(replica);
    }
  }

  /**
   * Lets the cluster fall quiet, and has the {@link Checker} judge all that has happened so far.
   */
  void check() throws Exception {
    workload.hold();
    List<Checker.Disk> disks = new ArrayList<>();
    until("all replicas rest at one height", () -> readAtRest(disks));
    Checker.Disk longest = Collections.min(disks, Comparator.comparingLong(Checker.Disk::oldest));
    Checker.Disk chain = longest.after(archivedBelow(longest.oldest()));
    Checker.check(chain, disks, workload, wordsOfReadiness());
    List<Observed<Notice>> expected = Checker.notices(chain);
    until("the subscriber is told all", () -> workload.notices.size() >= expected.size());
    Checker.require(
        List.copyOf(workload.notices).subList(0, expected.size()).equals(expected),
        "the subscriber was told other events than the chain holds");
    workload.resume();
  }

  /** Returns the ids of the transactions that the replicas themselves have signed. */
  private Set<ByteString> wordsOfReadiness() throws IOException {
    Set<ByteString> ids = new HashSet<>();
    for (ReplicaProcess process : processes) {
      Pattern.compile("says so in transaction (\\p{XDigit}{64})")
          .matcher(process.log())
          .results()
          .forEach(found -> ids.add(ByteString.fromHex(found.group(1))));
    }
    return ids;
  }

  /** Returns the blocks that no store has any more, as the replicas' archives give them. */
  private List<Block> archivedBelow(long height) throws Exception {
    ArchiveFolder.Contents all =
        ArchiveFolder.list(
            folder.replicas().stream().map(home -> home.resolve(NetworkFolder.ARCHIVE)).toList(),
            consortium.network().id());
    long known = archived.head().getHeight();
    archived.take(
        new ArchiveFolder.Contents(
            all.files().stream()
                .filter(file -> file.last() > known && file.first() < height)
                .toList(),
            all.spoilt()),
        true);
    return LongStream.range(1, height).mapToObj(archived.store()::block).toList();
  }

  private boolean readAtRest(List<Checker.Disk> disks) throws InvalidProtocolBufferException {
    disks.clear();
    try {
      for (ReplicaProcess replica : replicas) {
        Optional<ReplicaStatus> status = status(replica).filter(now -> now.getTrouble().isEmpty());
        if (status.isEmpty()) {
          return false;
        }
        Checker.Disk disk = Checker.Disk.read(replica.data);
        if (disk.height() != status.get().getHeight()) {
          return false;
        }
        disks.add(disk);
      }
    } catch (RocksDBException beingReplaced) {
      return false;
    }
    return disks.stream().map(Checker.Disk::height).distinct().count() == 1;
  }

  void until(String what, Callable<Boolean> condition) throws Exception {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (!condition.call()) {
      if (!workload.failures.isEmpty()) {
        throw new AssertionError("a client failed\n" + describe(), workload.failures.peek());
      }
      if (System.nanoTime() - deadline > 0) {
        throw new AssertionError("waited in vain until " + what + "\n" + describe());
      }
      Thread.sleep(30);
    }
  }

  private String describe() throws IOException {
    StringBuilder text = new StringBuilder();
    for (ReplicaProcess replica : replicas) {
      text.append("replica %d: %s%n%s%n".formatted(replica.id, status(replica), replica.logTail()));
    }
    return text.toString();
  }

  @Override
  public void close() throws IOException, InterruptedException {
    archived.close();
    workload.close();
    observer.close();
    for (ReplicaProcess process : processes) {
      process.kill();
    }
  }
}
