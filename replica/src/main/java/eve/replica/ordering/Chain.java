package eve.replica.ordering;

import com.google.protobuf.ByteString;
import eve.wire.peer.Decision;
import java.util.Optional;
import java.util.function.LongPredicate;

/** The decided blocks, as ordering needs them. */
public interface Chain {
  /**
   * What ordering must know of a request to share out a block.
   *
   * @param id is the same for each signature of one transaction
   * @param sender the member that it is from; all who are none count as one
   * @param weight what executing it costs, as bytes of memory
   * @param covered whether its sender's quota will pay for storing it
   * @param timely whether a block of a given time gives it an entry, without which nobody pays
   */
  record Traits(
      ByteString id, ByteString sender, long weight, boolean covered, LongPredicate timely) {}

  /** Returns the height of the last durable block; 0 if there is none. */
  long height();

  /** Returns the height from which all blocks are held. */
  long oldest();

  /** Tells whether the last block ends an epoch, and the next one is not known yet. */
  default boolean hasEnded() {
    return false;
  }

  /** Executes the next block, and returns once it is durable. */
  void append(Decision decision, Batch batch);

  /** Returns a decision up to {@link #height}, unless it lies below {@link #oldest} by now. */
  Optional<Decision> heldDecision(long height);

  /** Tells whether a request has had its result already. */
  boolean isAnswered(Request request);

  Traits traits(Request request);

  /** Returns the time of the next block, if its batch has this one. */
  long blockMillis(long batchMillis);
}
