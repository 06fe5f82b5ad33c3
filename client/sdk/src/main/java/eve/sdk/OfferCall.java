package eve.sdk;

import eve.ledger.Transaction;
import eve.wire.Receipt;
import eve.wire.Rejection;
import eve.wire.Reply;
import eve.wire.Request;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** A transaction that is sent once, to one replica. Its result is empty if that is busy. */
final class OfferCall extends TimedCall<Optional<Receipt>> {
  private final Transaction transaction;
  private boolean sent;

  OfferCall(Replicas replicas, Duration timeout, Transaction transaction) {
    super(replicas, timeout);
    this.transaction = transaction;
  }

  @Override
  String missing() {
    return "No receipt came";
  }

  @Override
  void attempt(long nowMillis) {
    if (!sent && !replicas.usable().isEmpty()) {
      sent = true;
      ask(
          replicas.usable().get(0),
          Request.newBuilder().setSubmit(transaction.signed()),
          reply -> heard(reply.orElse(Reply.getDefaultInstance())));
    }
  }

  private void heard(Reply reply) {
    if (reply.hasReceipt()
        && replicas.proves(reply.getReceipt().getReceipt(), transaction.id())
        && replicas.isVouchedFor(reply.getReceipt().getReceipt().getBlock(), List.of())) {
      succeed(Optional.of(reply.getReceipt().getReceipt()));
    } else if (reply.getRejection().getReason() == Rejection.Reason.BUSY) {
      succeed(Optional.empty());
    } else {
      fail(replicas.unavailable(missing()));
    }
  }
}
