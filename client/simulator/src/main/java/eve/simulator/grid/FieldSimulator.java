package eve.simulator.grid;

import eve.numeric.Doubles;
import eve.simulator.cheats.MeterCheat;
import eve.simulator.population.Draws;
import eve.verification.FieldTolerances;
import eve.verification.Samples;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import eve.wire.Tolerances;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What real sensors read of an {@link Installation}, window after window. They average a power that
 * switches within each interval, by clocks that differ. Their registers count in steps, their gains
 * are off, their calibration drifts from day to day, and now and then a value is far out.
 * Customers' meters give P alone, and voltages are off by a phase and by a tap. Belongs to one
 * thread.
 */
public final class FieldSimulator {
  private static final int STEPS = 10;

  /** How far back a late clock can read. */
  public static final int MOST_LATE_SECONDS = 7200;

  private static final int MOST_STEPS_KEPT = 1200;
  private static final double METER_GAIN_ERROR = 0.01;
  private static final double FLOW_GAIN_ERROR = 0.005;
  private static final double PHASE_ERROR_PU = 0.01;
  private static final double TAP_PU = 0.025;
  private static final double OUTLIER_SHARE = 0.01;
  private static final double OUTLIER_SIGMAS = 3;
  private static final long DAY_MILLIS = 86_400_000;

  private final Installation installation;
  private final HouseLoads loads;
  private final List<SensorSpec> register;
  private final GridSimulator real;
  private final Tolerances usual;
  private final Map<String, Integer> places = new HashMap<>();

  /** Every sensor's exact values in each of the last steps. */
  private final List<double[][]> steps = new ArrayList<>();

  /** What each register has counted and not yet shown, in kW over an interval. */
  private final Map<String, Double> remainders = new HashMap<>();

  public FieldSimulator(Installation installation, List<SensorSpec> register, HouseLoads loads) {
    this.installation = installation;
    this.register = List.copyOf(register);
    this.loads = loads;
    real =
        new GridSimulator(
            installation.real(), installation.real(register), STEPS * loads.intervals());
    usual =
        FieldTolerances.orUsual(
            Tolerances.getDefaultInstance(), installation.recorded(), loads.intervalSeconds());
    real.register().forEach(sensor -> places.put(sensor.getId(), places.size()));
  }

  /** Every sensor's readings of the next window, which begins at this time. */
  public SortedMap<String, Readings> read(
      long beginMillis, GridSimulator.Truth truth, List<MeterCheat> cheats) {
    Map<String, double[]> kw = new HashMap<>();
    Map<String, double[]> kvar = new HashMap<>();
    truth.meterKw().forEach((id, own) -> kw.put(id, loads.switching(id, own, STEPS, beginMillis)));
    truth.meterKvar().forEach((id, own) -> kvar.put(id, held(own)));
    installation.hiddenKw(loads, beginMillis).forEach((id, own) -> kw.put(id, held(own)));
    GridSimulator.Truth stepped = new GridSimulator.Truth(truth.sourceVoltagePu(), kw, kvar);
    double stepSeconds = loads.intervalSeconds() / STEPS;
    int kept = (int) Math.min(MOST_STEPS_KEPT, MOST_LATE_SECONDS / stepSeconds + STEPS);
    steps.subList(0, Math.max(0, steps.size() - kept)).clear();
    int first = steps.size();
    for (int step = 0; step < STEPS * loads.intervals(); step++) {
      steps.add(real.exactValues(stepped, step, cheats));
    }
    SortedMap<String, Readings> readings = new TreeMap<>();
    for (SensorSpec sensor : register) {
      Draws quirks = new Draws(installation.seed(), SensorNoise.keyOf(sensor.getId()), 8);
      // No clock can read the future, so they all lag, and differ as those do that are either side.
      double lagSeconds = quirks.between(0, 2 * usual.getClockS());
      for (MeterCheat cheat : cheats) {
        if (cheat instanceof MeterCheat.Late late && late.zone() == sensor.getHolder()) {
          lagSeconds += late.seconds();
        }
      }
      readings.put(
          sensor.getId(), read(sensor, first - lagSeconds / stepSeconds, quirks, beginMillis));
    }
    return readings;
  }

  private static double[] held(double[] values) {
    double[] held = new double[STEPS * values.length];
    for (int step = 0; step < held.length; step++) {
      held[step] = values[step / STEPS];
    }
    return held;
  }

  private Readings read(SensorSpec sensor, double firstStep, Draws quirks, long beginMillis) {
    boolean meter = sensor.getKind() == SensorSpec.Kind.METER;
    double gain = 1 + quirks.between(-1, 1) * (meter ? METER_GAIN_ERROR : FLOW_GAIN_ERROR);
    double voltagePu =
        quirks.between(-PHASE_ERROR_PU, PHASE_ERROR_PU)
            + (sensor.getBus() == installation.recorded().id(0) ? 0 : TAP_PU);
    long seed = new Draws(installation.seed(), beginMillis).below(Integer.MAX_VALUE);
    Draws outliers = new Draws(seed, SensorNoise.keyOf(sensor.getId()), 9);
    double[][] values = new double[loads.intervals()][];
    for (int t = 0; t < values.length; t++) {
      values[t] = mean(places.getOrDefault(sensor.getId(), 0), firstStep + t * STEPS);
      values[t][Samples.P] *= gain;
      values[t][Samples.Q] *= gain;
      values[t][Samples.V] += voltagePu;
      values[t][Samples.P] +=
          outliers.chance(OUTLIER_SHARE)
              ? OUTLIER_SIGMAS * sensor.getSigmaKw() * outliers.normal()
              : 0;
    }
    long day = new Draws(installation.seed(), beginMillis / DAY_MILLIS).below(Integer.MAX_VALUE);
    Readings.Builder read = new SensorNoise(seed, day, 1).read(sensor, values).toBuilder();
    double stepKw = usual.getStepKwh() * 3600 / loads.intervalSeconds();
    for (int t = 0; t < values.length; t++) {
      double countedKw = read.getPKw(t) + remainders.getOrDefault(sensor.getId(), 0.0);
      read.setPKw(t, stepKw * Math.floor(countedKw / stepKw));
      remainders.put(sensor.getId(), countedKw - read.getPKw(t));
    }
    List<Double> none = Collections.nCopies(values.length, Double.NaN);
    return meter
        ? read.clearQKvar().addAllQKvar(none).clearVPu().addAllVPu(none).build()
        : read.build();
  }

  /** Over one interval's steps, from anywhere within one. Before the first, that one stands in. */
  private double[] mean(int sensor, double from) {
    double[] mean = new double[Samples.QUANTITIES];
    for (int step = (int) Math.floor(from); step < from + STEPS; step++) {
      double share = Math.min(step + 1, from + STEPS) - Math.max(step, from);
      Doubles.addTo(mean, share / STEPS, steps.get(Math.max(0, step))[sensor]);
    }
    return mean;
  }
}
