package eve.cli.trial;

import static java.util.Objects.requireNonNull;

import eve.formats.BadInputException;
import eve.simulator.scenario.ScenarioFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A demo's scenario file, and the folder for its tables. */
final class ScenarioOptions {
  @Spec(Spec.Target.MIXEE)
  private @Nullable CommandSpec command;

  @Option(
      names = "--scenario",
      paramLabel = "FILE",
      description = "Play this scenario, and write its results as CSV. Other options override it.")
  private @Nullable Path file;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description =
          "A new folder for the CSV files (default with --scenario: results in --dir, or else here).")
  private @Nullable Path out;

  /** Reads the scenario, and gives its values to the options that the command line left unset. */
  Optional<ScenarioFile> apply() {
    if (file == null) {
      return Optional.empty();
    }
    ScenarioFile scenario = new ScenarioFile(file);
    CommandSpec spec = requireNonNull(command);
    scenario
        .options()
        .forEach(
            (name, value) -> {
              OptionSpec option = spec.findOption(name);
              if (!spec.commandLine().getParseResult().hasMatchedOption(option)) {
                option.setValue(option.type().isEnum() ? constant(option.type(), value) : value);
              }
            });
    return Optional.of(scenario);
  }

  private static Object constant(Class<?> type, Object name) {
    return Arrays.stream(type.getEnumConstants())
        .filter(constant -> constant.toString().equalsIgnoreCase(name.toString()))
        .findAny()
        .orElseThrow();
  }

  /** Where the tables go, if anywhere. An earlier run's are never replaced. */
  Optional<Path> results(@Nullable Path dir) throws IOException {
    if (out == null && file == null) {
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
