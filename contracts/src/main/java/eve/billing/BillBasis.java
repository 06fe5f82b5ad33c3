package eve.billing;

import eve.wire.BillLine;
import eve.wire.Rates;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * All that a prosumer's bill for one window follows from, and the arithmetic.
 *
 * @param scheduleKw its dispatch, or empty if it had no fresh one
 * @param sigmaKw its meter's stated error
 * @param estimateKwh for each interval, the verified estimate; NaN where there is none
 * @param provisional its zone is accused
 */
public record BillBasis(
    Rates rates,
    List<Double> prices,
    double hours,
    List<Double> scheduleKw,
    SensorValues meter,
    double sigmaKw,
    double[] estimateKwh,
    boolean provisional) {
  /** The band grows by so many sigmas, since a meter's own error is not its prosumer's fault. */
  private static final double BAND_SIGMAS = 6;

  /** Returns what the lines come to. */
  public static long total(List<BillLine> lines) {
    return lines.stream()
        .flatMapToLong(
            line ->
                LongStream.of(
                    line.getDeviationMicros(),
                    line.getTariffMicros(),
                    line.getPenaltyMicros(),
                    line.getExchangeFeeMicros(),
                    line.getDuesMicros(),
                    line.getVatMicros()))
        .reduce(0, Math::addExact);
  }

  public List<BillLine> lines() {
    return IntStream.range(0, prices.size()).mapToObj(this::line).toList();
  }

  /**
   * Returns the part of the bill's credit that nothing but the meter's word supports, as a positive
   * amount: what lies beyond the band, or at a suspect bus all of it.
   */
  public long unconfirmedCredit(boolean suspectBus) {
    double credit = 0;
    for (int t = 0; t < prices.size(); t++) {
      double deviationKwh = meteredKwh(t) - scheduledKwh(t);
      if (deviationKwh * prices.get(t) > 0) {
        credit +=
            Math.abs(prices.get(t))
                * Math.max(0, Math.abs(deviationKwh) - (suspectBus ? 0 : bandKwh(t)));
      }
    }
    return Micros.of(credit);
  }

  private BillLine line(int t) {
    BillLine.Builder line =
        BillLine.newBuilder().setScheduledKwh(scheduledKwh(t)).setPricePerKwh(prices.get(t));
    boolean metered = !Double.isNaN(meteredKwh(t));
    double energyKwh = metered ? meteredKwh(t) : estimateKwh[t];
    if (Double.isNaN(energyKwh)) {
      return line.setBasis(BillLine.Basis.PENDING).setEnergyKwh(scheduledKwh(t)).build();
    }
    return line.setBasis(
            !metered
                ? BillLine.Basis.ESTIMATED
                : provisional ? BillLine.Basis.PROVISIONAL : BillLine.Basis.METERED)
        .setEnergyKwh(energyKwh)
        .setDeviationMicros(Micros.of((scheduledKwh(t) - energyKwh) * prices.get(t)))
        .setTariffMicros(Micros.of(Math.abs(energyKwh) * rates.getTariffPerKwh()))
        .setPenaltyMicros(
            metered && !scheduleKw.isEmpty()
                ? Micros.of(strayKwh(t) * rates.getPenaltyPerKwh())
                : 0)
        .build();
  }

  /**
   * The energy beyond the band. A reading that was spread says nothing of single intervals, so it
   * is judged over its own span, and not at all if that is not wholly metered within this window.
   */
  private double strayKwh(int interval) {
    int span = meter.judgedOver()[interval];
    int first = interval / span * span;
    if (span > prices.size() - first || prices.size() % span != 0) {
      return 0;
    }
    double deviationKwh = 0;
    double bandKwh = 0;
    for (int t = first; t < first + span; t++) {
      deviationKwh += meteredKwh(t) - scheduledKwh(t);
      bandKwh += bandKwh(t);
    }
    return Math.abs(deviationKwh) > bandKwh ? (Math.abs(deviationKwh) - bandKwh) / span : 0;
  }

  private double bandKwh(int t) {
    return rates.getBandShare() * Math.abs(scheduledKwh(t))
        + (rates.getBandKw() + BAND_SIGMAS * sigmaKw) * hours;
  }

  private double scheduledKwh(int t) {
    return scheduleKw.isEmpty() ? 0 : scheduleKw.get(t) * hours;
  }

  private double meteredKwh(int t) {
    return meter.values().getPKw(t) * hours;
  }
}
