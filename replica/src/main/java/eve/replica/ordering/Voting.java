package eve.replica.ordering;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import eve.replica.ordering.core.Core;
import eve.wire.ReplicaSignature;
import eve.wire.peer.Ballot;
import eve.wire.peer.Decision;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Proposal;
import eve.wire.peer.Vote;
import java.util.BitSet;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The gate for PROPOSE, WRITE and ACCEPT. The core sees only those of the open height and the
 * installed regency, one of a kind from each replica, and only votes that match this replica's own.
 */
final class Voting {
  private static final Logger LOG = LoggerFactory.getLogger(Voting.class);

  /** The voting at one height in one regency. */
  private static final class Round {
    final long height;
    final int regency;
    final BitSet writers = new BitSet();
    final BitSet acceptors = new BitSet();
    final SortedMap<Integer, ByteString> accepts = new TreeMap<>();
    boolean sawProposal;
    @Nullable Candidate candidate;

    /** The batch that this replica has written. */
    @Nullable Batch batch;

    Round(long height, int regency) {
      this.height = height;
      this.regency = regency;
    }
  }

  private final Ports ports;
  private final Committee committee;
  private final Proofs proofs;
  private final DurableOutbox outbox;
  private final Pool pool;
  private final Core core;
  private final Held held;
  private final boolean separatesRegencies;
  private Round round = new Round(0, 0);

  Voting(Ports ports, DurableOutbox outbox, Pool pool, Core core, boolean separatesRegencies) {
    this.ports = ports;
    this.outbox = outbox;
    this.pool = pool;
    this.core = core;
    this.separatesRegencies = separatesRegencies;
    committee = ports.committee();
    proofs = new Proofs(committee);
    held = new Held(committee.size());
  }

  void receive(int peer, Proposal proposal, PeerMessage message) {
    if (isCurrentOrLater(proposal.getHeight(), proposal.getRegency())
        && peer == committee.leaderOf(proposal.getRegency())) {
      held.add(peer, proposal.getHeight(), proposal.getRegency(), message);
    }
  }

  void receive(int peer, Vote vote, PeerMessage message) {
    int regency = separatesRegencies ? vote.getRegency() : core.regency();
    if (isCurrentOrLater(vote.getHeight(), regency)) {
      held.add(peer, vote.getHeight(), regency, message);
    }
  }

  private boolean isCurrentOrLater(long height, int regency) {
    return height >= ports.openHeight() && regency >= core.regency();
  }

  private Round round() {
    if (round.height != ports.openHeight() || round.regency != core.regency()) {
      round = new Round(ports.openHeight(), core.regency());
      held.dropBefore(round.height, round.regency);
      // After a restart the vote is in the log already.
      round.batch =
          ballot()
              .flatMap(ballot -> outbox.batch(ballot.getBatchHash()))
              .flatMap(Batch::parse)
              .orElse(null);
    }
    return round;
  }

  private Optional<Ballot> ballot() {
    return outbox.ballot(round.height, round.regency);
  }

  /** Feeds the core all that it may see, and tells whether it has decided. Needs the SYNC. */
  boolean step(boolean mayPropose) {
    if (round().batch == null && round.height > outbox.sync().getHeight() && core.takesProposal()) {
      if (committee.leaderOf(round.regency) != committee.self()) {
        considerProposal();
      } else if (mayPropose && !pool.isEmpty()) {
        Batch batch = pool.makeBatch();
        if (!batch.requests().isEmpty()) {
          outbox.broadcast(proposal(batch));
          write(batch, () -> core.propose(batch.bytes()));
        }
      }
    }
    if (round.batch != null) {
      countVotes(round.batch);
    }
    return core.isDecided();
  }

  private void considerProposal() {
    int leader = committee.leaderOf(round.regency);
    PeerMessage message =
        held.take(leader, PeerMessage.KindCase.PROPOSAL, round.height, round.regency);
    if (message != null && !round.sawProposal) {
      round.sawProposal = true;
      Batch batch = Batch.parse(message.getProposal().getBatch()).orElse(null);
      if (batch == null || batch.requests().isEmpty()) {
        refuse("it is empty or malformed");
      } else if (!Candidate.isTimely(batch, ports.clock())) {
        refuse("its time is far from this machine's clock");
      } else if (!pool.allows(leader, batch)) {
        refuse("it is too heavy, repeats a transaction, or stores too much that no quota covers");
      } else {
        round.candidate = new Candidate(batch, pool, ports.examiner());
      }
    }
    Candidate candidate = round.candidate;
    if (candidate != null && !candidate.isPending()) {
      round.candidate = null;
      if (candidate.isGood()) {
        write(candidate.batch(), () -> core.propose(candidate.batch().bytes()));
      } else {
        refuse("it holds a forged or malformed transaction");
      }
    }
  }

  private void refuse(String reason) {
    LOG.warn(
        "refused replica {}'s proposal for block {}: {}",
        committee.idOf(committee.leaderOf(round.regency)),
        round.height,
        reason);
  }

  /** Casts this round's WRITE by way of a call into the core. */
  void write(Batch batch, Runnable call) {
    round().batch = batch;
    call.run();
    if (!core.hasWritten(batch.hash())) {
      throw new IllegalStateException("BFT-SMaRt did not write a batch that had passed the gate");
    }
    outbox.noteWrite(round.height, round.regency, batch);
    outbox.broadcast(PeerMessage.newBuilder().setWrite(vote(batch)));
  }

  private void countVotes(Batch batch) {
    int self = committee.self();
    if (!round.writers.get(self)) {
      round.writers.set(self);
      core.countWrite(self);
    }
    for (int peer = 0; peer < committee.size(); peer++) {
      if (take(peer, PeerMessage.KindCase.WRITE, round.writers, batch) != null) {
        core.countWrite(peer);
      }
    }
    if (core.hasAccepted() && !round.accepts.containsKey(self)) {
      outbox.noteAccept();
      Vote accept = proofs.signAccept(vote(batch));
      outbox.broadcast(PeerMessage.newBuilder().setAccept(accept));
      round.accepts.put(self, accept.getSignature());
      core.countAccept(self);
    }
    for (int peer = 0; peer < committee.size() && !core.isDecided(); peer++) {
      Vote accept = take(peer, PeerMessage.KindCase.ACCEPT, round.acceptors, batch);
      if (accept != null && proofs.isAcceptOf(peer, accept)) {
        round.accepts.put(peer, accept.getSignature());
        core.countAccept(peer);
      }
    }
  }

  /** Returns a peer's first vote of a kind, if it is for this replica's batch. */
  private @Nullable Vote take(int peer, PeerMessage.KindCase kind, BitSet seen, Batch batch) {
    PeerMessage message = held.take(peer, kind, round.height, round.regency);
    if (message == null || seen.get(peer)) {
      return null;
    }
    seen.set(peer);
    Vote vote = message.hasWrite() ? message.getWrite() : message.getAccept();
    return vote.getBatchHash().equals(batch.hash()) ? vote : null;
  }

  Batch decidedBatch() {
    return requireNonNull(round.batch);
  }

  Decision decision() {
    Decision.Builder decision =
        Decision.newBuilder()
            .setHeight(round.height)
            .setRegency(round.regency)
            .setBatch(decidedBatch().bytes());
    round.accepts.entrySet().stream()
        .limit(committee.quorum())
        .forEach(
            accept ->
                decision.addAccepts(
                    ReplicaSignature.newBuilder()
                        .setReplica(accept.getKey())
                        .setSignature(accept.getValue())));
    return decision.build();
  }

  /** Says again, unchanged, what this replica has said in this round. */
  void repeatTo(int peer, boolean withProposal) {
    Batch batch = round().batch;
    if (batch == null) {
      return;
    }
    if (withProposal
        && committee.leaderOf(round.regency) == committee.self()
        && round.height > outbox.sync().getHeight()
        && !round.writers.get(peer)) {
      outbox.send(peer, proposal(batch));
    }
    outbox.send(peer, PeerMessage.newBuilder().setWrite(vote(batch)));
    ByteString signature = round.accepts.get(committee.self());
    if (signature != null) {
      outbox.send(
          peer,
          PeerMessage.newBuilder().setAccept(vote(batch).toBuilder().setSignature(signature)));
    }
  }

  int proposalBytes() {
    Batch batch = round().batch;
    return batch == null ? 0 : batch.bytes().size();
  }

  boolean isExamining() {
    Candidate candidate = round().candidate;
    return candidate != null && candidate.isPending();
  }

  int heldMessages() {
    return held.size();
  }

  private PeerMessage.Builder proposal(Batch batch) {
    return PeerMessage.newBuilder()
        .setProposal(
            Proposal.newBuilder()
                .setHeight(round.height)
                .setRegency(round.regency)
                .setBatch(batch.bytes()));
  }

  private Vote vote(Batch batch) {
    return Vote.newBuilder()
        .setHeight(round.height)
        .setRegency(round.regency)
        .setBatchHash(batch.hash())
        .build();
  }
}
