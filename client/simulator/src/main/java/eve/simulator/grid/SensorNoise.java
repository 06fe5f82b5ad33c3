package eve.simulator.grid;

import eve.simulator.population.Draws;
import eve.verification.Samples;
import eve.wire.Readings;
import eve.wire.SensorSpec;

/**
 * The errors of simulated sensors: sigma (0.8 calibration + 0.6 fresh), both standard normal, with
 * a fresh part for each interval.
 *
 * @param calibrationSeed windows with the same one have the same calibration errors
 * @param scale 1 for sensors that are as good as the register says; 0 for perfect ones
 */
public record SensorNoise(long seed, long calibrationSeed, double scale) {
  private static final double CALIBRATION_SHARE = 0.8;
  private static final double FRESH_SHARE = 0.6;

  /** Errors of the stated size, all drawn anew for this seed. */
  public SensorNoise(long seed) {
    this(seed, seed, 1);
  }

  /** Adds a sensor's errors to its true P, Q and V, given per interval. */
  Readings read(SensorSpec sensor, double[][] truth) {
    long name = keyOf(sensor.getId());
    Draws calibration = new Draws(calibrationSeed, name, 0);
    Draws fresh = new Draws(seed, name, 1);
    double[] offsets = {calibration.normal(), calibration.normal(), calibration.normal()};
    Readings.Builder readings = Readings.newBuilder();
    for (double[] values : truth) {
      double[] read = new double[Samples.QUANTITIES];
      for (int k = 0; k < read.length; k++) {
        read[k] =
            values[k]
                + scale
                    * Samples.sigma(sensor, k)
                    * (CALIBRATION_SHARE * offsets[k] + FRESH_SHARE * fresh.normal());
      }
      readings.addPKw(read[Samples.P]).addQKvar(read[Samples.Q]).addVPu(read[Samples.V]);
    }
    return readings.build();
  }

  static long keyOf(String id) {
    return id.chars().asLongStream().reduce(0, (hash, letter) -> hash * 1_000_003 + letter);
  }
}
