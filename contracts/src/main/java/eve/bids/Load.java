package eve.bids;

import eve.numeric.Doubles;
import eve.wire.LoadBid;
import eve.wire.MarketTerms;
import java.util.OptionalDouble;

/**
 * Inflexible demand. What is not served is shed, at the market's shed price.
 *
 * @param loadKw demand in each interval
 * @param budget the most that it may be billed for the window; unlimited if absent
 */
public record Load(Series loadKw, OptionalDouble budget) implements Bid {

  /** Refuses values that are wrong in any market. */
  public Load {
    Fields.power("load_kw", loadKw);
    Fields.budget("budget", budget);
  }

  /** A load with one value for the whole window, or one for each interval. */
  public static Load of(double... loadKw) {
    return builder().loadKw(loadKw).build();
  }

  /** An empty builder. Fields without a default must be set. */
  public static Builder builder() {
    return new Builder(LoadBid.newBuilder());
  }

  /** A builder that starts from this bid. */
  public Builder toBuilder() {
    return new Builder(toWire().toBuilder());
  }

  @Override
  public BidKind kind() {
    return BidKind.LOAD;
  }

  @Override
  public Load withBudget(double amount) {
    return toBuilder().budget(amount).build();
  }

  @Override
  public double peakKw() {
    return loadKw.max();
  }

  @Override
  public void validate(MarketTerms terms) {
    Fields.length("load_kw", loadKw, terms);
  }

  static Load fromWire(LoadBid wire) {
    return new Load(
        Fields.series("load_kw", wire.getLoadKwList()),
        Fields.optional(wire.hasBudget(), wire.getBudget()));
  }

  LoadBid toWire() {
    LoadBid.Builder wire = LoadBid.newBuilder().addAllLoadKw(loadKw.toList());
    budget.ifPresent(wire::setBudget);
    return wire.build();
  }

  /**
   * Sets the fields of {@link Load} by name. A series takes one value, or one for each interval.
   */
  public static final class Builder {
    private final LoadBid.Builder wire;

    private Builder(LoadBid.Builder wire) {
      this.wire = wire;
    }

    public Builder loadKw(double... values) {
      wire.clearLoadKw().addAllLoadKw(Doubles.list(values));
      return this;
    }

    public Builder budget(double value) {
      wire.setBudget(value);
      return this;
    }

    /** The bid, or an {@link InvalidBidException} that names the field at fault. */
    public Load build() {
      return fromWire(wire.build());
    }
  }
}
