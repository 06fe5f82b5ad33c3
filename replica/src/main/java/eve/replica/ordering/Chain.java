package eve.replica.ordering;

import eve.wire.peer.Decision;

/** The decided blocks, as ordering needs them. */
public interface Chain {
  /** Returns the height of the last durable block; 0 if there is none. */
  long height();

  /** Returns the height from which all blocks are held. */
  long oldest();

  /** Executes the next block, and returns once it is durable. */
  void append(Decision decision, Batch batch);

  /** Returns a decision between {@link #oldest} and {@link #height}. */
  Decision decision(long height);

  /** Tells whether a request has had its result already. */
  boolean isAnswered(Request request);
}
