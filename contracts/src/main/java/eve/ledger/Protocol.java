package eve.ledger;

import eve.wire.Header;
import eve.wire.MarketTerms;

/**
 * The rules of one protocol version. Every difference between versions is a question here, and a
 * rule asks the question, never for the number. Blocks of a released version replay for good, so an
 * answer for one never changes.
 */
public record Protocol(int version) {
  public static final Protocol FIRST = new Protocol(1);

  /** The last that this release speaks, at which it founds networks. */
  public static final Protocol NEWEST = new Protocol(2);

  public static Protocol of(Header header) {
    return new Protocol(header.getProtocolVersion());
  }

  /** That by which a market is cleared. */
  public static Protocol of(MarketTerms terms) {
    return terms.getProtocolVersion() == 0 ? FIRST : new Protocol(terms.getProtocolVersion());
  }

  /** The terms of a market that is cleared by this version. The first did not name itself. */
  public MarketTerms stamp(MarketTerms terms) {
    return terms.toBuilder().setProtocolVersion(equals(FIRST) ? 0 : version).build();
  }

  public boolean isSpoken() {
    return version >= FIRST.version && version <= NEWEST.version;
  }

  /** A refusal's text is in the block's hash and in the state, so no word of it can change. */
  public boolean hashesRefusalTexts() {
    return version < 2;
  }

  /** A window's record names each of the contracts' own steps that failed, and what is owed. */
  public boolean recordsFailedSteps() {
    return version >= 2;
  }

  /** A request with a field that this version does not know is refused, not carried out in part. */
  public boolean refusesUnknownFields() {
    return version >= 2;
  }

  /**
   * The time for readings, bills and disputes stands still during an outage, and does not pass with
   * the windows that are verified in a rush after it.
   */
  public boolean extendsPeriodsByOutages() {
    return version >= 2;
  }

  /**
   * Each ledger is pruned by itself, once none of its bills can be posted, revised or disputed. A
   * prosumer's last dispatch stays, and a window that was not billed says so.
   */
  public boolean prunesEachLedgerWhenFinal() {
    return version >= 2;
  }

  /** A standing bid is kept with each dispatch that answers it, even if it is then replaced. */
  public boolean keepsDispatchedBids() {
    return version >= 2;
  }

  /** No organisation can fill the escrow account or the register, which all depend on. */
  public boolean limitsEachOrganisation() {
    return version >= 2;
  }

  /** An aggregator that keeps all others waiting for half the time of pricing is left out. */
  public boolean leavesOutTheSlowest() {
    return version >= 2;
  }

  /** A market's prices lie from the spill price to the shed price. */
  public boolean boundsPrices() {
    return version >= 2;
  }

  /** An aggregator that stands down may amend its bids, and the rounds start again with it. */
  public boolean letsAggregatorsAmend() {
    return version >= 2;
  }

  /** One bid's outlandish costs neither blur the others' dispatch nor outrun the price steps. */
  public boolean withstandsExtremeCosts() {
    return version >= 2;
  }

  /** While later windows queue for verification, it waits for a dead aggregator only once. */
  public boolean passesOverSilentZones() {
    return version >= 2;
  }

  /**
   * The operations from 100 up are known, and with them passive members, the meter operator,
   * settlement by the meters and invoices.
   */
  public boolean servesCommunities() {
    return version >= 2;
  }

  /** An organisation may be a partner that votes and has no zone. */
  public boolean allowsPartnersWithoutZone() {
    return version >= 2;
  }

  /** A suspended organisation cannot block a vote by staying away. */
  public boolean leavesSuspendedOutOfVotes() {
    return version >= 2;
  }

  /** Two ids that differ only in how their accents are encoded are the same. */
  public boolean normalisesIds() {
    return version >= 2;
  }

  /** A prosumer may be a household, with several assets behind one meter. */
  public boolean knowsHouseholds() {
    return version >= 2;
  }

  /** The rules may have a horizon, which a window's market clears beyond the window. */
  public boolean looksAhead() {
    return version >= 2;
  }

  /** The rules may give each bus its own price. */
  public boolean pricesBuses() {
    return version >= 2;
  }

  /** A genesis may give its feeder's transformers taps. */
  public boolean modelsTaps() {
    return version >= 2;
  }

  /** A loss that comes of a zone's buses supplying each other does not degrade the verdict. */
  public boolean allowsForLocalTrade() {
    return version >= 2;
  }

  /**
   * Verification allows for clocks, registers and unmetered use, balances the window as a whole,
   * and keeps a list of inspections. The supplier bears what no member used.
   */
  public boolean allowsForTheField() {
    return version >= 2;
  }

  /** The aggregator of a prosumer with new keys seals its past again. */
  public boolean sealsPastAgain() {
    return version >= 2;
  }

  /**
   * The state's root is a lattice hash. A section leaves the state in one step, and closed bills
   * and windows leave it for the history.
   */
  public boolean keepsStateBounded() {
    return version >= 2;
  }

  /** A vote can change the replicas, replace an authority, or let a partner leave. */
  public boolean hasEpochs() {
    return version >= 2;
  }

  /** A window whose time for pricing runs out names those that had yet to answer. */
  public boolean namesTheUnanswered() {
    return version >= 2;
  }
}
