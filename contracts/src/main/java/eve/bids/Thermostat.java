package eve.bids;

import eve.numeric.Doubles;
import eve.wire.MarketTerms;
import eve.wire.ThermostatBid;
import java.util.OptionalDouble;

/**
 * A heat pump or air conditioner, and the room that it keeps near a set point.
 *
 * @param mode whether it cools or heats
 * @param ratedKw its electrical rating
 * @param cop heat moved for each unit of electricity
 * @param resistanceCPerKw thermal resistance of the room
 * @param capacitanceKwhPerC thermal capacitance of the room
 * @param initialTempC room temperature when the window starts
 * @param setpointC the temperature wanted
 * @param outdoorTempC the temperature outside
 * @param disturbanceC sun and occupants, as degrees added to the outdoor temperature (default 0)
 * @param minTempC lower edge of the comfort band
 * @param maxTempC upper edge of the comfort band
 * @param discomfortPerC2H cost of the squared distance from the set point
 * @param bandCostPerCH cost of each degree outside the band (default 2)
 * @param budget the most that it may be billed for the window; unlimited if absent
 */
public record Thermostat(
    Mode mode,
    double ratedKw,
    double cop,
    double resistanceCPerKw,
    double capacitanceKwhPerC,
    double initialTempC,
    Series setpointC,
    Series outdoorTempC,
    Series disturbanceC,
    double minTempC,
    double maxTempC,
    double discomfortPerC2H,
    double bandCostPerCH,
    OptionalDouble budget)
    implements Bid {

  /** Refuses values that are wrong in any market. */
  public Thermostat {
    Fields.rating("rated_kw", ratedKw);
    Fields.positive("cop", cop);
    Fields.positive("resistance_c_per_kw", resistanceCPerKw);
    Fields.positive("capacitance_kwh_per_c", capacitanceKwhPerC);
    Fields.temperature("initial_temp_c", initialTempC);
    Fields.temperature("setpoint_c", setpointC);
    Fields.temperature("outdoor_temp_c", outdoorTempC);
    Fields.temperature("disturbance_c", disturbanceC);
    Fields.temperature("min_temp_c", minTempC);
    Fields.temperature("max_temp_c", maxTempC);
    Fields.notNegative("discomfort_per_c2_h", discomfortPerC2H);
    Fields.notNegative("band_cost_per_c_h", bandCostPerCH);
    Fields.budget("budget", budget);
    Fields.require(minTempC < maxTempC, "min_temp_c", "must be below max_temp_c");
    Fields.require(
        setpointC.min() >= minTempC && setpointC.max() <= maxTempC,
        "setpoint_c",
        "is outside min_temp_c to max_temp_c");
  }

  /** Which way the heat is moved. */
  public enum Mode {
    COOL,
    HEAT
  }

  /**
   * The room's temperature after interval {@code t}, entered at {@code tempC}, at {@code powerKw}
   * (negative).
   */
  public double tempAfter(int t, double tempC, double powerKw, double hours) {
    double timeConstantH = resistanceCPerKw * capacitanceKwhPerC;
    double pumpedC = resistanceCPerKw * cop * (mode == Mode.COOL ? powerKw : -powerKw);
    double restingC = outdoorTempC.at(t) + disturbanceC.at(t) + pumpedC;
    return (timeConstantH * tempC + hours * restingC) / (timeConstantH + hours);
  }

  /** An empty builder. Fields without a default must be set. */
  public static Builder builder() {
    return new Builder(ThermostatBid.newBuilder());
  }

  /** A builder that starts from this bid. */
  public Builder toBuilder() {
    return new Builder(toWire().toBuilder());
  }

  @Override
  public BidKind kind() {
    return BidKind.THERMOSTAT;
  }

  @Override
  public Thermostat withBudget(double amount) {
    return toBuilder().budget(amount).build();
  }

  @Override
  public double peakKw() {
    return ratedKw;
  }

  @Override
  public void validate(MarketTerms terms) {
    Fields.length("setpoint_c", setpointC, terms);
    Fields.length("outdoor_temp_c", outdoorTempC, terms);
    Fields.length("disturbance_c", disturbanceC, terms);
  }

  static Thermostat fromWire(ThermostatBid wire) {
    return new Thermostat(
        modeOf(wire.getMode()),
        Fields.given("rated_kw", wire.hasRatedKw(), wire.getRatedKw()),
        Fields.given("cop", wire.hasCop(), wire.getCop()),
        Fields.given("resistance_c_per_kw", wire.hasResistanceCPerKw(), wire.getResistanceCPerKw()),
        Fields.given(
            "capacitance_kwh_per_c", wire.hasCapacitanceKwhPerC(), wire.getCapacitanceKwhPerC()),
        Fields.given("initial_temp_c", wire.hasInitialTempC(), wire.getInitialTempC()),
        Fields.series("setpoint_c", wire.getSetpointCList()),
        Fields.series("outdoor_temp_c", wire.getOutdoorTempCList()),
        Fields.seriesOr(0, "disturbance_c", wire.getDisturbanceCList()),
        Fields.given("min_temp_c", wire.hasMinTempC(), wire.getMinTempC()),
        Fields.given("max_temp_c", wire.hasMaxTempC(), wire.getMaxTempC()),
        Fields.given("discomfort_per_c2_h", wire.hasDiscomfortPerC2H(), wire.getDiscomfortPerC2H()),
        wire.hasBandCostPerCH() ? wire.getBandCostPerCH() : 2,
        Fields.optional(wire.hasBudget(), wire.getBudget()));
  }

  private static Mode modeOf(ThermostatBid.Mode wire) {
    return switch (wire) {
      case COOL -> Mode.COOL;
      case HEAT -> Mode.HEAT;
      default -> throw new InvalidBidException("mode", "must be cool or heat");
    };
  }

  ThermostatBid toWire() {
    ThermostatBid.Builder wire =
        ThermostatBid.newBuilder()
            .setMode(ThermostatBid.Mode.valueOf(mode.name()))
            .setRatedKw(ratedKw)
            .setCop(cop)
            .setResistanceCPerKw(resistanceCPerKw)
            .setCapacitanceKwhPerC(capacitanceKwhPerC)
            .setInitialTempC(initialTempC)
            .addAllSetpointC(setpointC.toList())
            .addAllOutdoorTempC(outdoorTempC.toList())
            .addAllDisturbanceC(disturbanceC.toList())
            .setMinTempC(minTempC)
            .setMaxTempC(maxTempC)
            .setDiscomfortPerC2H(discomfortPerC2H)
            .setBandCostPerCH(bandCostPerCH);
    budget.ifPresent(wire::setBudget);
    return wire.build();
  }

  /**
   * Sets the fields of {@link Thermostat} by name. A series takes one value, or one for each
   * interval.
   */
  public static final class Builder {
    private final ThermostatBid.Builder wire;

    private Builder(ThermostatBid.Builder wire) {
      this.wire = wire;
    }

    public Builder mode(Mode value) {
      wire.setMode(ThermostatBid.Mode.valueOf(value.name()));
      return this;
    }

    public Builder ratedKw(double value) {
      wire.setRatedKw(value);
      return this;
    }

    public Builder cop(double value) {
      wire.setCop(value);
      return this;
    }

    public Builder resistanceCPerKw(double value) {
      wire.setResistanceCPerKw(value);
      return this;
    }

    public Builder capacitanceKwhPerC(double value) {
      wire.setCapacitanceKwhPerC(value);
      return this;
    }

    public Builder initialTempC(double value) {
      wire.setInitialTempC(value);
      return this;
    }

    public Builder setpointC(double... values) {
      wire.clearSetpointC().addAllSetpointC(Doubles.list(values));
      return this;
    }

    public Builder outdoorTempC(double... values) {
      wire.clearOutdoorTempC().addAllOutdoorTempC(Doubles.list(values));
      return this;
    }

    public Builder disturbanceC(double... values) {
      wire.clearDisturbanceC().addAllDisturbanceC(Doubles.list(values));
      return this;
    }

    public Builder minTempC(double value) {
      wire.setMinTempC(value);
      return this;
    }

    public Builder maxTempC(double value) {
      wire.setMaxTempC(value);
      return this;
    }

    public Builder discomfortPerC2H(double value) {
      wire.setDiscomfortPerC2H(value);
      return this;
    }

    public Builder bandCostPerCH(double value) {
      wire.setBandCostPerCH(value);
      return this;
    }

    public Builder budget(double value) {
      wire.setBudget(value);
      return this;
    }

    /** The bid, or an {@link InvalidBidException} that names the field at fault. */
    public Thermostat build() {
      return fromWire(wire.build());
    }
  }
}
