package eve.replica.ordering.core;

/**
 * The corrections without which the library forks. A replica always runs with all of them; tests
 * take one out to show that it is needed.
 */
public enum Remedy {
  /** The library reads a lock of regency 0 as no lock, so every regency is counted from 1. */
  COUNT_FIRST_LOCKS,
  /** The library adds up votes of different regencies, so the gate passes only the current ones. */
  SEPARATE_REGENCIES,
  /** The library stamps a vote on a proposal with regency 0, so the true one is put in. */
  RESTAMP_PROPOSALS
}
