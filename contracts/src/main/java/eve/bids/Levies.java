package eve.bids;

import eve.wire.Fees;
import eve.wire.MarketTerms;

/**
 * Internal. What a bid pays on each kWh beside the price.
 *
 * @param supplier the bid is the grid's, which pays for import and export instead
 */
public record Levies(MarketTerms terms, boolean supplier) {
  public static Levies on(Bid bid, MarketTerms terms) {
    return new Levies(terms, bid.kind() == BidKind.GRID);
  }

  /** VAT is on a stated price: on the real one, a battery's bid would not be convex below zero. */
  public double onTaking(int interval) {
    Fees fees = feesIn(interval);
    return supplier
        ? fees.getExportPerKwh()
        : fees.getBuyPerKwh()
            + fees.getVatRate() * (fees.getBuyPerKwh() + terms.getVatBasePerKwh());
  }

  public double onGiving(int interval) {
    return supplier ? feesIn(interval).getImportPerKwh() : feesIn(interval).getSellPerKwh();
  }

  /** What falls on energy that is positive into the grid. */
  public double on(int interval, double energyKwh) {
    return Math.abs(energyKwh) * (energyKwh < 0 ? onTaking(interval) : onGiving(interval));
  }

  private Fees feesIn(int interval) {
    return terms.getIntervalFeesCount() == 0 ? terms.getFees() : terms.getIntervalFees(interval);
  }
}
