package eve.billing;

import eve.bids.BidKind;
import eve.genesis.Calendar;
import eve.genesis.CommunityRules;
import eve.wire.Customer;
import eve.wire.MembershipSpan;
import eve.wire.RegisteredMeter;
import eve.wire.SensorSpec;
import java.util.Optional;

/** What holds of a prosumer in a given window. */
public final class Customers {
  private Customers() {}

  /** Tells whether the prosumer is the utility's bidder, which has no meter and no money. */
  public static boolean isGrid(Customer customer) {
    return customer.getAsset().equals(BidKind.GRID.label());
  }

  public static boolean isActive(Customer customer, long window) {
    return customer.getFirstWindow() <= window
        && (!customer.hasLastWindow() || window <= customer.getLastWindow());
  }

  /** Returns the register entry of the meter that it had in that window. */
  public static Optional<SensorSpec> meter(Customer customer, long window) {
    return customer.getMetersList().stream()
        .filter(
            meter ->
                meter.getFirstWindow() <= window
                    && (!meter.hasLastWindow() || window <= meter.getLastWindow()))
        .filter(meter -> isActive(customer, window))
        .map(RegisteredMeter::getSpec)
        .findFirst();
  }

  /** Returns what its connection can carry in that window, if its meter says so. */
  public static Optional<Double> limitKw(Customer customer, long window) {
    return meter(customer, window).map(SensorSpec::getLimitKw).filter(kw -> kw > 0);
  }

  public static boolean isPassive(Customer customer) {
    return customer.getAsset().equals(CommunityRules.PASSIVE);
  }

  /**
   * Returns its membership as it stood after a change of its local ledger. That is all time if it
   * has never had dates, and none if it had yet to join.
   */
  public static MembershipSpan membership(Customer customer, long serial) {
    return customer.getMembershipsList().stream()
        .filter(span -> span.getSerial() <= serial)
        .reduce((earlier, later) -> later)
        .orElse(
            MembershipSpan.newBuilder()
                .setFromMillis(customer.getMembershipsCount() == 0 ? 0 : Long.MAX_VALUE)
                .build());
  }

  public static long end(MembershipSpan span) {
    return span.getUntilMillis() == 0 ? Long.MAX_VALUE : span.getUntilMillis();
  }

  /** Returns when its membership ends, by its dates or because it was revoked. */
  public static long end(Customer customer, Calendar calendar) {
    return Math.min(
        end(membership(customer, Long.MAX_VALUE)),
        customer.hasLastWindow() ? calendar.begin(customer.getLastWindow() + 1) : Long.MAX_VALUE);
  }

  public static boolean covers(MembershipSpan span, long timeMillis) {
    return span.getFromMillis() <= timeMillis && timeMillis < end(span);
  }
}
