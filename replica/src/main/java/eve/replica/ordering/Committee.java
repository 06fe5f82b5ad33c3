package eve.replica.ordering;

import com.google.protobuf.ByteString;
import eve.ledger.Epoch;
import java.util.stream.IntStream;

/**
 * One epoch's replicas as one of them sees them: who they are, and how to sign and check a
 * statement. It numbers them by their seats, from 0 without a gap.
 */
public interface Committee {
  /** Returns what every statement names, so that none counts in another network or epoch. */
  ByteString network();

  /** Returns this replica's seat; -1 if it has none. */
  int self();

  int size();

  ByteString sign(byte[] statement);

  /** Tells whether a replica, which must be a member, signed the statement. */
  boolean verifies(int replica, byte[] statement, ByteString signature);

  default int epoch() {
    return 0;
  }

  default long firstHeight() {
    return 1;
  }

  /** Returns the id of the replica in a seat. */
  default int idOf(int seat) {
    return seat;
  }

  /** Returns the mark of the vote log with which this replica joined; empty for a founder. */
  default ByteString pledge() {
    return ByteString.EMPTY;
  }

  /** Returns a replica's seat; -1 if it has none. */
  default int seatOf(int id) {
    return IntStream.range(0, size()).filter(seat -> idOf(seat) == id).findFirst().orElse(-1);
  }

  /** Returns f, the number of replicas that may be faulty. */
  default int faults() {
    return Epoch.faultsOf(size());
  }

  default int quorum() {
    return Epoch.quorumOf(size());
  }

  default int leaderOf(int regency) {
    return regency % size();
  }

  default int[] others() {
    return IntStream.range(0, size()).filter(replica -> replica != self()).toArray();
  }
}
