package eve.aggregator;

import eve.bids.Bid;
import eve.bids.BidCodec;
import eve.bids.BidKind;
import eve.bids.CarryOver;
import eve.bids.GridSupply;
import eve.bids.InvalidBidException;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.billing.Customers;
import eve.billing.Micros;
import eve.billing.Sealer;
import eve.billing.Seals;
import eve.crypto.CryptoException;
import eve.ledger.Limits;
import eve.numeric.Doubles;
import eve.wire.Customer;
import eve.wire.DispatchBody;
import eve.wire.MarketTerms;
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
  /** Opens, checks and carries over a bid. Whatever is wrong with it becomes its refusal. */
  static OpenedBid of(Sealer sealer, WindowRecord window, Statement statement) {
    try {
      Bid placed = sealer.openBid(statement.getCustomer().getId(), statement.getBid());
      check(placed, window, statement.getCustomer());
      return new OpenedBid(statement, carried(sealer, window, statement, placed), "");
    } catch (CryptoException | InvalidBidException e) {
      // Plain ASCII, so that the length in bytes is known and the padding holds.
      String reason = String.valueOf(e.getMessage()).replaceAll("[^ -~]", "?");
      return new OpenedBid(
          statement,
          Optional.empty(),
          reason.substring(0, Math.min(reason.length(), Seals.MAX_REMARK_BYTES)));
    }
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
  Optional<Bid> funded() {
    return bid.map(
        own -> own.kind() == BidKind.GRID ? own : own.withBudget(Micros.units(budgetMicros())));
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
    // Without a meter nothing would show whether it delivered what it was paid for.
    double limitKw =
        Customers.meter(customer, window.getWindow())
            .orElseThrow(() -> new InvalidBidException("meter", "is not enrolled for this window"))
            .getLimitKw();
    if (bid.peakKw() > limitKw) {
      throw new InvalidBidException("power", "is above the connection limit of " + limitKw + " kW");
    }
  }

  /**
   * Brings a standing bid up to this window, from the state that its last dispatch recorded. Meter
   * readings play no part: those of the window before are not yet in when bidding closes.
   */
  private static Optional<Bid> carried(
      Sealer sealer, WindowRecord window, Statement statement, Bid placed) {
    MarketTerms terms = window.getTerms();
    Optional<Bid> bid = Optional.of(placed);
    long from = statement.getBid().getFirstWindow();
    double[] idleKw = new double[terms.getIntervals()];
    double[] followedKw = idleKw;
    if (statement.hasPreviousDispatch() && statement.getPreviousWindow() >= from) {
      DispatchBody last =
          sealer.openDispatch(
              statement.getCustomer().getId(),
              statement.getPreviousWindow(),
              statement.getPreviousDispatch());
      if (last.getBidSequence() == statement.getBid().getSequence()
          && last.getRefusal().isEmpty()) {
        double[] toldKw = Doubles.array(last.getPowerKwList());
        bid =
            last.hasCarriedBid()
                ? CarryOver.next(
                    BidCodec.fromWire(last.getCarriedBid()),
                    terms,
                    toldKw,
                    Optional.empty(),
                    Micros.units(statement.getPreviousDispatch().getAmountMicros()))
                : Optional.empty();
        from = statement.getPreviousWindow() + 1;
        followedKw = placed.kind() == BidKind.APPLIANCE ? idleKw : toldKw;
      } else if (placed.budget().isPresent()
          || !(placed instanceof Load
              || placed instanceof Renewable
              || placed instanceof GridSupply)) {
        throw new InvalidBidException(
            "bid",
            "was overridden or refused in an earlier window, so its state is not known; bid again");
      }
    }
    // In a window with no dispatch, it followed its most recent one.
    for (long missed = from; missed < window.getWindow() && bid.isPresent(); missed++) {
      bid = CarryOver.next(bid.get(), terms, followedKw, Optional.empty(), 0);
    }
    return bid;
  }
}
