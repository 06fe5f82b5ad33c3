package eve.simulator.bench;

import static java.util.Objects.requireNonNull;

import eve.aggregator.offline.LocalVerification;
import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.grid.Zoning;
import eve.simulator.grid.FeederGenerator;
import eve.simulator.grid.GridSimulator;
import eve.simulator.grid.SensorNoise;
import eve.verification.Metering;
import eve.wire.BusSpec;
import eve.wire.GridSpec;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import eve.wire.Verdict;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;

/** One honest window of method witness in this process, on copies of the demo's feeder. */
public record OfflineVerification(int buses, int zones, Verdict verdict, Lap lap) {
  public static final int BUSES_PER_COPY = 141;
  static final int ZONES_PER_COPY = 7;

  private static final int INTERVALS = 6;
  private static final int INTERVAL_MINUTES = 10;
  private static final long SEED = 1;

  /** So few hang from each copy's busbar that no zone's boundaries grow with the whole. */
  private static final int COPIES_BELOW = 2;

  private static final double BUSBAR_IMPEDANCE = 1e-8;

  /** Times it from the register and the readings to the verdict and each meter's energy. */
  public static OfflineVerification measure(int copies, double leastSeconds) {
    Feeder grid = feeder(copies);
    List<SensorSpec> register = Sensors.planWithMeters(grid);
    GridSimulator simulator = new GridSimulator(grid, register, INTERVALS);
    Map<String, Readings> readings =
        simulator.read(simulator.randomTruth(SEED), new SensorNoise(SEED), List.of());
    AtomicReference<Verdict> verdict = new AtomicReference<>(Verdict.getDefaultInstance());
    Lap lap =
        Stopwatch.mean(
            leastSeconds,
            () -> {
              Metering metering = new Metering(grid, register, INTERVALS, INTERVAL_MINUTES);
              verdict.set(LocalVerification.witness(metering, readings, Map.of()).verdict());
            });
    return new OfflineVerification(
        grid.size(), copies * ZONES_PER_COPY, requireNonNull(verdict.get()), lap);
  }

  /** The copies keep their own zones, and their sources are joined in a tree. */
  private static Feeder feeder(int copies) {
    GridSpec one = Zoning.assign(FeederGenerator.generate(SEED), ZONES_PER_COPY).spec();
    GridSpec.Builder grid = one.toBuilder();
    for (int copy = 1; copy < copies; copy++) {
      for (BusSpec bus : one.getBusesList()) {
        BusSpec.Builder next =
            bus.toBuilder()
                .setId(bus.getId() + copy * BUSES_PER_COPY)
                .setParent(bus.getParent() + copy * BUSES_PER_COPY)
                .setZone(bus.getZone() + copy * ZONES_PER_COPY);
        if (bus.getParent() == 0) {
          next.setParent(bus.getId() + (copy - 1) / COPIES_BELOW * BUSES_PER_COPY)
              .setR(BUSBAR_IMPEDANCE / copies)
              .setX(BUSBAR_IMPEDANCE / copies);
        }
        grid.addBuses(next);
      }
    }
    return Feeder.of(grid.build());
  }
}
