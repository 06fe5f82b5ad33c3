package eve.billing;

import eve.bids.Bid;
import eve.bids.BidCodec;
import eve.bids.BidKind;
import eve.bids.CarryOver;
import eve.bids.Household;
import eve.bids.InvalidBidException;
import eve.bids.Reach;
import eve.bids.Terms;
import eve.crypto.CryptoException;
import eve.numeric.Doubles;
import eve.wire.Customer;
import eve.wire.DispatchBody;
import eve.wire.MarketTerms;
import eve.wire.Statement;
import eve.wire.WindowRecord;
import java.util.Arrays;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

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
          case HOUSEHOLD ->
              ((Household) bid).assets().stream().anyMatch(asset -> hasState(asset.bid()));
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
    MarketTerms terms = window.getTerms();
    long from = statement.getBid().getFirstWindow();
    if (!hasState(placed)) {
      return Optional.of(CarryOver.later(placed, terms, window.getWindow() - from));
    }
    Optional<Bid> bid = Optional.of(placed);
    DispatchBody followed = DispatchBody.getDefaultInstance();
    if (previousWindow >= from) {
      DispatchBody last = lastDispatch(sealer, statement, previousWindow);
      double paid = Micros.units(statement.getPreviousDispatch().getAmountMicros());
      bid =
          last.hasCarriedBid()
              ? Optional.of(BidCodec.fromWire(last.getCarriedBid()))
              : Optional.empty();
      bid.ifPresent(then -> then.validate(terms));
      bid = bid.flatMap(then -> next(then, terms, last, paid));
      from = previousWindow + 1;
      // An appliance does not start again for want of a dispatch, and a household stands still.
      if (placed.kind() != BidKind.APPLIANCE && placed.kind() != BidKind.HOUSEHOLD) {
        followed = last;
      }
    }
    // In a window with no dispatch, it followed its most recent one.
    for (long missed = from; missed < window.getWindow() && bid.isPresent(); missed++) {
      bid = next(bid.get(), terms, followed, 0);
    }
    return bid;
  }

  private static Optional<Bid> next(Bid bid, MarketTerms terms, DispatchBody told, double paid) {
    if (bid instanceof Household home) {
      return CarryOver.next(home, terms, assetsKw(told), paid);
    }
    double[] toldKw = Arrays.copyOf(Doubles.array(told.getPowerKwList()), terms.getIntervals());
    return CarryOver.next(bid, terms, toldKw, Optional.empty(), paid);
  }

  /** A household's schedules, by asset. */
  public static SortedMap<String, double[]> assetsKw(DispatchBody dispatch) {
    SortedMap<String, double[]> schedules = new TreeMap<>();
    dispatch
        .getAssetsList()
        .forEach(asset -> schedules.put(asset.getName(), Doubles.array(asset.getPowerKwList())));
    return schedules;
  }

  /** What the bid that a dispatch answers could not have, in words; empty if it names no bid. */
  public static Optional<String> outOfReach(
      DispatchBody dispatch, MarketTerms terms, Customer customer, long window) {
    try {
      Bid bid = BidCodec.fromWire(dispatch.getCarriedBid());
      bid.validate(Terms.openEnded(terms));
      return Reach.missed(bid, terms, Customers.limitKw(customer, window));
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
