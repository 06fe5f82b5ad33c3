package eve.cli.trial;

import static java.util.Objects.requireNonNull;

import eve.bids.Horizon;
import eve.formats.BadInputException;
import eve.formats.JsonFile;
import eve.formats.Ranges;
import eve.genesis.CommunityRules;
import eve.grid.Feeder;
import eve.network.CommunityPlan;
import eve.simulator.demo.Cheats;
import eve.simulator.demo.Scenario;
import eve.simulator.population.Population;
import eve.simulator.scenario.ScenarioFile;
import eve.wire.Rules;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** What {@code demo} and {@code simulate} play, and the folder for its tables. */
final class ScenarioOptions {
  @Spec(Spec.Target.MIXEE)
  private @Nullable CommandSpec command;

  @Option(
      names = "--prosumers",
      paramLabel = "N",
      description = "Default: by the feeder's load, 3,900 for 12 MW.")
  private @Nullable Integer prosumers;

  @Option(
      names = "--windows",
      paramLabel = "N",
      description = "Default: ${DEFAULT-VALUE}, or all of a table of homes.")
  private int windows = 3;

  @Option(
      names = "--horizon-hours",
      paramLabel = "H",
      description =
          "How far a window looks ahead, up to 24 (default: 6 in a community, or else not at all).")
  private @Nullable Integer horizonHours;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "The same seed gives the same prices and bills (default: ${DEFAULT-VALUE}).")
  private long seed = 1;

  @Option(
      names = "--cheat",
      paramLabel = "CHEAT",
      description = "Any number of: " + Cheats.FORMS + ". With @5 or @5-8, only in those windows.")
  private List<String> cheats = new ArrayList<>();

  @Option(
      names = "--field",
      description =
          "Give the feeder and its meters the faults of real ones; see docs/verification-method.md. The cheat late implies it.")
  private boolean field;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description =
          "A new folder for the CSV files (default for a scenario: results, here or in a demo's --dir).")
  private @Nullable Path out;

  /** The options that a scenario or its command line has set. */
  private final Set<String> given = new HashSet<>();

  List<String> cheats() {
    return cheats;
  }

  /** Returns how many windows to play, once the scenario has been read. */
  int windows() {
    return windows;
  }

  /** Returns the run that the options make, with what a file says of those that are unset. */
  Scenario scenario(@Nullable Path path, NetworkOptions network) {
    Optional<ScenarioFile> file = Optional.ofNullable(path).map(this::apply);
    boolean oneBus = file.filter(ScenarioFile::hasHomes).isPresent() && !given.contains("--grid");
    Optional<JsonFile> limits = file.flatMap(ScenarioFile::limits);
    limits.ifPresent(stated -> given.add("--limits"));
    NetworkOptions.Layout layout =
        oneBus
            ? new NetworkOptions.Layout(oneBus(), network.rules())
            : network.layout(limits, true);
    Feeder grid = layout.grid();
    Rules rules = rules(layout.rules().toBuilder(), oneBus);
    if (!given.contains("--windows")) {
      windows = file.flatMap(own -> own.windowsOfHomes(rules)).orElse(windows);
    }
    OptionalInt count =
        prosumers == null
            ? OptionalInt.empty()
            : OptionalInt.of(Ranges.within("--prosumers", prosumers, 0, Population.MAX_PROSUMERS));
    Ranges.within("--windows", windows, 1, Scenario.MAX_WINDOWS);
    Scenario scenario =
        file.isPresent()
            ? file.get().scenario(grid, count, rules, seed, windows, cheats)
            : Scenario.of(
                grid, count.orElseGet(() -> Population.defaultCount(grid)), rules, seed, cheats);
    return field || scenario.cheats().needTheField() ? scenario.inTheField() : scenario;
  }

  private Rules rules(Rules.Builder rules, boolean oneBus) {
    if (horizonHours != null) {
      rules.setHorizonHours(Ranges.within("--horizon-hours", horizonHours, 0, Horizon.MAX_HOURS));
    }
    return (oneBus ? rules.setVerificationMethod(CommunityRules.BALANCE) : rules).build();
  }

  private Feeder oneBus() {
    for (String name :
        List.of("--source", "--aggregators", "--verification", "--limits", "--grid-prices")) {
      Object value = requireNonNull(command).findOption(name).getValue();
      if (given.contains(name)
          && !Objects.equals(value, name.equals("--aggregators") ? 1 : false)) {
        throw new BadInputException(
            name.substring(2)
                + " needs a feeder. Without one, all homes are on one bus under one aggregator.");
      }
    }
    return CommunityPlan.grid();
  }

  private ScenarioFile apply(Path file) {
    ScenarioFile scenario = new ScenarioFile(file);
    CommandSpec spec = requireNonNull(command);
    Map<String, Object> said = scenario.options();
    given.addAll(said.keySet());
    spec.commandLine()
        .getParseResult()
        .matchedOptions()
        .forEach(typed -> given.add(typed.longestName()));
    said.forEach(
        (name, value) -> {
          OptionSpec option = spec.findOption(name);
          if (option != null && !spec.commandLine().getParseResult().hasMatchedOption(option)) {
            option.setValue(option.type().isEnum() ? constant(option.type(), value) : value);
          }
        });
    return scenario;
  }

  private static Object constant(Class<?> type, Object name) {
    return Arrays.stream(type.getEnumConstants())
        .filter(constant -> constant.toString().equalsIgnoreCase(name.toString()))
        .findAny()
        .orElseThrow();
  }

  /** Where the tables go, if anywhere. An earlier run's are never replaced. */
  Optional<Path> results(boolean hasFile, @Nullable Path dir) throws IOException {
    if (out == null && !hasFile) {
      return Optional.empty();
    }
    Path folder = out != null ? out : dir != null ? dir.resolve("results") : Path.of("results");
    for (int number = 2; out == null && dir == null && Files.exists(folder); number++) {
      folder = Path.of("results-" + number);
    }
    Path existing = folder.toAbsolutePath();
    while (!Files.exists(existing)) {
      existing = requireNonNull(existing.getParent());
    }
    if (!Files.isDirectory(existing) || !Files.isWritable(existing)) {
      throw new BadInputException(
          existing + " is no folder that you can write to. Name another with --out.");
    }
    if (Files.exists(folder)) {
      try (Stream<Path> entries = Files.list(folder)) {
        if (entries.findAny().isPresent()) {
          throw new BadInputException(
              folder
                  + " is not empty, and nothing in it was changed. Name a new or an empty folder with --out.");
        }
      }
    }
    return Optional.of(folder.toAbsolutePath().normalize());
  }
}
