package eve.replica.ordering;

import com.google.protobuf.ByteString;
import eve.wire.ReplicaSignature;
import eve.wire.peer.Collect;
import eve.wire.peer.Decision;
import eve.wire.peer.Decisions;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Position;
import eve.wire.peer.Proposal;
import eve.wire.peer.Stamp;
import eve.wire.peer.Sync;
import eve.wire.peer.Vote;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Takes a replica's place and key, and says whatever a test wants. */
final class Impostor {
  private final SimulatedCluster cluster;
  private final int id;
  private final Committee committee;
  private final Proofs proofs;

  Impostor(SimulatedCluster cluster, int id) {
    this(cluster, SimulatedRoster.founders(cluster.size), id);
  }

  Impostor(SimulatedCluster cluster, SimulatedRoster roster, int id) {
    this.cluster = cluster;
    this.id = id;
    committee = roster.seenBy(id);
    proofs = new Proofs(committee);
    cluster.impersonated.add(id);
    // It stays up to be written to. Its test delivers nothing to it.
  }

  Batch batch(String... requests) {
    return Batch.of(cluster.nowMillis, Stream.of(requests).map(SimulatedCluster::request).toList());
  }

  void send(PeerMessage.Builder message, int... to) {
    for (int each : to) {
      cluster.inFlight.add(
          new SimulatedCluster.Letter(id, null, cluster.replica(each), message.build()));
    }
  }

  void propose(long height, int regency, ByteString batch, int... to) {
    send(
        PeerMessage.newBuilder()
            .setProposal(
                Proposal.newBuilder().setHeight(height).setRegency(regency).setBatch(batch)),
        to);
  }

  void write(long height, int regency, Batch batch, int... to) {
    send(PeerMessage.newBuilder().setWrite(vote(height, regency, batch)), to);
  }

  void accept(long height, int regency, Batch batch, int... to) {
    send(PeerMessage.newBuilder().setAccept(proofs.signAccept(vote(height, regency, batch))), to);
  }

  /** Sends both votes. */
  void support(long height, int regency, Batch batch, int... to) {
    write(height, regency, batch, to);
    accept(height, regency, batch, to);
  }

  static Vote vote(long height, int regency, Batch batch) {
    return Vote.newBuilder()
        .setHeight(height)
        .setRegency(regency)
        .setBatchHash(batch.hash())
        .build();
  }

  void stop(int regency, int... to) {
    send(
        PeerMessage.newBuilder()
            .setPosition(Position.newBuilder().setEpoch(committee.epoch()).setWanted(regency)),
        to);
  }

  Collect collect(long height, int regency) {
    return sign(
        Collect.newBuilder().setReplica(committee.self()).setHeight(height).setRegency(regency));
  }

  /** Returns a collect that claims a lock. */
  Collect collect(long height, int regency, int lockRegency, Batch locked) {
    Stamp stamp = stamp(lockRegency, locked);
    return sign(collect(height, regency).toBuilder().setLock(stamp).addWritten(stamp));
  }

  static Stamp stamp(int regency, Batch batch) {
    return Stamp.newBuilder().setRegency(regency).setBatchHash(batch.hash()).build();
  }

  Collect sign(Collect.Builder collect) {
    return proofs.sign(collect.build());
  }

  /** Returns the collects that are on their way to it. */
  List<Collect> collects() {
    return cluster.inFlight.stream()
        .filter(letter -> letter.isFor(id) && letter.message().hasCollect())
        .map(letter -> letter.message().getCollect())
        .collect(Collectors.toCollection(ArrayList::new));
  }

  void sync(long height, int regency, List<Collect> collects, ByteString batch, int... to) {
    Sync sync =
        Sync.newBuilder()
            .setHeight(height)
            .setRegency(regency)
            .addAllCollects(collects)
            .setBatch(batch)
            .build();
    send(PeerMessage.newBuilder().setSync(proofs.sign(sync)), to);
  }

  /** Returns a decision with the ACCEPTs of some of an epoch's replicas, a quorum at most. */
  static Decision certify(
      SimulatedRoster roster, List<Integer> ids, long height, int regency, Batch batch) {
    Decision.Builder decision =
        Decision.newBuilder().setHeight(height).setRegency(regency).setBatch(batch.bytes());
    for (int id : ids) {
      Committee signer = roster.seenBy(id);
      if (decision.getAcceptsCount() < signer.quorum()) {
        Vote accept = new Proofs(signer).signAccept(vote(height, regency, batch));
        decision.addAccepts(
            ReplicaSignature.newBuilder()
                .setReplica(signer.self())
                .setSignature(accept.getSignature()));
      }
    }
    return decision.build();
  }

  void serve(Decision decision, int... to) {
    send(PeerMessage.newBuilder().setDecisions(Decisions.newBuilder().addDecisions(decision)), to);
  }
}
