package eve.replica.ordering.core;

import com.google.protobuf.ByteString;
import eve.wire.peer.Ballot;
import eve.wire.peer.Collect;
import eve.wire.peer.Sync;
import java.util.List;
import java.util.Set;

/**
 * The consensus engine, which works on one open height at a time. It trusts its caller: whatever it
 * is given must have passed the gate. One thread makes every call.
 */
public interface Core {
  /** Returns an engine in regency 0 that has not voted. */
  static Core create(int self, int replicas, Set<Remedy> remedies) {
    return new SmartCore(self, replicas, remedies);
  }

  /** Returns the installed regency. */
  int regency();

  /** Returns the highest regency that this replica has asked for. */
  int wanted();

  /** Closes the open height and opens the next. */
  void advance();

  /** Puts back a vote that was cast at the open height before a restart. Oldest first. */
  void replay(Ballot ballot, ByteString batch);

  /** Tells whether the open height can still take a proposal. */
  boolean takesProposal();

  /** Gives it the leader's proposal, for which it casts a WRITE. */
  void propose(ByteString batch);

  /** Tells whether this replica's latest WRITE at the open height is for this hash. */
  boolean hasWritten(ByteString hash);

  /** Tells whether it has followed that WRITE with an ACCEPT. */
  boolean hasAccepted();

  /** Counts a WRITE for the batch that this replica wrote in this regency. */
  void countWrite(int sender);

  /** Counts an ACCEPT for that batch. */
  void countAccept(int sender);

  /** Tells whether that batch is decided. */
  boolean isDecided();

  /** Asks for the next regency. */
  void suspectLeader();

  /** Counts a peer's wish for the next regency. Enough of them install it. */
  void countStop(int sender);

  /** Installs a regency that is known to have been reached. Voting waits for its SYNC. */
  void enter(int regency);

  /** Returns this replica's lock and write set at the open height. */
  Collect.Builder report();

  /** Returns the hashes of the batches that the collects bind at a height. */
  List<ByteString> bound(List<Collect> collects, long height);

  /** Tells whether the collects prove that nothing was decided at a height. */
  boolean isUnbound(List<Collect> collects, long height);

  /** Takes a SYNC for the open height, and casts a WRITE for its batch. */
  void synchronise(Sync sync);

  /** Goes on in the installed regency without a vote for its SYNC. */
  void resume();
}
