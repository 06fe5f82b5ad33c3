package eve.replica.ordering.core;

import bftsmart.consensus.TimestampValuePair;
import bftsmart.tom.core.TOMLayer;
import bftsmart.tom.core.messages.TOMMessage;
import bftsmart.tom.leaderchange.CertifiedDecision;
import bftsmart.tom.leaderchange.CollectData;
import bftsmart.tom.leaderchange.LCManager;
import com.google.protobuf.ByteString;
import eve.crypto.Hashes;
import eve.wire.peer.Collect;
import eve.wire.peer.Stamp;
import eve.wire.peer.Sync;
import java.security.SignedObject;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** The library's leader change, corrected, and working on collects that the gate has verified. */
@SuppressWarnings("NonApiType") // The library's signatures name HashSet.
final class LeaderRules extends LCManager {
  private final TOMLayer layer;
  private final int firstTimestamp;
  private final IntConsumer onInstall;
  private Sync opening = Sync.getDefaultInstance();

  LeaderRules(TOMLayer layer, boolean countFirstLocks, IntConsumer onInstall) {
    super(layer, layer.controller, Hashes.newSha256());
    this.layer = layer;
    this.onInstall = onInstall;
    firstTimestamp = countFirstLocks ? 1 : 0;
  }

  /** Names the SYNC that the library is about to be given. */
  void expect(Sync sync) {
    opening = sync;
  }

  List<ByteString> bound(List<Collect> collects, long height) {
    HashSet<CollectData> reports = translate(collects, height);
    return collects.stream()
        .filter(collect -> collect.getHeight() == height && collect.hasLock())
        .map(collect -> pair(collect.getLock()))
        .filter(lock -> binds(lock.getTimestamp(), lock.getValue(), reports))
        .map(lock -> ByteString.copyFrom(lock.getValue()))
        .distinct()
        .toList();
  }

  /** A replica that reports on a lower height has never voted at this one. */
  HashSet<CollectData> translate(List<Collect> collects, long height) {
    HashSet<CollectData> reports = new HashSet<>();
    for (Collect collect : collects) {
      TimestampValuePair lock = new TimestampValuePair(0, new byte[0]);
      HashSet<TimestampValuePair> written = new HashSet<>();
      if (collect.getHeight() == height) {
        lock = collect.hasLock() ? pair(collect.getLock()) : lock;
        collect.getWrittenList().forEach(stamp -> written.add(pair(stamp)));
      }
      reports.add(new CollectData(collect.getReplica(), 0, collect.getRegency(), lock, written));
    }
    return reports;
  }

  private TimestampValuePair pair(Stamp stamp) {
    byte[] hash = stamp.getBatchHash().toByteArray();
    TimestampValuePair pair = new TimestampValuePair(stamp.getRegency() + firstTimestamp, hash);
    pair.setHashedValue(hash);
    return pair;
  }

  @Override
  public HashSet<CollectData> selectCollects(int regency, int cid) {
    return translate(opening.getCollectsList(), opening.getHeight());
  }

  @Override
  public HashSet<CollectData> selectCollects(HashSet<SignedObject> unused, int cid, int regency) {
    return selectCollects(regency, cid);
  }

  /** The library tries every timestamp with every value, which a long collect makes cubic. */
  @Override
  public boolean sound(HashSet<CollectData> reports) {
    return getBindValue(reports) != null || unbound(reports);
  }

  /** Several batches can be bound at once. All replicas must pick the same: the leader's. */
  @Override
  public byte @Nullable [] getBindValue(HashSet<CollectData> reports) {
    byte[] batch = opening.getBatch().toByteArray();
    return bound(opening.getCollectsList(), opening.getHeight())
            .contains(ByteString.copyFrom(layer.computeHash(batch)))
        ? batch
        : null;
  }

  /** The library counts entries, so that one replica could vouch for a batch f+1 times. */
  @Override
  public boolean certifiedValue(int timestamp, byte[] hash, HashSet<CollectData> reports) {
    int witnesses = 0;
    for (CollectData report : reports) {
      if (report.getWriteSet().stream()
          .anyMatch(
              pair ->
                  pair.getTimestamp() >= timestamp && Arrays.equals(pair.getHashedValue(), hash))) {
        witnesses++;
      }
    }
    return witnesses > layer.controller.getCurrentViewF();
  }

  /** A SYNC is only ever passed on top of this replica's own last block. */
  @Override
  public boolean hasValidProof(CertifiedDecision previous) {
    return previous.getCID() == layer.getLastExec();
  }

  @Override
  public int getNewLeader() {
    return getLastReg() % layer.controller.getCurrentViewN();
  }

  @Override
  public void addRequestsFromSTOP(TOMMessage[] requests) {}

  @Override
  public void setLastReg(int regency) {
    super.setLastReg(regency);
    removeLastCIDs(regency);
    removeCollects(regency);
    onInstall.accept(regency);
  }
}
