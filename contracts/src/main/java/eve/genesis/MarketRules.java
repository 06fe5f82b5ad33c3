package eve.genesis;

import eve.bids.Horizon;
import eve.bids.Terms;
import eve.grid.Feeder;
import eve.grid.GridLimits;
import eve.grid.InvalidGridException;
import eve.ledger.Limits;
import eve.numeric.Doubles;
import eve.verification.FieldTolerances;
import eve.wire.CommunityChange;
import eve.wire.Fees;
import eve.wire.FixedPrice;
import eve.wire.GridPricing;
import eve.wire.MarketTerms;
import eve.wire.RateChange;
import eve.wire.Rates;
import eve.wire.Rules;
import eve.wire.SupplierPrices;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.List;
import java.util.Locale;

/** The default rules of a market, and the bounds that any rules must keep. */
public final class MarketRules {
  public static final int MIN_INTERVAL_SECONDS = 6;
  public static final int MAX_INTERVAL_SECONDS = 86_400;

  static final double MAX_PRICE_PER_KWH = 1e5;

  private MarketRules() {}

  public static Rules defaults() {
    return Rules.newBuilder()
        .setIntervals(6)
        .setIntervalSeconds(600)
        .setReadingsClosePercent(20)
        .setBiddingClosePercent(60)
        .setPricingClosePercent(90)
        .setRoundTimeoutSeconds(30)
        .setPricingMethod("newton")
        .setVerificationMethod("witness")
        .setShedPricePerKwh(5)
        .setSpillPricePerKwh(-1)
        .setInitialPricePerKwh(0.1)
        .setRates(
            Rates.newBuilder()
                .setTariffPerKwh(0.01)
                .setPenaltyPerKwh(0.05)
                .setBandShare(0.1)
                .setBandKw(0.1)
                .setFineMicros(100_000_000))
        .setDisputeWindows(48)
        .setStrikesToSuspend(5)
        .setAuditOneIn(50)
        .setMinSigmaKw(0.001)
        .setMaxSigmaKw(100)
        .setMinSigmaVPu(0.0005)
        .setMaxSigmaVPu(0.05)
        .build();
  }

  /** Returns the terms of a window in which about so many bids are expected. */
  public static MarketTerms terms(Rules rules, int bids) {
    MarketTerms terms =
        Terms.defaults(rules.getIntervals(), rules.getIntervalSeconds() / 60.0, bids).toBuilder()
            .setShedPricePerKwh(rules.getShedPricePerKwh())
            .setSpillPricePerKwh(rules.getSpillPricePerKwh())
            .addAllInitialPricesPerKwh(
                Collections.nCopies(rules.getIntervals(), rules.getInitialPricePerKwh()))
            .setMethod(
                MarketTerms.Method.valueOf(rules.getPricingMethod().toUpperCase(Locale.ROOT)))
            .setByBus(rules.hasGridPricing())
            .build();
    return rules.hasHorizonHours() ? Horizon.lookingAhead(terms, rules.getHorizonHours()) : terms;
  }

  /** Returns terms in which bids feel the fees, and reckon VAT on the supplier's mean price. */
  public static MarketTerms withFees(MarketTerms terms, Fees fees, SupplierPrices prices) {
    return terms.toBuilder()
        .setFees(fees)
        .setVatBasePerKwh(
            Math.max(
                0,
                Doubles.sum(Doubles.array(prices.getBuyPerKwhList())) / prices.getBuyPerKwhCount()))
        .build();
  }

  /** Returns the rules with a community's new terms. */
  public static Rules changed(Rules rules, CommunityChange change) {
    Rules.Builder changed = rules.toBuilder().setCommunity(change.getTerms());
    return (change.hasHorizonHours() ? changed.setHorizonHours(change.getHorizonHours()) : changed)
        .build();
  }

  /** Returns the rules with those rates replaced that a change names. */
  public static Rules changed(Rules rules, RateChange change) {
    Rates old = rules.getRates();
    return rules.toBuilder()
        .setRates(
            Rates.newBuilder()
                .setTariffPerKwh(
                    change.hasTariffPerKwh() ? change.getTariffPerKwh() : old.getTariffPerKwh())
                .setPenaltyPerKwh(
                    change.hasPenaltyPerKwh() ? change.getPenaltyPerKwh() : old.getPenaltyPerKwh())
                .setBandShare(change.hasBandShare() ? change.getBandShare() : old.getBandShare())
                .setBandKw(change.hasBandKw() ? change.getBandKw() : old.getBandKw())
                .setFineMicros(
                    change.hasFineMicros() ? change.getFineMicros() : old.getFineMicros()))
        .build();
  }

  /** Throws {@link IllegalArgumentException} naming the first rule that is out of bounds. */
  public static void check(Rules rules) {
    within("intervals", rules.getIntervals(), 1, Limits.MAX_INTERVALS);
    within(
        "interval_seconds", rules.getIntervalSeconds(), MIN_INTERVAL_SECONDS, MAX_INTERVAL_SECONDS);
    within("horizon_hours", rules.getHorizonHours(), 0, Horizon.MAX_HOURS);
    within("readings_close_percent", rules.getReadingsClosePercent(), 1, 99);
    within("bidding_close_percent", rules.getBiddingClosePercent(), 1, 98);
    within(
        "pricing_close_percent",
        rules.getPricingClosePercent(),
        rules.getBiddingClosePercent() + 1,
        99);
    within("round_timeout_seconds", rules.getRoundTimeoutSeconds(), 1, 3600);
    oneOf("pricing_method", rules.getPricingMethod(), List.of("newton", "subgradient"));
    if (!rules.hasCommunity() || !rules.getVerificationMethod().equals(CommunityRules.BALANCE)) {
      oneOf("verification_method", rules.getVerificationMethod(), List.of("witness", "admm"));
    }
    within("shed_price_per_kwh", rules.getShedPricePerKwh(), 0.001, MAX_PRICE_PER_KWH);
    within("spill_price_per_kwh", rules.getSpillPricePerKwh(), -MAX_PRICE_PER_KWH, -0.001);
    within(
        "initial_price_per_kwh",
        rules.getInitialPricePerKwh(),
        rules.getSpillPricePerKwh(),
        rules.getShedPricePerKwh());
    within("rates.tariff_per_kwh", rules.getRates().getTariffPerKwh(), 0, MAX_PRICE_PER_KWH);
    within("rates.penalty_per_kwh", rules.getRates().getPenaltyPerKwh(), 0, MAX_PRICE_PER_KWH);
    within("rates.band_share", rules.getRates().getBandShare(), 0, 1);
    within("rates.band_kw", rules.getRates().getBandKw(), 0, Limits.MAX_POWER_KW);
    within(
        "rates.fine_micros",
        (double) rules.getRates().getFineMicros(),
        0,
        (double) Limits.MAX_AMOUNT_MICROS);
    within("dispute_windows", rules.getDisputeWindows(), 1, 10_000);
    within("strikes_to_suspend", rules.getStrikesToSuspend(), 1, 1_000_000);
    within("audit_one_in", rules.getAuditOneIn(), 0, 1_000_000);
    within("min_sigma_kw", rules.getMinSigmaKw(), 1e-6, Limits.MAX_POWER_KW);
    within("max_sigma_kw", rules.getMaxSigmaKw(), rules.getMinSigmaKw(), Limits.MAX_POWER_KW);
    within("min_sigma_v_pu", rules.getMinSigmaVPu(), 1e-6, 1);
    within("max_sigma_v_pu", rules.getMaxSigmaVPu(), rules.getMinSigmaVPu(), 1);
    FieldTolerances.check(rules.getTolerances());
    if (rules.hasCommunity()) {
      CommunityRules.check(rules.getCommunity());
      FixedPrice fixed = rules.getCommunity().getFixedPrice();
      requireWithin(
          "supplier_prices.buy_per_kwh",
          fixed.getBuyPerKwh(),
          rules.getSpillPricePerKwh(),
          rules.getShedPricePerKwh());
      requireWithin(
          "supplier_prices.sell_per_kwh",
          fixed.getSellPerKwh(),
          rules.getSpillPricePerKwh(),
          rules.getShedPricePerKwh());
    }
  }

  /** Throws {@link IllegalArgumentException} if a network cannot price this feeder's buses so. */
  public static void checkGridPricing(Rules rules, Feeder feeder, GridPricing limits) {
    if (!CommunityRules.hasFeederModel(rules) || !rules.getPricingMethod().equals("newton")) {
      throw new IllegalArgumentException(
          "grid prices need a model of the feeder, and the pricing method newton");
    }
    int intervals =
        Horizon.of(Horizon.lookingAhead(terms(rules, 1), Horizon.MAX_HOURS)).intervals();
    int mostBuses = Math.min(Limits.MAX_PRICED_BUSES, Limits.MAX_BUS_PRICES / intervals);
    if (feeder.size() > mostBuses) {
      throw new IllegalArgumentException(
          "with these intervals, grid prices are for at most "
              + mostBuses
              + " buses, and the grid has "
              + feeder.size());
    }
    try {
      GridLimits.check(limits, feeder);
    } catch (InvalidGridException e) {
      throw new IllegalArgumentException("limits: " + e.getMessage(), e);
    }
  }

  private static void within(String field, double value, double least, double most) {
    requireWithin("rules." + field, value, least, most);
  }

  static void requireWithin(String field, double value, double least, double most) {
    if (!(value >= least && value <= most)) {
      throw new IllegalArgumentException(
          field + ": must be from " + plain(least) + " to " + plain(most));
    }
  }

  private static String plain(double value) {
    return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
  }

  private static void oneOf(String field, String value, List<String> choices) {
    if (!choices.contains(value)) {
      throw new IllegalArgumentException("rules." + field + ": must be one of " + choices);
    }
  }
}
