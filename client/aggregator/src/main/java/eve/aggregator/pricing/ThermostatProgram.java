package eve.aggregator.pricing;

import eve.bids.Horizon;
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

  /** For each interval, the share of the state before it that lasts through it. */
  private final double[] kept;

  /** For each interval, the state that a kWh pumped in it leaves at its end: 1 in the window. */
  private final double[] lasts;

  /** Negative for cooling. */
  private final double degreesPerKwh;

  private final double pumpKwh;

  /** The costs for one of the window's intervals. */
  private final double discomfort;

  private final double bandCost;

  ThermostatProgram(Thermostat room, ProgramBuilder out) {
    this.room = room;
    this.out = out;
    Horizon horizon = out.horizon;
    double hours = horizon.stepHours();
    double timeConstantH = room.resistanceCPerKw() * room.capacitanceKwhPerC();
    double keptInStep = timeConstantH / (timeConstantH + hours);
    double gain = room.resistanceCPerKw() * room.cop() / (timeConstantH + hours);
    degreesPerKwh = room.mode() == Thermostat.Mode.HEAT ? gain : -gain;

    unpumpedC = new double[out.intervals];
    kept = Doubles.filled(out.intervals, 1);
    lasts = new double[out.intervals];
    double tempC = room.initialTempC();
    double farthestC = 1;
    for (int t = 0; t < out.intervals; t++) {
      for (int step = horizon.firstStep(t); step < horizon.firstStep(t + 1); step++) {
        tempC = room.tempAfter(step, tempC, 0, hours);
        lasts[t] += kept[t] / horizon.span(t);
        kept[t] *= keptInStep;
      }
      unpumpedC[t] = tempC;
      farthestC = Math.max(farthestC, Math.abs(tempC - setpointC(t)));
    }
    double spanC = farthestC + room.maxTempC() - room.minTempC() + MOST_OVERSHOOT_C;
    pumpKwh = Math.min(room.ratedKw() * hours, spanC / gain);

    // A kWh is worth the cost that its degrees save in all the intervals through which they last.
    double lasting = gain * Math.min(horizon.steps(), 1 + timeConstantH / hours);
    double perDiscomfort = 2 * farthestC * lasting;
    discomfort = Math.min(room.discomfortPerC2H() * hours, out.mostPerKwh / perDiscomfort);
    bandCost = Math.min(room.bandCostPerCH() * hours, out.mostPerKwh / lasting);
  }

  /** An interval is judged by the temperature at its end. */
  private double setpointC(int t) {
    return room.setpointC().at(out.horizon.firstStep(t + 1) - 1);
  }

  void write(boolean mayBuy) {
    double mostKwh = 0;
    for (int t = 0; t < out.intervals; t++) {
      int span = out.horizon.span(t);
      out.sizeKwh = span * pumpKwh;
      double outsideC = Math.max(unpumpedC[t] - room.maxTempC(), room.minTempC() - unpumpedC[t]);
      out.constant +=
          span
              * (discomfort * Doubles.square(unpumpedC[t] - setpointC(t))
                  + bandCost * Math.max(0, outsideC));
      if (!mayBuy || pumpKwh < ProgramBuilder.EMPTY_KWH) {
        continue;
      }
      mostKwh = kept[t] * mostKwh + ProgramBuilder.SPARE * lasts[t] * out.sizeKwh;
      double toMinKwh = Doubles.clip((room.minTempC() - unpumpedC[t]) / degreesPerKwh, 0, mostKwh);
      double toMaxKwh = Doubles.clip((room.maxTempC() - unpumpedC[t]) / degreesPerKwh, 0, mostKwh);
      double entersKwh = Math.min(toMinKwh, toMaxKwh);
      double leavesKwh = Math.max(toMinKwh, toMaxKwh);
      out.row(0, t == out.intervals - 1 ? 0 : kept[t + 1]);
      out.variable(out.sizeKwh, 0).inRow(-lasts[t]).injects(t, -1);
      stretch(t, 0, entersKwh, -bandCost);
      stretch(t, entersKwh, leavesKwh, 0);
      stretch(t, leavesKwh, mostKwh, bandCost);
    }
  }

  /** A part of the state: before the band, within it, or beyond it. */
  private void stretch(int t, double fromKwh, double toKwh, double costPerDegree) {
    double offC = unpumpedC[t] + degreesPerKwh * fromKwh - setpointC(t);
    int span = out.horizon.span(t);
    out.variable(
            toKwh - fromKwh,
            span
                * (2 * discomfort * degreesPerKwh * offC + costPerDegree * Math.abs(degreesPerKwh)))
        .curved(span * (2 * discomfort * degreesPerKwh * degreesPerKwh))
        .state(1);
  }
}
