package eve.grid;

import eve.wire.SensorSpec;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** The default sensors of a feeder with zones, and the rules for where any sensor may stand. */
public final class Sensors {
  /** The holder of the utility's own meter at the substation. */
  public static final int UTILITY = 0;

  /** The holder of the utility's sealed meters, the third witness at each boundary. */
  public static final int SEALED = -1;

  private static final double SIGMA_V_PU = 0.002;
  private static final double METER_SHARE = 0.005;
  private static final double BOUNDARY_SHARE = 0.002;
  private static final double SECTION_SHARE = 0.005;
  private static final double LEAST_PLANNED_SIGMA_KW = 0.001;
  private static final int LOAD_BUSES_PER_SECTION = 4;
  private static final double LEAST_SIGMA = 1e-9;
  private static final double LARGEST_SIGMA = 1e9;

  private Sensors() {}

  /**
   * Three meters at each boundary ({@code b7-up}, {@code b7-down}, {@code b7-sealed} at head 7),
   * and a sensor for about every four load buses ({@code s42}).
   */
  public static List<SensorSpec> plan(Feeder feeder) {
    List<SensorSpec> plan = new ArrayList<>();
    for (int zone = 1; zone <= feeder.zoneCount(); zone++) {
      plan.addAll(atBoundary(feeder, feeder.headOf(zone)));
      int sections =
          (feeder.loadBusesOf(zone).length + LOAD_BUSES_PER_SECTION - 1) / LOAD_BUSES_PER_SECTION;
      for (int cut : Zoning.cuts(feeder, feeder.busesOf(zone), sections)) {
        plan.add(section(feeder, cut));
      }
    }
    return plan;
  }

  /** The three meters at the boundary into a head, given by index. */
  public static List<SensorSpec> atBoundary(Feeder feeder, int head) {
    String name = "b" + feeder.id(head);
    return List.of(
        flow(feeder, name + "-up", head, feeder.upstreamZone(head), BOUNDARY_SHARE),
        flow(feeder, name + "-down", head, feeder.zone(head), BOUNDARY_SHARE),
        flow(feeder, name + "-sealed", head, SEALED, BOUNDARY_SHARE));
  }

  /** A sensor on the branch into a bus that is no head, given by index. */
  public static SensorSpec section(Feeder feeder, int bus) {
    return flow(feeder, "s" + feeder.id(bus), bus, feeder.zone(bus), SECTION_SHARE);
  }

  /** The plan, with one meter on each load bus ({@code m34}). */
  public static List<SensorSpec> planWithMeters(Feeder feeder) {
    List<SensorSpec> plan = plan(feeder);
    IntStream.range(0, feeder.size())
        .filter(feeder::isLoadBus)
        .map(feeder::id)
        .sorted()
        .forEach(bus -> plan.add(meter(feeder, "m" + bus, bus, 1)));
    return plan;
  }

  /**
   * One of {@code metersOnBus} meters that share a bus. The caller adds its prosumer and its limit.
   */
  public static SensorSpec meter(Feeder feeder, String id, int busId, int metersOnBus) {
    int index = feeder.indexOf(busId);
    if (index < 0) {
      throw new InvalidGridException("there is no bus " + busId);
    }
    return sensor(
            id,
            busId,
            feeder.zone(index),
            METER_SHARE * feeder.bus(index).getRatingKva() / metersOnBus)
        .setKind(SensorSpec.Kind.METER)
        .build();
  }

  private static SensorSpec flow(Feeder feeder, String id, int index, int holder, double share) {
    return sensor(id, feeder.id(index), holder, share * feeder.ratingBelowKva(index))
        .setKind(SensorSpec.Kind.FLOW)
        .build();
  }

  private static SensorSpec.Builder sensor(String id, int busId, int holder, double sigmaKw) {
    return SensorSpec.newBuilder()
        .setId(id)
        .setBus(busId)
        .setHolder(holder)
        .setSigmaKw(Math.max(LEAST_PLANNED_SIGMA_KW, sigmaKw))
        .setSigmaVPu(SIGMA_V_PU);
  }

  /** Why this sensor cannot stand on this feeder, if it cannot. */
  public static Optional<String> flawOf(Feeder feeder, SensorSpec sensor) {
    int index = feeder.indexOf(sensor.getBus());
    if (index < 0) {
      return Optional.of("bus " + sensor.getBus() + " is not on the feeder");
    }
    for (double sigma : new double[] {sensor.getSigmaKw(), sensor.getSigmaVPu()}) {
      if (!(sigma >= LEAST_SIGMA && sigma <= LARGEST_SIGMA)) {
        return Optional.of("a sigma must be positive, from 1e-9 to 1e9");
      }
    }
    boolean meter = sensor.getKind() == SensorSpec.Kind.METER;
    if (!meter && sensor.getKind() != SensorSpec.Kind.FLOW) {
      return Optional.of("its kind must be meter or flow");
    }
    if (meter && !feeder.isLoadBus(index)) {
      return Optional.of("bus " + sensor.getBus() + " has a rating of 0, so it can have no meter");
    }
    int holder = sensor.getHolder();
    if (meter || !feeder.isHead(index)) {
      return holder == feeder.zone(index)
          ? Optional.empty()
          : Optional.of(
              "its holder must be zone "
                  + feeder.zone(index)
                  + ", where bus "
                  + sensor.getBus()
                  + " lies");
    }
    if (holder == SEALED || holder == feeder.zone(index) || holder == feeder.upstreamZone(index)) {
      return Optional.empty();
    }
    return Optional.of(
        "the holder at boundary "
            + sensor.getBus()
            + " must be "
            + holderName(feeder.upstreamZone(index))
            + ", "
            + feeder.zone(index)
            + " or sealed");
  }

  /** Whether a sensor without a flaw is a boundary meter. */
  public static boolean isAtBoundary(Feeder feeder, SensorSpec sensor) {
    return sensor.getKind() == SensorSpec.Kind.FLOW
        && feeder.isHead(feeder.indexOf(sensor.getBus()));
  }

  /** A holder as files write it. */
  public static String holderName(int holder) {
    return holder == UTILITY ? "utility" : holder == SEALED ? "sealed" : Integer.toString(holder);
  }
}
