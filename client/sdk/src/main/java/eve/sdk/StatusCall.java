package eve.sdk;

import eve.wire.Empty;
import eve.wire.ReplicaStatus;
import eve.wire.Reply;
import eve.wire.Request;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Supplier;

/** Asks one replica about itself, once. The result is empty if it cannot be reached. */
final class StatusCall extends TimedCall<Optional<ReplicaStatus>> {
  private final Supplier<Optional<Link>> link;
  private boolean asked;

  StatusCall(Replicas replicas, Duration timeout, Supplier<Optional<Link>> link) {
    super(replicas, timeout);
    this.link = link;
  }

  @Override
  void attempt(long nowMillis) {
    if (!asked) {
      asked = true;
      link.get()
          .ifPresentOrElse(
              found ->
                  ask(
                      found,
                      Request.newBuilder().setStatus(Empty.getDefaultInstance()),
                      reply -> succeed(reply.filter(Reply::hasStatus).map(Reply::getStatus))),
              () -> succeed(Optional.empty()));
    }
  }

  @Override
  String missing() {
    return "The replica did not answer";
  }
}
