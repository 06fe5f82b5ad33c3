package eve.replica.chain;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import eve.crypto.Merkle;
import eve.ledger.Application;
import eve.ledger.Decoder;
import eve.ledger.Epoch;
import eve.ledger.Execution;
import eve.ledger.Headers;
import eve.ledger.InvalidMessageException;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.ledger.Protocol;
import eve.ledger.Receipts;
import eve.ledger.Transaction;
import eve.replica.ordering.Batch;
import eve.replica.ordering.KeyedCommittee;
import eve.replica.ordering.Proofs;
import eve.replica.ordering.Request;
import eve.replica.store.Damage;
import eve.replica.store.NextBlock;
import eve.replica.store.Store;
import eve.wire.Entry;
import eve.wire.Header;
import eve.wire.ReplicaSignature;
import eve.wire.Signed;
import eve.wire.peer.Block;
import eve.wire.peer.BlockResults;
import eve.wire.peer.Decision;
import java.util.List;
import java.util.Optional;

/** How a decided batch becomes a block, and how a block is checked without executing it. */
public final class Blocks {
  /** A block that has been stored, with the transactions that its batch held. */
  public record Built(Header header, List<Transaction> transactions, List<Entry> entries) {}

  private final Network network;

  public Blocks(Network network) {
    this.network = network;
  }

  /** Returns those of a network with the epochs that a store holds. */
  public static Blocks of(Network network, Store store) {
    try {
      return new Blocks(network.with(store.epochs().read()));
    } catch (InvalidMessageException e) {
      throw new Damage(String.valueOf(e.getMessage()), e);
    }
  }

  /** Reads a request as a transaction of this network, without checking its signature. */
  public Optional<Transaction> transaction(Request request) {
    try {
      Signed signed =
          Decoder.known(Signed.parser(), request.bytes(), 2L * Limits.MAX_TRANSACTION_BYTES);
      // A longer encoding is padding that anyone can add.
      return signed.getSerializedSize() == request.bytes().size()
          ? Optional.of(Transaction.parse(signed, network.id()))
          : Optional.empty();
    } catch (InvalidProtocolBufferException | InvalidMessageException e) {
      return Optional.empty();
    }
  }

  /** Tells whether a batch may hold this request. */
  public boolean isAuthentic(Request request) {
    return transaction(request).filter(Transaction::isAuthentic).isPresent();
  }

  /** Returns what the next header names as its previous. */
  public ByteString link(Header header) {
    return header.getHeight() == 0 ? network.id() : Headers.hash(header);
  }

  /** Executes a batch on top of a store, and stores the block. */
  public Built append(Store store, Application application, Decision decision, Batch batch) {
    List<Transaction> transactions =
        batch.requests().stream().map(request -> transaction(request).orElseThrow()).toList();
    Header previous = store.head();
    long timeMillis = timeAfter(previous, batch.timeMillis());
    try (NextBlock state = store.nextBlock()) {
      Execution execution =
          application.execute(decision.getHeight(), timeMillis, transactions, state);
      // Nothing of the certificate goes in: its regency and signers differ between replicas.
      Header header =
          Header.newBuilder()
              .setProtocolVersion(execution.protocolVersion())
              .setNetwork(network.id())
              .setHeight(decision.getHeight())
              .setTimeMillis(timeMillis)
              .setPrevious(link(previous))
              .setEntriesRoot(
                  root(
                      Receipts.tree(
                          new Protocol(execution.protocolVersion()), execution.entries())))
              .setEntryCount(execution.entries().size())
              .setEventsRoot(root(Headers.tree(execution.events())))
              .setBatchHash(batch.hash())
              .setNextEpoch(execution.nextEpoch().map(Epoch::hash).orElse(ByteString.EMPTY))
              .build();
      return new Built(
          store.append(state, header, decision, execution), transactions, execution.entries());
    }
  }

  public static long timeAfter(Header previous, long batchMillis) {
    return Math.max(batchMillis, previous.getTimeMillis() + 1);
  }

  private static ByteString root(Merkle tree) {
    return ByteString.copyFrom(tree.root());
  }

  /** Requires that a block's parts are those that its header names, and its certificate good. */
  public void check(Block block, long height, boolean sealed) throws InvalidMessageException {
    Header header = block.getHeader().getHeader();
    BlockResults results = block.getResults();
    checkBatch(block, height);
    require(
        results.getEntriesCount() == header.getEntryCount()
            && root(Receipts.tree(Protocol.of(header), results.getEntriesList()))
                .equals(header.getEntriesRoot()),
        "its results are not those that its header names");
    require(
        root(Headers.tree(results.getEventsList())).equals(header.getEventsRoot()),
        "its events are not those that its header names");
    // No hash covers these texts, so a peer could make them anything.
    require(
        results.getEntriesList().stream()
            .map(entry -> entry.getResult().getMessage())
            .allMatch(text -> text.equals(Receipts.reason(text))),
        "a refusal's text is too long, or is not one line");
    checkSignatures(block, sealed);
  }

  /** The same for a peer's block, which must bring no signature that is not a true one. */
  public void checkFetched(Block block, long height) throws InvalidMessageException {
    check(block, height, true);
    Epoch epoch = network.at(height);
    List<ReplicaSignature> signatures = block.getHeader().getSignaturesList();
    ByteString hash = Headers.hash(block.getHeader().getHeader());
    require(
        signatures.size() == epoch.quorum()
            || (signatures.size() <= epoch.size()
                && signatures.stream().allMatch(each -> Headers.verifies(epoch, hash, each))),
        "a header has the wrong number of signatures");
  }

  /** The same for a block of an archive, whose results only a replay gives. */
  public void checkArchived(Block block, long height) throws InvalidMessageException {
    checkBatch(block, height);
    checkSignatures(block, true);
  }

  private static void checkBatch(Block block, long height) throws InvalidMessageException {
    Header header = block.getHeader().getHeader();
    Decision decision = block.getDecision();
    require(
        header.getHeight() == height && decision.getHeight() == height, "it has the wrong height");
    require(
        Proofs.hash(decision.getBatch()).equals(header.getBatchHash()),
        "its transactions are not those that its header names");
  }

  private void checkSignatures(Block block, boolean sealed) throws InvalidMessageException {
    Decision decision = block.getDecision();
    require(
        new Proofs(KeyedCommittee.at(network, decision.getHeight())).isCertified(decision),
        "its certificate is not a quorum's");
    if (sealed) {
      Headers.check(network, block.getHeader());
    }
  }

  /** Checks a stored block, its link to the one before, and its part of the index. */
  public Block checkStored(Store store, long height) throws InvalidMessageException {
    boolean sealed = height <= store.sealedHeight();
    Block block = store.block(height);
    check(block, height, sealed);
    if (height == 1 || height > store.oldest()) {
      ByteString link = height == 1 ? network.id() : link(store.header(height - 1).getHeader());
      require(
          block.getHeader().getHeader().getPrevious().equals(link),
          "it does not follow the block before it");
    }
    List<Entry> entries = block.getResults().getEntriesList();
    for (int index = 0; index < entries.size(); index++) {
      require(
          store
              .find(entries.get(index).getTransactionId())
              .equals(Optional.of(new Store.Place(height, index))),
          "the index does not lead to one of its transactions");
    }
    return block;
  }

  static void require(boolean holds, String problem) throws InvalidMessageException {
    if (!holds) {
      throw new InvalidMessageException(problem);
    }
  }
}
