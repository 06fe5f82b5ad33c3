package eve.replica;

import static java.util.Objects.requireNonNull;

import eve.crypto.Identity;
import eve.ledger.Application;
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
  private record Run(Node node, Store store) {
    void close() {
      node.close();
      store.close();
    }
  }

  private final Setup setup;
  private final StoredVotes votes;
  private final CompletableFuture<Optional<Throwable>> closing = new CompletableFuture<>();
  private final CompletableFuture<Optional<Throwable>> stopped = new CompletableFuture<>();

  private volatile @Nullable Node serving;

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
    int self =
        network
            .replicaOf(identity.certificate())
            .orElseThrow(
                () ->
                    new IllegalArgumentException(
                        "genesis names no replica with the key of " + identity.id()));
    DataFolder folder = DataFolder.own(dataDir);
    Replica replica = null;
    try {
      replica =
          new Replica(new Setup(network, identity, self, folder, application, settings, hooks));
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
    Node node = null;
    try {
      votes.compareWithStore(store.height() > 0, setup.folder().holdsDamaged());
      setup.folder().syncNames();
      node = new Node(setup, store, votes);
      node.start();
      serving = node;
      return new Run(node, store);
    } catch (IOException | RuntimeException | Error e) {
      if (node != null) {
        node.close();
      }
      store.close();
      throw e;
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
        Scrubber.check(new Blocks(setup.network()), store, store.height());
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
        for (Run run = first; outlives(run); ) {
          run = launch();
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

  /** Waits for a node's end, and tells whether another is to follow it. */
  private boolean outlives(Run run) throws Throwable {
    Optional<Throwable> fault = closing.applyToEither(run.node().ended(), end -> end).join();
    run.close();
    if (closing.isDone()) {
      return false;
    }
    if (fault.isEmpty()) {
      if (run.node().holdsRareBlocks()) {
        LOG.warn(
            "the former store is kept in {}, since peers have dropped some of its blocks",
            setup.folder().setAside(setup.folder().chain(), "before-snapshot"));
      }
      setup.folder().adoptIncoming();
    } else if (fault.get() instanceof Damage damage) {
      setAside(damage);
    } else {
      throw fault.get();
    }
    return true;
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
    closing.complete(Optional.empty());
    stopped.join();
  }
}
