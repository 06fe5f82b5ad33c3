package eve.network.community;

import eve.wire.BillLine;

/**
 * What a member took or gave at its meter, in kWh, by whom it was traded with.
 *
 * @param plannedKwh what its schedule had traded on the market, where neighbours and the supplier
 *     cannot be told apart
 */
public record Metered(double neighboursKwh, double supplierKwh, double plannedKwh) {
  public static final Metered NONE = new Metered(0, 0, 0);

  public static Metered taken(BillLine line) {
    return of(line, -1);
  }

  public static Metered given(BillLine line) {
    return of(line, 1);
  }

  private static Metered of(BillLine line, int sign) {
    // A line without a reading repeats its schedule, which nobody has measured.
    double kwh =
        line.getBasis() == BillLine.Basis.PENDING ? 0 : Math.max(0, sign * line.getEnergyKwh());
    double planned = Math.min(kwh, Math.max(0, sign * line.getScheduledKwh()));
    if (kwh == planned) {
      return new Metered(0, 0, planned);
    }
    double shared = line.getLocalKwh() / (line.getEnergyKwh() - line.getScheduledKwh());
    return new Metered((kwh - planned) * shared, (kwh - planned) * (1 - shared), planned);
  }

  public Metered plus(Metered other) {
    return new Metered(
        neighboursKwh + other.neighboursKwh,
        supplierKwh + other.supplierKwh,
        plannedKwh + other.plannedKwh);
  }
}
