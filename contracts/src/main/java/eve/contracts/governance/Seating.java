package eve.contracts.governance;

import static eve.contracts.state.Refusal.require;

import com.google.protobuf.ByteString;
import eve.contracts.state.Caller;
import eve.contracts.state.Charters;
import eve.contracts.state.Refusal;
import eve.contracts.state.Rosters;
import eve.contracts.state.State;
import eve.crypto.Attributes;
import eve.crypto.Certificate;
import eve.crypto.Role;
import eve.ledger.Epoch;
import eve.ledger.Limits;
import eve.wire.Code;
import eve.wire.ComingReplicas;
import eve.wire.Readiness;
import eve.wire.ReplicaChange;
import eve.wire.ReplicaSpec;
import eve.wire.Roster;
import eve.wire.Seat;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Changes of the replicas. One that is carried waits until each new replica, and a quorum of all
 * that are to vote, have said that they are ready. So a vote cannot halt the chain.
 */
public record Seating(Charters charters, State state, Membership membership, long height) {
  private static final Pattern HOST = Pattern.compile("[A-Za-z0-9._:-]{1,253}");
  private static final int MAX_PLEDGE_BYTES = 32;

  void change(ReplicaChange motion) {
    Rosters rosters = charters.rosters();
    Roster now = rosters.latest();
    List<Seat> joining = new ArrayList<>();
    require(
        motion.getAddCount() <= Limits.MAX_REPLICAS,
        Code.OUT_OF_RANGE,
        "a network has at most %d replicas",
        Limits.MAX_REPLICAS);
    motion.getAddList().forEach(spec -> joining.add(seatFor(spec, now)));
    require(
        joining.stream().map(Seat::getId).distinct().count() == joining.size(),
        Code.MALFORMED,
        "a replica is added twice");
    joining.sort(Comparator.comparingInt(Seat::getId));
    List<Seat> next = Stream.concat(staying(motion, now).stream(), joining.stream()).toList();
    ComingReplicas.Builder coming =
        ComingReplicas.newBuilder().setSerial(rosters.coming().get().getSerial() + 1);
    if (motion.equals(ReplicaChange.getDefaultInstance())) {
      require(
          rosters.coming().get().getReplicasCount() > 0,
          Code.NOT_FOUND,
          "no change of the replicas waits");
    } else {
      requireAddresses(next);
      requireBalance(now.getReplicasList(), next);
      require(
          next.size() - motion.getMoveCount() >= Epoch.quorumOf(next.size()),
          Code.OUT_OF_RANGE,
          "while %d replicas move, the rest are no quorum; move fewer at a time",
          motion.getMoveCount());
      require(
          now.getEpoch() + 2 <= Limits.MAX_EPOCHS,
          Code.OUT_OF_RANGE,
          "a network has at most %d epochs",
          Limits.MAX_EPOCHS);
      coming.addAllReplicas(next);
    }
    rosters.coming().put(coming.build());
    if (!joining.equals(now.getJoiningList())) {
      retire(now.getJoiningList(), joining);
      rosters.change(height, roster -> roster.clearJoining().addAllJoining(joining));
    }
  }

  /** One that is joining already keeps its number. */
  private Seat seatFor(ReplicaSpec spec, Roster now) {
    Attributes who = Membership.parse(spec.getCertificate()).attributes();
    require(who.role() == Role.REPLICA, Code.BAD_CERTIFICATE, "%s is no replica", who.id());
    require(
        !charters.rosters().hasLeft(who.aggregator()),
        Code.FORBIDDEN,
        "%s has left",
        who.aggregator());
    Optional<Seat> known =
        now.getJoiningList().stream()
            .filter(seat -> seat.getReplica().getCertificate().equals(spec.getCertificate()))
            .findFirst();
    if (known.isPresent()) {
      return known.get().toBuilder().setReplica(spec).build();
    }

    require(
        charters.latest().organisations().contains(who.aggregator()),
        Code.NOT_FOUND,
        "%s is no partner yet; admit it first",
        who.aggregator());
    require(
        state.findMember(who.id()).isEmpty(),
        Code.ALREADY_DONE,
        "%s has been added before, and needs new keys to be added again",
        who.id());
    membership.admitVoted(who.aggregator(), spec.getCertificate());
    int founders = charters.founding().genesis().getReplicasCount();
    return Seat.newBuilder()
        .setId(Math.toIntExact(founders - 1 + state.nextId("replica")))
        .setReplica(spec)
        .build();
  }

  private static List<Seat> staying(ReplicaChange motion, Roster now) {
    SortedSet<Integer> named = new TreeSet<>();
    Stream.concat(
            motion.getRemoveList().stream(),
            motion.getMoveList().stream().map(ReplicaChange.Move::getId))
        .forEach(
            id -> {
              require(
                  find(now.getReplicasList(), id).isPresent(),
                  Code.NOT_FOUND,
                  "replica %d is none of those that vote",
                  id);
              require(named.add(id), Code.MALFORMED, "replica %d is named twice", id);
            });
    List<Seat> staying = new ArrayList<>();
    for (Seat seat : now.getReplicasList()) {
      Seat.Builder kept = seat.toBuilder().clearPledge();
      for (ReplicaChange.Move move : motion.getMoveList()) {
        if (move.getId() == seat.getId()) {
          kept.getReplicaBuilder()
              .setHost(move.getHost())
              .setPeerPort(move.getPeerPort())
              .setClientPort(move.getClientPort());
          require(
              !kept.getReplica().equals(seat.getReplica()),
              Code.ALREADY_DONE,
              "replica %d has that address already",
              seat.getId());
        }
      }
      if (!motion.getRemoveList().contains(seat.getId())) {
        staying.add(kept.build());
      }
    }
    return staying;
  }

  private static void requireAddresses(List<Seat> seats) {
    SortedSet<String> taken = new TreeSet<>();
    for (Seat seat : seats) {
      ReplicaSpec spec = seat.getReplica();
      require(
          HOST.matcher(spec.getHost()).matches(),
          Code.MALFORMED,
          "a replica's host is a name or an IP address");
      for (int port : new int[] {spec.getPeerPort(), spec.getClientPort()}) {
        require(port >= 1 && port <= 0xffff, Code.OUT_OF_RANGE, "a port is from 1 to 65535");
        require(
            taken.add(spec.getHost() + " " + port),
            Code.ALREADY_DONE,
            "port %d of %s would be used twice",
            port,
            spec.getHost());
      }
    }
  }

  /** An organisation that was founded with more than its share may keep that, but gain no more. */
  private void requireBalance(List<Seat> now, List<Seat> next) {
    require(
        next.size() >= Limits.LEAST_REPLICAS && next.size() <= Limits.MAX_REPLICAS,
        Code.OUT_OF_RANGE,
        "that would leave %d replicas, and a network has %d to %d",
        next.size(),
        Limits.LEAST_REPLICAS,
        Limits.MAX_REPLICAS);
    List<String> before = owners(now);
    List<String> after = owners(next);
    int share =
        charters.founding().genesis().getTwoReplicasEach() && next.size() == Limits.LEAST_REPLICAS
            ? 2
            : Epoch.faultsOf(next.size());
    for (String owner : after) {
      int count = Collections.frequency(after, owner);
      require(
          count <= share
              || count - Epoch.faultsOf(next.size())
                  <= Collections.frequency(before, owner) - Epoch.faultsOf(now.size()),
          Code.FORBIDDEN,
          "%s would run %d of %d replicas, and only %d may be faulty",
          owner,
          count,
          next.size(),
          Epoch.faultsOf(next.size()));
    }
  }

  private static List<String> owners(List<Seat> seats) {
    return seats.stream().map(seat -> certificateOf(seat).attributes().aggregator()).toList();
  }

  /**
   * Returns what a replica has yet to say. One that joins says it again if it has lost its vote
   * log.
   */
  public Optional<Readiness> awaited(int replica, ByteString pledge) {
    ComingReplicas coming = charters.rosters().coming().get();
    return find(coming.getReplicasList(), replica)
        .filter(this::canBeReady)
        .filter(
            seat ->
                !coming.getReadyList().contains(replica)
                    || (joins(seat) && !seat.getPledge().equals(pledge)))
        .map(
            seat ->
                Readiness.newBuilder()
                    .setSerial(coming.getSerial())
                    .setPledge(joins(seat) ? pledge : ByteString.EMPTY)
                    .build());
  }

  public void ready(Caller replica, Readiness word) {
    Rosters rosters = charters.rosters();
    ComingReplicas.Builder coming = rosters.coming().get().toBuilder();
    Seat.Builder own =
        coming.getReplicasBuilderList().stream()
            .filter(
                seat ->
                    word.getSerial() == coming.getSerial()
                        && keyOf(seat.build()).equals(replica.member().getSigningKey())
                        && canBeReady(seat.build()))
            .findFirst()
            .orElseThrow(
                () -> new Refusal(Code.NOT_FOUND, "no such change waits for %s", replica.id()));
    require(
        word.getPledge().size() <= (joins(own.build()) ? MAX_PLEDGE_BYTES : 0),
        Code.OUT_OF_RANGE,
        "only a new replica has a pledge, of at most %d bytes",
        MAX_PLEDGE_BYTES);
    own.setPledge(word.getPledge());
    SortedSet<Integer> ready = new TreeSet<>(coming.getReadyList());
    ready.add(own.getId());
    List<Seat> next = coming.build().getReplicasList();
    Roster now = rosters.latest();
    if (ready.size() < Epoch.quorumOf(next.size())
        || !now.getJoiningList().stream().allMatch(seat -> ready.contains(seat.getId()))) {
      rosters.coming().put(coming.clearReady().addAllReady(ready).build());
      return;
    }
    rosters.coming().put(coming.clearReplicas().clearReady().build());
    retire(now.getReplicasList(), next);
    rosters.change(height, roster -> roster.clearJoining().clearReplicas().addAllReplicas(next));
  }

  private boolean joins(Seat seat) {
    return find(charters.rosters().latest().getJoiningList(), seat.getId()).isPresent();
  }

  /** One that moves is about to be away. */
  private boolean canBeReady(Seat seat) {
    return find(charters.rosters().latest().getReplicasList(), seat.getId()).stream()
        .allMatch(now -> now.getReplica().equals(seat.getReplica()));
  }

  private void retire(List<Seat> seats, List<Seat> kept) {
    seats.stream()
        .filter(seat -> find(kept, seat.getId()).isEmpty())
        .forEach(
            seat ->
                state
                    .member(keyOf(seat))
                    .update(member -> member.toBuilder().setRevoked(true).build()));
  }

  private static Optional<Seat> find(List<Seat> seats, int id) {
    return seats.stream().filter(seat -> seat.getId() == id).findFirst();
  }

  private static Certificate certificateOf(Seat seat) {
    return Epoch.nodeOf(seat).certificate();
  }

  private static ByteString keyOf(Seat seat) {
    return ByteString.copyFrom(certificateOf(seat).signingKey().bytes());
  }
}
