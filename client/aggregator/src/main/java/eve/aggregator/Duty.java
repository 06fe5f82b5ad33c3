package eve.aggregator;

/** One line of an aggregator's work. It belongs to the thread of its {@link Worker}. */
interface Duty {
  /** Does whatever the ledger now awaits of this duty. Doing it twice does no harm. */
  void attend(Notices notices);

  /** Drops all that it remembers, after a failure. */
  default void forget() {}
}
