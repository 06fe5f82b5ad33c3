package eve.cli.console;

import static java.util.Objects.requireNonNull;

import eve.formats.BadInputException;
import eve.formats.grid.FeederFile;
import eve.grid.Feeder;
import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Which of a file's feeders is meant, for every command that reads one. */
public final class SourceOption {
  /** The help for such a file. */
  public static final String FILE = "A radial feeder: a MATPOWER case, or pandapower's JSON.";

  @Spec(Spec.Target.MIXEE)
  private @Nullable CommandSpec command;

  @Option(
      names = "--source",
      paramLabel = "BUS",
      description = "If the feeder's file has several sources, the one to take.")
  private @Nullable Integer bus;

  /** Reads a feeder, and says on standard error what it leaves out. */
  public Feeder read(Path file) {
    return FeederFile.read(
        file,
        bus == null ? OptionalInt.empty() : OptionalInt.of(bus),
        note -> requireNonNull(command).commandLine().getErr().println(Output.printable(note)));
  }

  /** The same, where {@code --grid} may be left out. */
  public Feeder readOr(@Nullable Path file, Supplier<Feeder> usual) {
    return readIfGiven(file).orElseGet(usual);
  }

  public Optional<Feeder> readIfGiven(@Nullable Path file) {
    if (file == null && bus != null) {
      throw new BadInputException("--source goes with --grid.");
    }
    return Optional.ofNullable(file).map(this::read);
  }
}
