package eve.replica;

import com.google.protobuf.ByteString;
import eve.ledger.Headers;
import eve.ledger.Transaction;
import eve.replica.chain.Blocks;
import eve.replica.chain.Notary;
import eve.replica.chain.Quotas;
import eve.replica.gateway.Gateway;
import eve.replica.ordering.Batch;
import eve.replica.ordering.Chain;
import eve.replica.ordering.Request;
import eve.replica.ordering.VoteLog;
import eve.replica.store.Damage;
import eve.replica.store.StateSnapshot;
import eve.replica.store.Store;
import eve.wire.Entry;
import eve.wire.peer.Decision;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** The commit path: execute, store, sign, and tell the gateway. It runs on the ordering thread. */
final class Committer implements Chain {
  private final Setup setup;
  private final Blocks blocks;
  private final Store store;
  private final Quotas quotas;
  private final Notary notary;
  private final Gateway gateway;
  private ByteString lastDigest = ByteString.EMPTY;
  private Optional<Transaction> last = Optional.empty();

  Committer(Setup setup, Store store, Quotas quotas, Notary notary, Gateway gateway) {
    this.quotas = quotas;
    this.setup = setup;
    this.store = store;
    this.notary = notary;
    this.gateway = gateway;
    blocks = new Blocks(setup.network());
  }

  @Override
  public long height() {
    return store.height();
  }

  @Override
  public long oldest() {
    return store.oldest();
  }

  @Override
  public boolean hasEnded() {
    return !store.head().getNextEpoch().isEmpty()
        && store.height() >= setup.network().epoch().firstHeight();
  }

  @Override
  public void append(Decision decision, Batch batch) {
    setup.hooks().reached(ReplicaHooks.Step.BEFORE_BLOCK_WRITE);
    Blocks.Built block = blocks.append(store, setup.application(), decision, batch);
    setup.hooks().reached(ReplicaHooks.Step.AFTER_BLOCK_WRITE);
    if (Headers.contradicts(setup.network(), block.header())) {
      throw new Damage(
          "block " + decision.getHeight() + " does not lead to the epoch that follows it");
    }
    notary.stored(block.header());
    setup.hooks().reached(ReplicaHooks.Step.AFTER_HEADER_SIGNED);
    quotas.charge(block);
    gateway.stored(passedOver(block));
  }

  private static List<ByteString> passedOver(Blocks.Built block) {
    if (block.entries().size() == block.transactions().size()) {
      return List.of();
    }
    Set<ByteString> answered =
        block.entries().stream().map(Entry::getTransactionId).collect(Collectors.toSet());
    return block.transactions().stream()
        .map(Transaction::id)
        .filter(id -> !answered.contains(id))
        .toList();
  }

  @Override
  public Optional<Decision> heldDecision(long height) {
    return store.ifHeld(height, () -> store.decision(height));
  }

  @Override
  public boolean isAnswered(Request request) {
    return transaction(request).filter(this::isAnswered).isPresent();
  }

  /** Ordering asks twice in a row about each new request. */
  private Optional<Transaction> transaction(Request request) {
    if (!request.digest().equals(lastDigest)) {
      lastDigest = request.digest();
      last = blocks.transaction(request);
    }
    return last;
  }

  /** The state knows it even where the block is not held. */
  private boolean isAnswered(Transaction transaction) {
    if (store.find(transaction.id()).isPresent()) {
      return true;
    }
    if (store.oldest() == 1) {
      return false;
    }
    try (StateSnapshot state = store.states().newest()) {
      return setup.application().remembers(transaction, state);
    }
  }

  @Override
  public Traits traits(Request request) {
    return transaction(request)
        .map(
            transaction ->
                new Traits(
                    transaction.id(),
                    quotas.isMember(transaction.signer()) ? transaction.signer() : ByteString.EMPTY,
                    setup.application().weight(transaction),
                    quotas.covers(transaction),
                    transaction.timely()))
        .orElseGet(() -> new Traits(request.digest(), ByteString.EMPTY, 0, false, any -> false));
  }

  @Override
  public long blockMillis(long batchMillis) {
    return Blocks.timeAfter(store.head(), batchMillis);
  }

  /** Returns the vote log with the steps around its sync made visible. */
  static VoteLog observed(VoteLog log, ReplicaHooks hooks) {
    return new VoteLog() {
      @Override
      public Contents read() {
        return log.read();
      }

      @Override
      public void write(Contents contents) {
        hooks.reached(ReplicaHooks.Step.BEFORE_VOTE_SYNC);
        log.write(contents);
        hooks.reached(ReplicaHooks.Step.AFTER_VOTE_SYNC);
      }
    };
  }
}
