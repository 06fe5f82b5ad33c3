package eve.ledger;

import com.google.protobuf.ByteString;
import eve.crypto.Certificate;
import eve.wire.Event;
import eve.wire.Result;
import eve.wire.Roster;
import java.util.List;
import java.util.Optional;

/**
 * All that a replica knows of the contracts. Every method is a pure function of its arguments and
 * of genesis, may be called from any thread, and throws nothing but a local {@link Error}.
 */
public interface Application {
  /** Whether a signing key belongs to a member. */
  enum Standing {
    MEMBER,
    UNKNOWN,
    /** Revoked or expired: its connections are closed. */
    BARRED
  }

  /** The bytes that a member may add to the chain in a day, and that its group may together. */
  record Quota(long bytes, String group, long groupBytes) {}

  /** Returns the state at height 0. */
  Execution genesis();

  /** Executes a decided block against the state after the block before it. */
  Execution execute(long height, long timeMillis, List<Transaction> transactions, StateView state);

  /**
   * Tells whether a state shows that a transaction has had its result. It forgets untimely ones.
   */
  boolean remembers(Transaction transaction, StateView state);

  /** Answers a query, or refuses it. Throws {@link NotKept} if the history at hand falls short. */
  Result query(SignedRead read, StateView state);

  /** Accepts or refuses a subscription. Asked at its start, and again before each push. */
  Result maySubscribe(SignedRead read, StateView state);

  /** Returns the notices among one block's events that a subscriber asked for and may see. */
  List<ByteString> visible(SignedRead read, List<Event> events, StateView state);

  /** Judges a signing key at the time of the state's block. */
  Standing standing(ByteString signer, StateView state);

  /** Tells whether the holder of a certificate may connect. */
  default boolean admits(Network network, Certificate certificate, StateView state) {
    return network.vouchesFor(certificate);
  }

  /** Returns the roster of the block after a state's; none while that is genesis's. */
  default Optional<Roster> roster(StateView state) {
    return Optional.empty();
  }

  /** Returns the operation by which a replica says that it is ready, if a change waits for that. */
  default Optional<ByteString> readiness(int replica, ByteString pledge, StateView state) {
    return Optional.empty();
  }

  /**
   * Returns what executing a transaction costs, as bytes of memory. It depends on no state, since a
   * proposed block is judged by it.
   */
  default long weight(Transaction transaction) {
    return transaction.operation().size();
  }

  /** Returns a member's quota; none for any other key. */
  Optional<Quota> quota(ByteString signer, StateView state);

  /** Returns how many posts an open round still lacks, which a leader may wait a moment for. */
  default int missingPosts(StateView state) {
    return 0;
  }

  /** Returns what is wrong with the money in a state; nothing if it adds up. */
  List<String> audit(StateView state);
}
