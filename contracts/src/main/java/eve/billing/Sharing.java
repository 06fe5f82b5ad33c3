package eve.billing;

import eve.wire.BillLine;
import eve.wire.CommunityTerms;
import eve.wire.Fees;
import eve.wire.WindowSettlement;

/**
 * How one interval's energy is shared within a community, and what each member pays. {@code eve
 * settle}, the contract, the aggregator and a member's check all go by this.
 *
 * @param buy what the supplier asks for a kWh
 * @param sell what it pays for one
 * @param deficitMwh D: the sum of what members took beyond their schedules
 * @param surplusMwh G: the sum of what they gave beyond them
 */
public record Sharing(
    CommunityTerms terms, double buy, double sell, long deficitMwh, long surplusMwh) {
  private static final double MWH_PER_KWH = 1e6;

  /**
   * A member's interval. Energy is in milliwatt-hours, and positive into the grid.
   *
   * @param energyMwh its reading, or its schedule if it has none
   * @param beginsDay it is the first of a day of its membership
   */
  public record Usage(BillLine.Basis basis, long energyMwh, long scheduledMwh, boolean beginsDay) {
    public long deviationMwh() {
      return energyMwh - scheduledMwh;
    }
  }

  public static Sharing of(CommunityTerms terms, WindowSettlement settlement, int interval) {
    return new Sharing(
        terms,
        settlement.getPrices().getBuyPerKwh(interval),
        settlement.getPrices().getSellPerKwh(interval),
        settlement.getDeficitMwh(interval),
        settlement.getSurplusMwh(interval));
  }

  public static long mwh(double kwh) {
    return Math.round(kwh * MWH_PER_KWH);
  }

  public static double kwh(long mwh) {
    return (double) mwh / MWH_PER_KWH;
  }

  /** Where the supplier pays more than it asks, any local price would leave one side worse off. */
  public boolean shares() {
    return sell <= buy;
  }

  public double localPrice() {
    return Math.min(buy, sell + terms.getLocalPriceShare() * (buy - sell));
  }

  /** Returns what a member pays for each kWh of its part of D, with the import fee. */
  public double deficitPrice() {
    double share = localShare(deficitMwh);
    return share * localPrice() + (1 - share) * (buy + terms.getFees().getImportPerKwh());
  }

  /** Returns what it gets for each kWh of its part of G, less the export fee. */
  public double surplusPrice() {
    double share = localShare(surplusMwh);
    return share * localPrice() + (1 - share) * (sell - terms.getFees().getExportPerKwh());
  }

  /**
   * Works out a member's line.
   *
   * @param clearedPrice at which it paid for its schedule; VAT falls on that too
   */
  public BillLine line(Usage usage, double clearedPrice) {
    Fees fees = terms.getFees();
    boolean buys = usage.deviationMwh() < 0;
    boolean takes = usage.energyMwh() < 0;
    double deviationKwh = kwh(usage.deviationMwh());
    double localKwh = deviationKwh * localShare(buys ? deficitMwh : surplusMwh);
    double supplier = buys ? buy : sell;
    // As the supplier's price less a saving, so that rounding never makes it dearer than alone.
    long deviationMicros =
        Micros.of(-deviationKwh * supplier + localKwh * (supplier - localPrice()));
    long exchangeMicros =
        Micros.of(
            Math.abs(deviationKwh - localKwh)
                * (buys ? fees.getImportPerKwh() : fees.getExportPerKwh()));
    long tariffMicros = tariffMicros(usage.energyMwh());
    long duesMicros = usage.beginsDay() ? Micros.of(fees.getMemberPerDay()) : 0;
    long purchaseMicros =
        takes
            ? Micros.of(-kwh(usage.scheduledMwh()) * clearedPrice)
                + deviationMicros
                + exchangeMicros
                + tariffMicros
            : 0;
    return BillLine.newBuilder()
        .setBasis(usage.basis())
        .setScheduledKwh(kwh(usage.scheduledMwh()))
        .setEnergyKwh(kwh(usage.energyMwh()))
        .setPricePerKwh(localPrice())
        .setDeviationMicros(deviationMicros)
        .setLocalKwh(localKwh)
        .setLocalMicros(
            Math.abs(localKwh) == Math.abs(deviationKwh)
                ? deviationMicros
                : Micros.of(-localKwh * localPrice()))
        .setExchangeFeeMicros(exchangeMicros)
        .setTariffMicros(tariffMicros)
        .setDuesMicros(duesMicros)
        .setTaxedMicros(purchaseMicros + duesMicros)
        .setVatMicros(vatMicros(purchaseMicros) + vatMicros(duesMicros))
        .setAloneMicros(aloneMicros(usage.energyMwh()))
        .build();
  }

  private long aloneMicros(long energyMwh) {
    boolean takes = energyMwh < 0;
    Fees fees = terms.getFees();
    long micros =
        Micros.of(-kwh(energyMwh) * (takes ? buy : sell))
            + Micros.of(
                Math.abs(kwh(energyMwh))
                    * (takes ? fees.getImportPerKwh() : fees.getExportPerKwh()))
            + tariffMicros(energyMwh);
    return micros + (takes ? vatMicros(micros) : 0);
  }

  private long tariffMicros(long energyMwh) {
    Fees fees = terms.getFees();
    return Micros.of(
        Math.abs(kwh(energyMwh)) * (energyMwh < 0 ? fees.getBuyPerKwh() : fees.getSellPerKwh()));
  }

  private long vatMicros(long taxedMicros) {
    return Math.round((double) taxedMicros * terms.getFees().getVatRate());
  }

  /** L over D, or L over G. */
  private double localShare(long sideMwh) {
    return sideMwh == 0 || !shares()
        ? 0
        : (double) Math.min(deficitMwh, surplusMwh) / (double) sideMwh;
  }
}
