package eve.bids;

import eve.wire.MarketTerms;
import java.util.OptionalDouble;

/**
 * What one asset, or one {@link Household}, is willing to do in one window. Power is in kW and
 * positive into the grid; money is in whole units of the currency. Doing nothing is always allowed:
 * a need is stated as the cost of missing it.
 *
 * <pre>{@code
 * Bid car = Vehicle.builder()
 *     .energyKwh(20).maxChargeKw(7.4).departureInterval(36).valuePerKwh(0.30).budget(8).build();
 * }</pre>
 */
public sealed interface Bid
    permits Load, Renewable, GridSupply, Vehicle, Appliance, Storage, Thermostat, Household {

  /** The kind of asset. */
  BidKind kind();

  /** The most that this bid may be billed for the window, sales counted; unlimited if empty. */
  OptionalDouble budget();

  /** This bid with another budget. A grid bid refuses any. */
  Bid withBudget(double amount);

  /** The most power, in either direction, that this bid could be dispatched. */
  double peakKw();

  /**
   * Checks what depends on the market, such as the length of each series.
   *
   * @throws InvalidBidException naming the field at fault
   */
  void validate(MarketTerms terms);
}
