package eve.network.consortium;

import eve.crypto.Attributes;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.grid.ReadingsFile;
import eve.formats.grid.ZonesFile;
import eve.formats.table.CsvTable;
import eve.genesis.Charter;
import eve.grid.Feeder;
import eve.grid.InvalidGridException;
import eve.grid.Sensors;
import eve.grid.Zoning;
import eve.wire.SensorSpec;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** A feeder with its zones and fixed sensors, from the files that people give. */
public record Layout(Feeder grid, List<SensorSpec> sensors) {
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
      return new Layout(
          zoned,
          sensors
              .map(file -> sensors(TextFile.read(file), zoned))
              .orElseGet(() -> Sensors.plan(zoned)));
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

  /** Rows of kind meter are passed over: prosumers' meters come by enrolment. */
  private static List<SensorSpec> sensors(TextFile file, Feeder feeder) {
    Map<String, SensorSpec> sensors = new LinkedHashMap<>();
    for (CsvTable.Row row : new CsvTable(file, COLUMNS, COLUMNS.subList(3, 6)).rows()) {
      SensorSpec sensor = ReadingsFile.sensorOf(row);
      Sensors.flawOf(feeder, sensor)
          .ifPresent(
              flaw -> {
                throw row.refuse("sensor", flaw);
              });
      if (!Attributes.isName(sensor.getId())) {
        throw row.refuse("sensor", "an id has 1 to 64 bytes and no control characters");
      }
      if (sensor.getKind() == SensorSpec.Kind.FLOW && sensors.put(sensor.getId(), sensor) != null) {
        throw row.refuse("sensor", TextFile.quote(sensor.getId()) + " is listed twice");
      }
    }
    return sensors.values().stream().sorted(Comparator.comparing(SensorSpec::getId)).toList();
  }
}
