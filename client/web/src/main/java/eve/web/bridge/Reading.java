package eve.web.bridge;

import com.fasterxml.jackson.databind.JsonNode;
import eve.ledger.Limits;
import eve.web.server.Denial;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What a device says that its meter read. Times are Unix milliseconds. */
sealed interface Reading {
  int MAX_IN_A_REQUEST = 1000;
  Duration MAX_SPAN = Duration.ofDays(1);
  Duration CLOCK_SLACK = Duration.ofMinutes(1);
  double MAX_KWH = 1e12;

  /** Counters of whole kWh can tick once in the shortest time. */
  double COUNTER_STEP_KWH = 1;

  List<String> OF_SPAN = List.of("start", "end", "import_kwh", "export_kwh", "power_kw");
  List<String> OF_TOTALS = List.of("time", "import_total_kwh", "export_total_kwh", "new_meter");

  /** Returns the time up to which it reaches. */
  long to();

  /**
   * The energy between two times.
   *
   * @param netKwh import less export
   */
  record Span(Fields source, long from, long to, double netKwh) implements Reading {
    /** The ledger never lets a meter replace a reading, so a wrong unit must not reach it. */
    boolean fits(double limitKw) {
      return Math.abs(netKwh)
          <= limitKw * hours(to - from) + (source.has("power_kw") ? 0 : COUNTER_STEP_KWH);
    }

    /** Returns the field that gave the energy. */
    String field() {
      return source.has("power_kw")
          ? "power_kw"
          : netKwh < 0 || !source.has("import_kwh") ? "export_kwh" : "import_kwh";
    }
  }

  /** The meter's two counters, which only rise. */
  record Totals(Fields source, Counters counters, boolean newMeter) implements Reading {
    @Override
    public long to() {
      return counters.time();
    }
  }

  /** What the counters showed at a time. */
  record Counters(long time, double importKwh, double exportKwh) {}

  /** Reads one reading, or a list of them, which it puts in order. */
  static List<Reading> all(JsonNode body, Instant now) {
    if (!body.isArray()) {
      return List.of(one("", body, now));
    }
    if (body.isEmpty() || body.size() > MAX_IN_A_REQUEST) {
      throw new Denial(
          body.isEmpty() ? Denial.BAD_REQUEST : Denial.TOO_LARGE,
          "body",
          "A list has 1 to " + MAX_IN_A_REQUEST + " readings.");
    }
    return IntStream.range(0, body.size())
        .mapToObj(k -> one("[" + k + "].", body.get(k), now))
        .sorted(Comparator.comparingLong(Reading::to))
        .toList();
  }

  private static Reading one(String path, JsonNode typed, Instant now) {
    Fields fields =
        Fields.of(path, typed, Stream.concat(OF_SPAN.stream(), OF_TOTALS.stream()).toList());
    boolean totals = fields.has("import_total_kwh") || fields.has("export_total_kwh");
    for (String other : totals ? OF_SPAN : OF_TOTALS) {
      if (fields.has(other)) {
        throw fields.refuse(
            other,
            "does not go with the other fields. Give time with import_total_kwh and export_total_kwh, or start and end with the energy or the mean power between them.");
      }
    }
    if (!totals) {
      return span(fields, now);
    }
    return new Totals(
        fields,
        new Counters(
            past(fields, "time", now),
            kwh(fields, "import_total_kwh"),
            kwh(fields, "export_total_kwh")),
        fields.flag("new_meter"));
  }

  private static Span span(Fields fields, Instant now) {
    long from = past(fields, "start", now);
    long to = past(fields, "end", now);
    if (to <= from || to - from > MAX_SPAN.toMillis()) {
      throw fields.refuse("end", "must be after start, by at most a day.");
    }
    boolean energy = fields.has("import_kwh") || fields.has("export_kwh");
    if (energy == fields.has("power_kw")) {
      throw fields.refuse(
          energy ? "power_kw" : "import_kwh",
          energy
              ? "does not go with import_kwh or export_kwh."
              : "is missing. Give import_kwh and export_kwh, or power_kw, which is positive into the grid.");
    }
    return new Span(
        fields,
        from,
        to,
        energy
            ? kwh(fields, "import_kwh") - kwh(fields, "export_kwh")
            : 0
                - fields.number("power_kw", -Limits.MAX_POWER_KW, Limits.MAX_POWER_KW)
                    * hours(to - from));
  }

  static String beyond(double limitKw) {
    return "is more than the connection's " + limitKw + " kW can carry. The units are kW and kWh.";
  }

  static double hours(long millis) {
    return (double) millis / 3_600_000;
  }

  /** A null is what a sensor that has failed gives, so it does not count as nothing. */
  private static double kwh(Fields fields, String key) {
    return fields.json().has(key) ? fields.number(key, 0, MAX_KWH) : 0;
  }

  /** Reads a time that has come, as far as two clocks agree. */
  static long past(Fields fields, String key, Instant now) {
    Instant time = fields.time(key);
    if (time.isAfter(now.plus(CLOCK_SLACK))) {
      throw fields.refuse(key, "lies in the future. The bridge's clock says " + now + ".");
    }
    return time.toEpochMilli();
  }
}
