package eve.replica.gateway;

import static eve.replica.gateway.Client.rejection;
import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import eve.ledger.Application;
import eve.ledger.InvalidMessageException;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.ledger.Transaction;
import eve.replica.chain.Intake;
import eve.replica.chain.Quotas;
import eve.replica.load.Resource;
import eve.replica.ordering.Request;
import eve.replica.store.StateSnapshot;
import eve.replica.store.Store;
import eve.wire.Rejection;
import eve.wire.Signed;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.LongPredicate;

/** Follows each transaction from its arrival to its receipt. It belongs to the event loop. */
final class Submissions {
  private static final String UNTIMELY =
      "the expiry is long past, or over an hour ahead; check this device's clock";

  /** One sending of a transaction. It counts against its identity until it is answered. */
  record Submission(
      Client client, long id, ByteString transactionId, ByteString bytes, LongPredicate timely) {}

  private final Network network;
  private final Store store;
  private final Absence absence;
  private final Application application;
  private final Quotas quotas;
  private final Intake intake;
  private final Backend backend;
  private final InstantSource clock;
  private final Executor loop;
  private final Recent<ProvenBlock> proofs;
  private final Map<ByteString, List<Submission>> waiting = new HashMap<>();

  private long sealedHeight;

  Submissions(Gateway.Parts parts, Executor loop) {
    quotas = parts.quotas();
    this.loop = loop;
    application = parts.application();
    network = parts.network();
    store = parts.store();
    absence = new Absence(store, parts.backend());
    intake = parts.intake();
    backend = parts.backend();
    clock = parts.clock();
    proofs = ProvenBlock.recent(store);
    sealedHeight = store.sealedHeight();
  }

  /** Makes the quick checks, and answers the client itself if one fails. */
  Optional<Submission> admit(Client client, long id, Signed signed) {
    int size = signed.getSerializedSize();
    Share share = client.share();
    Optional<String> unavailable = backend.unavailable();
    if (size > Limits.MAX_TRANSACTION_BYTES) {
      rejectOversized(client, id);
    } else if (unavailable.isPresent()) {
      client.reject(id, Rejection.Reason.UNAVAILABLE, unavailable.get());
    } else if (!share.hasRoom(Resource.TRANSACTIONS, 1)
        || !share.hasRoom(Resource.TRANSACTION_BYTES, size)) {
      client.reject(id, Rejection.Reason.BUSY, "too many transactions are waiting");
    } else {
      try {
        Transaction transaction = Transaction.parse(signed, network.id());
        Optional<Rejection> rejection = judge(client, transaction);
        // One that is in the chain gets its receipt, whatever would be said of it now.
        if (rejection.isEmpty() && isInBlockNotHeld(transaction)) {
          client.reject(id, absence.of("it has been carried out, but its block"));
          return Optional.empty();
        } else if (rejection.isEmpty() || store.find(transaction.id()).isPresent()) {
          Submission taken =
              new Submission(
                  client, id, transaction.id(), signed.toByteString(), transaction.timely());
          count(taken, 1);
          return Optional.of(taken);
        }
        client.reject(id, rejection.get());
      } catch (InvalidMessageException e) {
        client.reject(id, Rejection.Reason.INVALID, String.valueOf(e.getMessage()));
      }
    }
    return Optional.empty();
  }

  private boolean isInBlockNotHeld(Transaction transaction) {
    if (store.oldest() == 1) {
      return false;
    }
    try (StateSnapshot state = store.states().newest()) {
      return application.remembers(transaction, state) && store.find(transaction.id()).isEmpty();
    }
  }

  private Optional<Rejection> judge(Client client, Transaction transaction) {
    if (!transaction.isTimely(clock.millis())) {
      // It may have been carried out long ago, which another replica can still prove.
      return Optional.of(
          absence.mayHide(transaction)
              ? absence.of(
                  "its expiry is long past, so check this device's clock; if it was ever carried out, its block")
              : rejection(Rejection.Reason.INVALID, UNTIMELY));
    }
    if (application.weight(transaction) > Limits.MAX_OPERATION_WEIGHT) {
      return Optional.of(
          rejection(
              Rejection.Reason.TOO_LARGE,
              "it is a standing bid with too much padding, or has so many fields, known or not, that decoded, it would take over %d MiB"
                  .formatted(Limits.MAX_OPERATION_WEIGHT >> 20)));
    }
    return quotas
        .refusal(transaction, client.certificate().attributes().aggregator())
        .map(why -> rejection(Rejection.Reason.TOO_LARGE, why));
  }

  static void rejectOversized(Client client, long id) {
    client.reject(
        id,
        Rejection.Reason.TOO_LARGE,
        "a transaction may have at most " + Limits.MAX_TRANSACTION_BYTES + " bytes");
  }

  private void count(Submission submission, int sign) {
    Share share = submission.client().share();
    share.count(Resource.TRANSACTIONS, sign);
    share.count(Resource.TRANSACTION_BYTES, (long) sign * submission.bytes().size());
  }

  /** Has the signatures of one client's admitted transactions checked, and orders the good. */
  void verify(Share share, List<Submission> chunk) {
    List<ByteString> encoded = chunk.stream().map(Submission::bytes).toList();
    if (!intake.sift(share, encoded, good -> loop.execute(() -> verified(chunk, good)))) {
      chunk.forEach(this::refuse);
    }
  }

  /** The good requests are in the order of the chunk. */
  private void verified(List<Submission> chunk, List<Request> good) {
    Map<Request, ByteString> fresh = new LinkedHashMap<>();
    int next = 0;
    for (Submission submission : chunk) {
      if (next == good.size() || !good.get(next).bytes().equals(submission.bytes())) {
        count(submission, -1);
        submission
            .client()
            .reject(submission.id(), Rejection.Reason.INVALID, "the signature is wrong");
        continue;
      }
      Request request = good.get(next++);
      waiting.computeIfAbsent(submission.transactionId(), id -> new ArrayList<>()).add(submission);
      if (!answerFromChain(submission.transactionId())) {
        fresh.put(request, submission.transactionId());
      }
    }
    backend.order(
        List.copyOf(fresh.keySet()),
        refused ->
            loop.execute(
                () ->
                    refused.forEach(
                        request ->
                            take(requireNonNull(fresh.get(request))).forEach(this::refuse))));
  }

  private void refuse(Submission submission) {
    count(submission, -1);
    if (submission.timely().test(clock.millis())) {
      submission
          .client()
          .reject(submission.id(), Rejection.Reason.BUSY, "too many transactions are waiting");
    } else {
      submission.client().reject(submission.id(), Rejection.Reason.INVALID, UNTIMELY);
    }
  }

  /** Tells whether a transaction is in a block, and sends its receipt if that block is sealed. */
  private boolean answerFromChain(ByteString transactionId) {
    Optional<Store.Place> place = store.find(transactionId);
    if (place.isPresent() && place.get().height() <= sealedHeight) {
      long height = place.get().height();
      Optional<ProvenBlock> block = store.ifHeld(height, () -> proofs.at(height));
      block.ifPresent(held -> answer(held, place.get().index(), transactionId));
      return block.isPresent();
    }
    return place.isPresent();
  }

  /** Answers for transactions that were in a block and got no entry there. */
  void passedOver(List<ByteString> transactionIds) {
    for (ByteString transactionId : transactionIds) {
      if (waiting.containsKey(transactionId) && !answerFromChain(transactionId)) {
        for (Submission submission : take(transactionId)) {
          count(submission, -1);
          submission.client().reject(submission.id(), Rejection.Reason.INVALID, UNTIMELY);
        }
      }
    }
  }

  /** Answers for those that have lapsed while they waited, since no leader proposes them. */
  void sweep() {
    long nowMillis = clock.millis();
    passedOver(
        waiting.values().stream()
            .map(sendings -> sendings.get(0))
            .filter(first -> !first.timely().test(nowMillis))
            .map(Submission::transactionId)
            .toList());
  }

  void sealed(long height) {
    sealedHeight = height;
    if (!waiting.isEmpty()) {
      store.ifHeld(height, () -> proofs.at(height)).ifPresent(this::answerAll);
    }
  }

  private void answerAll(ProvenBlock block) {
    for (int index = 0; index < block.entries().size(); index++) {
      answer(block, index, block.entries().get(index).getTransactionId());
    }
  }

  private void answer(ProvenBlock block, int index, ByteString transactionId) {
    for (Submission submission : take(transactionId)) {
      count(submission, -1);
      submission
          .client()
          .sendReceipt(submission.id(), block.receipt(index, transactionId), block.header());
    }
  }

  private List<Submission> take(ByteString transactionId) {
    return Objects.requireNonNullElse(waiting.remove(transactionId), List.of());
  }
}
