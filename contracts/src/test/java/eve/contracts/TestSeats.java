package eve.contracts;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import eve.contracts.state.State;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.Role;
import eve.ledger.Protocol;
import eve.wire.NewAuthority;
import eve.wire.Operation;
import eve.wire.Organisation;
import eve.wire.Proposal;
import eve.wire.Readiness;
import eve.wire.ReplicaChange;
import eve.wire.ReplicaSpec;
import eve.wire.Resolution;
import eve.wire.Roster;
import eve.wire.Seat;
import java.util.List;

/** Motions on who runs a {@link TestLedger}, whose one replica is agg1's. Replica N is named rN. */
record TestSeats(TestLedger ledger) {
  ReplicaSpec replica(int id, String organisation) {
    return ReplicaSpec.newBuilder()
        .setCertificate(ledger.issue(Attributes.of(Role.REPLICA, "r" + id, organisation)))
        .setHost("host" + id)
        .setPeerPort(7400)
        .setClientPort(7401)
        .build();
  }

  /** Gives each of the other three organisations a replica. */
  ReplicaChange.Builder toFour() {
    return ReplicaChange.newBuilder()
        .addAdd(replica(1, "agg0"))
        .addAdd(replica(2, "agg2"))
        .addAdd(replica(3, "agg3"));
  }

  static Operation.Builder propose(ReplicaChange.Builder change) {
    return Operation.newBuilder().setProposeResolution(Resolution.newBuilder().setReplicas(change));
  }

  static Operation.Builder propose(NewAuthority.Builder change) {
    return Operation.newBuilder()
        .setProposeResolution(Resolution.newBuilder().setAuthority(change));
  }

  static Operation.Builder ready(long serial) {
    return Operation.newBuilder().setSayReady(Readiness.newBuilder().setSerial(serial));
  }

  /** Makes an authority for an organisation, whose admin and aggregator become "new" and its id. */
  NewAuthority.Builder authority(String name) {
    Authority authority = Authority.create(name, TestLedger.VALID, Protocol.NEWEST.version());
    ledger.authorities.put("new " + name, authority);
    Organisation.Builder keys =
        Organisation.newBuilder()
            .setName(name)
            .setAuthority(ByteString.copyFrom(authority.certificate().encoded()));
    for (Attributes who :
        List.of(
            Attributes.of(Role.ADMIN, name.replace("agg", "admin"), name),
            Attributes.of(Role.AGGREGATOR, name, name))) {
      ledger.identities.put("new " + who.id(), authority.newIdentity(who, TestLedger.VALID));
      keys.addMembers(
          ByteString.copyFrom(ledger.identities.get("new " + who.id()).certificate().encoded()));
    }
    return NewAuthority.newBuilder().setOrganisation(keys);
  }

  /** Has the first admin propose, and the others approve. Tells whether that carries it. */
  boolean carries(Operation.Builder motion, String... admins) {
    ledger.accept(admins[0], motion);
    long id =
        new State(ledger.state)
            .proposals().list().stream().mapToLong(Proposal::getId).max().orElseThrow();
    for (int next = 1; next < admins.length; next++) {
      ledger.accept(admins[next], Operation.newBuilder().setApprove(TestLedger.counter(id)));
    }
    return !new State(ledger.state).proposals().at(id).exists();
  }

  void carry(ReplicaChange.Builder change) {
    assertThat(carries(propose(change), "admin0", "admin1", "admin2")).isTrue();
  }

  /** Has these replicas say what the ledger awaits of them. */
  void sayReady(int... ids) throws Exception {
    for (int id : ids) {
      ByteString word =
          ledger
              .contracts
              .readiness(id, ByteString.copyFromUtf8("log" + id), ledger.state)
              .orElseThrow();
      ledger.accept(id == 0 ? "replica" : "r" + id, Operation.parseFrom(word).toBuilder());
    }
  }

  Roster roster() {
    return ledger.contracts.roster(ledger.state).orElse(ledger.network.epoch().roster());
  }

  List<Integer> voters() {
    return roster().getReplicasList().stream().map(Seat::getId).toList();
  }
}
