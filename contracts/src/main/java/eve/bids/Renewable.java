package eve.bids;

import eve.numeric.Doubles;
import eve.wire.MarketTerms;
import eve.wire.RenewableBid;
import java.util.OptionalDouble;

/**
 * Generation that costs nothing, up to a forecast.
 *
 * @param forecastKw the most that it can give in each interval
 * @param curtailable whether it gives way at a price of zero; otherwise only at the spill price
 *     (default false)
 * @param budget the most that it may be billed for the window; unlimited if absent
 */
public record Renewable(Series forecastKw, boolean curtailable, OptionalDouble budget)
    implements Bid {

  /** Refuses values that are wrong in any market. */
  public Renewable {
    Fields.power("forecast_kw", forecastKw);
    Fields.budget("budget", budget);
  }

  /** Generation that cannot be curtailed, with one forecast or one for each interval. */
  public static Renewable of(double... forecastKw) {
    return builder().forecastKw(forecastKw).build();
  }

  /** An empty builder. Fields without a default must be set. */
  public static Builder builder() {
    return new Builder(RenewableBid.newBuilder());
  }

  /** A builder that starts from this bid. */
  public Builder toBuilder() {
    return new Builder(toWire().toBuilder());
  }

  @Override
  public BidKind kind() {
    return BidKind.RENEWABLE;
  }

  @Override
  public Renewable withBudget(double amount) {
    return toBuilder().budget(amount).build();
  }

  @Override
  public double peakKw() {
    return forecastKw.max();
  }

  @Override
  public void validate(MarketTerms terms) {
    Fields.length("forecast_kw", forecastKw, terms);
  }

  static Renewable fromWire(RenewableBid wire) {
    return new Renewable(
        Fields.series("forecast_kw", wire.getForecastKwList()),
        wire.getCurtailable(),
        Fields.optional(wire.hasBudget(), wire.getBudget()));
  }

  RenewableBid toWire() {
    RenewableBid.Builder wire =
        RenewableBid.newBuilder().addAllForecastKw(forecastKw.toList()).setCurtailable(curtailable);
    budget.ifPresent(wire::setBudget);
    return wire.build();
  }

  /**
   * Sets the fields of {@link Renewable} by name. A series takes one value, or one for each
   * interval.
   */
  public static final class Builder {
    private final RenewableBid.Builder wire;

    private Builder(RenewableBid.Builder wire) {
      this.wire = wire;
    }

    public Builder forecastKw(double... values) {
      wire.clearForecastKw().addAllForecastKw(Doubles.list(values));
      return this;
    }

    public Builder curtailable(boolean value) {
      wire.setCurtailable(value);
      return this;
    }

    public Builder budget(double value) {
      wire.setBudget(value);
      return this;
    }

    /** The bid, or an {@link InvalidBidException} that names the field at fault. */
    public Renewable build() {
      return fromWire(wire.build());
    }
  }
}
