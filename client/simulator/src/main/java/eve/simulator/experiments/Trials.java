package eve.simulator.experiments;

import eve.aggregator.offline.LocalVerification;
import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.numeric.Doubles;
import eve.simulator.cheats.MeterCheat;
import eve.simulator.grid.GridSimulator;
import eve.simulator.grid.SensorNoise;
import eve.simulator.population.Draws;
import eve.verification.Metering;
import eve.verification.ZoneModel;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.DoublePredicate;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** Random windows on one feeder with the default sensors. Immutable. */
final class Trials {
  static final int INTERVALS = 6;
  static final int INTERVAL_MINUTES = 10;

  final Metering metering;
  private final GridSimulator simulator;
  private final long seed;

  Trials(Feeder grid, long seed) {
    List<SensorSpec> register = Sensors.planWithMeters(grid);
    metering = new Metering(grid, register, INTERVALS, INTERVAL_MINUTES);
    simulator = new GridSimulator(grid, register, INTERVALS);
    this.seed = seed;
  }

  int zones() {
    return metering.zones().size();
  }

  Map<String, Readings> readings(long window, List<MeterCheat> cheats) {
    return readings(window, window, cheats);
  }

  /** Windows with the same {@code calibration} share their sensors' calibration errors. */
  Map<String, Readings> readings(long window, long calibration, List<MeterCheat> cheats) {
    return simulator.read(
        simulator.randomTruth(key(window)),
        new SensorNoise(key(window), key(calibration), 1),
        cheats);
  }

  LocalVerification witness(long window, List<MeterCheat> cheats) {
    return LocalVerification.witness(metering, readings(window, cheats), Map.of());
  }

  /** A theft at a load bus of the zone, drawn for this window. */
  MeterCheat.Theft theft(long window, int zone, double kw) {
    ZoneModel model = metering.zone(zone);
    return new MeterCheat.Theft(
        model.loadBus(new Draws(seed, window, zone).below(model.loadCount())).getId(), kw);
  }

  /**
   * Shading that hides this much of the zone's mean load in this window, or all of it if it has
   * less.
   */
  MeterCheat.Shade shade(long window, int zone, double kw) {
    Map<String, double[]> meterKw = simulator.randomTruth(key(window)).meterKw();
    double loadKw =
        metering.zone(zone).interiorSensors().stream()
                .mapToDouble(
                    sensor -> -Doubles.sum(meterKw.getOrDefault(sensor.getId(), new double[0])))
                .sum()
            / INTERVALS;
    return new MeterCheat.Shade(zone, Math.min(1, kw / Math.abs(loadKw)), true);
  }

  private long key(long window) {
    return (seed << Integer.SIZE) + window;
  }

  /**
   * The least size, to a twentieth, from {@code low} to {@code high} that passes; empty if not even
   * {@code high} does.
   */
  static OptionalDouble smallest(double low, double high, DoublePredicate passes) {
    double fails = low;
    double enough = low;
    while (!passes.test(enough)) {
      if (enough >= high) {
        return OptionalDouble.empty();
      }
      fails = enough;
      enough = Math.min(high, 2 * enough);
    }
    while (enough > 1.05 * fails) {
      double middle = Math.sqrt(fails * enough);
      if (passes.test(middle)) {
        enough = middle;
      } else {
        fails = middle;
      }
    }
    return OptionalDouble.of(enough);
  }

  /** Whether at least 19 in 20 of the trials succeed. */
  static boolean nearlyAlways(int trials, IntPredicate succeeds) {
    return IntStream.range(0, trials).filter(succeeds.negate()).limit(trials / 20 + 1).count()
        <= trials / 20;
  }
}
