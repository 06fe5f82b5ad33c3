package eve.replica.ordering.core;

import bftsmart.communication.SystemMessage;
import bftsmart.consensus.Consensus;
import bftsmart.consensus.Epoch;
import bftsmart.consensus.TimestampValuePair;
import bftsmart.consensus.messages.ConsensusMessage;
import bftsmart.consensus.messages.MessageFactory;
import bftsmart.tom.core.DeliveryThread;
import bftsmart.tom.core.ExecutionManager;
import bftsmart.tom.core.Synchronizer;
import bftsmart.tom.core.TOMLayer;
import bftsmart.tom.leaderchange.CertifiedDecision;
import bftsmart.tom.leaderchange.LCMessage;
import bftsmart.tom.util.TOMUtil;
import com.google.protobuf.ByteString;
import eve.wire.peer.Ballot;
import eve.wire.peer.Collect;
import eve.wire.peer.Stamp;
import eve.wire.peer.Sync;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.UncheckedIOException;
import java.security.SignedObject;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;

/**
 * BFT-SMaRt as a {@link Core}. Its instance numbers and epochs are private to this object: no peer
 * can name one, and a restart begins again at instance 0.
 */
final class SmartCore implements Core {
  private interface Payload {
    void write(ObjectOutputStream out) throws IOException;
  }

  private static final byte[] STOP_WITHOUT_REQUESTS = serialise(out -> out.writeBoolean(false));

  private final int self;
  private final boolean restamps;
  private final TOMLayer layer;
  private final ExecutionManager instances;
  private final Synchronizer synchronizer;
  private final LeaderRules rules;
  private final Queue<?> decisions;
  private int cid;

  /** The epoch of this replica's latest WRITE: 0 for a proposal, the regency for a SYNC. */
  private int votingEpoch;

  SmartCore(int self, int replicas, Set<Remedy> remedies) {
    this.self = self;
    restamps = remedies.contains(Remedy.RESTAMP_PROPOSALS);
    layer = Assembly.assemble(self, replicas, this::sent);
    instances = layer.execManager;
    synchronizer = layer.getSynchronizer();
    rules = new LeaderRules(layer, remedies.contains(Remedy.COUNT_FIRST_LOCKS), this::installed);
    LibraryStandIns.set(Synchronizer.class, synchronizer, "lcManager", rules);
    decisions =
        (Queue<?>) LibraryStandIns.get(DeliveryThread.class, layer.getDeliveryThread(), "decided");
  }

  /** Nothing that the library sends leaves it. The caller reads its state and speaks for it. */
  private void sent(SystemMessage message) {
    if (message instanceof ConsensusMessage vote && vote.getType() == MessageFactory.WRITE) {
      votingEpoch = vote.getEpoch();
    }
  }

  private void installed(int regency) {
    layer.setInExec(cid);
    prime(regency);
  }

  /** An epoch's constructor recurses through all missing ones, so they are made in order. */
  private void prime(int regency) {
    Consensus open = open();
    int known = regency;
    while (known > 0 && open.getEpoch(known, false, layer.controller) == null) {
      known--;
    }
    for (int epoch = known; epoch <= regency; epoch++) {
      open.getEpoch(epoch, layer.controller);
    }
  }

  private Consensus open() {
    return instances.getConsensus(cid);
  }

  private Epoch epoch(int number) {
    return open().getEpoch(number, layer.controller);
  }

  @Override
  public int regency() {
    return rules.getLastReg();
  }

  @Override
  public int wanted() {
    return rules.getNextReg();
  }

  @Override
  public void advance() {
    // A leader change reads the last instance's decision epoch, and fails if it has none.
    open().decided(epoch(0), false);
    decisions.clear();
    layer.setLastExec(cid);
    instances.removeConsensus(cid - 1);
    cid = Math.incrementExact(cid);
    layer.setInExec(cid);
    votingEpoch = 0;
  }

  @Override
  public void replay(Ballot ballot, ByteString batch) {
    byte[] value = batch.toByteArray();
    byte[] hash = ballot.getBatchHash().toByteArray();
    stamp(ballot.getRegency(), value);
    votingEpoch = 0;
    Epoch epoch = epoch(0);
    epoch.clear();
    epoch.propValue = value;
    epoch.propValueHash = hash;
    epoch.deserializedPropValue = layer.checkProposedValue(value, false);
    epoch.setWrite(self, hash);
    if (ballot.getAccepted()) {
      open().setQuorumWrites(hash);
      epoch.setAccept(self, hash);
    }
  }

  private void stamp(int regency, byte[] batch) {
    open().setETS(regency);
    open().removeWritten(batch);
    open().addWritten(batch);
  }

  @Override
  public boolean takesProposal() {
    return !instances.stopped() && open().getEts() == 0 && epoch(0).propValue == null;
  }

  @Override
  public void propose(ByteString batch) {
    byte[] value = batch.toByteArray();
    layer.acceptor.processMessage(
        new ConsensusMessage(MessageFactory.PROPOSE, cid, 0, instances.getCurrentLeader(), value));
    if (restamps && regency() > 0) {
      stamp(regency(), value);
    }
  }

  @Override
  public boolean hasWritten(ByteString hash) {
    return Arrays.equals(epoch(votingEpoch).getWrite(self), hash.toByteArray());
  }

  @Override
  public boolean hasAccepted() {
    return epoch(votingEpoch).isAcceptSetted(self);
  }

  @Override
  public void countWrite(int sender) {
    count(MessageFactory.WRITE, sender);
  }

  @Override
  public void countAccept(int sender) {
    count(MessageFactory.ACCEPT, sender);
  }

  private void count(int type, int sender) {
    layer.acceptor.processMessage(
        new ConsensusMessage(type, cid, votingEpoch, sender, epoch(votingEpoch).propValueHash));
  }

  @Override
  public boolean isDecided() {
    return !decisions.isEmpty();
  }

  @Override
  public void suspectLeader() {
    synchronizer.triggerTimeout(new ArrayList<>());
  }

  @Override
  public void countStop(int sender) {
    synchronizer.deliverTimeoutRequest(
        new LCMessage(sender, TOMUtil.STOP, Math.incrementExact(regency()), STOP_WITHOUT_REQUESTS));
  }

  @Override
  public void enter(int regency) {
    instances.stop();
    rules.setLastReg(regency);
    rules.setNextReg(regency);
    rules.removeStops(regency);
    instances.setNewLeader(rules.getNewLeader());
  }

  @Override
  public Collect.Builder report() {
    Collect.Builder report = Collect.newBuilder().setReplica(self).setRegency(regency());
    TimestampValuePair lock = open().getQuorumWrites();
    if (lock != null) {
      report.setLock(stampOf(lock.getTimestamp(), lock.getValue()));
    }
    open().getWriteSet().stream()
        .sorted(Comparator.comparingInt(TimestampValuePair::getTimestamp))
        .map(pair -> stampOf(pair.getTimestamp(), layer.computeHash(pair.getValue())))
        .forEach(report::addWritten);
    return report;
  }

  private static Stamp stampOf(int regency, byte[] hash) {
    return Stamp.newBuilder().setRegency(regency).setBatchHash(ByteString.copyFrom(hash)).build();
  }

  @Override
  public List<ByteString> bound(List<Collect> collects, long height) {
    return rules.bound(collects, height);
  }

  @Override
  public boolean isUnbound(List<Collect> collects, long height) {
    return rules.unbound(rules.translate(collects, height));
  }

  @Override
  public void synchronise(Sync sync) {
    prime(regency());
    rules.expect(sync);
    byte[] payload =
        serialise(
            out -> {
              out.writeObject(new CertifiedDecision(self, cid - 1, null, null));
              out.writeObject(new HashSet<SignedObject>());
              out.writeObject(sync.getBatch().toByteArray());
              out.writeInt(1);
            });
    synchronizer.deliverTimeoutRequest(
        new LCMessage(instances.getCurrentLeader(), TOMUtil.SYNC, regency(), payload));
    rules.expect(Sync.getDefaultInstance());
    if (instances.stopped()) {
      throw new IllegalStateException("BFT-SMaRt refused a SYNC that had passed the gate");
    }
  }

  @Override
  public void resume() {
    // An instance that saw a leader change takes no proposal. One without votes can be replaced.
    if (open().getWriteSet().isEmpty()) {
      advance();
    }
    instances.restart();
  }

  private static byte[] serialise(Payload payload) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      payload.write(out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }
}
