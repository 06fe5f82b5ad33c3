package eve.bids;

import eve.numeric.Doubles;
import eve.wire.MarketTerms;
import eve.wire.VehicleBid;
import java.util.OptionalDouble;

/**
 * An electric vehicle that needs some energy before it leaves.
 *
 * @param energyKwh energy still needed; may be more than its stay allows
 * @param maxChargeKw the charger's rating
 * @param arrivalInterval first interval in which it can charge (default 0)
 * @param departureInterval first interval in which it is away; may lie after the window
 * @param valuePerKwh worth of a kWh charged in each interval
 * @param laterValuePerKwh worth of a kWh left for later windows (default 0)
 * @param shortfallCostPerKwh cost of each kWh that is missed; half the shed price if absent
 * @param budget the most that it may be billed for the window; unlimited if absent
 */
public record Vehicle(
    double energyKwh,
    double maxChargeKw,
    int arrivalInterval,
    int departureInterval,
    Series valuePerKwh,
    double laterValuePerKwh,
    OptionalDouble shortfallCostPerKwh,
    OptionalDouble budget)
    implements Bid {

  /** Refuses values that are wrong in any market. */
  public Vehicle {
    Fields.positive("energy_kwh", energyKwh);
    Fields.rating("max_charge_kw", maxChargeKw);
    Fields.interval("arrival_interval", arrivalInterval);
    Fields.interval("departure_interval", departureInterval);
    Fields.bounded("value_per_kwh", valuePerKwh);
    Fields.notNegative("later_value_per_kwh", laterValuePerKwh);
    Fields.notNegative("shortfall_cost_per_kwh", shortfallCostPerKwh);
    Fields.budget("budget", budget);
    Fields.require(
        departureInterval > arrivalInterval,
        "departure_interval",
        "must be after arrival_interval");
    Fields.require(
        laterValuePerKwh <= valuePerKwh.min(),
        "later_value_per_kwh",
        "is above the smallest value_per_kwh");
  }

  /** An empty builder. Fields without a default must be set. */
  public static Builder builder() {
    return new Builder(VehicleBid.newBuilder());
  }

  /** A builder that starts from this bid. */
  public Builder toBuilder() {
    return new Builder(toWire().toBuilder());
  }

  @Override
  public BidKind kind() {
    return BidKind.EV;
  }

  @Override
  public Vehicle withBudget(double amount) {
    return toBuilder().budget(amount).build();
  }

  @Override
  public double peakKw() {
    return maxChargeKw;
  }

  @Override
  public void validate(MarketTerms terms) {
    Fields.length("value_per_kwh", valuePerKwh, terms);
    Fields.begins("arrival_interval", arrivalInterval, terms);
  }

  static Vehicle fromWire(VehicleBid wire) {
    return new Vehicle(
        Fields.given("energy_kwh", wire.hasEnergyKwh(), wire.getEnergyKwh()),
        Fields.given("max_charge_kw", wire.hasMaxChargeKw(), wire.getMaxChargeKw()),
        wire.getArrivalInterval(),
        Fields.given(
            "departure_interval", wire.hasDepartureInterval(), wire.getDepartureInterval()),
        Fields.series("value_per_kwh", wire.getValuePerKwhList()),
        wire.getLaterValuePerKwh(),
        Fields.optional(wire.hasShortfallCostPerKwh(), wire.getShortfallCostPerKwh()),
        Fields.optional(wire.hasBudget(), wire.getBudget()));
  }

  VehicleBid toWire() {
    VehicleBid.Builder wire =
        VehicleBid.newBuilder()
            .setEnergyKwh(energyKwh)
            .setMaxChargeKw(maxChargeKw)
            .setArrivalInterval(arrivalInterval)
            .setDepartureInterval(departureInterval)
            .addAllValuePerKwh(valuePerKwh.toList())
            .setLaterValuePerKwh(laterValuePerKwh);
    shortfallCostPerKwh.ifPresent(wire::setShortfallCostPerKwh);
    budget.ifPresent(wire::setBudget);
    return wire.build();
  }

  /**
   * Sets the fields of {@link Vehicle} by name. A series takes one value, or one for each interval.
   */
  public static final class Builder {
    private final VehicleBid.Builder wire;

    private Builder(VehicleBid.Builder wire) {
      this.wire = wire;
    }

    public Builder energyKwh(double value) {
      wire.setEnergyKwh(value);
      return this;
    }

    public Builder maxChargeKw(double value) {
      wire.setMaxChargeKw(value);
      return this;
    }

    public Builder arrivalInterval(int value) {
      wire.setArrivalInterval(value);
      return this;
    }

    public Builder departureInterval(int value) {
      wire.setDepartureInterval(value);
      return this;
    }

    public Builder valuePerKwh(double... values) {
      wire.clearValuePerKwh().addAllValuePerKwh(Doubles.list(values));
      return this;
    }

    public Builder laterValuePerKwh(double value) {
      wire.setLaterValuePerKwh(value);
      return this;
    }

    public Builder shortfallCostPerKwh(double value) {
      wire.setShortfallCostPerKwh(value);
      return this;
    }

    public Builder budget(double value) {
      wire.setBudget(value);
      return this;
    }

    /** The bid, or an {@link InvalidBidException} that names the field at fault. */
    public Vehicle build() {
      return fromWire(wire.build());
    }
  }
}
