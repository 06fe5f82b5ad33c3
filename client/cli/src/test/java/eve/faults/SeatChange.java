package eve.faults;

import com.google.protobuf.ByteString;
import eve.crypto.Attributes;
import eve.crypto.Entropy;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.ledger.Network;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.ReplicaChange;
import eve.wire.ReplicaSpec;
import eve.wire.Resolution;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/** One change of a cluster's replicas, from the vote until the new epoch has begun. */
final class SeatChange {
  private final Cluster cluster;
  private final ReplicaChange.Builder motion = ReplicaChange.newBuilder();
  private final List<Identity> newcomers = new ArrayList<>();
  private final List<ReplicaProcess> joiners = new ArrayList<>();
  private final List<ReplicaProcess> leavers = new ArrayList<>();
  private int epochBefore;

  SeatChange(Cluster cluster) {
    this.cluster = cluster;
  }

  SeatChange add(String organisation) {
    String id = organisation + "-replica-" + HexFormat.of().formatHex(Entropy.bytes(4));
    Identity identity = cluster.consortium.issue(Attributes.of(Role.REPLICA, id, organisation));
    List<Integer> ports = cluster.sparePorts();
    newcomers.add(identity);
    motion.addAdd(
        ReplicaSpec.newBuilder()
            .setCertificate(ByteString.copyFrom(identity.certificate().encoded()))
            .setHost(cluster.network().replicas().get(0).host())
            .setPeerPort(ports.get(0))
            .setClientPort(ports.get(1)));
    return this;
  }

  SeatChange remove(ReplicaProcess leaver) {
    leavers.add(leaver);
    motion.addRemove(leaver.id);
    return this;
  }

  SeatChange replace(ReplicaProcess leaver) {
    return remove(leaver).add(cluster.ownerOf(leaver));
  }

  SeatChange move(ReplicaProcess replica) {
    List<Integer> ports = cluster.sparePorts();
    motion
        .addMoveBuilder()
        .setId(replica.id)
        .setHost(cluster.network().replica(replica.id).host())
        .setPeerPort(ports.get(0))
        .setClientPort(ports.get(1));
    return this;
  }

  /** Has every organisation vote for it. */
  SeatChange carry() throws Exception {
    epochBefore = cluster.network().epoch().number();
    long id = 0;
    for (String organisation : List.of("agg0", "agg1", "agg2")) {
      try (EveClient client = cluster.workload.connect(organisation)) {
        Admin admin =
            new Admin(
                client.withReceipts(saved -> cluster.workload.receipts.add(saved.getReceipt())));
        if (id == 0) {
          id = admin.propose(Resolution.newBuilder().setReplicas(motion).build()).get();
        } else {
          admin.approve(id).get();
        }
      }
    }
    return this;
  }

  /** Starts the new replicas, with empty stores. */
  SeatChange start(String... commands) throws Exception {
    for (Identity identity : newcomers) {
      cluster.until(
          "the new replica is listed",
          () -> cluster.network().replicaOf(identity.certificate()).isPresent());
      int id = cluster.network().replicaOf(identity.certificate()).orElseThrow();
      identity.save(cluster.folder.replica(id));
      ReplicaProcess joiner = cluster.process(id);
      joiner.launch(commands);
      joiners.add(joiner);
    }
    return this;
  }

  List<ReplicaProcess> joiners() {
    return joiners;
  }

  /** Waits for the new epoch, and ends the replicas that have left. */
  void finish() throws Exception {
    cluster.until(
        "the new epoch begins",
        () ->
            cluster.network().epoch().number() > epochBefore
                && cluster.network().epoch().joining().isEmpty());
    cluster.replicas.removeAll(leavers);
    cluster.replicas.addAll(joiners);
    Checker.require(
        cluster.network().replicas().stream()
            .map(Network.Node::id)
            .toList()
            .equals(cluster.replicas.stream().map(replica -> replica.id).toList()),
        "the new epoch has other replicas than were voted");
    cluster.awaitProgress();
    for (ReplicaProcess leaver : leavers) {
      leaver.kill();
    }
  }
}
