package eve.formats.grid;

import static eve.formats.Labels.label;

import eve.formats.TextFile;
import eve.formats.table.CsvTable;
import eve.formats.table.WindowTimes;
import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.numeric.Doubles;
import eve.verification.Samples;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import eve.wire.Tolerances;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.StringJoiner;
import java.util.TreeMap;

/**
 * One window's readings: a row for each sensor and interval, in any order.
 *
 * @param register every sensor that has a row, dead or not
 * @param readings by sensor id, with NaN for an empty cell or an absent row
 * @param tolerances of the sensors that state any
 */
public record ReadingsFile(
    List<SensorSpec> register,
    SortedMap<String, Readings> readings,
    int intervals,
    double intervalMinutes,
    List<Tolerances.OfSensor> tolerances) {
  private static final List<String> COLUMNS =
      List.of(
          "time",
          "sensor",
          "holder",
          "kind",
          "bus",
          "p_kw",
          "q_kvar",
          "v_pu",
          "sigma_kw",
          "sigma_v_pu");
  private static final List<String> VALUES = List.of("p_kw", "q_kvar", "v_pu");

  /** A sensor while its rows are collected. */
  private record Collected(
      SensorSpec sensor,
      Tolerances.OfSensor tolerance,
      long firstLine,
      long[] lines,
      double[][] values) {
    static Collected from(CsvTable.Row first, int intervals) {
      return new Collected(
          sensorOf(first),
          FieldColumns.ofSensor(first),
          first.line(),
          new long[intervals],
          VALUES.stream()
              .map(column -> Doubles.filled(intervals, Double.NaN))
              .toArray(double[][]::new));
    }

    void requireSameSensor(TextFile file, CsvTable.Row row) {
      boolean same = sensor.equals(sensorOf(row));
      if (!same || !tolerance.equals(FieldColumns.ofSensor(row))) {
        throw file.refuse(
            row.line(),
            "sensor "
                + TextFile.quote(sensor.getId())
                + " has another "
                + (same ? "clock_s or step_kwh" : "holder, kind, bus or sigma")
                + " on line "
                + firstLine);
      }
    }
  }

  /** Reads the sensors of a feeder with zones. */
  public static ReadingsFile read(TextFile file, Feeder feeder) {
    List<CsvTable.Row> rows =
        new CsvTable(file, COLUMNS, COLUMNS.subList(COLUMNS.indexOf("bus"), COLUMNS.size()))
            .withOptional(FieldColumns.OF_SENSORS)
            .rows();
    WindowTimes times = WindowTimes.of(rows, "time");
    Map<String, Collected> sensors = new TreeMap<>();
    Map<List<Integer>, String> boundaryMeters = new HashMap<>();
    for (CsvTable.Row row : rows) {
      SensorSpec sensor = sensorOf(row);
      Collected known =
          sensors.computeIfAbsent(
              sensor.getId(),
              id -> {
                Sensors.flawOf(feeder, sensor)
                    .ifPresent(
                        flaw -> {
                          throw file.refuse(
                              row.line(), "sensor " + TextFile.quote(id) + ": " + flaw);
                        });
                String twin =
                    Sensors.isAtBoundary(feeder, sensor)
                        ? boundaryMeters.put(List.of(sensor.getBus(), sensor.getHolder()), id)
                        : null;
                if (twin != null) {
                  throw row.refuse(
                      "holder",
                      "this holder already has the meter "
                          + TextFile.quote(twin)
                          + " at boundary "
                          + sensor.getBus());
                }
                return Collected.from(row, times.intervals());
              });
      known.requireSameSensor(file, row);
      int interval = Objects.requireNonNull(times.indexes().get(row.text("time")));
      if (known.lines()[interval] > 0) {
        throw file.refuse(
            row.line(),
            "sensor "
                + TextFile.quote(sensor.getId())
                + " is repeated: it already has this time on line "
                + known.lines()[interval]);
      }
      known.lines()[interval] = row.line();
      for (int quantity = 0; quantity < VALUES.size(); quantity++) {
        known.values()[quantity][interval] = valueOf(row, VALUES.get(quantity));
      }
    }
    SortedMap<String, Readings> readings = new TreeMap<>();
    sensors.forEach(
        (id, known) ->
            readings.put(
                id,
                Readings.newBuilder()
                    .addAllPKw(Doubles.list(known.values()[Samples.P]))
                    .addAllQKvar(Doubles.list(known.values()[Samples.Q]))
                    .addAllVPu(Doubles.list(known.values()[Samples.V]))
                    .build()));
    return new ReadingsFile(
        sensors.values().stream().map(Collected::sensor).toList(),
        readings,
        times.intervals(),
        times.intervalMinutes(),
        sensors.values().stream()
            .map(Collected::tolerance)
            .filter(FieldColumns::isStated)
            .toList());
  }

  private static double valueOf(CsvTable.Row row, String column) {
    double value = row.text(column).isEmpty() ? Double.NaN : row.number(column);
    if (Math.abs(value) > Samples.LARGEST) {
      throw row.refuse(column, "it is beyond the limit of 1e9. Leave a missing value empty.");
    }
    return value;
  }

  /** The register entry that a row states. */
  public static SensorSpec sensorOf(CsvTable.Row row) {
    if (row.text("sensor").isEmpty()) {
      throw row.refuse("sensor", "it is empty");
    }
    SensorSpec.Kind kind =
        switch (row.text("kind").toLowerCase(Locale.ROOT)) {
          case "meter" -> SensorSpec.Kind.METER;
          case "flow" -> SensorSpec.Kind.FLOW;
          default ->
              throw row.refuse(
                  "kind", TextFile.quote(row.text("kind")) + " is neither meter nor flow");
        };
    String holder = row.text("holder").toLowerCase(Locale.ROOT);
    if (!holder.matches("utility|sealed|\\d.*")) {
      throw row.refuse(
          "holder",
          TextFile.quote(row.text("holder")) + " is not a zone number, utility or sealed");
    }
    return SensorSpec.newBuilder()
        .setId(row.text("sensor"))
        .setKind(kind)
        .setBus(row.counting("bus"))
        .setHolder(
            holder.equals("utility")
                ? Sensors.UTILITY
                : holder.equals("sealed") ? Sensors.SEALED : row.counting("holder"))
        .setSigmaKw(row.number("sigma_kw"))
        .setSigmaVPu(row.number("sigma_v_pu"))
        .build();
  }

  /** The text of the file, for sensors with plain names and a window that starts at this time. */
  public String format(Instant start) {
    StringBuilder text = new StringBuilder(String.join(",", COLUMNS)).append('\n');
    for (int t = 0; t < intervals; t++) {
      for (SensorSpec sensor : register) {
        Samples samples = new Samples(sensor, readings.get(sensor.getId()), intervals);
        StringJoiner row =
            new StringJoiner(",", "", "\n")
                .add(start.plusSeconds(Math.round(60 * intervalMinutes * t)).toString())
                .add(sensor.getId())
                .add(Sensors.holderName(sensor.getHolder()))
                .add(kindOf(sensor))
                .add(Integer.toString(sensor.getBus()));
        for (int quantity = 0; quantity < VALUES.size(); quantity++) {
          row.add(samples.has(t, quantity) ? ZonesFile.decimal(samples.at(t, quantity)) : "");
        }
        text.append(
            row.add(ZonesFile.decimal(sensor.getSigmaKw()))
                .add(ZonesFile.decimal(sensor.getSigmaVPu())));
      }
    }
    return text.toString();
  }

  static String kindOf(SensorSpec sensor) {
    return label(sensor.getKind());
  }
}
