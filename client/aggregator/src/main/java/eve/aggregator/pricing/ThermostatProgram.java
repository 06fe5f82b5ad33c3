package eve.aggregator.pricing;

import eve.bids.Thermostat;
import eve.numeric.Doubles;

/**
 * Writes a thermostat's program. The state is the energy pumped so far, less what has leaked: the
 * room is at its unpumped temperature plus degreesPerKwh times that. So all the variables have the
 * scale of the pump, whatever the room is like.
 */
final class ThermostatProgram {
  /** No interval's pumping takes the room further than this beyond its band. */
  private static final double MOST_OVERSHOOT_C = 100;

  private final Thermostat room;
  private final ProgramBuilder out;
  private final double[] unpumpedC;

  /** The share of the state that passes into the next interval. */
  private final double kept;

  /** Negative for cooling. */
  private final double degreesPerKwh;

  private final double pumpKwh;

  /** The costs for one interval. */
  private final double discomfort;

  private final double bandCost;

  ThermostatProgram(Thermostat room, double hours, ProgramBuilder out) {
    this.room = room;
    this.out = out;
    double timeConstantH = room.resistanceCPerKw() * room.capacitanceKwhPerC();
    kept = timeConstantH / (timeConstantH + hours);
    double gain = room.resistanceCPerKw() * room.cop() / (timeConstantH + hours);
    degreesPerKwh = room.mode() == Thermostat.Mode.HEAT ? gain : -gain;
    unpumpedC = new double[out.intervals];
    double farthestC = 1;
    for (int t = 0; t < out.intervals; t++) {
      unpumpedC[t] = room.tempAfter(t, t == 0 ? room.initialTempC() : unpumpedC[t - 1], 0, hours);
      farthestC = Math.max(farthestC, Math.abs(unpumpedC[t] - room.setpointC().at(t)));
    }
    double spanC = farthestC + room.maxTempC() - room.minTempC() + MOST_OVERSHOOT_C;
    pumpKwh = Math.min(room.ratedKw() * hours, spanC / gain);
    // A kWh is worth the cost that its degrees save in all the intervals through which they last.
    double lasting = gain * Math.min(out.intervals, 1 + timeConstantH / hours);
    double perDiscomfort = 2 * farthestC * lasting;
    discomfort = Math.min(room.discomfortPerC2H() * hours, out.mostPerKwh / perDiscomfort);
    bandCost = Math.min(room.bandCostPerCH() * hours, out.mostPerKwh / lasting);
  }

  void write(boolean mayBuy) {
    out.sizeKwh = pumpKwh;
    double mostKwh = 0;
    for (int t = 0; t < out.intervals; t++) {
      double outsideC = Math.max(unpumpedC[t] - room.maxTempC(), room.minTempC() - unpumpedC[t]);
      out.constant +=
          discomfort * Doubles.square(unpumpedC[t] - room.setpointC().at(t))
              + bandCost * Math.max(0, outsideC);
      if (!mayBuy || pumpKwh < ProgramBuilder.EMPTY_KWH) {
        continue;
      }
      mostKwh = kept * mostKwh + ProgramBuilder.SPARE * pumpKwh;
      double toMinKwh = Doubles.clip((room.minTempC() - unpumpedC[t]) / degreesPerKwh, 0, mostKwh);
      double toMaxKwh = Doubles.clip((room.maxTempC() - unpumpedC[t]) / degreesPerKwh, 0, mostKwh);
      double entersKwh = Math.min(toMinKwh, toMaxKwh);
      double leavesKwh = Math.max(toMinKwh, toMaxKwh);
      out.row(0, t == out.intervals - 1 ? 0 : kept);
      out.variable(pumpKwh, 0).inRow(-1).injects(t, -1);
      stretch(t, 0, entersKwh, -bandCost);
      stretch(t, entersKwh, leavesKwh, 0);
      stretch(t, leavesKwh, mostKwh, bandCost);
    }
  }

  /** A part of the state: before the band, within it, or beyond it. */
  private void stretch(int t, double fromKwh, double toKwh, double costPerDegree) {
    double offC = unpumpedC[t] + degreesPerKwh * fromKwh - room.setpointC().at(t);
    out.variable(
            toKwh - fromKwh,
            2 * discomfort * degreesPerKwh * offC + costPerDegree * Math.abs(degreesPerKwh))
        .curved(2 * discomfort * degreesPerKwh * degreesPerKwh)
        .state(1);
  }
}
