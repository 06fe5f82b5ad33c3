package eve.formats.grid;

import eve.formats.TextFile;
import eve.formats.table.CsvTable;
import eve.grid.Feeder;
import eve.grid.InvalidGridException;
import eve.grid.Sensors;
import eve.wire.BusSpec;
import eve.wire.GridSpec;
import eve.wire.SensorSpec;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** A zones file, {@code bus,zone,rating_kva}, and the sensor plan that goes with it. */
public final class ZonesFile {
  private static final List<String> COLUMNS = List.of("bus", "zone", "rating_kva");

  private ZonesFile() {}

  /** The feeder with the file's zones and ratings. */
  public static Feeder read(TextFile file, Feeder feeder) {
    GridSpec.Builder zoned = feeder.spec().toBuilder();
    long[] lines = new long[feeder.size()];
    for (CsvTable.Row row : table(file).rows()) {
      int bus = row.counting("bus");
      int index = feeder.indexOf(bus);
      if (index < 0) {
        throw row.refuse("bus", "bus " + bus + " is not on the feeder");
      }
      if (lines[index] > 0) {
        throw row.refuse("bus", "bus " + bus + " is already on line " + lines[index]);
      }
      lines[index] = row.line();
      double ratingKva = row.number("rating_kva");
      if (ratingKva < 0) {
        throw row.refuse("rating_kva", "it must not be negative");
      }
      zoned.getBusesBuilder(index).setZone(row.counting("zone")).setRatingKva(ratingKva);
    }
    for (int index = 0; index < lines.length; index++) {
      if (lines[index] == 0) {
        throw file.refuse("bus " + feeder.id(index) + " is missing. Every bus needs a row.");
      }
    }
    try {
      return feeder.with(zoned.build());
    } catch (InvalidGridException e) {
      String cause = String.valueOf(e.getMessage());
      throw e.bus().isPresent()
          ? file.refuse(lines[feeder.indexOf(e.bus().getAsInt())], cause)
          : file.refuse(cause);
    }
  }

  static CsvTable table(TextFile file) {
    return new CsvTable(file, COLUMNS, COLUMNS).withOptional(FieldColumns.OF_ZONES);
  }

  /** The text of the zones file of a feeder with zones. */
  public static String format(Feeder feeder) {
    return feeder.spec().getBusesList().stream()
        .sorted(Comparator.comparingInt(BusSpec::getId))
        .map(bus -> bus.getId() + "," + bus.getZone() + "," + decimal(bus.getRatingKva()) + "\n")
        .collect(Collectors.joining("", String.join(",", COLUMNS) + "\n", ""));
  }

  /** The text of a sensor plan, with the columns that a readings file has for each sensor. */
  public static String formatPlan(List<SensorSpec> plan) {
    return plan.stream()
        .map(
            sensor ->
                String.join(
                        ",",
                        sensor.getId(),
                        Sensors.holderName(sensor.getHolder()),
                        ReadingsFile.kindOf(sensor),
                        Integer.toString(sensor.getBus()),
                        decimal(sensor.getSigmaKw()),
                        decimal(sensor.getSigmaVPu()))
                    + "\n")
        .collect(Collectors.joining("", "sensor,holder,kind,bus,sigma_kw,sigma_v_pu\n", ""));
  }

  /** Six decimals, which no reader can take for a thousands group. */
  static String decimal(double value) {
    return String.format(Locale.ROOT, "%.6f", value);
  }
}
