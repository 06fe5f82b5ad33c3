package eve.replica;

import static java.util.Objects.requireNonNull;

import eve.crypto.Identity;
import eve.ledger.Application;
import eve.ledger.Epoch;
import eve.ledger.InvalidMessageException;
import eve.ledger.Network;
import eve.replica.chain.Blocks;
import eve.replica.chain.Scrubber;
import eve.replica.store.Damage;
import eve.replica.store.DataFolder;
import eve.replica.store.Store;
import eve.replica.store.StoredVotes;
import eve.wire.ReplicaStatus;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One replica of a network. It repairs a damaged store from its peers by itself, and stops at any
 * other fault of its own. Safe for use by many threads.
 */
public final class Replica implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Replica.class);

  /** A node with what it runs on. */
  private record Run(Node node, Store store) {}

  /** No epoch that could be found has a replica with this key. */
  public static final class NotListed extends IllegalArgumentException {
    private static final long serialVersionUID = 1L;

    NotListed(Identity identity) {
      super("the network has no replica with the key of " + identity.id());
    }
  }

  private final StoredVotes votes;
  private final CompletableFuture<Boolean> closing = new CompletableFuture<>();
  private final CompletableFuture<Optional<Throwable>> stopped = new CompletableFuture<>();

  private volatile @Nullable Node serving;

  // These belong to the thread that starts the nodes.
  private Setup setup;
  private int logged;

  private Replica(Setup setup) throws IOException {
    this.setup = setup;
    votes = openVotes(setup);
  }

  /**
   * Starts the replica that has this identity's key, and returns once it listens.
   *
   * @throws IOException if the folder is in use or another network's, or a port is taken
   */
  public static Replica start(
      Network network, Identity identity, Path dataDir, Application application)
      throws IOException {
    return start(network, identity, dataDir, application, Settings.DEFAULT, ReplicaHooks.REAL);
  }

  /** Starts a replica with other settings, or with a test's hooks. */
  public static Replica start(
      Network network,
      Identity identity,
      Path dataDir,
      Application application,
      Settings settings,
      ReplicaHooks hooks)
      throws IOException {
    Network known =
        network.replicaOf(identity.certificate()).isPresent()
            ? network
            : settings.directory().lookUp(network);
    int self = known.replicaOf(identity.certificate()).orElseThrow(() -> new NotListed(identity));
    DataFolder folder = DataFolder.own(dataDir);
    Replica replica = null;
    try {
      replica = new Replica(new Setup(known, identity, self, folder, application, settings, hooks));
      replica.supervise(replica.launch());
      return replica;
    } catch (IOException | RuntimeException | Error e) {
      if (replica != null) {
        replica.votes.close();
      }
      folder.close();
      throw e;
    }
  }

  private static StoredVotes openVotes(Setup setup) throws IOException {
    Path path = setup.folder().votes();
    try {
      return new StoredVotes(path, setup.network().id());
    } catch (Damage damage) {
      LOG.error(
          "the vote log is damaged ({}) and is kept in {}. This replica casts no vote until it cannot contradict an earlier one.",
          damage.getMessage(),
          setup.folder().setAside(path, damage));
      return new StoredVotes(path, setup.network().id());
    }
  }

  private Run launch() throws IOException {
    Store store;
    try {
      store = openStore();
    } catch (Damage damage) {
      setAside(damage);
      store = openStore();
    }
    return launchOn(store);
  }

  /** Takes the store over. */
  private Run launchOn(Store store) throws IOException {
    try {
      votes.compareWithStore(store.height() > 0, setup.folder().holdsDamaged());
      setup.folder().syncNames();
      learnFrom(store);
      try {
        return new Run(serve(store), store);
      } catch (IOException cannotListen) {
        // A vote may have moved it while it was away.
        Network found = setup.settings().directory().lookUp(setup.network());
        if (found.replica(setup.self()).equals(setup.network().replica(setup.self()))) {
          throw cannotListen;
        }
        setup = setup.knowing(found);
        learnFrom(store);
        return new Run(serve(store), store);
      }
    } catch (IOException | RuntimeException | Error e) {
      store.close();
      throw e;
    }
  }

  private Node serve(Store store) throws IOException {
    Node node = new Node(setup, store, votes);
    try {
      node.start();
    } catch (IOException | RuntimeException | Error e) {
      node.close();
      throw e;
    }
    serving = node;
    return node;
  }

  private void learnFrom(Store store) throws IOException {
    try {
      setup = setup.knowing(Changeover.with(setup, store));
    } catch (InvalidMessageException e) {
      throw new IOException(
          "the store in %s is of another history than the epochs beside genesis.json: %s"
              .formatted(setup.folder().chain(), e.getMessage()),
          e);
    }
    Epoch epoch = setup.network().epoch();
    if (epoch.number() > logged) {
      logged = epoch.number();
      LOG.info(
          "epoch {} begins at block {}, with replicas {}",
          epoch.number(),
          epoch.firstHeight(),
          epoch.replicas().stream().map(Network.Node::id).toList());
      setup.settings().directory().remember(setup.network());
    }
  }

  private Store openStore() throws IOException {
    Store store =
        Store.open(
            setup.folder().chain(),
            setup.network().id(),
            setup.application()::genesis,
            Store.Mode.DURABLE);
    try {
      // The state has matched the last header. This shows that the header is the network's.
      if (store.height() >= store.oldest()) {
        Scrubber.check(Blocks.of(setup.network(), store), store, store.height());
      }
      return store;
    } catch (RuntimeException | Error e) {
      store.close();
      throw e;
    }
  }

  private void setAside(Damage damage) throws IOException {

    LOG.error(
        "the store is damaged ({}). It is kept in {}, and is being rebuilt from the other replicas.",
        damage.getMessage(),
        setup.folder().setAside(setup.folder().chain(), damage));
  }

  private void supervise(Run first) {
    Thread thread = new Thread(() -> stopped.complete(runToEnd(first)), "replica");
    thread.setDaemon(true);
    thread.start();
  }

  private Optional<Throwable> runToEnd(Run first) {
    try {
      try {
        for (Optional<Run> run = Optional.of(first); run.isPresent(); ) {
          run = after(run.get());
        }
      } finally {
        votes.close();
        setup.folder().close();
      }
      return Optional.empty();
    } catch (Throwable fault) {
      LOG.error("replica {} has stopped for a fault of its own", setup.self(), fault);
      return Optional.of(fault);
    }
  }

  /** Waits for a node's end, and returns the one that follows it, if any. */
  private Optional<Run> after(Run run) throws Throwable {
    CompletableFuture.anyOf(closing, run.node().ended()).join();
    run.node().close();
    if (!closing.isDone() && run.node().ended().join() instanceof Node.Outdated outdated) {
      setup = setup.knowing(outdated.known());
      return Optional.of(launchOn(run.store()));
    }
    run.store().close();
    if (closing.isDone()) {
      return Optional.empty();
    }
    if (!(run.node().ended().join() instanceof Node.Failed failed)) {
      if (run.node().holdsRareBlocks()) {
        LOG.warn(
            "the former store is kept in {}, since peers have dropped some of its blocks",
            setup.folder().setAside(setup.folder().chain(), "before-snapshot"));
      }
      setup.folder().adoptIncoming();
    } else if (failed.fault() instanceof Damage damage) {
      setAside(damage);
    } else {
      throw failed.fault();
    }
    return Optional.of(launch());
  }

  /** Returns the network, with the epochs that it knows. */
  public Network network() {
    return requireNonNull(serving).network();
  }

  /** Returns its own word about itself, as a client would get it. */
  public ReplicaStatus status() {
    return requireNonNull(serving).status();
  }

  /** Waits until the replica has stopped, and returns the fault if it was not {@link #close}. */
  public Optional<Throwable> awaitStop() throws InterruptedException {
    try {
      return stopped.get();
    } catch (ExecutionException e) {
      return Optional.of(e);
    }
  }

  /** Stops the replica, and returns once its ports and its folder are free. */
  @Override
  public void close() {
    closing.complete(true);
    stopped.join();
  }
}
