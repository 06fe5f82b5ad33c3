package eve.replica.ordering;

import com.google.protobuf.ByteString;
import eve.replica.ordering.core.Remedy;
import eve.wire.peer.Decision;
import eve.wire.peer.Memory;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Vote;
import eve.wire.peer.VoteRecord;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.Predicate;

/** A cluster on one thread, whose test decides which letter arrives when. It watches for forks. */
final class SimulatedCluster {
  static final long TIMEOUT_MILLIS = 1000;

  /** A message in flight. Its origin is null if a test has written it. */
  record Letter(int from, SimulatedReplica origin, SimulatedReplica to, PeerMessage message) {
    boolean is(PeerMessage.KindCase kind) {
      return message.getKindCase() == kind;
    }

    boolean isFor(int... replicas) {
      return Arrays.stream(replicas).anyMatch(id -> id == to.id);
    }

    /** Tells whether it goes to one of these, from one of them or from the test. */
    boolean isAmong(int... replicas) {
      return isFor(replicas)
          && (origin == null || Arrays.stream(replicas).anyMatch(id -> id == from));
    }
  }

  final int size;
  final Set<Remedy> remedies = EnumSet.allOf(Remedy.class);

  /** One for each id in order, and then any twins and any that join. */
  final List<SimulatedReplica> replicas = new ArrayList<>();

  final List<Letter> inFlight = new ArrayList<>();
  final List<String> violations = new ArrayList<>();
  long nowMillis = 1_800_000_000_000L;

  /** The replicas for which the test speaks. */
  final Set<Integer> impersonated = new TreeSet<>();

  /** The replicas that a schedule has made faulty. */
  final Set<Integer> liars = new TreeSet<>();

  /** The first block that the first release cannot execute. No epoch ends before it. */
  long upgradeHeight;

  BiConsumer<SimulatedReplica, PeerMessage> eavesdropper = (sender, message) -> {};

  /** Whether two replicas, neither of them a liar, have decided different batches at a height. */
  boolean correctReplicasForked;

  private final Map<Long, Decision> decided = new HashMap<>();
  private final Map<Long, Map<Integer, ByteString>> decidedByCorrect = new HashMap<>();
  private final Map<List<Object>, ByteString> written = new HashMap<>();

  /** Who has stored each block, and so signed its header. */
  private final Map<Long, Set<Integer>> signers = new HashMap<>();

  private SimulatedSeating seating;

  SimulatedCluster(int size, Remedy... without) {
    this.size = size;
    seating = SimulatedSeating.founded(size);
    List.of(without).forEach(remedies::remove);
    for (int id = 0; id < size; id++) {
      replicas.add(new SimulatedReplica(this, id, Integer.toString(id)));
    }
    replicas.forEach(SimulatedReplica::start);
  }

  SimulatedReplica replica(int id) {
    return id < size
        ? replicas.get(id)
        : replicas.stream().filter(each -> each.id == id).findFirst().orElseThrow();
  }

  /** Starts a second process with a replica's key. */
  SimulatedReplica addTwin(int id) {
    SimulatedReplica twin = new SimulatedReplica(this, id, id + "'");
    replicas.add(twin);
    twin.start();
    return twin;
  }

  /** Adds a machine with an empty folder. It can start once an epoch lists it. */
  SimulatedReplica addJoiner(int id) {
    SimulatedReplica joiner = new SimulatedReplica(this, id, Integer.toString(id));
    joiner.forget(Memory.BLANK);
    replicas.add(joiner);
    return joiner;
  }

  /** Returns who votes, by the first decisions that any replica made. */
  SimulatedSeating seating() {
    return seating;
  }

  SimulatedSeating execute(SimulatedSeating before, Decision block) {
    return block.getHeight() < upgradeHeight ? before : before.after(block);
  }

  void stored(SimulatedReplica replica) {
    signers.computeIfAbsent(replica.height(), none -> new TreeSet<>()).add(replica.id);
  }

  boolean isSigned(long height) {
    SimulatedRoster roster = SimulatedRoster.at(seating.rosters(), height);
    Set<Integer> stored = signers.getOrDefault(height, Set.of());
    return roster.voters().stream()
            .filter(id -> stored.contains(id) || impersonated.contains(id))
            .count()
        >= roster.seenBy(-1).quorum();
  }

  void post(SimulatedReplica origin, int peer, PeerMessage message) {
    if (message.hasWrite() || message.hasAccept()) {
      checkVote(origin, message.hasWrite() ? message.getWrite() : message.getAccept(), message);
    }
    eavesdropper.accept(origin, message);
    for (SimulatedReplica to : replicas) {
      if (to.id == peer && to.hears(origin.id)) {
        inFlight.add(new Letter(origin.id, origin, to, message));
      }
    }
  }

  private void checkVote(SimulatedReplica origin, Vote vote, PeerMessage message) {
    List<Object> round = List.of(origin.name, vote.getHeight(), vote.getRegency());
    // A disk that has lost what it called synced has made its replica one of the faulty.
    boolean forgot = origin.disk.writesHeldBack > 0 && origin.disk.lostWrites > 0;
    if (!written.computeIfAbsent(round, first -> vote.getBatchHash()).equals(vote.getBatchHash())
        && !forgot) {
      violations.add("two votes in " + round);
    }
    VoteRecord durable = origin.read().record();
    SimulatedRoster roster = SimulatedRoster.at(seating.rosters(), vote.getHeight());
    if (durable.getEpoch() != roster.epoch() || !roster.voters().contains(origin.id)) {
      violations.add("a vote outside its epoch in " + round);
    }
    if (durable.getHeight() != vote.getHeight()
        || durable.getBallotsList().stream()
            .noneMatch(
                ballot ->
                    ballot.getRegency() == vote.getRegency()
                        && ballot.getBatchHash().equals(vote.getBatchHash())
                        && (ballot.getAccepted() || message.hasWrite()))) {
      violations.add("a vote was sent before it was synced in " + round);
    }
  }

  void decided(SimulatedReplica replica, Decision decision) {
    if (!liars.contains(replica.id)) {
      Map<Integer, ByteString> others =
          decidedByCorrect.computeIfAbsent(decision.getHeight(), at -> new HashMap<>());
      others.remove(replica.id);
      correctReplicasForked |= !others.values().stream().allMatch(decision.getBatch()::equals);
      others.put(replica.id, decision.getBatch());
    }
    if (decided.putIfAbsent(decision.getHeight(), decision) == null) {
      seating = execute(seating, decision);
    }
    ByteString first = decision(decision.getHeight()).getBatch();
    if (!first.equals(decision.getBatch())) {
      violations.add(
          "fork at block %d: replica %s decided \"%s\" after \"%s\""
              .formatted(
                  decision.getHeight(),
                  replica.name,
                  SimulatedReplica.textOf(decision.getBatch()),
                  SimulatedReplica.textOf(first)));
    }
  }

  int height() {
    return decided.size();
  }

  /** Returns the first decision that any replica made at a height. */
  Decision decision(long height) {
    return decided.get(height);
  }

  static Request request(String text) {
    return Request.of(ByteString.copyFromUtf8(text));
  }

  /** Has a client give a request to a replica, which passes it on. */
  void submit(String text, int id) {
    replica(id).submit(text);
  }

  /** Puts a request in the pools of these replicas alone. */
  void show(String text, int... ids) {
    for (int id : ids) {
      replica(id).act(ordering -> ordering.submit((id + 1) % size, List.of(request(text))));
    }
  }

  void suspect(int... ids) {
    for (int id : ids) {
      replica(id).act(Ordering::suspectLeader);
    }
  }

  void deliver(Letter letter) {
    if (letter.message().hasBundle()) {
      List<Request> requests =
          letter.message().getBundle().getRequestsList().stream().map(Request::of).toList();
      letter.to().handle(node -> node.submit(letter.from(), requests));
    } else {
      PeerMessage message = letter.to().asItsReleaseKnows(letter.message());
      letter.to().handle(node -> node.receive(letter.from(), message));
    }
  }

  /** Delivers, in order, the letters that pass and those that follow from them. The rest stay. */
  void run(Predicate<Letter> passes) {
    for (int index = 0; index < inFlight.size(); ) {
      if (passes.test(inFlight.get(index))) {
        deliver(inFlight.remove(index));
      } else {
        index++;
      }
    }
  }

  void run() {
    run(letter -> true);
  }

  /** Delivers the letters that pass, and loses the rest. */
  void runOnly(Predicate<Letter> passes) {
    run(passes);
    inFlight.clear();
  }

  void tick() {
    nowMillis += Ordering.TICK_MILLIS;
    replicas.forEach(replica -> replica.handle(Participant::tick));
  }

  /** Lets time pass on a network that delivers the letters that pass at once, and no others. */
  void pass(long millis, Predicate<Letter> passes) {
    for (long passed = 0; passed < millis; passed += Ordering.TICK_MILLIS) {
      runOnly(passes);
      tick();
    }
    runOnly(passes);
  }

  void pass(long millis) {
    pass(millis, letter -> true);
  }

  /** Returns what is in flight of one kind from one replica to another. */
  List<PeerMessage> sent(int from, int to, PeerMessage.KindCase kind) {
    return inFlight.stream()
        .filter(letter -> letter.from() == from && letter.isFor(to) && letter.is(kind))
        .map(Letter::message)
        .toList();
  }
}
