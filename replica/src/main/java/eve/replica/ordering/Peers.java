package eve.replica.ordering;

import eve.wire.peer.PeerMessage;

/** Links to the other replicas. A message may be lost, late or repeated. */
public interface Peers {
  /** Sends without waiting. */
  void send(int peer, PeerMessage message);

  boolean isConnected(int peer);
}
