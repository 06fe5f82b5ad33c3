package eve.network.consortium;

import eve.crypto.Attributes;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.grid.FieldColumns;
import eve.formats.grid.ReadingsFile;
import eve.formats.grid.ZonesFile;
import eve.formats.table.CsvTable;
import eve.genesis.Charter;
import eve.grid.Feeder;
import eve.grid.InvalidGridException;
import eve.grid.Sensors;
import eve.grid.Zoning;
import eve.wire.SensorSpec;
import eve.wire.Tolerances;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A feeder with its zones and fixed sensors, from the files that people give.
 *
 * @param meters the customers' meters that the sensors file lists. On a network they come by
 *     enrolment.
 * @param tolerances those that the files state for single sensors and zones
 */
public record Layout(
    Feeder grid, List<SensorSpec> sensors, List<SensorSpec> meters, Tolerances tolerances) {
  private static final double SAME_RATIO = 1e-6;
  private static final List<String> COLUMNS =
      List.of("sensor", "holder", "kind", "bus", "sigma_kw", "sigma_v_pu");

  /**
   * Without a zones file the feeder is cut evenly; without a sensors file it gets the default plan.
   *
   * @param feeder the file that {@code plain} was read from
   */
  public static Layout read(
      Path feeder,
      Feeder plain,
      Optional<Path> zones,
      Optional<Path> sensors,
      int leastZones,
      int mostZones) {
    try {
      Feeder zoned =
          zones
              .map(file -> ZonesFile.read(TextFile.read(file), plain))
              .orElseGet(() -> Zoning.assign(plain, leastZones));
      if (zoned.zoneCount() < leastZones || zoned.zoneCount() > mostZones) {
        throw new BadInputException(
            zones.orElse(feeder)
                + ": it has "
                + zoned.zoneCount()
                + " zones, but there are "
                + (zoned.zoneCount() < leastZones ? leastZones : mostZones)
                + " aggregators beside the utility. Each needs exactly one zone.");
      }
      Tolerances.Builder stated = Tolerances.newBuilder();
      zones.ifPresent(file -> stated.addAllZones(FieldColumns.lossErrors(TextFile.read(file))));
      List<SensorSpec> all =
          sensors
              .map(file -> readSensors(TextFile.read(file), zoned, stated))
              .orElseGet(() -> Sensors.plan(zoned));
      return new Layout(
          zoned,
          ofKind(all, SensorSpec.Kind.FLOW),
          ofKind(all, SensorSpec.Kind.METER),
          stated.build());
    } catch (InvalidGridException e) {
      throw new BadInputException(feeder + ": " + e.getMessage(), e);
    }
  }

  /** Refuses the feeder in this file if an edition made of it would have other taps. */
  public void requireTapsOf(Charter edition, Path file) {
    for (int bus = 0; bus < grid.size(); bus++) {
      if (Math.abs(edition.feeder().ratio(bus) - grid.ratio(bus)) > SAME_RATIO) {
        throw new BadInputException(
            String.format(
                Locale.ROOT,
                "%s: the branch into bus %d has a ratio of %.6f, but the network was founded with %.6f there. No vote changes a transformer's tap.",
                file,
                grid.id(bus),
                grid.ratio(bus),
                edition.feeder().ratio(bus)));
      }
    }
  }

  private static List<SensorSpec> ofKind(List<SensorSpec> sensors, SensorSpec.Kind kind) {
    return sensors.stream().filter(sensor -> sensor.getKind() == kind).toList();
  }

  /** Reads a sensors file, and adds the tolerances that it states. */
  public static List<SensorSpec> readSensors(
      TextFile file, Feeder feeder, Tolerances.Builder stated) {
    List<SensorSpec> meters = new ArrayList<>();
    Map<String, SensorSpec> sensors = new LinkedHashMap<>();
    for (CsvTable.Row row :
        new CsvTable(file, COLUMNS, COLUMNS.subList(3, 6))
            .withOptional(FieldColumns.OF_SENSORS)
            .rows()) {
      SensorSpec sensor = ReadingsFile.sensorOf(row);
      Sensors.flawOf(feeder, sensor)
          .ifPresent(
              flaw -> {
                throw row.refuse("sensor", flaw);
              });
      if (!Attributes.isName(sensor.getId())) {
        throw row.refuse("sensor", "an id has 1 to 64 bytes and no control characters");
      }
      Optional.of(FieldColumns.ofSensor(row))
          .filter(FieldColumns::isStated)
          .ifPresent(stated::addSensors);
      if (sensor.getKind() == SensorSpec.Kind.METER) {
        meters.add(sensor);
      } else if (sensors.put(sensor.getId(), sensor) != null) {
        throw row.refuse("sensor", TextFile.quote(sensor.getId()) + " is listed twice");
      }
    }
    return Stream.concat(sensors.values().stream(), meters.stream())
        .sorted(Comparator.comparing(SensorSpec::getId))
        .toList();
  }
}
