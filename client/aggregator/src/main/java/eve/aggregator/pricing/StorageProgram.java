package eve.aggregator.pricing;

import eve.bids.Storage;
import eve.numeric.Doubles;
import java.util.List;

/**
 * Writes a battery's program. Its ratings and its size count only as far as it could use them in
 * the horizon, so that one which is far too large does not set the scale of the market.
 */
final class StorageProgram {
  /** What a battery may do in one interval. */
  enum Way {
    BOTH,
    CHARGE,
    DISCHARGE,
    NEITHER
  }

  private final Storage battery;
  private final ProgramBuilder out;
  private final double initialKwh;
  private final double[] chargeKwh;
  private final double[] dischargeKwh;

  /** The range of its states, which count from the bottom. */
  private final double bottomKwh;

  private final double topKwh;

  StorageProgram(Storage battery, List<Way> ways, ProgramBuilder out) {
    this.battery = battery;
    this.out = out;
    double fullKwh = battery.capacityKwh();
    initialKwh = Math.min(battery.initialKwh(), fullKwh);
    double floorKwh = Math.min(battery.minKwh(), initialKwh);
    chargeKwh = new double[out.intervals];
    dischargeKwh = new double[out.intervals];
    double leastKwh = initialKwh;
    double mostKwh = initialKwh;
    for (int t = 0; t < out.intervals; t++) {
      double hours = out.horizon.hours(t);
      if (ways.get(t) == Way.BOTH || ways.get(t) == Way.CHARGE) {
        chargeKwh[t] =
            usable(
                battery.maxChargeKw() * hours, (fullKwh - leastKwh) / battery.chargeEfficiency());
      }
      if (ways.get(t) == Way.BOTH || ways.get(t) == Way.DISCHARGE) {
        dischargeKwh[t] =
            usable(
                battery.maxDischargeKw() * hours,
                (mostKwh - battery.minKwh()) * battery.dischargeEfficiency());
      }
      leastKwh = Math.max(floorKwh, leastKwh - dischargeKwh[t] / battery.dischargeEfficiency());
      mostKwh = Math.min(fullKwh, mostKwh + chargeKwh[t] * battery.chargeEfficiency());
    }
    bottomKwh = Math.max(floorKwh, initialKwh - ProgramBuilder.SPARE * (initialKwh - leastKwh));
    topKwh = Math.min(fullKwh, initialKwh + ProgramBuilder.SPARE * (mostKwh - initialKwh));
  }

  private static double usable(double ratedKwh, double roomKwh) {
    double kwh = Math.min(ratedKwh, ProgramBuilder.SPARE * roomKwh);
    return kwh < ProgramBuilder.EMPTY_KWH ? 0 : kwh;
  }

  /** Takes what it asks for a kWh beyond its wear. */
  void write(double shortfallCost, double marginPerKwh) {
    out.sizeKwh = Math.max(Doubles.maxAbs(chargeKwh), Doubles.maxAbs(dischargeKwh));
    double goalKwh = Doubles.clip(battery.targetKwh(), battery.minKwh(), battery.capacityKwh());
    double endValue = out.capped(battery.endValuePerKwh());
    out.constant += endValue * (initialKwh - bottomKwh);
    if (out.sizeKwh == 0) {
      out.constant += shortfallCost * Math.max(0, goalKwh - initialKwh);
      return;
    }
    int firstRow = out.targets.size();
    int window = out.horizon.window();
    for (int t = 0; t < out.intervals; t++) {
      boolean first = out.targets.size() == firstRow;
      boolean last = t == out.intervals - 1;
      // A state that is pinned to a bound would leave the solver no interior.
      if (first && chargeKwh[t] + dischargeKwh[t] == 0) {
        out.constant += t == window - 1 ? shortfallCost * Math.max(0, goalKwh - initialKwh) : 0;
        continue;
      }
      out.row(first ? initialKwh - bottomKwh : 0, last ? 0 : 1);
      out.variable(chargeKwh[t], out.capped(out.horizon.mean(battery.chargeCostPerKwh(), t)))
          .inRow(-battery.chargeEfficiency())
          .injects(t, -1);
      out.variable(
              dischargeKwh[t],
              out.capped(out.horizon.mean(battery.dischargeCostPerKwh(), t)) + marginPerKwh)
          .inRow(1 / battery.dischargeEfficiency())
          .injects(t, 1);
      // The target is for the window's end, and the end value for the horizon's.
      if (t == window - 1) {
        state(goalKwh, shortfallCost, last ? endValue : 0);
      } else {
        state(battery.minKwh(), shortfallCost / (2 * window), last ? endValue : 0);
      }
    }
  }

  /** Each kWh that is held is worth {@code value}, and each below the wish costs more. */
  private void state(double wishKwh, double shortfallCost, double value) {
    double kinkKwh = Doubles.clip(wishKwh, bottomKwh, topKwh);
    out.constant += shortfallCost * Math.max(0, wishKwh - bottomKwh);
    out.variable(kinkKwh - bottomKwh, -value - shortfallCost).state(1);
    out.variable(topKwh - kinkKwh, -value).state(1);
  }
}
