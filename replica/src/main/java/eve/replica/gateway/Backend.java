package eve.replica.gateway;

import eve.replica.ordering.Request;
import eve.wire.ReplicaStatus;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** What the gateway needs from the rest of its replica. Any thread may call it. */
public interface Backend {
  // How two troubles begin. Clients tell them by these words, which the first release uses too.
  // Only that release has the second.
  String CATCHING_UP = "catching up";
  String FETCHING_OLD_BLOCKS = "fetching the ";

  /** Passes verified requests to ordering, and tells {@code refused} of any without room. */
  void order(List<Request> requests, Consumer<List<Request>> refused);

  ReplicaStatus status();

  /** Returns why this replica cannot take transactions now; empty if it can. */
  Optional<String> unavailable();

  /** Tells whether blocks below its oldest are wanted, and may still come from a peer. */
  boolean awaitsOldBlocks();

  /** Returns why nothing of its chain may be shown, if that is not of the newest epoch. */
  Optional<String> outOfService();

  /** Stops the replica for a fault of its own. */
  void fail(Throwable cause);
}
