package eve.cli.research;

import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.aggregator.offline.MeterAdvice;
import eve.cli.console.Output;
import eve.cli.console.VerdictWords;
import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.verification.FieldTolerances;
import eve.verification.Metering;
import eve.verification.TheftFloor;
import eve.verification.ZoneModel;
import eve.wire.SensorSpec;
import eve.wire.Tolerances;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What a feeder's zones can see with their sensors, as text and as JSON. */
record ZonesReport(Metering metering, List<SensorSpec> register, Tolerances stated) {
  void print(Output output, Set<Path> written) {
    Feeder feeder = metering.feeder();
    Tolerances usual = FieldTolerances.orUsual(stated, feeder, 3600 * metering.hours());
    TheftFloor exact = new TheftFloor(metering, FieldTolerances.NONE);
    TheftFloor field = new TheftFloor(metering, usual);
    ObjectNode json = Output.object();
    ArrayNode zones = json.putArray("zones");
    output.line(
        "Zone    Head   Buses   Load buses   Rating kVA   Section sensors   Smallest theft kW   In the field");
    for (ZoneModel zone : metering.zones()) {
      int[] buses = feeder.busesOf(zone.number());
      double ratingKva =
          Arrays.stream(buses).mapToDouble(bus -> feeder.bus(bus).getRatingKva()).sum();
      double theftKw = exact.smallestKw(zone.number());
      double fieldKw = field.smallestKw(zone.number());
      output.line(
          "%4d %7d %7d %12d %12.1f %17d %19s %14s",
          zone.number(),
          feeder.id(buses[0]),
          buses.length,
          zone.loadCount(),
          ratingKva,
          zone.sections().size(),
          VerdictWords.kw(theftKw),
          VerdictWords.kw(fieldKw));
      ObjectNode entry =
          zones
              .addObject()
              .put("zone", zone.number())
              .put("head", feeder.id(buses[0]))
              .put("load_buses", zone.loadCount())
              .put("rating_kva", ratingKva)
              .put("section_sensors", zone.sections().size())
              .put("smallest_theft_kw", finite(theftKw))
              .put("smallest_theft_in_field_kw", finite(fieldKw));
      Arrays.stream(buses).map(feeder::id).sorted().forEach(entry.putArray("buses")::add);
    }
    output.line("");
    output.line(
        "A steady theft of that size gets its zone listed in 19 windows of 20; with 'none', no theft does.");
    output.line(
        "The last column allows for real clocks, registers and lines. Unmetered use raises it further.");
    advise(MeterAdvice.of(metering, register, usual), output, json);
    written.stream().map(Path::toString).forEach(json.putArray("files")::add);
    if (!written.isEmpty()) {
      output.line(
          "Wrote %s, with three meters at each boundary.",
          written.stream().map(Path::toString).collect(Collectors.joining(", ")));
    }
    output.json(json);
  }

  private void advise(Optional<MeterAdvice> found, Output output, ObjectNode json) {
    if (found.isEmpty()) {
      json.putNull("best_added_meter");
      output.line("No one added meter would help much where theft is hardest to see.");
      return;
    }
    MeterAdvice advice = found.get();
    SensorSpec meter = advice.meter();
    output.line(
        "The one added meter that would help most is %s, %s %d, held by %s.",
        meter.getId(),
        meter.getKind() == SensorSpec.Kind.METER
            ? "a customer's meter at bus"
            : "a flow meter on the line into bus",
        meter.getBus(),
        meter.getHolder() > 0
            ? "zone " + meter.getHolder()
            : meter.getHolder() == Sensors.SEALED ? "the utility under seal" : "the utility");
    output.line(
        "In the field it lowers the smallest theft at %d of the load buses; at bus %d in zone %d, from %s to %s kW.",
        advice.buses(),
        advice.bus(),
        advice.zone(),
        VerdictWords.kw(advice.beforeKw()),
        VerdictWords.kw(advice.afterKw()));
    json.putObject("best_added_meter")
        .put("sensor", meter.getId())
        .put("holder", Sensors.holderName(meter.getHolder()))
        .put("kind", label(meter.getKind()))
        .put("bus", meter.getBus())
        .put("buses_helped", advice.buses())
        .put("most_helped_bus", advice.bus())
        .put("before_kw", finite(advice.beforeKw()))
        .put("after_kw", advice.afterKw());
  }

  private static @Nullable Double finite(double value) {
    return Double.isFinite(value) ? value : null;
  }
}
