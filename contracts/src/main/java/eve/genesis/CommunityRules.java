package eve.genesis;

import eve.crypto.Attributes;
import eve.ledger.Limits;
import eve.wire.CommunityTerms;
import eve.wire.Fees;
import eve.wire.Rules;

/** The default terms of a community, and the bounds that any must keep. */
public final class CommunityRules {
  /** The kind of asset in a passive member's certificate. */
  public static final String PASSIVE = "passive";

  /** The kind of asset in the meter operator's certificate, which is a meter's of the utility. */
  public static final String OPERATOR = "operator";

  /** The method of verification where there is no model of the feeder. */
  public static final String BALANCE = "balance";

  /** The round of verification in which the zones post their totals. */
  public static final int TOTALS_ROUND = 3;

  /** The lines' losses that a transformer's meter may show, as a share of the energy moved. */
  public static final double LOSS_SHARE = 0.05;

  public static final int DAY_SECONDS = 86_400;

  private static final int MAX_PERIOD_SECONDS = 400 * DAY_SECONDS;
  private static final int MAX_OFFSET_MINUTES = 18 * 60;
  private static final int MAX_NAME_BYTES = 200;
  private static final int MAX_BOUNDARY_POINTS = 2 * Limits.MAX_ZONES;

  private CommunityRules() {}

  /** Returns terms that still lack the name, the currency and the time zone. */
  public static CommunityTerms defaults() {
    return CommunityTerms.newBuilder()
        .setLocalPriceShare(0.5)
        .setFees(Fees.getDefaultInstance())
        .setCreditLimitMicros(500_000_000)
        .setReadingsDueSeconds(36 * 3600)
        .setCorrectionsSeconds(90 * DAY_SECONDS)
        .setDisputeSeconds(60 * DAY_SECONDS)
        .setHoldSeconds(7 * DAY_SECONDS)
        .build();
  }

  /** Throws {@link IllegalArgumentException} naming the first term that is out of bounds. */
  public static void check(CommunityTerms terms) {
    require(
        !terms.getName().isEmpty() && terms.getNameBytes().size() <= MAX_NAME_BYTES,
        "name: must have 1 to " + MAX_NAME_BYTES + " bytes");
    require(terms.getCurrency().matches("[A-Z]{3}"), "currency: must be a code such as EUR");
    require(
        terms.getTimeZone().matches("[A-Za-z0-9/_+:-]{1,64}"),
        "time_zone: must be a name such as Europe/Vienna");
    within(
        "summer_offset_minutes",
        terms.getSummerOffsetMinutes(),
        -MAX_OFFSET_MINUTES,
        MAX_OFFSET_MINUTES);
    within("local_price_share", terms.getLocalPriceShare(), 0, 1);
    Fees fees = terms.getFees();
    within("fees.buy_per_kwh", fees.getBuyPerKwh(), 0, MarketRules.MAX_PRICE_PER_KWH);
    within("fees.import_per_kwh", fees.getImportPerKwh(), 0, MarketRules.MAX_PRICE_PER_KWH);
    within("fees.sell_per_kwh", fees.getSellPerKwh(), 0, MarketRules.MAX_PRICE_PER_KWH);
    within("fees.export_per_kwh", fees.getExportPerKwh(), 0, MarketRules.MAX_PRICE_PER_KWH);
    within("fees.member_per_day", fees.getMemberPerDay(), 0, MarketRules.MAX_PRICE_PER_KWH);
    within("fees.vat_rate", fees.getVatRate(), 0, 1);
    within(
        "credit_limit_micros",
        (double) terms.getCreditLimitMicros(),
        0,
        (double) Limits.MAX_AMOUNT_MICROS);
    within("readings_due_seconds", terms.getReadingsDueSeconds(), 1, MAX_PERIOD_SECONDS);
    within("corrections_seconds", terms.getCorrectionsSeconds(), 1, MAX_PERIOD_SECONDS);
    within("dispute_seconds", terms.getDisputeSeconds(), 1, MAX_PERIOD_SECONDS);
    within("hold_seconds", terms.getHoldSeconds(), 1, MAX_PERIOD_SECONDS);
    require(
        terms.getBoundaryPointsCount() <= MAX_BOUNDARY_POINTS
            && terms.getBoundaryPointsList().stream()
                .allMatch(
                    point ->
                        Attributes.isName(point.getSensor())
                            && Attributes.isName(point.getMeteringPoint())),
        "boundary_points: there are at most "
            + MAX_BOUNDARY_POINTS
            + ", each with a sensor and a metering point");
  }

  /** Tells whether a supplier's price lies between a market's spill price and its shed price. */
  public static boolean isPrice(Rules rules, double perKwh) {
    return perKwh >= rules.getSpillPricePerKwh() && perKwh <= rules.getShedPricePerKwh();
  }

  /** Returns the number by which the ledger knows a month. */
  public static int monthNumber(int year, int month) {
    return 12 * year + month - 1;
  }

  private static void within(String field, double value, double least, double most) {
    MarketRules.requireWithin(field, value, least, most);
  }

  private static void require(boolean holds, String problem) {
    if (!holds) {
      throw new IllegalArgumentException(problem);
    }
  }

  /** Without a model of the feeder all are on one bus, and only the energy balance is checked. */
  public static boolean hasFeederModel(Rules rules) {
    return !rules.getVerificationMethod().equals(BALANCE);
  }
}
