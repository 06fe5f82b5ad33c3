package eve.replica;

import com.google.protobuf.ByteString;
import eve.crypto.SigningKey;
import eve.ledger.Network;
import eve.ledger.Protocol;
import eve.replica.chain.Blocks;
import eve.replica.chain.Intake;
import eve.replica.chain.Notary;
import eve.replica.chain.Quotas;
import eve.replica.chain.Scrubber;
import eve.replica.gateway.Backend;
import eve.replica.gateway.Gateway;
import eve.replica.load.Bounds;
import eve.replica.load.Worker;
import eve.replica.net.PeerFormat;
import eve.replica.net.PeerLinks;
import eve.replica.ordering.KeyedCommittee;
import eve.replica.ordering.Neighbours;
import eve.replica.ordering.Ordering;
import eve.replica.ordering.Participant;
import eve.replica.ordering.Peers;
import eve.replica.ordering.Ports;
import eve.replica.ordering.Request;
import eve.replica.ordering.VoteLog;
import eve.replica.store.StateSnapshot;
import eve.replica.store.Store;
import eve.replica.transfer.Transfers;
import eve.wire.Abstention;
import eve.wire.Header;
import eve.wire.ReplicaStatus;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Position;
import java.io.File;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A replica running on one store: its parts, its threads, and what goes from one to another. It
 * ends at its first fault, when a snapshot is ready to replace the store, or at another epoch.
 */
final class Node implements Backend, PeerLinks.Inbox, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);
  private static final long DISK_STEP_BYTES = 100_000_000;

  /**
   * While transactions are being checked or a round's posts are due, a leader waits so long to fill
   * its block.
   */
  private static final long LINGER_NANOS = 60_000_000;

  /** Every start has a moment without a vote. The scrubber looks once a second. */
  private static final int LOOKS_BEFORE_WARNING = 3;

  private static final int LOOKS_BETWEEN_WARNINGS = 600;

  /** So many blocks behind, a replica has caught up. */
  private static final int READY_LAG = 8;

  private static final String REMOVED = "it has been removed from the network, and can be stopped";

  private record RequestsOf(int peer) {}

  /** Why a node ends. */
  sealed interface End {}

  record Failed(Throwable fault) implements End {}

  record SnapshotStaged() implements End {}

  /** Another is to follow on the same store, knowing at least these epochs. */
  record Outdated(Network known) implements End {}

  private final Setup setup;
  private final Store store;
  private final Blocks blocks;
  private final CompletableFuture<End> ended = new CompletableFuture<>();
  private final Worker orderer = worker("ordering");
  private final Worker courier = worker("transfer");
  private final Worker inspector = worker("scrub");
  private final Worker archiver = worker("archive");
  private final Optional<Archivist> archivist;
  private final Intake intake;
  private final PeerLinks links;
  private final Gateway gateway;
  private final Notary notary;
  private final Transfers transfers;
  private final Scrubber scrubber;
  private final Neighbours neighbours;
  private final Changeover changeover;
  private final Participant ordering;
  private volatile Diagnosis diagnosis;

  /** When the ordering thread last had nothing to propose. */
  private long idleNanos = System.nanoTime();

  private long missingAtHeight = -1;
  private int missing;
  private long looksAbstaining;

  Node(Setup setup, Store store, VoteLog votes) {
    this.setup = setup;
    this.store = store;
    Network network = setup.network();
    ReplicaHooks world = setup.hooks();
    SigningKey key = setup.identity().signingKey();
    int self = setup.self();
    world.knows(network);
    blocks = new Blocks(network);
    intake = new Intake(blocks, this::fail);
    neighbours = Neighbours.of(network, self, store.sealedHeight());
    changeover =
        new Changeover(
            setup,
            store,
            neighbours,
            votes.read().record().getPledge(),
            known -> ended.complete(new Outdated(known)));
    links =
        new PeerLinks(
            neighbours, setup.identity(), peer -> world.peerAddress(network.replica(peer)));
    Peers peers = world.outbound(links);
    Quotas quotas = new Quotas(setup.application(), store, world.clock());
    gateway =
        new Gateway(
            new Gateway.Parts(
                network,
                store,
                setup.application(),
                intake,
                quotas,
                this,
                world.clock(),
                world::hears,
                world::outbound));
    notary = new Notary(neighbours, key, store, peers, this::sealed);
    archivist = setup.settings().retention().map(kept -> new Archivist(setup, kept, store));
    Transfers.Staging staging =
        new Transfers.Staging(
            setup.folder().incoming(),
            setup.settings().snapshotGap(),
            () -> ended.complete(new SnapshotStaged()),
            () -> archivist.filter(Archivist::hasEnough).isPresent());
    transfers = new Transfers(network, self, store, peers, staging);
    scrubber =
        new Scrubber(
            store,
            blocks,
            setup.settings().scrubMillis(),
            () -> world.reached(ReplicaHooks.Step.CONVERTING));
    Ports ports =
        new Ports(
            new KeyedCommittee(network, self, key),
            peers,
            new Committer(setup, store, quotas, notary, gateway),
            Committer.observed(votes, world),
            this::examine,
            world.clock());
    ordering = new Participant(ports, changeover.place(), setup.settings().timeoutMillis());
    diagnosis = diagnose();
  }

  private Diagnosis diagnose() {
    return new Diagnosis(ordering.health(), notary.dissenters(), System.nanoTime());
  }

  private Worker worker(String name) {
    return new Worker(name, Bounds.PEER_QUEUE_MESSAGES, Bounds.PEER_QUEUE_WEIGHT, this::fail);
  }

  void start() throws IOException {
    Network.Node self = setup.network().replica(setup.self());
    links.start(this);
    intake.start();
    orderer.start(Ordering.TICK_MILLIS, this::tick, this::step);
    courier.start(Transfers.TICK_MILLIS, transfers::tick, () -> {});
    inspector.start(Scrubber.TICK_MILLIS, this::inspect, () -> {});
    archivist.ifPresent(each -> archiver.start(Archivist.TICK_MILLIS, each::tick, () -> {}));
    gateway.start(setup.identity(), setup.hooks().clientAddress(self));
    LOG.info(
        "replica {} serves on {} port {}, at block {}",
        self.id(),
        self.host(),
        self.clientPort(),
        store.height());
    if (neighbours.isRemoved()) {
      LOG.warn(REMOVED);
    }
  }

  CompletableFuture<End> ended() {
    return ended;
  }

  /** Tells, once it is closed, whether its store must outlive the snapshot that replaces it. */
  boolean holdsRareBlocks() {
    return transfers.holdsRareBlocks();
  }

  private void tick() {
    ordering.tick();
    notary.tick();
  }

  private void inspect() {
    logOwnAbstention();
    changeover.look(links, isCaughtUp()).ifPresent(word -> order(List.of(word), noRoom -> {}));
    Backup.serve(store, setup.folder());
    scrubber.tick();
  }

  private boolean isCaughtUp() {
    Diagnosis now = diagnosis;
    return now.health().blocksBehind() + store.height() - store.sealedHeight() <= READY_LAG
        && (!neighbours.hasSeat() || now.of(setup.self()).isEmpty());
  }

  private void logOwnAbstention() {
    Optional<Abstention> own = diagnosis.of(setup.self()).filter(any -> neighbours.hasSeat());
    looksAbstaining = own.isPresent() ? looksAbstaining + 1 : 0;
    if (looksAbstaining % LOOKS_BETWEEN_WARNINGS == LOOKS_BEFORE_WARNING) {
      LOG.warn("this replica does not vote: {}", own.orElseThrow().getReason());
    }
  }

  private void step() {
    long nowNanos = System.nanoTime();
    int waiting = ordering.waitingRequests();
    long height = store.height();
    ordering.step(
        (!intake.isBusy() && (waiting == 0 || waiting >= missingPosts()))
            || waiting >= Bounds.BATCH_REQUESTS
            || nowNanos - idleNanos >= LINGER_NANOS);
    if (ordering.waitingRequests() == 0 || store.height() > height) {
      idleNanos = nowNanos;
    }
    diagnosis = diagnose();
  }

  /** One block for a whole round is sooner than one for its first post and another for the rest. */
  private int missingPosts() {
    if (diagnosis.health().leader() != setup.self()) {
      return 0;
    }
    if (missingAtHeight != store.height()) {
      try (StateSnapshot state = store.states().newest()) {
        missing = setup.application().missingPosts(state);
        missingAtHeight = state.height();
      }
    }
    return missing;
  }

  private void examine(List<Request> requests, Consumer<Boolean> verdict) {
    intake.examine(requests, good -> orderer.execute(() -> verdict.accept(good)));
  }

  private void sealed(long height) {
    setup.hooks().reached(ReplicaHooks.Step.BEFORE_RECEIPTS);
    gateway.sealed(height);
    changeover.sealed();
  }

  @Override
  public void connected(int peer) {
    orderer.offer(peer, 0, () -> ordering.connected(peer));
  }

  @Override
  public void receive(int peer, PeerFormat.Weighed sent) {
    setup
        .hooks()
        .inbound(peer, sent.message())
        .ifPresent(heard -> route(peer, heard, sent.weight()));
  }

  /** A full lane drops the message, as a lossy network would. */
  private void route(int peer, PeerMessage message, int weight) {
    switch (message.getKindCase()) {
      case BUNDLE -> sift(peer, message.getBundle().getRequestsList());
      case ENDORSEMENTS ->
          orderer.offer(peer, weight, () -> notary.receive(peer, message.getEndorsements()));
      case FETCH_ENDORSEMENTS ->
          orderer.offer(peer, weight, () -> notary.serve(peer, message.getFetchEndorsements()));
      case FETCH_SNAPSHOT, SNAPSHOT, FETCH_PAGE, PAGE, FETCH_HISTORY, HISTORY ->
          courier.offer(peer, weight, () -> transfers.receive(peer, message));
      case POSITION -> {
        changeover.heard(peer, message.getPosition());
        courier.offer(peer, weight, () -> transfers.receive(peer, message));
        orderer.offer(peer, weight, () -> ordering.receive(peer, withoutFarBlocks(message)));
      }
      default -> orderer.offer(peer, weight, () -> ordering.receive(peer, message));
    }
  }

  /** Keeps ordering from replaying a long chain that a snapshot is about to replace. */
  private PeerMessage withoutFarBlocks(PeerMessage message) {
    Position position = message.getPosition();
    return transfers.isFar(position)
        ? message.toBuilder().setPosition(position.toBuilder().setOldest(Long.MAX_VALUE)).build()
        : message;
  }

  private void sift(int peer, List<ByteString> requests) {
    int count = Math.min(requests.size(), Bounds.BATCH_REQUESTS);
    for (int from = 0; from < count; from += Intake.CHUNK) {
      intake.sift(
          peer,
          List.copyOf(requests.subList(from, Math.min(count, from + Intake.CHUNK))),
          good ->
              orderer.offer(
                  new RequestsOf(peer),
                  good.stream().mapToInt(request -> request.bytes().size()).sum(),
                  () -> ordering.submit(peer, good)));
    }
  }

  @Override
  public void order(List<Request> requests, Consumer<List<Request>> refused) {
    orderer.execute(
        () -> {
          List<Request> without = ordering.submit(setup.self(), requests);
          if (!without.isEmpty()) {
            refused.accept(without);
          }
        });
  }

  @Override
  public ReplicaStatus status() {
    Header head = store.head();
    Diagnosis now = diagnosis;
    File disk = setup.folder().root().toFile();
    return ReplicaStatus.newBuilder()
        .setReplica(setup.self())
        .setHeight(head.getHeight())
        .setHead(blocks.link(head))
        .setLeader(now.health().leader())
        .setTimeMillis(head.getTimeMillis())
        .setProtocolVersion(head.getProtocolVersion())
        .setNewestProtocolVersion(Protocol.NEWEST.version())
        .setClockMillis(setup.hooks().clock().millis())
        .addAllAbstentions(now.abstentions())
        .setOldest(store.oldest())
        .setKeepDays(setup.settings().retention().map(Retention::days).orElse(0))
        .setDiskFreeBytes(disk.getUsableSpace() / DISK_STEP_BYTES * DISK_STEP_BYTES)
        .setDiskBytes(disk.getTotalSpace())
        .setHistoryTrouble(historyTrouble())
        .setTrouble(unavailable().orElseGet(() -> now.trouble(setup)))
        .build();
  }

  private String historyTrouble() {
    long missing = store.oldest() - 1;
    if (awaitsOldBlocks()) {
      return "it is still fetching its " + missing + " oldest blocks";
    }
    return archivist
        .map(Archivist::trouble)
        .orElse(
            missing == 0
                ? ""
                : "it is to keep everything, but its peers no longer have blocks 1 to "
                    + missing
                    + ". Give it --keep-days, or 'eve restore' an archive");
  }

  @Override
  public boolean awaitsOldBlocks() {
    return transfers.awaitsOldBlocks();
  }

  @Override
  public Optional<String> unavailable() {
    long behind = diagnosis.health().blocksBehind();
    if (ended.isDone()) {
      return Optional.of("it is stopping");
    } else if (outOfService().isPresent()) {
      return outOfService();
    } else if (behind > Math.min(Bounds.FETCH_BLOCKS, setup.settings().snapshotGap())
        || (neighbours.hasSeat() && !ordering.votes())) {
      return Optional.of(lag());
    }
    return neighbours.hasSeat()
        ? Optional.empty()
        : Optional.of("it is joining, and has no vote yet");
  }

  @Override
  public Optional<String> outOfService() {
    if (neighbours.isRemoved()) {
      return Optional.of(REMOVED);
    }
    return changeover.wasBehind() ? Optional.of(lag()) : Optional.empty();
  }

  private String lag() {
    Diagnosis now = diagnosis;
    return now.of(setup.self())
        .filter(own -> !ordering.votes() && own.getCause() == Abstention.Cause.STORE_BEHIND)
        .map(Abstention::getReason)
        .orElse(CATCHING_UP + ": " + now.health().blocksBehind() + " blocks behind");
  }

  Network network() {
    return setup.network();
  }

  @Override
  public void fail(Throwable cause) {
    ended.complete(new Failed(cause));
  }

  /** Ends every thread, after which the store may be closed. */
  @Override
  public void close() {
    archivist.ifPresent(Archivist::stop);
    orderer.close();
    intake.close();
    courier.close();
    gateway.close();
    links.close();
    inspector.close();
    archiver.close();
    scrubber.close();
    transfers.close();
  }
}
