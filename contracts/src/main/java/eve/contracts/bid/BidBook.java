package eve.contracts.bid;

import static eve.contracts.state.Refusal.require;

import eve.billing.Customers;
import eve.contracts.state.Boxes;
import eve.contracts.state.Caller;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.ledger.Limits;
import eve.wire.Code;
import eve.wire.Customer;
import eve.wire.SealedBid;
import eve.wire.StandingBids;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The Bid contract's bids. Closed windows take none, so what was bid for them never changes. */
public record BidBook(State state) {
  private static final int MAX_STANDING_BIDS = 16;

  public void submit(Caller prosumer, SealedBid bid) {
    require(
        bid.getAsset().equals(prosumer.member().getAsset()),
        Code.WRONG_ASSET,
        "%s may bid only for the asset kind %s",
        prosumer.id(),
        prosumer.member().getAsset());
    if (state.community().exists()) {
      requireMember(state.customer(prosumer.aggregator(), prosumer.id()), bid);
    }
    if (state.amendments().get().getEditionsCount() > 0) {
      requireInZone(prosumer, bid);
    }
    Boxes.requireAddressed(
        bid.getSealed(), prosumer, List.of(Boxes.keyOf(state, prosumer.aggregator())));
    place(prosumer, known(bid).setAsset(bid.getAsset()).setSealed(bid.getSealed()).build());
  }

  private static void requireMember(Customer customer, SealedBid bid) {
    require(
        !Customers.isPassive(customer),
        Code.WRONG_ASSET,
        "%s is a passive member, and does not bid",
        customer.getId());
    require(
        customer.getMembershipsCount() == 0
            || (bid.getLastWindow() >= customer.getFirstWindow()
                && (!customer.hasLastWindow() || bid.getFirstWindow() <= customer.getLastWindow())),
        Code.FORBIDDEN,
        "%s is no member in window %d",
        customer.getId(),
        bid.getFirstWindow());
  }

  private void requireInZone(Caller prosumer, SealedBid bid) {
    Customer customer = state.customer(prosumer.aggregator(), prosumer.id());
    require(
        bid.getLastWindow() >= customer.getFirstWindow()
            || bid.getFirstWindow() < state.progress().getBiddingWindow(),
        Code.WRONG_STAGE,
        "bus %d is in the zone of %s only from window %d",
        customer.getBus(),
        prosumer.aggregator(),
        customer.getFirstWindow());
    require(
        !customer.hasLastWindow() || bid.getFirstWindow() <= customer.getLastWindow(),
        Code.FORBIDDEN,
        "bus %d leaves the zone of %s after window %d; enrol with its new aggregator",
        customer.getBus(),
        prosumer.aggregator(),
        customer.getLastWindow());
  }

  public void withdraw(Caller prosumer, SealedBid span) {
    place(prosumer, known(span).build());
  }

  /** Returns the bid that counts for a window. */
  public Optional<SealedBid> bidFor(long window, String aggregator, Customer customer) {
    return Stream.concat(
            state.bid(window, aggregator, customer.getId()).find().stream(),
            state.standingBids(aggregator, customer.getId()).get().getBidsList().stream())
        .filter(bid -> bid.getFirstWindow() <= window && window <= bid.getLastWindow())
        .max(Comparator.comparingLong(SealedBid::getSequence))
        .filter(bid -> !bid.getSealed().isEmpty() && Customers.isActive(customer, window));
  }

  private void place(Caller prosumer, SealedBid bid) {
    long open = state.progress().getBiddingWindow();
    require(
        bid.getFirstWindow() >= open,
        Code.BIDDING_CLOSED,
        "bidding for window %d has closed; it is open from window %d",
        bid.getFirstWindow(),
        open);
    require(
        bid.getFirstWindow() <= open + Limits.MAX_WINDOWS_AHEAD
            && bid.getLastWindow() >= bid.getFirstWindow(),
        Code.OUT_OF_RANGE,
        "a bid starts at most %d windows ahead, and does not end before it starts",
        Limits.MAX_WINDOWS_AHEAD);
    Slot<StandingBids> standing = state.standingBids(prosumer.aggregator(), prosumer.id());
    Slot<SealedBid> single = state.bid(bid.getFirstWindow(), prosumer.aggregator(), prosumer.id());
    require(
        Stream.concat(single.find().stream(), standing.get().getBidsList().stream())
            .noneMatch(
                other ->
                    other.getSequence() >= bid.getSequence()
                        && covers(other, bid.getFirstWindow(), bid.getLastWindow())),
        Code.SUPERSEDED,
        "a later bid is already on the ledger");
    if (bid.getFirstWindow() == bid.getLastWindow()) {
      single.put(bid);
      return;
    }
    List<SealedBid> bids = new ArrayList<>(standing.get().getBidsList());
    bids.add(bid);
    // The rounds need no bid of a window whose dispatch is over.
    long needed = state.progress().getDispatchedThrough() + 1;
    List<SealedBid> kept =
        bids.stream()
            .filter(
                old ->
                    old.getLastWindow() >= needed
                        && bids.stream()
                            .noneMatch(
                                other ->
                                    other.getSequence() > old.getSequence()
                                        && covers(
                                            other,
                                            Math.max(needed, old.getFirstWindow()),
                                            old.getLastWindow())))
            .toList();
    require(
        kept.size() <= MAX_STANDING_BIDS,
        Code.OUT_OF_RANGE,
        "a prosumer has at most %d standing bids",
        MAX_STANDING_BIDS);
    standing.put(StandingBids.newBuilder().addAllBids(kept).build());
  }

  private static boolean covers(SealedBid bid, long first, long last) {
    return bid.getFirstWindow() <= first && last <= bid.getLastWindow();
  }

  /** Copies field by field, so that unknown fields cannot bloat the state. */
  private static SealedBid.Builder known(SealedBid bid) {
    return SealedBid.newBuilder()
        .setFirstWindow(bid.getFirstWindow())
        .setLastWindow(bid.getLastWindow())
        .setSequence(bid.getSequence());
  }
}
