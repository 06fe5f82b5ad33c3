package eve.bids;

import eve.numeric.Doubles;
import eve.wire.MarketTerms;
import eve.wire.StorageBid;
import java.util.OptionalDouble;

/**
 * A battery.
 *
 * @param capacityKwh the most that it can hold
 * @param minKwh the least that it must keep (default 0)
 * @param initialKwh what it holds when the window starts; may lie outside those two
 * @param maxChargeKw its charging rating
 * @param maxDischargeKw its discharging rating
 * @param chargeEfficiency share of the energy drawn that is stored (default 1)
 * @param dischargeEfficiency share of the energy released that is delivered (default 1)
 * @param chargeCostPerKwh wear from charging (default 0)
 * @param dischargeCostPerKwh wear from discharging (default 0)
 * @param endValuePerKwh worth of a kWh held when the window ends (default 0)
 * @param targetKwh what it should hold when the window ends (default 0)
 * @param shortfallCostPerKwh cost of each kWh that is missed; half the shed price if absent
 * @param budget the most that it may be billed for the window; unlimited if absent
 */
public record Storage(
    double capacityKwh,
    double minKwh,
    double initialKwh,
    double maxChargeKw,
    double maxDischargeKw,
    double chargeEfficiency,
    double dischargeEfficiency,
    Series chargeCostPerKwh,
    Series dischargeCostPerKwh,
    double endValuePerKwh,
    double targetKwh,
    OptionalDouble shortfallCostPerKwh,
    OptionalDouble budget)
    implements Bid {

  /** Refuses values that are wrong in any market. */
  public Storage {
    Fields.positive("capacity_kwh", capacityKwh);
    Fields.notNegative("min_kwh", minKwh);
    Fields.notNegative("initial_kwh", initialKwh);
    Fields.rating("max_charge_kw", maxChargeKw);
    Fields.rating("max_discharge_kw", maxDischargeKw);
    Fields.efficiency("charge_efficiency", chargeEfficiency);
    Fields.efficiency("discharge_efficiency", dischargeEfficiency);
    Fields.notNegative("charge_cost_per_kwh", chargeCostPerKwh);
    Fields.notNegative("discharge_cost_per_kwh", dischargeCostPerKwh);
    Fields.bounded("end_value_per_kwh", endValuePerKwh);
    Fields.notNegative("target_kwh", targetKwh);
    Fields.notNegative("shortfall_cost_per_kwh", shortfallCostPerKwh);
    Fields.budget("budget", budget);
    Fields.require(
        capacityKwh - minKwh >= Fields.SMALLEST, "min_kwh", "must be below capacity_kwh");
  }

  /** An empty builder. Fields without a default must be set. */
  public static Builder builder() {
    return new Builder(StorageBid.newBuilder());
  }

  /** A builder that starts from this bid. */
  public Builder toBuilder() {
    return new Builder(toWire().toBuilder());
  }

  @Override
  public BidKind kind() {
    return BidKind.STORAGE;
  }

  @Override
  public Storage withBudget(double amount) {
    return toBuilder().budget(amount).build();
  }

  @Override
  public double peakKw() {
    return Math.max(maxChargeKw, maxDischargeKw);
  }

  @Override
  public void validate(MarketTerms terms) {
    Fields.length("charge_cost_per_kwh", chargeCostPerKwh, terms);
    Fields.length("discharge_cost_per_kwh", dischargeCostPerKwh, terms);
  }

  static Storage fromWire(StorageBid wire) {
    return new Storage(
        Fields.given("capacity_kwh", wire.hasCapacityKwh(), wire.getCapacityKwh()),
        wire.getMinKwh(),
        Fields.given("initial_kwh", wire.hasInitialKwh(), wire.getInitialKwh()),
        Fields.given("max_charge_kw", wire.hasMaxChargeKw(), wire.getMaxChargeKw()),
        Fields.given("max_discharge_kw", wire.hasMaxDischargeKw(), wire.getMaxDischargeKw()),
        wire.hasChargeEfficiency() ? wire.getChargeEfficiency() : 1,
        wire.hasDischargeEfficiency() ? wire.getDischargeEfficiency() : 1,
        Fields.seriesOr(0, "charge_cost_per_kwh", wire.getChargeCostPerKwhList()),
        Fields.seriesOr(0, "discharge_cost_per_kwh", wire.getDischargeCostPerKwhList()),
        wire.getEndValuePerKwh(),
        wire.getTargetKwh(),
        Fields.optional(wire.hasShortfallCostPerKwh(), wire.getShortfallCostPerKwh()),
        Fields.optional(wire.hasBudget(), wire.getBudget()));
  }

  StorageBid toWire() {
    StorageBid.Builder wire =
        StorageBid.newBuilder()
            .setCapacityKwh(capacityKwh)
            .setMinKwh(minKwh)
            .setInitialKwh(initialKwh)
            .setMaxChargeKw(maxChargeKw)
            .setMaxDischargeKw(maxDischargeKw)
            .setChargeEfficiency(chargeEfficiency)
            .setDischargeEfficiency(dischargeEfficiency)
            .addAllChargeCostPerKwh(chargeCostPerKwh.toList())
            .addAllDischargeCostPerKwh(dischargeCostPerKwh.toList())
            .setEndValuePerKwh(endValuePerKwh)
            .setTargetKwh(targetKwh);
    shortfallCostPerKwh.ifPresent(wire::setShortfallCostPerKwh);
    budget.ifPresent(wire::setBudget);
    return wire.build();
  }

  /**
   * Sets the fields of {@link Storage} by name. A series takes one value, or one for each interval.
   */
  public static final class Builder {
    private final StorageBid.Builder wire;

    private Builder(StorageBid.Builder wire) {
      this.wire = wire;
    }

    public Builder capacityKwh(double value) {
      wire.setCapacityKwh(value);
      return this;
    }

    public Builder minKwh(double value) {
      wire.setMinKwh(value);
      return this;
    }

    public Builder initialKwh(double value) {
      wire.setInitialKwh(value);
      return this;
    }

    public Builder maxChargeKw(double value) {
      wire.setMaxChargeKw(value);
      return this;
    }

    public Builder maxDischargeKw(double value) {
      wire.setMaxDischargeKw(value);
      return this;
    }

    public Builder chargeEfficiency(double value) {
      wire.setChargeEfficiency(value);
      return this;
    }

    public Builder dischargeEfficiency(double value) {
      wire.setDischargeEfficiency(value);
      return this;
    }

    public Builder chargeCostPerKwh(double... values) {
      wire.clearChargeCostPerKwh().addAllChargeCostPerKwh(Doubles.list(values));
      return this;
    }

    public Builder dischargeCostPerKwh(double... values) {
      wire.clearDischargeCostPerKwh().addAllDischargeCostPerKwh(Doubles.list(values));
      return this;
    }

    public Builder endValuePerKwh(double value) {
      wire.setEndValuePerKwh(value);
      return this;
    }

    public Builder targetKwh(double value) {
      wire.setTargetKwh(value);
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
    public Storage build() {
      return fromWire(wire.build());
    }
  }
}
