package eve.bids;

import eve.wire.HouseholdBid;
import eve.wire.MarketTerms;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Supplier;

/**
 * Several assets behind one meter. The limits, the budget and the fees fall on their net flow, so
 * solar power that charges the own battery pays no fee. It needs protocol 2.
 *
 * <pre>{@code
 * Bid home = Household.builder()
 *     .asset("house", Load.of(0.4)).asset("roof", Renewable.of(3.2)).asset("car", car)
 *     .importLimitKw(11).budget(20).build();
 * }</pre>
 *
 * @param importLimitKw the most that it takes from the grid; on a network, at most its meter's
 *     limit
 * @param exportLimitKw the same for what it gives
 * @param budget the most that it may be billed for the window; unlimited if absent
 */
public record Household(
    List<Asset> assets,
    OptionalDouble importLimitKw,
    OptionalDouble exportLimitKw,
    OptionalDouble budget)
    implements Bid {
  /** The most assets in a household. */
  public static final int MAX_ASSETS = 8;

  /** The longest name of an asset, in UTF-8. */
  public static final int MAX_NAME_BYTES = 32;

  /**
   * One of a household's assets.
   *
   * @param name by which its schedule and its measurements go
   * @param bid of any kind but grid and household, and without a budget
   */
  public record Asset(String name, Bid bid) {
    /** Refuses what no household can have. */
    public Asset {
      Fields.require(
          name.matches("[\\p{L}\\p{N}][\\p{L}\\p{M}\\p{N} ._-]*")
              && name.getBytes(StandardCharsets.UTF_8).length <= MAX_NAME_BYTES,
          "name",
          "of an asset must start with a letter or digit, go on with those, spaces or . _ -, and have at most "
              + MAX_NAME_BYTES
              + " bytes");
      Fields.require(
          bid.kind() != BidKind.GRID && bid.kind() != BidKind.HOUSEHOLD,
          field(name, "kind"),
          "cannot be " + bid.kind().label());
      Fields.require(
          bid.budget().isEmpty(), field(name, "budget"), "belongs to the household as a whole");
    }

    /** Internal. Does some work on an asset, and names the asset in any refusal. */
    public static <T> T naming(String name, Supplier<T> work) {
      try {
        return work.get();
      } catch (InvalidBidException e) {
        throw e.at(field(name, e.field()));
      }
    }

    private static String field(String name, String field) {
      return "assets[" + name + "]." + field;
    }
  }

  /** Refuses values that are wrong in any market. */
  public Household {
    assets = List.copyOf(assets);
    requireCount(assets.size());
    SortedSet<String> names = new TreeSet<>();
    for (Asset asset : assets) {
      Fields.require(
          names.add(asset.name()), "assets", "has two called " + asset.name() + "; name each");
    }
    Fields.power("import_limit_kw", Series.of(importLimitKw.orElse(0)));
    Fields.power("export_limit_kw", Series.of(exportLimitKw.orElse(0)));
    Fields.budget("budget", budget);
  }

  private static void requireCount(int assets) {
    Fields.require(
        assets >= 1 && assets <= MAX_ASSETS, "assets", "must list 1 to " + MAX_ASSETS + " assets");
  }

  /** An empty builder. It needs at least one asset. */
  public static Builder builder() {
    return new Builder();
  }

  /** A builder that starts from this bid. */
  public Builder toBuilder() {
    Builder builder = new Builder();
    builder.assets.addAll(assets);
    builder.importLimitKw = importLimitKw;
    builder.exportLimitKw = exportLimitKw;
    builder.budget = budget;
    return builder;
  }

  @Override
  public BidKind kind() {
    return BidKind.HOUSEHOLD;
  }

  @Override
  public Household withBudget(double amount) {
    return toBuilder().budget(amount).build();
  }

  /** Internal. This bid, held to a connection's limit in both directions. */
  public Household within(double limitKw) {
    return toBuilder()
        .importLimitKw(Math.min(limitKw, importLimitKw.orElse(Fields.LARGEST_ASSET_KW)))
        .exportLimitKw(Math.min(limitKw, exportLimitKw.orElse(Fields.LARGEST_ASSET_KW)))
        .build();
  }

  Household withAssets(List<Asset> other) {
    return new Household(other, importLimitKw, exportLimitKw, budget);
  }

  @Override
  public double peakKw() {
    double allKw = 0;
    for (Asset asset : assets) {
      allKw += asset.bid().peakKw();
    }
    return Math.min(allKw, Math.max(importLimitKw.orElse(allKw), exportLimitKw.orElse(allKw)));
  }

  @Override
  public void validate(MarketTerms terms) {
    MarketTerms open = Terms.openEnded(terms);
    for (Asset asset : assets) {
      Asset.naming(
          asset.name(),
          () -> {
            asset.bid().validate(open);
            return asset;
          });
    }
  }

  static Household fromWire(HouseholdBid wire) {
    requireCount(wire.getAssetsCount());
    List<Asset> assets = new ArrayList<>();
    for (HouseholdBid.Asset asset : wire.getAssetsList()) {
      Fields.require(
          asset.getUnknownFields().getSerializedSize() == 0, "assets", "has an unknown field");
      Fields.require(!asset.getBid().hasHousehold(), "assets", "cannot hold a household");
      assets.add(
          new Asset(
              asset.getName(),
              Asset.naming(asset.getName(), () -> BidCodec.fromWire(asset.getBid()))));
    }
    return new Household(
        assets,
        Fields.optional(wire.hasImportLimitKw(), wire.getImportLimitKw()),
        Fields.optional(wire.hasExportLimitKw(), wire.getExportLimitKw()),
        Fields.optional(wire.hasBudget(), wire.getBudget()));
  }

  HouseholdBid toWire() {
    HouseholdBid.Builder wire = HouseholdBid.newBuilder();
    assets.forEach(
        asset ->
            wire.addAssetsBuilder().setName(asset.name()).setBid(BidCodec.toWire(asset.bid())));
    importLimitKw.ifPresent(wire::setImportLimitKw);
    exportLimitKw.ifPresent(wire::setExportLimitKw);
    budget.ifPresent(wire::setBudget);
    return wire.build();
  }

  /** Sets the fields of {@link Household} by name. */
  public static final class Builder {
    private final List<Asset> assets = new ArrayList<>();
    private OptionalDouble importLimitKw = OptionalDouble.empty();
    private OptionalDouble exportLimitKw = OptionalDouble.empty();
    private OptionalDouble budget = OptionalDouble.empty();

    private Builder() {}

    /** Adds an asset. */
    public Builder asset(String name, Bid bid) {
      assets.add(new Asset(name, bid));
      return this;
    }

    public Builder importLimitKw(double value) {
      importLimitKw = OptionalDouble.of(value);
      return this;
    }

    public Builder exportLimitKw(double value) {
      exportLimitKw = OptionalDouble.of(value);
      return this;
    }

    public Builder budget(double value) {
      budget = OptionalDouble.of(value);
      return this;
    }

    /** The bid, or an {@link InvalidBidException} that names the field at fault. */
    public Household build() {
      return new Household(assets, importLimitKw, exportLimitKw, budget);
    }
  }
}
