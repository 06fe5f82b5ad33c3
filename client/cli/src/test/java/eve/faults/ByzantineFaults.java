package eve.faults;

import eve.replica.store.DataFolder;
import eve.sdk.EveClient;
import eve.simulator.faults.Lie;
import eve.wire.Empty;
import eve.wire.Operation;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;

/** One replica that lies with its real key. Each case waits until the lie has really been told. */
final class ByzantineFaults {
  private ByzantineFaults() {}

  static List<Fault> all() {
    return List.of(
        new Fault("the leader proposes two batches", ByzantineFaults::twoBatches),
        new Fault("the leader censors one client", ByzantineFaults::censor),
        new Fault("the leader forges a transaction", deposed(Lie.FORGED_TRANSACTION)),
        new Fault("the leader lies about the time", deposed(Lie.WRONG_TIME)),
        new Fault("the leader goes slow", deposed(Lie.SLOW)),
        new Fault("a follower sends garbage", harmless(Lie.GARBAGE, 200)),
        new Fault("a follower votes twice", harmless(Lie.DOUBLE_VOTES, 15)),
        new Fault("a follower forges a leader change", harmless(Lie.FORGED_CHANGE, 15)),
        new Fault("a follower hides a request from the leader", harmless(Lie.HIDE_FROM_LEADER, 2)),
        new Fault("a replica fakes receipts", harmless(Lie.FAKE_RECEIPTS, 2)),
        new Fault("a replica fakes reads", harmless(Lie.FAKE_READS, 5)),
        new Fault("a replica fakes events", harmless(Lie.FAKE_EVENTS, 1)),
        new Fault("a replica fakes blocks", ByzantineFaults::fakeBlocks),
        new Fault("a replica fakes a snapshot", ByzantineFaults::fakeSnapshot),
        new Fault("twins lead", ByzantineFaults::twins));
  }

  private static void awaitTold(Cluster cluster, ReplicaProcess liar, int lies) throws Exception {
    cluster.until("the lie is told", () -> liar.tell("told") >= lies);
  }

  private static Fault.Strike deposed(Lie lie) {
    return (cluster, random) -> {
      ReplicaProcess liar = cluster.leader();
      liar.tell("lie " + lie);
      cluster.awaitLeaderOtherThan(liar);
      cluster.awaitProgress();
    };
  }

  private static Fault.Strike harmless(Lie lie, int times) {
    return (cluster, random) -> {
      ReplicaProcess leader = cluster.leader();
      // Always the same one, since the STOPs of two liars in one regency add up.
      ReplicaProcess liar = cluster.after(leader, 2);
      liar.tell("lie " + lie);
      awaitTold(cluster, liar, times);
      cluster.awaitProgress();
      cluster.requireUndisturbed(leader);
    };
  }

  private static void twoBatches(Cluster cluster, Random random) throws Exception {
    ReplicaProcess liar = cluster.leader();
    liar.tell("lie " + Lie.TWO_BATCHES);
    cluster.until("the lie is told", () -> liar.tell("told") >= 6 || cluster.leader() != liar);
    cluster.awaitProgress();
  }

  private static void censor(Cluster cluster, Random random) throws Exception {
    ReplicaProcess liar = cluster.leader();
    byte[] key = cluster.consortium.admin("agg1").signingKey().publicKey().bytes();
    liar.tell("censor " + HexFormat.of().formatHex(key));
    liar.tell("lie " + Lie.CENSOR);
    Operation tick = Operation.newBuilder().setTick(Empty.getDefaultInstance()).build();
    try (EveClient censored = cluster.workload.connect("agg1")) {
      cluster.workload.receipts.add(censored.submit(tick).get());
    }
    cluster.awaitLeaderOtherThan(liar);
  }

  /** For a while the liar is the only peer that a replica which is behind can hear. */
  private static void fakeBlocks(Cluster cluster, Random random) throws Exception {
    ReplicaProcess liar = cluster.after(cluster.leader(), 1);
    ReplicaProcess victim = cluster.after(liar, 1);
    liar.tell("lie " + Lie.FAKE_BLOCKS);
    victim.tell("deaf-to " + Cluster.ids(cluster.allBut(liar)));
    awaitTold(cluster, liar, 2);
    victim.tell("heal");
    cluster.awaitCaughtUp(victim);
  }

  private static void fakeSnapshot(Cluster cluster, Random random) throws Exception {
    ReplicaProcess liar = cluster.after(cluster.leader(), 1);
    ReplicaProcess victim = cluster.after(liar, 1);
    cluster.until(
        "the chain is long",
        () ->
            cluster
                .status(liar)
                .filter(now -> now.getHeight() > 2 * FaultyReplica.SNAPSHOT_GAP)
                .isPresent());
    liar.tell("lie " + Lie.FAKE_SNAPSHOTS);
    victim.kill();
    DataFolder.deleteTree(victim.data.resolve("chain"));
    victim.start("deaf-to " + Cluster.ids(cluster.allBut(liar)));
    cluster.until(
        "the snapshot is refused", () -> victim.logTail().contains("is not the signed one"));
    victim.tell("heal");
    cluster.awaitCaughtUp(victim);
  }

  /**
   * The next leader runs twice. One follower dials its twin and the rest dial it; both dial all.
   */
  private static void twins(Cluster cluster, Random random) throws Exception {
    ReplicaProcess leader = cluster.leader();
    ReplicaProcess original = cluster.after(leader, 1);
    ReplicaProcess twin = cluster.twinOf(original);
    original.kill();
    List<Integer> ports = cluster.sparePorts();
    String route = "peer-port " + original.id + " " + ports.get(0);
    DiskFaults.copy(original.data, twin.data);
    leader.tell(route);
    original.launch();
    twin.start(route, "client-port " + ports.get(1));
    cluster.awaitCaughtUp(original);

    leader.tell("mute-to " + Cluster.ids(cluster.allBut(leader)));
    cluster.awaitLeaderOtherThan(leader);
    leader.tell("heal");
    cluster.awaitProgress();
    cluster.awaitProgress();

    leader.tell(
        "peer-port " + original.id + " " + cluster.network().replica(original.id).peerPort());
    twin.kill();
    DataFolder.deleteTree(twin.data);
  }
}
