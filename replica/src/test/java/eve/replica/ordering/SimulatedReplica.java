package eve.replica.ordering;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import eve.wire.peer.Decision;
import eve.wire.peer.Memory;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Sync;
import eve.wire.peer.VoteRecord;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** The real ordering code on a disk in memory. A crash loses all that is not on it. */
final class SimulatedReplica implements Chain, VoteLog, Peers {
  /** When a request that begins with "lapses" does: a second after the start. */
  static final long LAPSE_MILLIS = 1_800_000_001_000L;

  final int id;
  final String name;
  final List<Decision> blocks = new ArrayList<>();
  final Set<ByteString> answered = new HashSet<>();
  final SimulatedDisk disk = new SimulatedDisk();

  final SimulatedChangeover changeover;

  /** Null while it is down. */
  Participant participant;

  /** Null too while it only follows the others. */
  Ordering ordering;

  /** Whether it runs the first release, as far as ordering can tell. */
  boolean isFirstRelease;

  long skewMillis;

  private final SimulatedCluster cluster;
  private final Deque<Runnable> examinations = new ArrayDeque<>();

  /** The state after each of its first blocks, from genesis on. */
  private final List<SimulatedSeating> seatings = new ArrayList<>();

  private int logsLost;
  private Contents votes = new Contents(VoteRecord.getDefaultInstance(), Map.of());

  SimulatedReplica(SimulatedCluster cluster, int id, String name) {
    this.cluster = cluster;
    this.id = id;
    this.name = name;
    seatings.add(SimulatedSeating.founded(cluster.size));
    changeover = new SimulatedChangeover(cluster, this);
  }

  Ports ports() {
    Examiner examiner =
        (requests, verdict) ->
            examinations.add(
                () -> verdict.accept(requests.stream().noneMatch(SimulatedReplica::isForged)));
    InstantSource clock = () -> Instant.ofEpochMilli(cluster.nowMillis + skewMillis);
    return new Ports(changeover.committee(), this, this, this, examiner, clock);
  }

  void start() {
    examinations.clear();
    if (changeover.isListed()) {
      cluster.stored(this);
      participant =
          new Participant(
              ports(), changeover.begin(), SimulatedCluster.TIMEOUT_MILLIS, cluster.remedies);
      ordering = participant.ordering();
      handle(started -> {});
    }
  }

  private static boolean isForged(Request request) {
    return begins(request, "forged");
  }

  static boolean begins(Request request, String word) {
    return request.bytes().startsWith(ByteString.copyFromUtf8(word));
  }

  void crash() {
    participant = null;
    ordering = null;
    disk.cancelPowerCut();
  }

  boolean isUp() {
    return participant != null;
  }

  boolean hears(int peer) {
    return isUp() && changeover.talksTo(peer);
  }

  /** Has a client give it a request, which it passes on. */
  void submit(String text) {
    handle(node -> node.submit(id, List.of(SimulatedCluster.request(text))));
  }

  /** Gives an event to its part in the voting, if it has one. */
  void act(Consumer<Ordering> event) {
    if (ordering != null) {
      handle(node -> event.accept(ordering));
    }
  }

  /** Gives it an event, and lets it do all that follows. */
  void handle(Consumer<Participant> event) {
    if (!isUp()) {
      return;
    }
    try {
      event.accept(participant);
      participant.step(true);
      while (!examinations.isEmpty()) {
        examinations.remove().run();
        participant.step(true);
      }
    } catch (SimulatedDisk.Halt halt) {
      crash();
    }
  }

  /** Replaces its blocks, but not its vote log, with an older backup. */
  void rollBackTo(int height) {
    crash();
    disk.settle();
    keepBlocks(height);
  }

  private void keepBlocks(int height) {
    blocks.subList(height, blocks.size()).clear();
    seatings.subList(Math.min(height + 1, seatings.size()), seatings.size()).clear();
    answered.clear();
    blocks.forEach(this::noteAnswered);
  }

  /** Stops it, and leaves it with no record of its votes, and with its blocks if so it says. */
  void forget(Memory memory) {
    rollBackTo(memory == Memory.VOTES_LOST ? blocks.size() : 0);
    ByteString pledge = ByteString.copyFromUtf8("log" + logsLost++);
    votes =
        new Contents(VoteRecord.newBuilder().setMemory(memory).setPledge(pledge).build(), Map.of());
  }

  SimulatedSeating seating() {
    while (seatings.size() <= blocks.size()) {
      int last = seatings.size() - 1;
      seatings.add(cluster.execute(seatings.get(last), blocks.get(last)));
    }
    return seatings.get(blocks.size());
  }

  /** Returns the text of each block's requests, joined by "+". */
  List<String> chain() {
    return blocks.stream().map(block -> textOf(block.getBatch())).toList();
  }

  static String textOf(ByteString batch) {
    return Batch.parse(batch).orElseThrow().requests().stream()
        .map(request -> request.bytes().toStringUtf8())
        .collect(Collectors.joining("+"));
  }

  int regency() {
    return ordering.health().regency();
  }

  /** Returns the last SYNC that it has logged. */
  Sync sync() {
    try {
      return Sync.parseFrom(
          votes.attachments().getOrDefault(votes.record().getSyncHash(), ByteString.EMPTY));
    } catch (InvalidProtocolBufferException e) {
      throw new AssertionError(e);
    }
  }

  /** Leaves out the fields that its release neither writes nor reads. */
  PeerMessage asItsReleaseKnows(PeerMessage message) {
    return isFirstRelease && message.hasPosition()
        ? message.toBuilder()
            .setPosition(
                message.getPosition().toBuilder().clearClockMillis().clearVoted().clearMemory())
            .build()
        : message;
  }

  private void noteAnswered(Decision decision) {
    Batch.parse(decision.getBatch())
        .orElseThrow()
        .requests()
        .forEach(request -> answered.add(request.digest()));
  }

  @Override
  public long height() {
    return blocks.size();
  }

  @Override
  public long oldest() {
    return 1;
  }

  @Override
  public boolean hasEnded() {
    return changeover.hasEnded();
  }

  @Override
  public void append(Decision decision, Batch batch) {
    int before = blocks.size();
    if (decision.getHeight() != before + 1) {
      throw new AssertionError("block " + decision.getHeight() + " follows block " + before);
    }
    cluster.decided(this, decision);
    if (isFirstRelease && decision.getHeight() >= cluster.upgradeHeight) {
      throw new SimulatedDisk.Halt();
    }
    disk.write(
        SimulatedDisk.Database.CHAIN,
        () -> {
          blocks.add(decision);
          noteAnswered(decision);
        },
        () -> keepBlocks(before));
    cluster.stored(this);
  }

  @Override
  public Optional<Decision> heldDecision(long height) {
    return Optional.of(decision(height));
  }

  Decision decision(long height) {
    return blocks.get((int) height - 1);
  }

  @Override
  public boolean isAnswered(Request request) {
    return answered.contains(request.digest());
  }

  /**
   * A request's first words give its traits, and its sender stands before a colon. Variants that
   * differ in their last letter are one transaction.
   */
  @Override
  public Traits traits(Request request) {
    String start =
        request.bytes().substring(0, Math.min(20, request.bytes().size())).toStringUtf8();
    return new Traits(
        begins(request, "variant")
            ? request.bytes().substring(0, request.bytes().size() - 1)
            : request.digest(),
        ByteString.copyFromUtf8(start.substring(0, start.indexOf(':') + 1)),
        begins(request, "heavy") ? 4 << 20 : begins(request, "huge") ? 100 << 20 : 1,
        !begins(request, "free"),
        time -> !begins(request, "lapses") || time < LAPSE_MILLIS);
  }

  @Override
  public long blockMillis(long batchMillis) {
    return batchMillis;
  }

  @Override
  public Contents read() {
    return votes;
  }

  @Override
  public void write(Contents contents) {
    Contents before = votes;
    disk.write(SimulatedDisk.Database.VOTES, () -> votes = contents, () -> votes = before);
  }

  @Override
  public void send(int peer, PeerMessage message) {
    cluster.post(this, peer, asItsReleaseKnows(message));
  }

  @Override
  public boolean isConnected(int peer) {
    return changeover.talksTo(peer)
        && (cluster.impersonated.contains(peer) || cluster.replica(peer).hears(id));
  }
}
