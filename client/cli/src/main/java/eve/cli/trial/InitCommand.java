package eve.cli.trial;

import static eve.formats.Labels.hex;

import eve.cli.console.Output;
import eve.formats.Ranges;
import eve.genesis.Calendar;
import eve.network.Consortium;
import eve.network.NetworkFolder;
import eve.network.Plan;
import eve.wire.ClockKind;
import eve.wire.GridSpec;
import eve.wire.Rules;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve init}. */
@Command(
    name = "init",
    description = "Make a whole network on this machine: keys, certificates and genesis.",
    footer = "%nExample:%n  eve init my-network --aggregators 3",
    sortOptions = false)
final class InitCommand implements Callable<Integer> {
  @Parameters(paramLabel = "DIR", description = "A new or empty folder.")
  private Path dir = Path.of("");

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
    GridSpec grid = options.grid();
    Rules rules = options.rules();
    // Windows start on round times, and the present one is window 0.
    long lengthMillis = new Calendar(0, rules).lengthMillis();
    Instant start = Instant.ofEpochMilli(System.currentTimeMillis() / lengthMillis * lengthMillis);
    Consortium consortium = new Consortium(new Plan(grid, rules, ClockKind.WALL, start, ports));
    consortium.save(new NetworkFolder(dir));
    ports.stream()
        .filter(port -> !Plan.isFree(port))
        .findFirst()
        .ifPresent(
            port ->
                output.progress(
                    "Port %d is in use now. The network will not start until it is free; --base-port picks others.",
                    port));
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
}
