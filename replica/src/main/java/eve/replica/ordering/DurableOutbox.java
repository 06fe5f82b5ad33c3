package eve.replica.ordering;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import eve.ledger.StorageFault;
import eve.wire.peer.Ballot;
import eve.wire.peer.Memory;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Sync;
import eve.wire.peer.VoteRecord;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * What this replica has bound itself to, and the only way out to its peers: a message waits here
 * until all that came before it is on disk.
 */
final class DurableOutbox {
  private record Letter(int peer, PeerMessage message) {}

  private final VoteLog log;
  private final Peers peers;
  private final int[] others;
  private final VoteRecord.Builder record;
  private final Map<ByteString, ByteString> attachments;
  private final List<Letter> letters = new ArrayList<>();
  private Sync sync;
  private boolean changed;

  DurableOutbox(VoteLog log, Peers peers, Committee committee) {
    this.log = log;
    this.peers = peers;
    others = committee.others();
    VoteLog.Contents contents = log.read();
    record = contents.record().toBuilder();
    attachments = new HashMap<>(contents.attachments());
    if (record.getEpoch() < committee.epoch()) {
      enter(committee);
    }
    try {
      sync = Sync.parseFrom(attachments.getOrDefault(record.getSyncHash(), ByteString.EMPTY));
    } catch (InvalidProtocolBufferException e) {
      throw new StorageFault("the vote log holds a SYNC that cannot be read", e);
    }
  }

  /** Nothing that it has said in an earlier epoch binds it at this one's heights. */
  private void enter(Committee committee) {
    record.setEpoch(committee.epoch()).clearRegency().clearWanted().clearSyncHash().clearBallots();
    attachments.clear();
    changed = true;
    // This very log was in use before the replica had a vote, so it has missed none.
    if (!committee.pledge().isEmpty() && committee.pledge().equals(record.getPledge())) {
      noteClearFrom(committee.firstHeight());
    }
  }

  int regency() {
    return record.getRegency();
  }

  int wanted() {
    return record.getWanted();
  }

  /** Returns the latest SYNC; an empty one in regency 0, which needs none. */
  Sync sync() {
    return sync;
  }

  Memory memory() {
    return record.getMemory();
  }

  /** Notes that no vote which this replica has forgotten can be at this height or above. */
  void noteClearFrom(long height) {
    record.setMemory(Memory.KEPT).setHeight(height).clearBallots();
    changed = true;
  }

  /** Returns the highest height at which this replica has voted, or from which it may. */
  long votedHeight() {
    return record.getHeight();
  }

  List<Ballot> ballots(long height) {
    return height == record.getHeight() ? record.getBallotsList() : List.of();
  }

  /** Returns this replica's vote at a height in a regency. */
  Optional<Ballot> ballot(long height, int regency) {
    List<Ballot> ballots = ballots(height);
    return ballots.isEmpty()
        ? Optional.empty()
        : Optional.of(ballots.get(ballots.size() - 1)).filter(last -> last.getRegency() == regency);
  }

  Optional<ByteString> batch(ByteString hash) {
    return Optional.ofNullable(attachments.get(hash));
  }

  /** Notes the regencies, and tells whether they are new. */
  boolean noteRegencies(int regency, int wanted) {
    if (regency == record.getRegency() && wanted == record.getWanted()) {
      return false;
    }
    record.setRegency(regency).setWanted(wanted);
    changed = true;
    return true;
  }

  void noteSync(Sync taken) {
    ByteString bytes = taken.toByteString();
    attachments.remove(record.getSyncHash());
    record.setSyncHash(Proofs.hash(bytes));
    attachments.put(record.getSyncHash(), bytes);
    sync = taken;
    changed = true;
  }

  void noteWrite(long height, int regency, Batch batch) {
    if (height < record.getHeight() || ballot(height, regency).isPresent()) {
      throw new IllegalStateException("a second WRITE at height " + height);
    }
    if (height > record.getHeight()) {
      record.setHeight(height).clearBallots();
      attachments.keySet().retainAll(Set.of(record.getSyncHash()));
    }
    record.addBallots(Ballot.newBuilder().setRegency(regency).setBatchHash(batch.hash()));
    attachments.put(batch.hash(), batch.bytes());
    changed = true;
  }

  void noteAccept() {
    int last = record.getBallotsCount() - 1;
    record.setBallots(last, record.getBallots(last).toBuilder().setAccepted(true));
    changed = true;
  }

  void send(int peer, PeerMessage.Builder message) {
    letters.add(new Letter(peer, message.build()));
  }

  void broadcast(PeerMessage.Builder message) {
    PeerMessage built = message.build();
    for (int peer : others) {
      letters.add(new Letter(peer, built));
    }
  }

  /** Makes the votes durable, and only then sends what waits. */
  void flush() {
    if (changed) {
      log.write(new VoteLog.Contents(record.build(), Map.copyOf(attachments)));
      changed = false;
    }
    letters.forEach(letter -> peers.send(letter.peer(), letter.message()));
    letters.clear();
  }
}
