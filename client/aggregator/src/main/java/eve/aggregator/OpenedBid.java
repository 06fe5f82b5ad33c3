package eve.aggregator;

import eve.bids.Bid;
import eve.bids.BidKind;
import eve.bids.Household;
import eve.bids.InvalidBidException;
import eve.billing.Customers;
import eve.billing.Micros;
import eve.billing.Sealer;
import eve.billing.Seals;
import eve.billing.StandingBid;
import eve.crypto.CryptoException;
import eve.ledger.Limits;
import eve.wire.Customer;
import eve.wire.Statement;
import eve.wire.WindowRecord;
import java.util.Optional;
import java.util.OptionalDouble;

/**
 * One prosumer's bid as it enters a window's market.
 *
 * @param bid with its own budget; empty if it was refused, or stands but has done its job
 * @param refusal the reason, or empty
 */
record OpenedBid(Statement statement, Optional<Bid> bid, String refusal) {
  /**
   * Opens, checks and carries over a bid. Whatever is wrong with it becomes its refusal.
   *
   * @param previousWindow that of the prosumer's last dispatch before, even if it is pruned; or 0
   */
  static OpenedBid of(
      Sealer sealer, WindowRecord window, Statement statement, long previousWindow) {
    try {
      Bid placed = sealer.openBid(statement.getCustomer().getId(), statement.getBid());
      check(placed, window, statement.getCustomer());
      sealer.requireFits(placed);
      Optional<Bid> carried =
          StandingBid.carried(sealer, window, statement, placed, previousWindow);
      carried.ifPresent(bid -> bid.validate(window.getTerms()));
      return new OpenedBid(statement, carried, "");
    } catch (CryptoException | InvalidBidException e) {
      // Plain ASCII, so that the length in bytes is known and the padding holds.
      String reason = String.valueOf(e.getMessage()).replaceAll("[^ -~]", "?");
      return new OpenedBid(
          statement,
          Optional.empty(),
          reason.substring(0, Math.min(reason.length(), Seals.MAX_REMARK_BYTES)));
    }
  }

  OpenedBid refused(String reason) {
    return new OpenedBid(statement, Optional.empty(), reason);
  }

  Customer customer() {
    return statement.getCustomer();
  }

  /** The smaller of its balance when bidding closed and the bid's own budget. */
  long budgetMicros() {
    double own =
        bid.map(Bid::budget).orElse(OptionalDouble.empty()).orElse(Double.POSITIVE_INFINITY);
    return own < Micros.units(Limits.MAX_AMOUNT_MICROS)
        ? Math.min(statement.getBudgetMicros(), Micros.of(own))
        : statement.getBudgetMicros();
  }

  /** The bid that is priced. The grid's is the utility's own, and has no budget. */
  Optional<Bid> funded(long window) {
    return bid.map(
            own -> own instanceof Household home ? home.within(limitKw(customer(), window)) : own)
        .map(
            own -> own.kind() == BidKind.GRID ? own : own.withBudget(Micros.units(budgetMicros())));
  }

  /** Without a meter nothing would show whether it delivered what it was paid for. */
  private static double limitKw(Customer customer, long window) {
    return Customers.meter(customer, window)
        .orElseThrow(() -> new InvalidBidException("meter", "is not enrolled for this window"))
        .getLimitKw();
  }

  private static void check(Bid bid, WindowRecord window, Customer customer) {
    if (!bid.kind().label().equals(customer.getAsset())) {
      throw new InvalidBidException(
          "kind", "must be " + customer.getAsset() + ", as the certificate says");
    }
    bid.validate(window.getTerms());
    if (bid.kind() == BidKind.GRID) {
      return;
    }
    double limitKw = limitKw(customer, window.getWindow());
    // A household's assets may well exceed its connection: the market holds their sum to it.
    if (bid.kind() != BidKind.HOUSEHOLD && bid.peakKw() > limitKw) {
      throw new InvalidBidException("power", "is above the connection limit of " + limitKw + " kW");
    }
  }
}
