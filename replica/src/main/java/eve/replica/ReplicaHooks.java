package eve.replica;

import eve.ledger.Network;
import eve.replica.ordering.Peers;
import eve.wire.Reply;
import eve.wire.peer.PeerMessage;
import java.net.InetSocketAddress;
import java.time.InstantSource;
import java.util.Optional;

/**
 * Where a replica meets the world. A replica in service has {@link #REAL}; tests and the simulator
 * put faults here. Internal. Any thread may call any method.
 */
public interface ReplicaHooks {
  ReplicaHooks REAL = new ReplicaHooks() {};

  /** The steps of a commit, a migration and archiving between which a crash matters. */
  enum Step {
    BEFORE_VOTE_SYNC,
    AFTER_VOTE_SYNC,
    BEFORE_BLOCK_WRITE,
    AFTER_BLOCK_WRITE,
    AFTER_HEADER_SIGNED,
    BEFORE_RECEIPTS,
    /** At each key of a state of protocol 1 that is summed for protocol 2. */
    CONVERTING,
    /** At each block that is written to an archive, or read back. */
    ARCHIVING,
    AFTER_ARCHIVE_WRITE,
    /** Before each slice of dropping old blocks. */
    DROPPING
  }

  default InstantSource clock() {
    return InstantSource.system();
  }

  default InetSocketAddress peerAddress(Network.Node replica) {
    return new InetSocketAddress(replica.host(), replica.peerPort());
  }

  default InetSocketAddress clientAddress(Network.Node replica) {
    return new InetSocketAddress(replica.host(), replica.clientPort());
  }

  /** Is told the epochs that are known, before the replica acts on them. */
  default void knows(Network network) {}

  /** Returns what the replica sends through. */
  default Peers outbound(Peers links) {
    return links;
  }

  /** Returns what the replica hears of a peer's message. */
  default Optional<PeerMessage> inbound(int peer, PeerMessage message) {
    return Optional.of(message);
  }

  /** Tells whether the replica hears a client's request. */
  default boolean hears(eve.wire.Request request) {
    return true;
  }

  /** Returns what a client is sent. */
  default Reply outbound(Reply reply) {
    return reply;
  }

  default void reached(Step step) {}
}
