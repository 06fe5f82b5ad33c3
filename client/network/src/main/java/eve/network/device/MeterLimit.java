package eve.network.device;

import eve.bids.Bid;
import eve.bids.BidKind;
import eve.bids.Reach;
import eve.billing.Customers;
import eve.network.community.OwnBills;
import eve.sdk.EveClient;
import eve.wire.MarketTerms;
import java.util.Optional;

/** What a member's connection can carry, as its meter is enrolled. */
public final class MeterLimit {
  private MeterLimit() {}

  /** Asks the ledger. It is empty if the member has no meter in that window. */
  public static Optional<Double> kw(EveClient client, long window) {
    return Customers.limitKw(OwnBills.statement(client, window).join().getCustomer(), window);
  }

  /** Says in words what a bid cannot have, by its own assets or through this connection. */
  public static Optional<String> outOfReach(
      EveClient client, long window, Bid bid, MarketTerms terms) {
    Optional<Double> limitKw = bid.kind() == BidKind.GRID ? Optional.empty() : kw(client, window);
    return limitKw
        .filter(kw -> bid.kind() != BidKind.HOUSEHOLD && bid.peakKw() > kw)
        .map(
            kw ->
                "Its power is above the connection limit of " + kw + " kW, so it will be refused.")
        .or(() -> Reach.missed(bid, terms, limitKw));
  }
}
