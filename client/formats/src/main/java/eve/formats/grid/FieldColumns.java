package eve.formats.grid;

import eve.formats.TextFile;
import eve.formats.table.CsvTable;
import eve.grid.Feeder;
import eve.ledger.Limits;
import eve.numeric.Doubles;
import eve.verification.FieldTolerances;
import eve.wire.Allowance;
import eve.wire.Tolerances;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.SortedMap;
import java.util.TreeMap;

/** The optional columns that say what verification should allow for. An empty cell says nothing. */
public final class FieldColumns {
  /** In a readings file or a sensors file. */
  public static final List<String> OF_SENSORS = List.of("clock_s", "step_kwh");

  static final List<String> OF_ZONES =
      List.of("loss_error", "unmetered_kw", "unmetered_sigma_kw", "hidden_ratio");

  private FieldColumns() {}

  /** What a row states of its sensor. */
  public static Tolerances.OfSensor ofSensor(CsvTable.Row row) {
    Tolerances.OfSensor.Builder sensor =
        Tolerances.OfSensor.newBuilder().setSensor(row.text("sensor"));
    cell(row, "clock_s", 0, FieldTolerances.MAX_CLOCK_S).ifPresent(sensor::setClockS);
    cell(row, "step_kwh", 0, FieldTolerances.MAX_STEP_KWH).ifPresent(sensor::setStepKwh);
    return sensor.build();
  }

  public static boolean isStated(Tolerances.OfSensor sensor) {
    return sensor.hasClockS() || sensor.hasStepKwh();
  }

  /** The zones' own errors of the loss, from a zones file. */
  public static List<Tolerances.OfZone> lossErrors(TextFile zones) {
    return column(ZonesFile.table(zones), "loss_error", 0, FieldTolerances.MAX_LOSS_ERROR)
        .entrySet()
        .stream()
        .map(
            zone ->
                Tolerances.OfZone.newBuilder()
                    .setZone(zone.getKey())
                    .setLossError(zone.getValue())
                    .build())
        .toList();
  }

  /** What a zones file says of one window: each zone's unmetered use, and its last day. */
  public static SortedMap<Integer, Allowance> allowances(
      TextFile zones, Feeder feeder, int intervals) {
    CsvTable table = ZonesFile.table(zones);
    Map<Integer, Double> unmeteredKw =
        column(table, "unmetered_kw", -Limits.MAX_POWER_KW, Limits.MAX_POWER_KW);
    Map<Integer, Double> sigmasKw = column(table, "unmetered_sigma_kw", 0, Limits.MAX_POWER_KW);
    Map<Integer, Double> ratios = column(table, "hidden_ratio", -Doubles.LARGEST, Doubles.LARGEST);
    SortedMap<Integer, Allowance> allowances = new TreeMap<>();
    for (int zone = 1; zone <= feeder.zoneCount(); zone++) {
      Allowance.Builder allowance =
          Allowance.newBuilder()
              .addAllUnmeteredKw(
                  Collections.nCopies(intervals, unmeteredKw.getOrDefault(zone, 0.0)))
              .setUnmeteredSigmaKw(sigmasKw.getOrDefault(zone, 0.0));
      if (ratios.containsKey(zone)) {
        allowance.setHiddenRatio(ratios.get(zone));
      }
      allowances.put(zone, allowance.build());
    }
    return allowances;
  }

  /** A zone's value may stand on any of its rows, and must be the same on all that have one. */
  private static SortedMap<Integer, Double> column(
      CsvTable table, String name, double least, double most) {
    SortedMap<Integer, Double> values = new TreeMap<>();
    Map<Integer, Long> lines = new HashMap<>();
    for (CsvTable.Row row : table.rows()) {
      OptionalDouble value = cell(row, name, least, most);
      if (value.isPresent()) {
        int zone = row.counting("zone");
        lines.putIfAbsent(zone, row.line());
        if (values.computeIfAbsent(zone, first -> value.getAsDouble()) != value.getAsDouble()) {
          throw row.refuse(
              name,
              "zone "
                  + zone
                  + " has another value on line "
                  + lines.get(zone)
                  + ". It is one value for the whole zone.");
        }
      }
    }
    return values;
  }

  private static OptionalDouble cell(CsvTable.Row row, String column, double least, double most) {
    if (row.text(column).isEmpty()) {
      return OptionalDouble.empty();
    }
    double value = row.number(column);
    if (value < least || value > most) {
      throw row.refuse(column, "it must be from " + plain(least) + " to " + plain(most));
    }
    return OptionalDouble.of(value);
  }

  private static String plain(double value) {
    return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
  }
}
