package eve.billing;

import com.google.protobuf.Descriptors.FieldDescriptor;
import eve.wire.BillLine;
import eve.wire.BillSums;
import eve.wire.InvoiceBody;

/** Sums of bill lines that go by the meters, as an invoice shows them. */
public final class Tally {
  private Tally() {}

  public static void add(BillSums.Builder sums, BillLine line) {
    long energyMwh = Sharing.mwh(line.getEnergyKwh());
    long localMwh = Sharing.mwh(line.getLocalKwh());
    long deviationMwh = energyMwh - Sharing.mwh(line.getScheduledKwh());
    long supplierMicros = line.getDeviationMicros() - line.getLocalMicros();
    if (line.getEnergyKwh() < line.getScheduledKwh()
        || (line.getEnergyKwh() == line.getScheduledKwh() && supplierMicros > 0)) {
      sums.setLocalPurchaseMicros(sums.getLocalPurchaseMicros() + line.getLocalMicros())
          .setSupplierPurchaseMicros(sums.getSupplierPurchaseMicros() + supplierMicros);
    } else {
      sums.setLocalSaleMicros(sums.getLocalSaleMicros() + line.getLocalMicros())
          .setSupplierSaleMicros(sums.getSupplierSaleMicros() + supplierMicros);
    }
    sums.setImportMwh(sums.getImportMwh() + Math.max(0, -energyMwh))
        .setExportMwh(sums.getExportMwh() + Math.max(0, energyMwh))
        .setDeficitMwh(sums.getDeficitMwh() + Math.max(0, -deviationMwh))
        .setSurplusMwh(sums.getSurplusMwh() + Math.max(0, deviationMwh))
        .setLocalImportMwh(sums.getLocalImportMwh() + Math.max(0, -localMwh))
        .setLocalExportMwh(sums.getLocalExportMwh() + Math.max(0, localMwh))
        .setFeesMicros(sums.getFeesMicros() + line.getTariffMicros() + line.getExchangeFeeMicros())
        .setDuesMicros(sums.getDuesMicros() + line.getDuesMicros())
        .setPenaltyMicros(sums.getPenaltyMicros() + line.getPenaltyMicros())
        .setVatMicros(sums.getVatMicros() + line.getVatMicros())
        .setTaxedMicros(sums.getTaxedMicros() + line.getTaxedMicros())
        .setAloneMicros(sums.getAloneMicros() + line.getAloneMicros())
        .setMissingIntervals(
            sums.getMissingIntervals() + (line.getBasis() == BillLine.Basis.PENDING ? 1 : 0))
        .setProvisionalIntervals(
            sums.getProvisionalIntervals()
                + (line.getBasis() == BillLine.Basis.PROVISIONAL ? 1 : 0));
  }

  public static BillSums plus(BillSums one, BillSums other) {
    return combine(one, 1, other);
  }

  public static BillSums minus(BillSums one, BillSums other) {
    return combine(one, -1, other);
  }

  /** Returns what was paid for energy, less what was earned. */
  public static long energyMicros(BillSums sums) {
    return sums.getLocalPurchaseMicros()
        + sums.getSupplierPurchaseMicros()
        + sums.getLocalSaleMicros()
        + sums.getSupplierSaleMicros()
        + sums.getDispatchMicros();
  }

  public static long totalMicros(BillSums sums) {
    return energyMicros(sums)
        + sums.getFeesMicros()
        + sums.getDuesMicros()
        + sums.getPenaltyMicros()
        + sums.getVatMicros();
  }

  /** Returns an invoice's sum due: the month, the corrections of earlier ones, less its gain. */
  public static long dueMicros(InvoiceBody invoice) {
    return totalMicros(invoice.getSums())
        + invoice.getRevisedList().stream()
            .mapToLong(revised -> totalMicros(revised.getDifference()))
            .sum()
        - invoice.getGainMicros();
  }

  private static BillSums combine(BillSums one, int sign, BillSums other) {
    BillSums.Builder result = BillSums.newBuilder();
    for (FieldDescriptor field : BillSums.getDescriptor().getFields()) {
      long value =
          ((Number) one.getField(field)).longValue()
              + sign * ((Number) other.getField(field)).longValue();
      if (field.getJavaType() == FieldDescriptor.JavaType.INT) {
        result.setField(field, Math.toIntExact(value));
      } else {
        result.setField(field, value);
      }
    }
    return result.build();
  }
}
