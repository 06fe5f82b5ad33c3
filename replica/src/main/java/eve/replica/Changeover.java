package eve.replica;

import com.google.protobuf.ByteString;
import eve.crypto.Entropy;
import eve.ledger.InvalidMessageException;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.ledger.Transaction;
import eve.replica.ordering.KeyedCommittee;
import eve.replica.ordering.Neighbours;
import eve.replica.ordering.Participant;
import eve.replica.ordering.Peers;
import eve.replica.ordering.Request;
import eve.replica.store.StateSnapshot;
import eve.replica.store.Store;
import eve.wire.EpochProof;
import eve.wire.Roster;
import eve.wire.TransactionBody;
import eve.wire.peer.Position;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes a node from one epoch to the next. It says when the replica is ready for a change, notices
 * when the chain has come to another epoch, and asks around if it seems to have missed one.
 */
final class Changeover {
  private static final Logger LOG = LoggerFactory.getLogger(Changeover.class);
  private static final int LOOKS_BETWEEN_WORDS = 3;
  private static final int MOST_LOOKS_BETWEEN_SEARCHES = 32;
  private static final long WORD_LIFETIME_MILLIS = 60_000;

  private final Setup setup;
  private final Store store;
  private final Neighbours neighbours;
  private final ByteString pledge;
  private final Consumer<Network> startAgain;
  private final boolean wasBehind;
  private final AtomicBoolean searching = new AtomicBoolean();
  private final Set<Integer> heardSinceLook = ConcurrentHashMap.newKeySet();
  private volatile boolean heardOfLater;
  private int looksUntilWord;
  private int looksLost;

  Changeover(
      Setup setup,
      Store store,
      Neighbours neighbours,
      ByteString pledge,
      Consumer<Network> startAgain) {
    this.setup = setup;
    this.store = store;
    this.neighbours = neighbours;
    this.pledge = pledge;
    this.startAgain = startAgain;
    wasBehind = !hasComeToNewest();
  }

  /** Returns the network with the epochs that a store proves, and has the store keep them all. */
  static Network with(Setup setup, Store store) throws InvalidMessageException {
    Network known = setup.network().with(store.epochs().read());
    Optional<Roster> next = roster(setup, store);
    // A snapshot can be of the end of a later epoch, which its peers will tell it of.
    if (endsNewest(known, store) && next.orElseThrow().getEpoch() == known.epoch().number() + 1) {
      known =
          known.with(
              List.of(
                  EpochProof.newBuilder()
                      .setRoster(next.get())
                      .setLast(store.header(store.height()))
                      .build()));
    }
    store.epochs().keep(known.proofs());
    return known;
  }

  private static boolean endsNewest(Network known, Store store) {
    return !store.head().getNextEpoch().isEmpty()
        && store.sealedHeight() == store.height()
        && store.height() >= known.epoch().firstHeight();
  }

  private static Optional<Roster> roster(Setup setup, Store store) {
    try (StateSnapshot state = store.states().newest()) {
      return setup.application().roster(state);
    }
  }

  private boolean hasComeToNewest() {
    return store.sealedHeight() >= setup.network().epoch().firstHeight() - 1;
  }

  /** Tells whether the node began in an earlier epoch. It ends once it has left that behind. */
  boolean wasBehind() {
    return wasBehind;
  }

  Participant.Place place() {
    Network network = setup.network();
    return new Participant.Place(
        setup.self(),
        neighbours.outsiders(),
        height -> KeyedCommittee.at(network, height),
        !wasBehind
            && roster(setup, store).map(Roster::getEpoch).orElse(0) == network.epoch().number());
  }

  /** For the ordering thread, after each header that gets its signatures. */
  void sealed() {
    if (endsNewest(setup.network(), store) || (wasBehind && hasComeToNewest())) {
      startAgain.accept(setup.network());
    }
  }

  /** For any thread. */
  void heard(int peer, Position position) {
    heardSinceLook.add(peer);
    if (position.getEpoch() > setup.network().epoch().number()) {
      heardOfLater = true;
    }
  }

  /**
   * Is called once a second, by one thread. Returns the replica's word that it is ready, if due.
   */
  Optional<Request> look(Peers peers, boolean caughtUp) {
    Network network = setup.network();
    boolean linked =
        network.replicas().stream()
                .filter(
                    node ->
                        node.id() == setup.self()
                            || (peers.isConnected(node.id()) && heardSinceLook.contains(node.id())))
                .count()
            >= network.quorum();
    heardSinceLook.clear();
    looksLost = (linked && !heardOfLater) || neighbours.isRemoved() ? 0 : looksLost + 1;
    if (looksLost > 1
        && (Integer.bitCount(looksLost) == 1 || looksLost % MOST_LOOKS_BETWEEN_SEARCHES == 0)) {
      search();
    }
    looksUntilWord = Math.max(0, looksUntilWord - 1);
    if (!linked || !caughtUp || looksUntilWord > 0) {
      return Optional.empty();
    }
    try (StateSnapshot state = store.states().newest()) {
      return setup.application().readiness(setup.self(), pledge, state).map(this::sign);
    }
  }

  /** Nothing waits for it, since an address that swallows packets makes it slow. */
  private void search() {
    if (searching.compareAndSet(false, true)) {
      Thread thread =
          new Thread(
              () -> {
                try {
                  Network found = setup.settings().directory().lookUp(setup.network());
                  if (found.epoch().number() > setup.network().epoch().number()) {
                    startAgain.accept(found);
                  }
                } finally {
                  searching.set(false);
                }
              },
              "epochs");
      thread.setDaemon(true);
      thread.start();
    }
  }

  private Request sign(ByteString operation) {
    Transaction word =
        Transaction.sign(
            setup.identity().signingKey(),
            TransactionBody.newBuilder()
                .setNetwork(setup.network().id())
                .setNonce(ByteString.copyFrom(Entropy.bytes(Limits.NONCE_BYTES)))
                .setExpiryMillis(setup.hooks().clock().millis() + WORD_LIFETIME_MILLIS)
                .setOperation(operation)
                .build());
    LOG.info(
        "it is ready for the change of the replicas, and says so in transaction {}",
        HexFormat.of().formatHex(word.id().toByteArray()));
    looksUntilWord = LOOKS_BETWEEN_WORDS;
    return Request.of(word.signed().toByteString());
  }
}
