package eve.replica.ordering;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import eve.crypto.Hashes;
import eve.wire.ReplicaSignature;
import eve.wire.peer.Collect;
import eve.wire.peer.Decision;
import eve.wire.peer.Stamp;
import eve.wire.peer.Sync;
import eve.wire.peer.Vote;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.List;
import java.util.function.Predicate;

/** Signs and checks the three statements of ordering: an ACCEPT, a collect and a SYNC. */
public final class Proofs {
  private static final byte ACCEPT = 1;
  private static final byte COLLECT = 2;
  private static final byte SYNC = 3;

  private final Committee committee;

  public Proofs(Committee committee) {
    this.committee = committee;
  }

  public static ByteString hash(ByteString bytes) {
    MessageDigest digest = Hashes.newSha256();
    digest.update(bytes.asReadOnlyByteBuffer());
    return UnsafeByteOperations.unsafeWrap(digest.digest());
  }

  public Vote signAccept(Vote vote) {
    return vote.toBuilder().setSignature(committee.sign(statement(vote))).build();
  }

  public Collect sign(Collect collect) {
    return collect.toBuilder().setSignature(committee.sign(statement(collect))).build();
  }

  public Sync sign(Sync sync) {
    return sync.toBuilder().setSignature(committee.sign(statement(sync))).build();
  }

  boolean isAcceptOf(int replica, Vote vote) {
    return isMember(replica) && committee.verifies(replica, statement(vote), vote.getSignature());
  }

  /** Tells whether exactly a quorum of distinct replicas accepted this batch in one regency. */
  public boolean isCertified(Decision decision) {
    Vote.Builder vote =
        Vote.newBuilder()
            .setHeight(decision.getHeight())
            .setRegency(decision.getRegency())
            .setBatchHash(hash(decision.getBatch()));
    List<ReplicaSignature> accepts = decision.getAcceptsList();
    return accepts.size() == committee.quorum()
        && accepts.stream().map(ReplicaSignature::getReplica).distinct().count() == accepts.size()
        && accepts.stream()
            .allMatch(
                accept ->
                    isAcceptOf(
                        accept.getReplica(), vote.setSignature(accept.getSignature()).build()));
  }

  /** Tells whether a collect is its replica's own, and speaks only of earlier regencies. */
  boolean isGenuine(Collect collect) {
    Predicate<Stamp> isPossible =
        stamp ->
            stamp.getRegency() >= 0
                && stamp.getRegency() < collect.getRegency()
                && stamp.getBatchHash().size() == Hashes.BYTES;
    return isMember(collect.getReplica())
        && collect.getHeight() >= 1
        && collect.getWrittenCount() <= collect.getRegency()
        && collect.getWrittenList().stream().allMatch(isPossible)
        && (!collect.hasLock() || isPossible.test(collect.getLock()))
        && committee.verifies(collect.getReplica(), statement(collect), collect.getSignature());
  }

  /**
   * Tells whether a SYNC is its leader's, and shows that n-f replicas entered its regency with no
   * vote above its height. Only this proves that later heights are free of older locks.
   */
  boolean isGenuine(Sync sync) {
    List<Collect> collects = sync.getCollectsList();
    return sync.getRegency() > 0
        && collects.size() >= committee.size() - committee.faults()
        && collects.size() <= committee.size()
        && collects.stream().map(Collect::getReplica).distinct().count() == collects.size()
        && collects.stream()
            .allMatch(
                collect ->
                    collect.getRegency() == sync.getRegency()
                        && collect.getHeight() <= sync.getHeight())
        && committee.verifies(
            committee.leaderOf(sync.getRegency()), statement(sync), sync.getSignature())
        && collects.stream().allMatch(this::isGenuine);
  }

  private boolean isMember(int replica) {
    return replica >= 0 && replica < committee.size();
  }

  private byte[] statement(Vote vote) {
    return statement(ACCEPT, vote.getHeight(), vote.getRegency(), vote.getBatchHash());
  }

  private byte[] statement(Collect collect) {
    ByteString body = collect.toBuilder().clearSignature().build().toByteString();
    return statement(COLLECT, collect.getHeight(), collect.getRegency(), hash(body));
  }

  private byte[] statement(Sync sync) {
    ByteString body = sync.toBuilder().clearSignature().build().toByteString();
    return statement(SYNC, sync.getHeight(), sync.getRegency(), hash(body));
  }

  private byte[] statement(byte kind, long height, int regency, ByteString hash) {
    ByteString network = committee.network();
    return ByteBuffer.allocate(1 + network.size() + Long.BYTES + Integer.BYTES + hash.size())
        .put(kind)
        .put(network.asReadOnlyByteBuffer())
        .putLong(height)
        .putInt(regency)
        .put(hash.asReadOnlyByteBuffer())
        .array();
  }
}
