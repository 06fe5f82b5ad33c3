package eve.replica.ordering;

import com.google.protobuf.ByteString;
import java.util.stream.IntStream;

/** The replicas as one of them sees them: who they are, and how to sign and check a statement. */
public interface Committee {
  ByteString network();

  int self();

  int size();

  ByteString sign(byte[] statement);

  /** Tells whether a replica, which must be a member, signed the statement. */
  boolean verifies(int replica, byte[] statement, ByteString signature);

  /** Returns f, the number of replicas that may be faulty. */
  default int faults() {
    return (size() - 1) / 3;
  }

  default int quorum() {
    return (size() + faults()) / 2 + 1;
  }

  default int leaderOf(int regency) {
    return regency % size();
  }

  default int[] others() {
    return IntStream.range(0, size()).filter(replica -> replica != self()).toArray();
  }
}
