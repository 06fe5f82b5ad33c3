package eve.sdk;

import eve.wire.Empty;
import eve.wire.ReplicaStatus;
import eve.wire.Reply;
import eve.wire.Request;
import java.time.Duration;
import java.util.Optional;

/** Asks one replica about itself, once. The result is empty if it cannot be reached. */
final class StatusCall extends TimedCall<Optional<ReplicaStatus>> {
  private final Link link;
  private boolean asked;

  StatusCall(Replicas replicas, Duration timeout, Link link) {
    super(replicas, timeout);
    this.link = link;
  }

  @Override
  void attempt(long nowMillis) {
    if (!asked) {
      asked = true;
      ask(
          link,
          Request.newBuilder().setStatus(Empty.getDefaultInstance()),
          reply -> succeed(reply.filter(Reply::hasStatus).map(Reply::getStatus)));
    }
  }

  @Override
  String missing() {
    return "Replica " + link.replica() + " did not answer";
  }
}
