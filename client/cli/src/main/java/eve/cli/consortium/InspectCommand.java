package eve.cli.consortium;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.cli.console.VerdictWords;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.genesis.Charter;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.Inspection;
import eve.wire.Inspections;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve inspect}. */
@Command(
    name = "inspect",
    description =
        "List the zones to which somebody should go out, or record what was found in one. That takes it off the list, until a verdict lists it again.",
    footer =
        "%nExamples:%n  eve inspect --as utility/admin%n  eve inspect --as utility/admin agg2 --found \"Its clock was on summer time\"")
public final class InspectCommand implements Runnable {
  @Parameters(
      paramLabel = "aggK",
      arity = "0..1",
      description = "The zone that was inspected. It cannot be your own.")
  private @Nullable String name;

  @Option(
      names = "--found",
      paramLabel = "TEXT",
      description =
          "What was found there. Every admin and aggregator can read it, so name no person.")
  private @Nullable String found;

  @Mixin private final IdentityOptions as = new IdentityOptions();
  @Mixin private final Output output = new Output();

  @Override
  public void run() {
    if ((name == null) != (found == null)) {
      throw new BadInputException(
          "To end an inspection, name the zone and say what was found: agg2 --found \"nothing\".");
    }
    try (EveClient client = as.connect(Role.ADMIN)) {
      Ballot.require(Ballot.protocol(client).allowsForTheField(), "The list of inspections");
      Admin admin = new Admin(client);
      if (name != null && found != null) {
        admin.endInspection(zone(name), found.strip()).join();
      }
      Inspections all = admin.inspections().join();
      ObjectNode json = Output.object();
      ArrayNode open = json.putArray("open");
      ArrayNode ended = json.putArray("ended");
      all.getEndedList().forEach(one -> describeEnded(one, ended));
      all.getOpenList().forEach(one -> describeOpen(one, client, open));
      if (open.isEmpty()) {
        output.line("No inspection is open. Each verdict says what it could not have seen.");
      }
      as.report(output, json);
    }
  }

  private static int zone(String typed) {
    String plain = typed.strip().toLowerCase(Locale.ROOT);
    int zone = Charter.zoneNamed(plain.startsWith("agg") ? plain : "agg" + plain);
    if (zone < 1) {
      throw new BadInputException(TextFile.quote(typed) + " is no zone. Write one such as agg2.");
    }
    return zone;
  }

  private void describeEnded(Inspection one, ArrayNode json) {
    Instant time = Instant.ofEpochMilli(one.getEndedMillis()).truncatedTo(ChronoUnit.SECONDS);
    output.line(
        "Ended: %s, by %s at %s. Found: %s",
        Charter.nameOf(one.getZone()), one.getEndedBy(), time, one.getFound());
    entry(one, json)
        .put("found", one.getFound())
        .put("ended_by", one.getEndedBy())
        .put("ended", time.toString());
  }

  private void describeOpen(Inspection one, EveClient client, ArrayNode json) {
    output.line(
        "Open: %s, listed in %d of the windows %d to %d (from %s), with unaccounted energy in %d.",
        Charter.nameOf(one.getZone()),
        one.getWindows(),
        one.getFirstWindow(),
        one.getLastWindow(),
        client.startOf(one.getFirstWindow()),
        one.getUnaccounted());
    if (one.getAccused()) {
      output.line("  It is accused. 'eve proposals' shows any fine that waits for your vote.");
    }
    list("Its meters that others contradict", one.getOutvotedSensorsList());
    list("Buses to look at first", one.getSuspectBusesList());
    if (one.getUnaccounted() == 0) {
      output.line(
          "  Its readings do not add up, but no energy need be missing. Check its clocks, and that each customer is on record at the right bus.");
      list(
          "The fault may be shared with",
          one.getListedWithList().stream().map(Charter::nameOf).toList());
    }
    if (one.getClockLateSeconds() != 0) {
      output.line("  Hint: %s.", VerdictWords.clock(one.getClockLateSeconds()));
    }
    one.getReversedSensorsList()
        .forEach(sensor -> output.line("  %s.", VerdictWords.reversed(sensor)));
    entry(one, json);
  }

  private void list(String title, List<?> items) {
    if (!items.isEmpty()) {
      output.line(
          "  %s: %s.",
          title, items.stream().map(String::valueOf).collect(Collectors.joining(", ")));
    }
  }

  private static ObjectNode entry(Inspection one, ArrayNode json) {
    return json.addObject()
        .put("aggregator", Charter.nameOf(one.getZone()))
        .put("first_window", one.getFirstWindow())
        .put("last_window", one.getLastWindow())
        .put("windows", one.getWindows())
        .put("unaccounted_windows", one.getUnaccounted())
        .put("accused", one.getAccused())
        .putPOJO("suspect_buses", List.copyOf(one.getSuspectBusesList()))
        .putPOJO("outvoted_sensors", List.copyOf(one.getOutvotedSensorsList()))
        .put("clock_late_seconds", one.getClockLateSeconds())
        .putPOJO("reversed_sensors", one.getReversedSensorsList().stream().toList());
  }
}
