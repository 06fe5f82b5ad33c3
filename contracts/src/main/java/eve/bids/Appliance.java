package eve.bids;

import eve.numeric.Doubles;
import eve.wire.ApplianceBid;
import eve.wire.MarketTerms;
import java.util.OptionalDouble;

/**
 * One run of a machine that can start late but cannot pause.
 *
 * @param profileKw its demand in each interval of the run
 * @param earliestStart first interval in which it may start (default 0)
 * @param latestStart last interval in which it may start; may lie after the window
 * @param delayCostPerH cost of each hour between the earliest start and the real one (default 0)
 * @param runValue worth of the whole run (default 0)
 * @param laterPricePerKwh expected price of energy after the window (default 0)
 * @param shortfallCostPerKwh cost of each kWh that is missed; half the shed price if absent
 * @param budget the most that it may be billed for the window; unlimited if absent
 */
public record Appliance(
    Series profileKw,
    int earliestStart,
    int latestStart,
    double delayCostPerH,
    double runValue,
    double laterPricePerKwh,
    OptionalDouble shortfallCostPerKwh,
    OptionalDouble budget)
    implements Bid {

  /** Refuses values that are wrong in any market. */
  public Appliance {
    Fields.power("profile_kw", profileKw);
    Fields.interval("earliest_start", earliestStart);
    Fields.interval("latest_start", latestStart);
    Fields.notNegative("delay_cost_per_h", delayCostPerH);
    Fields.bounded("run_value", runValue);
    Fields.bounded("later_price_per_kwh", laterPricePerKwh);
    Fields.notNegative("shortfall_cost_per_kwh", shortfallCostPerKwh);
    Fields.budget("budget", budget);
    Fields.positive("profile_kw[0]", profileKw.at(0));
    Fields.require(latestStart >= earliestStart, "latest_start", "is before earliest_start");
  }

  /** The power (negative) in each of {@code intervals} intervals of a run from {@code start}. */
  public double[] runFrom(int start, int intervals) {
    double[] powerKw = new double[intervals];
    for (int t = start; t < intervals && t - start < profileKw.size(); t++) {
      powerKw[t] -= profileKw.at(t - start);
    }
    return powerKw;
  }

  /** An empty builder. Fields without a default must be set. */
  public static Builder builder() {
    return new Builder(ApplianceBid.newBuilder());
  }

  /** A builder that starts from this bid. */
  public Builder toBuilder() {
    return new Builder(toWire().toBuilder());
  }

  @Override
  public BidKind kind() {
    return BidKind.APPLIANCE;
  }

  @Override
  public Appliance withBudget(double amount) {
    return toBuilder().budget(amount).build();
  }

  @Override
  public double peakKw() {
    return profileKw.max();
  }

  @Override
  public void validate(MarketTerms terms) {
    Fields.begins("earliest_start", earliestStart, terms);
  }

  static Appliance fromWire(ApplianceBid wire) {
    return new Appliance(
        Fields.series("profile_kw", wire.getProfileKwList()),
        wire.getEarliestStart(),
        Fields.given("latest_start", wire.hasLatestStart(), wire.getLatestStart()),
        wire.getDelayCostPerH(),
        wire.getRunValue(),
        wire.getLaterPricePerKwh(),
        Fields.optional(wire.hasShortfallCostPerKwh(), wire.getShortfallCostPerKwh()),
        Fields.optional(wire.hasBudget(), wire.getBudget()));
  }

  ApplianceBid toWire() {
    ApplianceBid.Builder wire =
        ApplianceBid.newBuilder()
            .addAllProfileKw(profileKw.toList())
            .setEarliestStart(earliestStart)
            .setLatestStart(latestStart)
            .setDelayCostPerH(delayCostPerH)
            .setRunValue(runValue)
            .setLaterPricePerKwh(laterPricePerKwh);
    shortfallCostPerKwh.ifPresent(wire::setShortfallCostPerKwh);
    budget.ifPresent(wire::setBudget);
    return wire.build();
  }

  /** Sets the fields of {@link Appliance} by name. */
  public static final class Builder {
    private final ApplianceBid.Builder wire;

    private Builder(ApplianceBid.Builder wire) {
      this.wire = wire;
    }

    public Builder profileKw(double... values) {
      wire.clearProfileKw().addAllProfileKw(Doubles.list(values));
      return this;
    }

    public Builder earliestStart(int value) {
      wire.setEarliestStart(value);
      return this;
    }

    public Builder latestStart(int value) {
      wire.setLatestStart(value);
      return this;
    }

    public Builder delayCostPerH(double value) {
      wire.setDelayCostPerH(value);
      return this;
    }

    public Builder runValue(double value) {
      wire.setRunValue(value);
      return this;
    }

    public Builder laterPricePerKwh(double value) {
      wire.setLaterPricePerKwh(value);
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
    public Appliance build() {
      return fromWire(wire.build());
    }
  }
}
