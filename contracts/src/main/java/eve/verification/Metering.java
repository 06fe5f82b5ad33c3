package eve.verification;

import eve.grid.Feeder;
import eve.grid.InvalidGridException;
import eve.grid.Sensors;
import eve.numeric.Doubles;
import eve.wire.BoundaryValues;
import eve.wire.SensorSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * What everybody knows of a window: the feeder, its zones, its sensors and its intervals.
 * Immutable.
 */
public final class Metering {
  /** An honest window fails any test less often than this. */
  private static final double FALSE_ALARM_RATE = 1e-3;

  private static final double WIDE_SIGMA_V_PU = 0.1;

  private final Feeder feeder;
  private final int intervals;
  private final double hours;
  private final List<ZoneModel> zones = new ArrayList<>();

  /** By the index of the head, then by holder. */
  private final Map<Integer, Map<Integer, SensorSpec>> boundaryMeters = new TreeMap<>();

  private final double threshold;
  private final double[] squaredRatingsBelow;

  /**
   * Lays out a window. The register may be in any order. The contract needs all of it; a zone needs
   * its own sensors and the boundary meters. An entry that fails {@link Sensors#flawOf} is passed
   * over, as is a second one with the same id, or of one holder at one boundary.
   *
   * @throws InvalidGridException if the feeder has no zones
   */
  public Metering(
      Feeder feeder, Collection<SensorSpec> register, int intervals, double intervalMinutes) {
    this.feeder = feeder;
    if (feeder.zoneCount() == 0 || intervals < 1 || !(intervalMinutes > 0)) {
      throw new InvalidGridException(
          "verification needs a feeder with zones, and at least one interval");
    }
    this.intervals = intervals;
    hours = intervalMinutes / 60;
    squaredRatingsBelow =
        feeder
            .network()
            .sumsBelow(
                IntStream.range(0, feeder.size())
                    .mapToDouble(bus -> Doubles.square(feeder.bus(bus).getRatingKva()))
                    .toArray());
    Map<String, SensorSpec> byId = new TreeMap<>();
    register.stream()
        .filter(sensor -> Sensors.flawOf(feeder, sensor).isEmpty())
        .forEach(sensor -> byId.putIfAbsent(sensor.getId(), sensor));
    Map<Integer, List<SensorSpec>> interior = new TreeMap<>();
    for (SensorSpec sensor : byId.values()) {
      if (Sensors.isAtBoundary(feeder, sensor)) {
        boundaryMeters
            .computeIfAbsent(feeder.indexOf(sensor.getBus()), head -> new TreeMap<>())
            .putIfAbsent(sensor.getHolder(), sensor);
      } else {
        interior.computeIfAbsent(sensor.getHolder(), zone -> new ArrayList<>()).add(sensor);
      }
    }
    for (int zone = 1; zone <= feeder.zoneCount(); zone++) {
      zones.add(new ZoneModel(feeder, zone, interior.getOrDefault(zone, List.of())));
    }
    long flowSensors =
        byId.values().stream().filter(sensor -> sensor.getKind() == SensorSpec.Kind.FLOW).count();
    long loadBuses = IntStream.range(0, feeder.size()).filter(feeder::isLoadBus).count();
    // A squared normal error exceeds 2 ln(1 / rate) - 3 at about that rate; the tests share the
    // rate.
    long tests = Samples.QUANTITIES * (loadBuses + flowSensors) + 10L * zones.size();
    threshold = 2 * StrictMath.log(tests / FALSE_ALARM_RATE) - 3;
  }

  public Feeder feeder() {
    return feeder;
  }

  public int intervals() {
    return intervals;
  }

  /** The length of one interval. */
  public double hours() {
    return hours;
  }

  /** The most that a squared error in sigmas, averaged over the intervals, may be. */
  public double threshold() {
    return threshold;
  }

  /** The sum of the squared ratings at and below a bus, given by index. */
  double squaredRatingsBelow(int bus) {
    return squaredRatingsBelow[bus];
  }

  public List<ZoneModel> zones() {
    return Collections.unmodifiableList(zones);
  }

  /** The zone with this number, from 1. */
  public ZoneModel zone(int number) {
    return zones.get(number - 1);
  }

  /** The meters at the boundary into a head, given by index, in order of holder. */
  public List<SensorSpec> metersAt(int head) {
    return List.copyOf(boundaryMeters.getOrDefault(head, Collections.emptyMap()).values());
  }

  /** The boundary meters that a zone holds. */
  public List<SensorSpec> boundaryMetersOf(int zone) {
    return Arrays.stream(zone(zone).boundaries())
        .boxed()
        .flatMap(head -> metersAt(head).stream())
        .filter(sensor -> sensor.getHolder() == zone)
        .toList();
  }

  /** What stands in for a value that nobody measured. */
  public static double guess(int quantity) {
    return quantity == Samples.V ? 1 : 0;
  }

  /** The sigma of a flow sensor's value that nobody measured. */
  static double wideSigma(Feeder feeder, int quantity) {
    return quantity == Samples.V ? WIDE_SIGMA_V_PU : feeder.ratingBelowKva(0);
  }

  /** The mean of the readings of meters at one boundary, weighted by their sigmas alone. */
  public BoundaryValues fuse(List<Samples> meters) {
    return new SensorErrors(this, FieldTolerances.NONE).fuse(meters);
  }
}
