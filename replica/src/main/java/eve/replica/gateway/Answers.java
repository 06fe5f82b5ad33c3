package eve.replica.gateway;

import com.google.protobuf.ByteString;
import eve.ledger.Application;
import eve.ledger.NotKept;
import eve.replica.chain.Blocks;
import eve.replica.ordering.Batch;
import eve.replica.store.Damage;
import eve.replica.store.StateSnapshot;
import eve.replica.store.Store;
import eve.wire.Code;
import eve.wire.Receipt;
import eve.wire.Rejection;
import eve.wire.Reply;
import eve.wire.Result;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** Answers queries, and requests for headers and receipts. It belongs to the readers' thread. */
final class Answers {
  private final Store store;
  private final Absence absence;
  private final Application application;
  private final Blocks blocks;
  private final Recent<ProvenBlock> proofs;

  /** Who signed each transaction of a block. */
  private final Recent<Map<ByteString, ByteString>> signers =
      new Recent<>(this::signersAt, byId -> 200L * byId.size());

  Answers(Gateway.Parts parts) {
    store = parts.store();
    absence = new Absence(store, parts.backend());
    application = parts.application();
    blocks = new Blocks(parts.network());
    proofs = ProvenBlock.recent(store);
  }

  /** Tells whether this replica has come far enough to answer. */
  boolean isReady(Question question) {
    return switch (question.kind()) {
      case QUERY -> question.height() <= store.height();
      case HEADER -> Math.max(1, question.height()) <= store.sealedHeight();
      case RECEIPT ->
          question.height() <= store.height()
              && store
                  .find(question.signed().request())
                  .filter(place -> place.height() > store.sealedHeight())
                  .isEmpty();
    };
  }

  void answer(Question question) {
    boolean exact = question.kind() == Question.Kind.QUERY && question.exact();
    if (!isReady(question)) {
      unavailable(question, "this replica has not reached that block");
      return;
    }
    Optional<StateSnapshot> found =
        exact ? store.states().at(question.height()) : Optional.of(store.states().newest());
    if (found.isEmpty()) {
      unavailable(question, "the state at block " + question.height() + " is no longer kept");
      return;
    }
    try (StateSnapshot state = found.get()) {
      if (question.kind() == Question.Kind.QUERY) {
        send(question, state, application.query(question.signed(), state));
        return;
      }
      switch (application.standing(question.signed().signer(), state)) {
        case UNKNOWN -> refuse(question, state, Code.UNKNOWN_IDENTITY, "this key is not enrolled");
        case BARRED -> refuse(question, state, Code.REVOKED, "this key is revoked or expired");
        case MEMBER -> prove(question, state);
      }
    } catch (NotKept lacking) {
      absent(question, String.valueOf(lacking.getMessage()));
    }
  }

  private void prove(Question question, StateSnapshot state) {
    if (question.kind() == Question.Kind.HEADER) {
      long height = question.height() == 0 ? store.sealedHeight() : question.height();
      store
          .ifHeld(height, () -> store.header(height))
          .or(() -> store.heldHeader(height))
          .ifPresentOrElse(
              header -> question.client().send(question.id(), Reply.newBuilder().setHeader(header)),
              () -> absent(question, "block " + height));
      return;
    }
    ByteString transactionId = question.signed().request();
    Optional<Store.Place> place =
        store.find(transactionId).filter(found -> found.height() <= store.sealedHeight());
    Optional<ProvenBlock> own =
        place
            .map(Store.Place::height)
            .filter(
                height ->
                    store
                        .ifHeld(
                            height,
                            () ->
                                question
                                    .signed()
                                    .signer()
                                    .equals(signers.at(height).get(transactionId)))
                        .orElse(false))
            .flatMap(height -> store.ifHeld(height, () -> proofs.at(height)));
    if (own.isPresent()) {
      Receipt.Builder receipt = own.get().receipt(place.orElseThrow().index(), transactionId);
      question.client().sendReceipt(question.id(), receipt, own.get().header());
    } else if (store.oldest() > 1) {
      absent(question, "the block of this transaction, if it has one,");
    } else {
      refuse(question, state, Code.NOT_FOUND, "you have no transaction with this id");
    }
  }

  private void absent(Question question, String what) {
    question.client().reject(question.id(), absence.of(what));
  }

  private Map<ByteString, ByteString> signersAt(long height) {
    Batch batch =
        Batch.parse(store.decision(height).getBatch())
            .orElseThrow(() -> new Damage("block " + height + ": its batch cannot be read"));
    Map<ByteString, ByteString> byId = new HashMap<>();
    batch.requests().stream()
        .flatMap(request -> blocks.transaction(request).stream())
        .forEach(transaction -> byId.put(transaction.id(), transaction.signer()));
    return byId;
  }

  private static void unavailable(Question question, String reason) {
    question.client().reject(question.id(), Rejection.Reason.UNAVAILABLE, reason);
  }

  private static void refuse(Question question, StateSnapshot state, Code code, String message) {
    send(question, state, Result.newBuilder().setCode(code).setMessage(message).build());
  }

  private static void send(Question question, StateSnapshot state, Result result) {
    question.client().sendAnswer(question.id(), state.height(), result);
  }
}
