package eve.cli.consortium;

import static eve.formats.Labels.hex;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Output;
import eve.genesis.Charter;
import eve.ledger.Network;
import eve.network.NetworkFolder;
import eve.network.Partners;
import eve.network.consortium.Founding;
import eve.network.consortium.GenesisCopy;
import eve.network.consortium.MotionText;
import eve.network.consortium.PublicFiles;
import eve.sdk.internal.GenesisFile;
import eve.wire.Organisation;
import eve.wire.Rules;
import eve.wire.Taps;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve genesis}. */
@Command(
    name = "genesis",
    description = "Assemble a network's genesis from its members' public files, or show one.",
    footer =
        "%nExample:%n  eve genesis make config/network.json agg0.public.json agg1.public.json ...")
public final class GenesisCommand {
  @Command(
      description = "Assemble genesis.json. The same files give the same hash anywhere.",
      footer = "%nExample:%n  eve genesis make config/network.json handed/*.public.json")
  void make(
      @Parameters(
              index = "0",
              paramLabel = "SETTINGS",
              description =
                  "The agreed settings, as in config/network.json; or a community.json, for a community without a feeder.")
          Path settings,
      @Parameters(
              index = "1..*",
              arity = "1..*",
              paramLabel = "PUBLIC_FILE",
              description = "One from each member.")
          List<Path> members,
      @Option(
              names = "--out",
              paramLabel = "DIR",
              defaultValue = ".",
              description = "Where to write genesis.json (default: here).")
          Path out,
      @Option(
              names = "--start",
              paramLabel = "DATE",
              description =
                  "A community's first day (default: that on which the last member made its keys).")
          Optional<String> start,
      @Option(
              names = "--two-replicas-each",
              description =
                  "Let a member run two of four replicas, so that two partners are enough. Either can then halt the chain or sign two histories.")
          boolean twoEach,
      @Mixin Output output)
      throws IOException {
    Network network =
        Founding.assemble(settings, members, start, twoEach, note -> output.progress("%s", note));
    GenesisCopy.put(network, out);
    output.line("Wrote %s.", out.resolve(GenesisFile.NAME));
    describe(network, output);
  }

  @Command(
      description = "Show a genesis: its hash, members, replicas and rules.",
      footer = "%nExample:%n  eve genesis show genesis.json")
  void show(
      @Parameters(paramLabel = "GENESIS", description = "The file, or a folder that holds it.")
          Path file,
      @Mixin Output output) {
    describe(NetworkFolder.network(file), output);
  }

  private static void describe(Network network, Output output) {
    Charter charter = new Charter(network);
    Rules rules = network.genesis().getRules();
    String id = hex(network.id());
    Instant first = Instant.ofEpochMilli(charter.calendar().begin(1));
    ObjectNode json =
        Output.object()
            .put("network", id)
            .put("protocol_version", network.foundingProtocol().version())
            .put("first_window", first.toString())
            .put("treasurer", network.genesis().getTreasurer());
    output.line("Hash: %s", id);
    output.line("%s", GenesisCopy.protocolOf(network));
    output.line(
        "Window 1 begins at %s. Each has %d intervals of %d s.",
        first, rules.getIntervals(), rules.getIntervalSeconds());
    output.line(
        "Rates: %s. The treasurer is %s.",
        MotionText.of(rules.getRates()), network.genesis().getTreasurer());
    for (Taps.Tap tap : charter.feeder().taps().getTapsList()) {
      output.line(
          "The transformer above bus %d has a ratio of %.6f.", tap.getBus(), tap.getRatio());
    }
    if (rules.hasHorizonHours()) {
      output.line("Each window's market looks %d h ahead.", rules.getHorizonHours());
    }
    if (rules.hasGridPricing()) {
      output.line("Each bus has its own price, with %s.", MotionText.of(rules.getGridPricing()));
    }
    if (rules.hasTolerances()) {
      output.line("It verifies with %s.", MotionText.of(rules.getTolerances()));
    }
    json.put("grid_prices", rules.hasGridPricing());
    if (rules.hasCommunity()) {
      output.line("It settles by the meters, as %s.", MotionText.of(rules.getCommunity()));
      json.put("community", rules.getCommunity().getName());
    }
    new Partners(network.genesis())
        .trust(network)
        .ifPresent(
            trust -> {
              output.line("Trust: %s", trust);
              json.put("trust", trust);
            });
    describeMembers(charter, json.putArray("members"), output);
    output.json(json);
  }

  private static void describeMembers(Charter charter, ArrayNode members, Output output) {
    Network network = charter.network();
    for (Organisation organisation : network.genesis().getOrganisationsList()) {
      String name = organisation.getName();
      List<String> replicas =
          network.replicas().stream()
              .filter(node -> node.certificate().attributes().aggregator().equals(name))
              .map(node -> node.host() + ":" + node.peerPort())
              .toList();
      ObjectNode member =
          members
              .addObject()
              .put("name", name)
              .put("title", Partners.titleOf(organisation))
              .put("has_zone", charter.zoneOf(name) > 0)
              .put("fingerprint", PublicFiles.fingerprint(organisation))
              .putPOJO("replicas", replicas)
              .putPOJO("load_buses", charter.loadBuses(name));
      ArrayNode sensors = member.putArray("sensors");
      charter
          .sensorsOf(name)
          .forEach(
              sensor -> sensors.addObject().put("id", sensor.getId()).put("bus", sensor.getBus()));
      output.line(
          "%s  fingerprint %s  replicas %s",
          Partners.label(organisation), PublicFiles.fingerprint(organisation), replicas);
      if (charter.zoneOf(name) < 0) {
        output.line("      a partner without a zone");
        continue;
      }
      output.line(
          "      load buses %s, sensors %s",
          charter.loadBuses(name),
          charter.sensorsOf(name).stream()
              .map(sensor -> sensor.getId() + " at bus " + sensor.getBus())
              .toList());
    }
  }
}
