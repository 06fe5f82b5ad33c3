package eve.bids;

import eve.numeric.Doubles;
import eve.wire.GridSupplyBid;
import eve.wire.MarketTerms;
import java.util.OptionalDouble;

/**
 * The wider grid, which sells above a schedule and refunds below it.
 *
 * @param scheduleKw import that is already paid for (default 0)
 * @param upPricePerKwh price of energy above the schedule
 * @param downPricePerKwh refund for energy below the schedule
 * @param quadraticPerKw2H cost of the squared distance from the schedule (default 0)
 * @param importLimitKw the most that it can supply (default 100,000)
 * @param exportLimitKw the most that it can take (default 100,000)
 * @param budget always absent: the grid has no budget
 */
public record GridSupply(
    Series scheduleKw,
    Series upPricePerKwh,
    Series downPricePerKwh,
    Series quadraticPerKw2H,
    Series importLimitKw,
    Series exportLimitKw,
    OptionalDouble budget)
    implements Bid {

  /** Refuses values that are wrong in any market. */
  public GridSupply {
    Fields.bounded("schedule_kw", scheduleKw);
    Fields.bounded("up_price_per_kwh", upPricePerKwh);
    Fields.bounded("down_price_per_kwh", downPricePerKwh);
    Fields.notNegative("quadratic_per_kw2_h", quadraticPerKw2H);
    Fields.notNegative("import_limit_kw", importLimitKw);
    Fields.notNegative("export_limit_kw", exportLimitKw);
    Fields.budget("budget", budget);
    Fields.require(budget.isEmpty(), "budget", "is not allowed on a grid bid");
  }

  /** What it costs to supply {@code powerKw} for one hour at the terms of interval {@code t}. */
  public double costPerHour(int t, double powerKw) {
    double beyondKw = powerKw - scheduleKw.at(t);
    Series price = beyondKw > 0 ? upPricePerKwh : downPricePerKwh;
    return beyondKw * (price.at(t) + quadraticPerKw2H.at(t) * beyondKw);
  }

  /** An empty builder. Fields without a default must be set. */
  public static Builder builder() {
    return new Builder(GridSupplyBid.newBuilder());
  }

  /** A builder that starts from this bid. */
  public Builder toBuilder() {
    return new Builder(toWire().toBuilder());
  }

  @Override
  public BidKind kind() {
    return BidKind.GRID;
  }

  @Override
  public GridSupply withBudget(double amount) {
    return toBuilder().budget(amount).build();
  }

  @Override
  public double peakKw() {
    return Math.max(importLimitKw.max(), exportLimitKw.max());
  }

  @Override
  public void validate(MarketTerms terms) {
    Fields.length("schedule_kw", scheduleKw, terms);
    Fields.length("up_price_per_kwh", upPricePerKwh, terms);
    Fields.length("down_price_per_kwh", downPricePerKwh, terms);
    Fields.length("quadratic_per_kw2_h", quadraticPerKw2H, terms);
    Fields.length("import_limit_kw", importLimitKw, terms);
    Fields.length("export_limit_kw", exportLimitKw, terms);
    int steps = terms.hasLaterIntervals() ? Horizon.longestSeries(terms) : terms.getIntervals();
    for (int t = 0; t < steps; t++) {
      Fields.require(
          downPricePerKwh.at(t) <= upPricePerKwh.at(t),
          "down_price_per_kwh",
          "is above up_price_per_kwh");
      Fields.require(
          upPricePerKwh.at(t) <= terms.getShedPricePerKwh(),
          "up_price_per_kwh",
          "is above the shed price");
      Fields.require(
          downPricePerKwh.at(t) >= terms.getSpillPricePerKwh(),
          "down_price_per_kwh",
          "is below the spill price");
      Fields.require(
          scheduleKw.at(t) <= importLimitKw.at(t) && -scheduleKw.at(t) <= exportLimitKw.at(t),
          "schedule_kw",
          "is outside the import and export limits");
    }
  }

  static GridSupply fromWire(GridSupplyBid wire) {
    return new GridSupply(
        Fields.seriesOr(0, "schedule_kw", wire.getScheduleKwList()),
        Fields.series("up_price_per_kwh", wire.getUpPricePerKwhList()),
        Fields.series("down_price_per_kwh", wire.getDownPricePerKwhList()),
        Fields.seriesOr(0, "quadratic_per_kw2_h", wire.getQuadraticPerKw2HList()),
        Fields.seriesOr(100_000, "import_limit_kw", wire.getImportLimitKwList()),
        Fields.seriesOr(100_000, "export_limit_kw", wire.getExportLimitKwList()),
        Fields.optional(wire.hasBudget(), wire.getBudget()));
  }

  GridSupplyBid toWire() {
    GridSupplyBid.Builder wire =
        GridSupplyBid.newBuilder()
            .addAllScheduleKw(scheduleKw.toList())
            .addAllUpPricePerKwh(upPricePerKwh.toList())
            .addAllDownPricePerKwh(downPricePerKwh.toList())
            .addAllQuadraticPerKw2H(quadraticPerKw2H.toList())
            .addAllImportLimitKw(importLimitKw.toList())
            .addAllExportLimitKw(exportLimitKw.toList());
    budget.ifPresent(wire::setBudget);
    return wire.build();
  }

  /**
   * Sets the fields of {@link GridSupply} by name. A series takes one value, or one for each
   * interval.
   */
  public static final class Builder {
    private final GridSupplyBid.Builder wire;

    private Builder(GridSupplyBid.Builder wire) {
      this.wire = wire;
    }

    /** Sets the up and the down price alike. */
    public Builder pricePerKwh(double... values) {
      return upPricePerKwh(values).downPricePerKwh(values);
    }

    public Builder scheduleKw(double... values) {
      wire.clearScheduleKw().addAllScheduleKw(Doubles.list(values));
      return this;
    }

    public Builder upPricePerKwh(double... values) {
      wire.clearUpPricePerKwh().addAllUpPricePerKwh(Doubles.list(values));
      return this;
    }

    public Builder downPricePerKwh(double... values) {
      wire.clearDownPricePerKwh().addAllDownPricePerKwh(Doubles.list(values));
      return this;
    }

    public Builder quadraticPerKw2H(double... values) {
      wire.clearQuadraticPerKw2H().addAllQuadraticPerKw2H(Doubles.list(values));
      return this;
    }

    public Builder importLimitKw(double... values) {
      wire.clearImportLimitKw().addAllImportLimitKw(Doubles.list(values));
      return this;
    }

    public Builder exportLimitKw(double... values) {
      wire.clearExportLimitKw().addAllExportLimitKw(Doubles.list(values));
      return this;
    }

    public Builder budget(double value) {
      wire.setBudget(value);
      return this;
    }

    /** The bid, or an {@link InvalidBidException} that names the field at fault. */
    public GridSupply build() {
      return fromWire(wire.build());
    }
  }
}
