package eve.simulator.faults;

/** The ways in which a {@link Liar} can misbehave. */
public enum Lie {
  /**
   * As leader, proposes one batch to some followers and another to the rest, and votes for both.
   */
  TWO_BATCHES,
  /** As leader, changes a transaction after it was signed. */
  FORGED_TRANSACTION,
  /** As leader, dates its batches a day ahead. */
  WRONG_TIME,
  /** As leader, stays in touch but sits on every proposal for ten seconds. */
  SLOW,
  /** Ignores the transactions of one signer. */
  CENSOR,
  /** Follows each message with a mangled copy. */
  GARBAGE,
  /** Votes for a batch that nobody proposed, as well as for the real one. */
  DOUBLE_VOTES,
  /** Asks for new leaders without end, and forges collects and SYNCs in others' names. */
  FORGED_CHANGE,
  /** Shows its clients' transactions to everyone but the leader. */
  HIDE_FROM_LEADER,
  FAKE_RECEIPTS,
  FAKE_READS,
  FAKE_EVENTS,
  /** Serves altered blocks and header signatures to a replica that is catching up. */
  FAKE_BLOCKS,
  FAKE_SNAPSHOTS
}
