package eve.billing;

import eve.bids.BidKind;
import eve.wire.Customer;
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
}
