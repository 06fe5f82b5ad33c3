package eve.cli.trial;

import static eve.formats.Labels.hex;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Output;
import eve.formats.BadInputException;
import eve.formats.JsonFile;
import eve.formats.Ranges;
import eve.formats.TextFile;
import eve.formats.community.CommunityFile;
import eve.genesis.Calendar;
import eve.genesis.Charter;
import eve.grid.Feeder;
import eve.ledger.Network;
import eve.network.CommunityPlan;
import eve.network.Consortium;
import eve.network.NetworkFolder;
import eve.network.Partners;
import eve.network.Plan;
import eve.sdk.internal.Spelling;
import eve.wire.ClockKind;
import eve.wire.Rules;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code eve init}. */
@Command(
    name = "init",
    description = "Make a whole network on this machine: keys, certificates and genesis.",
    footer =
        "%nExamples:%n  eve init my-network --aggregators 3%n  eve init village --community config/community/community.json",
    sortOptions = false)
final class InitCommand implements Callable<Integer> {
  @Parameters(paramLabel = "DIR", description = "A new or empty folder.")
  private Path dir = Path.of("");

  @Option(
      names = "--community",
      paramLabel = "FILE",
      description =
          "Make the community of this community.json: its partners, four replicas, one zone and no feeder.")
  private @Nullable Path community;

  @Option(
      names = "--start",
      paramLabel = "DATE",
      description =
          "The community's first day (default: today). From an earlier one, the ledger catches up.")
  private @Nullable String firstDay;

  @Spec private @Nullable CommandSpec command;

  @Mixin private final NetworkOptions options = new NetworkOptions();

  @Option(
      names = "--base-port",
      paramLabel = "P",
      description =
          "Replica K listens on P + 2K for its peers and on the next port for clients (default: ${DEFAULT-VALUE}).")
  private int basePort = 7400;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException {
    int replicas = options.replicas();
    Ranges.within("--base-port", basePort, 1, 0x10000 - 2 * replicas);
    List<Integer> ports = IntStream.range(basePort, basePort + 2 * replicas).boxed().toList();
    if (community != null) {
      makeCommunity(community, ports);
      return 0;
    }
    if (firstDay != null) {
      throw new BadInputException("--start goes with --community.");
    }
    NetworkOptions.Layout layout = options.layout(Optional.empty(), false);
    Feeder grid = layout.grid();
    Rules rules = layout.rules();
    // Windows start on round times, and the present one is window 0.
    long lengthMillis = new Calendar(0, rules).lengthMillis();
    Instant start = Instant.ofEpochMilli(System.currentTimeMillis() / lengthMillis * lengthMillis);
    Consortium consortium = new Consortium(new Plan(grid, rules, ClockKind.WALL, start, ports));
    consortium.save(new NetworkFolder(dir));
    warnOfUsed(ports);
    String id = hex(consortium.network().id());
    int aggregators = consortium.network().genesis().getOrganisationsCount() - 1;
    output.line("Made network %s in %s.", id, dir);
    output.line(
        "It has %d replicas, %d aggregators and the utility. Window 1 begins at %s.",
        replicas, aggregators, start.plusMillis(lengthMillis));
    output.line("Start it with: scripts/start.sh %s", dir);
    output.json(
        Output.object()
            .put("network", id)
            .put("dir", dir.toString())
            .put("replicas", replicas)
            .put("aggregators", aggregators));
    return 0;
  }

  private void makeCommunity(Path path, List<Integer> ports) throws IOException {
    for (CommandLine.Model.OptionSpec given :
        requireNonNull(command).commandLine().getParseResult().matchedOptions()) {
      if (!List.of("--community", "--start", "--base-port", "--json", "--debug")
          .contains(given.longestName())) {
        throw new BadInputException(
            given.longestName()
                + " does not go with --community, whose file describes the network.");
      }
    }
    CommunityFile file = CommunityFile.read(path);
    Instant first = CommunityPlan.firstWindow(file, Optional.ofNullable(firstDay), Instant.now());
    Consortium consortium =
        CommunityPlan.consortium(file, ClockKind.WALL, first, file.rules(), ports);
    NetworkFolder folder = new NetworkFolder(dir);
    consortium.saveCommunity(folder, path);
    warnOfUsed(ports);
    Network network = consortium.network();
    Partners partners = new Partners(network.genesis());
    String day = LocalDate.ofInstant(first, file.zone()).toString();
    output.line("Made %s in %s, as network %s.", file.terms().getName(), dir, hex(network.id()));
    output.line(
        "Its partners are %s. It begins on %s at midnight, %s.",
        String.join(", ", partners.labels(new Charter(network).organisations())), day, file.zone());
    ObjectNode json =
        Output.object()
            .put("network", hex(network.id()))
            .put("dir", dir.toString())
            .put("replicas", network.size())
            .put("aggregators", 1)
            .put("first_day", day);
    partners
        .trust(network)
        .ifPresent(
            trust -> {
              output.line("Trust: %s", trust);
              json.put("trust", trust);
            });
    List<String> next = nextCommands(file, path, folder);
    output.line("Next:");
    next.forEach(line -> output.line("  %s", line));
    output.json(json.putPOJO("next", next));
  }

  private List<String> nextCommands(CommunityFile file, Path path, NetworkFolder folder) {
    Function<Path, String> as =
        identity -> " --as " + word(dir.resolve(folder.root().relativize(identity)));
    String zone = Charter.nameOf(1);
    List<String> next =
        new ArrayList<>(
            List.of(
                "eve start " + word(dir),
                "eve enroll" + as.apply(folder.admin(zone)) + " " + word(membersOf(path))));
    if (!file.terms().hasFixedPrice()) {
      next.add(
          "eve bid"
              + as.apply(folder.member(Charter.UTILITY, Consortium.GRID))
              + " --prices PRICES.csv");
    }
    next.add(
        "eve meter import"
            + as.apply(folder.member(Charter.UTILITY, Consortium.METER_OPERATOR))
            + " READINGS.csv");
    next.add("eve invoice" + as.apply(folder.aggregator(zone)) + " --month YYYY-MM --out invoices");
    return next;
  }

  private static Path membersOf(Path community) {
    return JsonFile.read(TextFile.read(community)).json().properties().stream()
        .filter(entry -> Spelling.same(entry.getKey(), "members"))
        .map(entry -> community.resolveSibling(entry.getValue().asText().strip()))
        .findFirst()
        .orElseThrow();
  }

  /** Returns a path as a shell takes it for one word. */
  private static String word(Path path) {
    String text = path.toString();
    return text.matches("[\\p{L}\\p{N}_./+:@-]+") ? text : "'" + text.replace("'", "'\\''") + "'";
  }

  private void warnOfUsed(List<Integer> ports) {
    ports.stream()
        .filter(port -> !Plan.isFree(port))
        .findFirst()
        .ifPresent(
            port ->
                output.progress(
                    "Port %d is in use now. The network will not start until it is free; --base-port picks others.",
                    port));
  }
}
