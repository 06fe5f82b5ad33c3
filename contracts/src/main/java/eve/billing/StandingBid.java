package eve.billing;

import eve.bids.Bid;
import eve.bids.BidCodec;
import eve.bids.BidKind;
import eve.bids.CarryOver;
import eve.bids.InvalidBidException;
import eve.bids.Reach;
import eve.crypto.CryptoException;
import eve.numeric.Doubles;
import eve.wire.DispatchBody;
import eve.wire.MarketTerms;
import eve.wire.Statement;
import eve.wire.WindowRecord;
import java.util.Optional;

/**
 * What is left of a bid in a later window. The aggregator prices this, and the prosumer compares.
 */
public final class StandingBid {
  private StandingBid() {}

  /** Tells whether what a bid offers depends on its earlier dispatches. */
  public static boolean hasState(Bid bid) {
    return bid.budget().isPresent()
        || switch (bid.kind()) {
          case LOAD, RENEWABLE, GRID -> false;
          case EV, APPLIANCE, STORAGE, THERMOSTAT -> true;
        };
  }

  /**
   * Brings a bid up to a window, from the state that its last dispatch recorded. Meter readings
   * play no part: those of the window before are not yet in when bidding closes.
   *
   * @param previousWindow that of the prosumer's last dispatch before, even if it is pruned; or 0
   * @return empty if the bid has done its job
   * @throws InvalidBidException if its state is not known
   * @throws CryptoException if the last dispatch cannot be opened
   */
  public static Optional<Bid> carried(
      Sealer sealer, WindowRecord window, Statement statement, Bid placed, long previousWindow) {
    if (!hasState(placed)) {
      return Optional.of(placed);
    }
    MarketTerms terms = window.getTerms();
    Optional<Bid> bid = Optional.of(placed);
    long from = statement.getBid().getFirstWindow();
    double[] followedKw = new double[terms.getIntervals()];
    if (previousWindow >= from) {
      DispatchBody last = lastDispatch(sealer, statement, previousWindow);
      double[] toldKw = Doubles.array(last.getPowerKwList());
      double paid = Micros.units(statement.getPreviousDispatch().getAmountMicros());
      bid =
          last.hasCarriedBid()
              ? Optional.of(BidCodec.fromWire(last.getCarriedBid()))
              : Optional.empty();
      bid.ifPresent(then -> then.validate(terms));
      bid = bid.flatMap(then -> CarryOver.next(then, terms, toldKw, Optional.empty(), paid));
      from = previousWindow + 1;
      followedKw = placed.kind() == BidKind.APPLIANCE ? followedKw : toldKw;
    }
    // In a window with no dispatch, it followed its most recent one.
    for (long missed = from; missed < window.getWindow() && bid.isPresent(); missed++) {
      bid = CarryOver.next(bid.get(), terms, followedKw, Optional.empty(), 0);
    }
    return bid;
  }

  /** What the bid that a dispatch answers could not have, in words; empty if it names no bid. */
  public static Optional<String> outOfReach(DispatchBody dispatch, MarketTerms terms) {
    try {
      Bid bid = BidCodec.fromWire(dispatch.getCarriedBid());
      bid.validate(terms);
      return Reach.missed(bid, terms);
    } catch (InvalidBidException e) {
      return Optional.empty();
    }
  }

  private static DispatchBody lastDispatch(Sealer sealer, Statement statement, long window) {
    if (!statement.hasPreviousDispatch()) {
      throw new InvalidBidException(
          "bid",
          "was last dispatched in a window that is pruned, so its state is not known; bid again");
    }
    DispatchBody last =
        sealer.openDispatch(
            statement.getCustomer().getId(), window, statement.getPreviousDispatch());
    if (last.getBidSequence() != statement.getBid().getSequence() || last.getPowerKwCount() == 0) {
      throw new InvalidBidException(
          "bid",
          "was overridden or refused in an earlier window, so its state is not known; bid again");
    }
    return last;
  }
}
