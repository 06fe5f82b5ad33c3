package eve.aggregator.offline;

import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.verification.Metering;
import eve.verification.TheftFloor;
import eve.wire.SensorSpec;
import eve.wire.Tolerances;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The one added meter that would help most where theft is hardest to see.
 *
 * @param zone where it helps most
 * @param beforeKw the smallest theft seen at the bus that gains most; infinite if none is
 * @param buses how many load buses gain a tenth or more
 */
public record MeterAdvice(
    SensorSpec meter, int zone, int bus, double beforeKw, double afterKw, int buses) {
  /** Each candidate takes a fit of its zones, whose work grows with the cube of their buses. */
  private static final double MOST_WORK = 2e8;

  private static final int MOST_TRIED = 200;
  private static final int LEAST_TRIED = 4;
  private static final double GAIN = 0.9;

  /** Empty if no meter lowers the smallest theft by a tenth at any bus of the weakest zones. */
  public static Optional<MeterAdvice> of(
      Metering metering, List<SensorSpec> register, Tolerances tolerances) {
    Feeder feeder = metering.feeder();
    TheftFloor now = new TheftFloor(metering, tolerances);
    List<double[]> floors =
        metering.zones().stream().map(zone -> now.byLoadKw(zone.number())).toList();
    int weakest =
        IntStream.rangeClosed(1, feeder.zoneCount())
            .boxed()
            .max(
                Comparator.comparingDouble(
                    zone -> Arrays.stream(floors.get(zone - 1)).max().orElse(0)))
            .orElseThrow();
    List<Integer> zones = now.groupOf(weakest);
    double work =
        100.0 * feeder.size()
            + zones.stream().mapToDouble(zone -> Math.pow(floors.get(zone - 1).length, 3)).sum();
    Optional<MeterAdvice> best = Optional.empty();
    double bestGain = 0;
    for (SensorSpec meter :
        candidates(
            metering, zones, (int) Math.max(LEAST_TRIED, Math.min(MOST_TRIED, MOST_WORK / work)))) {
      List<SensorSpec> added = Stream.concat(register.stream(), Stream.of(meter)).toList();
      TheftFloor then =
          new TheftFloor(
              new Metering(feeder, added, metering.intervals(), 60 * metering.hours()), tolerances);
      // A bus at which nothing shows counts as one at which only the whole feeder's load does.
      double blindKw = feeder.ratingBelowKva(0);
      double gain = 0;
      List<MeterAdvice> helped = new ArrayList<>();
      for (int zone : zones) {
        double[] afterKw = then.byLoadKw(zone);
        for (int load = 0; load < afterKw.length; load++) {
          double beforeKw = floors.get(zone - 1)[load];
          gain += Math.log(Math.min(blindKw, beforeKw) / Math.min(blindKw, afterKw[load]));
          if (afterKw[load] < GAIN * beforeKw) {
            helped.add(
                new MeterAdvice(
                    meter,
                    zone,
                    metering.zone(zone).loadBus(load).getId(),
                    beforeKw,
                    afterKw[load],
                    0));
          }
        }
      }
      if (gain > bestGain && !helped.isEmpty()) {
        bestGain = gain;
        best =
            helped.stream()
                .min(
                    Comparator.comparingDouble(
                        one -> one.afterKw / Math.min(blindKw, one.beforeKw)))
                .map(
                    one ->
                        new MeterAdvice(
                            meter, one.zone, one.bus, one.beforeKw, one.afterKw, helped.size()));
      }
    }
    return best;
  }

  /** One for each boundary that lacks any, and then meters and section sensors from all over. */
  private static List<SensorSpec> candidates(Metering metering, List<Integer> zones, int most) {
    Feeder feeder = metering.feeder();
    List<SensorSpec> boundaries = new ArrayList<>();
    List<SensorSpec> inside = new ArrayList<>();
    for (int head :
        zones.stream()
            .flatMap(zone -> Arrays.stream(feeder.boundariesOf(zone)).boxed())
            .distinct()
            .toList()) {
      Sensors.atBoundary(feeder, head).stream()
          .filter(
              meter ->
                  metering.metersAt(head).stream()
                      .noneMatch(there -> there.getHolder() == meter.getHolder()))
          .min(Comparator.comparingInt(SensorSpec::getHolder))
          .ifPresent(boundaries::add);
    }
    for (int zone : zones) {
      List<SensorSpec> present = metering.zone(zone).interiorSensors();
      for (int bus : feeder.busesOf(zone)) {
        Stream.concat(
                Stream.of(bus)
                    .filter(feeder::isLoadBus)
                    .map(load -> Sensors.meter(feeder, "m" + feeder.id(load), feeder.id(load), 1)),
                Stream.of(bus)
                    .filter(inner -> !feeder.isHead(inner) && feeder.ratingBelowKva(inner) > 0)
                    .map(inner -> Sensors.section(feeder, inner)))
            .filter(
                sensor ->
                    present.stream()
                        .noneMatch(
                            there ->
                                there.getBus() == sensor.getBus()
                                    && there.getKind() == sensor.getKind()))
            .forEach(inside::add);
      }
    }
    int stride = 1 + inside.size() / most;
    return Stream.concat(
            boundaries.stream().limit(most),
            IntStream.range(0, inside.size()).filter(k -> k % stride == 0).mapToObj(inside::get))
        .toList();
  }
}
