package eve.simulator.faults;

import com.google.protobuf.ByteString;
import eve.crypto.Identity;
import eve.ledger.Network;
import eve.replica.ReplicaHooks;
import eve.replica.ordering.Batch;
import eve.replica.ordering.Committee;
import eve.replica.ordering.KeyedCommittee;
import eve.replica.ordering.Peers;
import eve.replica.ordering.Proofs;
import eve.wire.Reply;
import eve.wire.peer.Bundle;
import eve.wire.peer.Collect;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Position;
import eve.wire.peer.Proposal;
import eve.wire.peer.Sync;
import eve.wire.peer.Vote;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** Hooks that turn an honest replica into one that lies with its real key. Thread-safe. */
public final class Liar implements ReplicaHooks {
  private static final long DAY_MILLIS = 86_400_000;
  private static final long SLOW_SECONDS = 10;

  private final Identity identity;
  private final Set<Lie> lies = ConcurrentHashMap.newKeySet();
  private final AtomicLong told = new AtomicLong();
  private final Random random = new Random(1);
  private volatile ByteString censored = ByteString.EMPTY;
  private volatile Committee committee;
  private volatile int regency;

  public Liar(Network network, Identity identity) {
    this.identity = identity;
    committee = committeeOf(network, identity);
  }

  private static Committee committeeOf(Network network, Identity identity) {
    return new KeyedCommittee(
        network, network.replicaOf(identity.certificate()).orElse(-1), identity.signingKey());
  }

  @Override
  public void knows(Network network) {
    committee = committeeOf(network, identity);
  }

  /** Tells exactly these lies from now on. */
  public void tell(Collection<Lie> chosen) {
    lies.clear();
    told.set(0);
    lies.addAll(chosen);
  }

  /** Names the signer against whom {@link Lie#CENSOR} works. */
  public void censor(ByteString signer) {
    censored = signer;
  }

  /** Returns how many lies have been told since they were chosen. */
  public long told() {
    return told.get();
  }

  /** Tells whether a lie is on, and counts it as told if so. */
  private boolean tells(Lie lie) {
    boolean on = lies.contains(lie);
    if (on) {
      told.incrementAndGet();
    }
    return on;
  }

  @Override
  public Peers outbound(Peers links) {
    return new Peers() {
      @Override
      public void send(int peer, PeerMessage message) {
        if (message.hasProposal() && tells(Lie.SLOW)) {
          CompletableFuture.delayedExecutor(SLOW_SECONDS, TimeUnit.SECONDS)
              .execute(() -> links.send(peer, message));
          return;
        }
        insteadOf(peer, message).forEach(each -> links.send(peer, each));
        if (tells(Lie.GARBAGE)) {
          Forgeries.mangled(message, random).ifPresent(garbage -> links.send(peer, garbage));
        }
      }

      @Override
      public boolean isConnected(int peer) {
        return links.isConnected(peer);
      }
    };
  }

  private List<PeerMessage> insteadOf(int peer, PeerMessage message) {
    return switch (message.getKindCase()) {
      case PROPOSAL ->
          falseBatch(peer, message.getProposal())
              .map(batch -> backed(message.getProposal(), batch))
              .orElse(List.of(message));
      case WRITE -> tells(Lie.DOUBLE_VOTES) ? doubled(peer, message) : List.of(message);
      case BUNDLE ->
          peer == committee.idOf(committee.leaderOf(regency)) && tells(Lie.HIDE_FROM_LEADER)
              ? List.of()
              : List.of(message);
      case POSITION -> {
        regency = message.getPosition().getRegency();
        yield committee.self() >= 0 && tells(Lie.FORGED_CHANGE)
            ? coup(message.getPosition())
            : List.of(message);
      }
      case DECISIONS ->
          List.of(tells(Lie.FAKE_BLOCKS) ? Forgeries.withFakeBlocks(message) : message);
      case HISTORY, ENDORSEMENTS ->
          List.of(lies.contains(Lie.FAKE_BLOCKS) ? Forgeries.withFakeBlocks(message) : message);
      case PAGE -> List.of(tells(Lie.FAKE_SNAPSHOTS) ? Forgeries.withFakeState(message) : message);
      default -> List.of(message);
    };
  }

  private Optional<Batch> falseBatch(int peer, Proposal proposal) {
    if (tells(Lie.FORGED_TRANSACTION)) {
      return Optional.of(Forgeries.withForgedTransaction(proposal));
    } else if (tells(Lie.WRONG_TIME)) {
      return Optional.of(Forgeries.redated(proposal.getBatch(), DAY_MILLIS));
    } else if ((peer + proposal.getHeight()) % 2 == 0 && tells(Lie.TWO_BATCHES)) {
      return Optional.of(Forgeries.redated(proposal.getBatch(), 1));
    }
    return Optional.empty();
  }

  /** Returns a proposal of another batch, with both votes for it. */
  private List<PeerMessage> backed(Proposal real, Batch batch) {
    Vote vote =
        Vote.newBuilder()
            .setHeight(real.getHeight())
            .setRegency(real.getRegency())
            .setBatchHash(batch.hash())
            .build();
    return List.of(
        PeerMessage.newBuilder().setProposal(real.toBuilder().setBatch(batch.bytes())).build(),
        PeerMessage.newBuilder().setWrite(vote).build(),
        PeerMessage.newBuilder().setAccept(new Proofs(committee).signAccept(vote)).build());
  }

  private List<PeerMessage> doubled(int peer, PeerMessage real) {
    Vote other =
        real.getWrite().toBuilder()
            .setBatchHash(Forgeries.altered(real.getWrite().getBatchHash()))
            .build();
    PeerMessage write = PeerMessage.newBuilder().setWrite(other).build();
    PeerMessage accept =
        PeerMessage.newBuilder().setAccept(new Proofs(committee).signAccept(other)).build();
    return peer % 2 == 0 ? List.of(write, accept, real) : List.of(real, real, write, accept);
  }

  /** Claims the next regency that this replica would lead. */
  private List<PeerMessage> coup(Position real) {
    Committee seats = committee;
    int self = Math.max(0, seats.self());
    int claimed = (real.getRegency() / seats.size() + 1) * seats.size() + self;
    Sync.Builder sync =
        Sync.newBuilder()
            .setRegency(claimed)
            .setHeight(real.getHeight() + 1)
            .setBatch(Batch.of(clock().millis(), List.of()).bytes());
    for (int replica = 0; replica < seats.size(); replica++) {
      sync.addCollects(
          new Proofs(committee)
              .sign(
                  Collect.newBuilder()
                      .setReplica(replica)
                      .setRegency(claimed)
                      .setHeight(sync.getHeight())
                      .build()));
    }
    return List.of(
        PeerMessage.newBuilder().setPosition(real.toBuilder().setWanted(claimed)).build(),
        PeerMessage.newBuilder().setCollect(sync.getCollects((self + 1) % seats.size())).build(),
        PeerMessage.newBuilder().setSync(new Proofs(committee).sign(sync.build())).build());
  }

  @Override
  public Optional<PeerMessage> inbound(int peer, PeerMessage message) {
    if (!message.hasBundle() || !lies.contains(Lie.CENSOR)) {
      return Optional.of(message);
    }
    Bundle.Builder kept = Bundle.newBuilder();
    message.getBundle().getRequestsList().stream()
        .filter(
            request ->
                !(Forgeries.signed(request).getSigner().equals(censored) && tells(Lie.CENSOR)))
        .forEach(kept::addRequests);
    return Optional.of(PeerMessage.newBuilder().setBundle(kept).build());
  }

  @Override
  public boolean hears(eve.wire.Request request) {
    return !(request.hasSubmit()
        && request.getSubmit().getSigner().equals(censored)
        && tells(Lie.CENSOR));
  }

  @Override
  public Reply outbound(Reply reply) {
    boolean fakes =
        (reply.hasReceipt() && tells(Lie.FAKE_RECEIPTS))
            || (reply.hasAnswer() && tells(Lie.FAKE_READS))
            || (reply.hasEvents() && tells(Lie.FAKE_EVENTS));
    return fakes ? Forgeries.withFakeResult(reply) : reply;
  }
}
