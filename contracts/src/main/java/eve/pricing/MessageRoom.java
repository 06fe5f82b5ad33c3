package eve.pricing;

import eve.bids.Horizon;
import eve.grid.Feeder;
import eve.ledger.Limits;
import eve.wire.MarketTerms;

/**
 * What fits into one transaction where each bus has its own price. An answer grows as the square of
 * the rows, so a round with many has fewer probes, and the rows have a cap.
 */
record MessageRoom(int intervals, int buses) {
  /** Room for the signature, the envelope and a checked round's test. */
  private static final int FRAMING_BYTES = 16 << 10;

  private static final int ENTRY_BYTES = 64;
  private static final int FEWEST_PROBES = 3;

  /** Balances and bends leave the limits at least about this many rows. */
  private static final int LIMITS_ROOM = 148;

  static MessageRoom of(MarketTerms terms, PricedGrid grid) {
    return new MessageRoom(
        Horizon.of(terms).intervals(), Math.min(Feeder.MAX_ZONE_LOAD_BUSES, grid.widestSite()));
  }

  /** A horizon that no ledger would take still gets some rows for its limits. */
  int mostRows() {
    int rows = 3 * intervals;
    while (fitting(rows + 1, 1) >= FEWEST_PROBES) {
      rows++;
    }
    return rows;
  }

  /** How many bends each interval gets, of those that the feeder has. */
  int bends(int most) {
    return Math.min(most, Math.max(1, (mostRows() - LIMITS_ROOM) / intervals - 1));
  }

  int probes(int rows) {
    return Math.max(FEWEST_PROBES, fitting(rows, 1));
  }

  /** An attempt's first message has the loads too. */
  int openingProbes(int rows) {
    return Math.max(1, fitting(rows, 2));
  }

  private int fitting(int rows, int tables) {
    int tableBytes = buses * (Double.BYTES * intervals + ENTRY_BYTES / 4);
    int probeBytes =
        Float.BYTES * rows * (rows + 1) / 2 + 3 * Double.BYTES * rows + 2 * ENTRY_BYTES;
    return (Limits.MAX_TRANSACTION_BYTES - FRAMING_BYTES - tables * tableBytes) / probeBytes;
  }
}
