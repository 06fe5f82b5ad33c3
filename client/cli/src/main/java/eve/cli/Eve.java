package eve.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import eve.cli.console.FileNames;
import eve.cli.console.Output;
import eve.cli.console.ShellTerminal;
import eve.crypto.Keyring;
import eve.formats.BadInputException;
import eve.sdk.UnavailableException;
import java.io.OutputStreamWriter;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;

/** The {@code eve} command. */
@Command(
    name = "eve",
    description = "A local electricity market that no single party can rig.",
    footer = "%nExample:%n  eve demo")
public final class Eve {

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(names = "--version", versionHelp = true, description = "Show the release.")
  boolean version;

  @Option(names = "--debug", scope = ScopeType.INHERIT, description = "Show stack traces.")
  boolean debug;

  private Eve() {}

  public static void main(String[] arguments) {
    PrintWriter err = writer(System.err);
    Keyring.install(new Keyring(System.getenv(), new ShellTerminal(err)));
    System.exit(run(writer(System.out), err, arguments));
  }

  /** Runs a command and returns its exit status. */
  public static int run(PrintWriter out, PrintWriter err, String... arguments) {
    Optional<String> garbled = FileNames.garbled(arguments);
    if (garbled.isPresent()) {
      err.println("eve: " + Output.printable(garbled.get()));
      err.flush();
      return ExitCode.USAGE;
    }
    Eve eve = new Eve();
    CommandLine line = new CommandLine(eve);
    line.getCommandSpec()
        .version(
            "eve "
                + Objects.requireNonNullElse(
                    Eve.class.getPackage().getImplementationVersion(), "(unpackaged)"));
    Commands.addTo(line, arguments);
    int status =
        line.setOut(out)
            .setErr(err)
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setParameterExceptionHandler(Eve::misused)
            .setExecutionExceptionHandler(eve::failed)
            .execute(arguments);
    out.flush();
    err.flush();
    return status;
  }

  private static PrintWriter writer(PrintStream stream) {
    return new PrintWriter(new OutputStreamWriter(stream, UTF_8), true);
  }

  private static int misused(CommandLine.ParameterException problem, String[] arguments) {
    CommandLine command = problem.getCommandLine();
    if (arguments.length == 0) {
      command.usage(command.getErr());
      return ExitCode.USAGE;
    }
    command.getErr().println("eve: " + Output.printable(String.valueOf(problem.getMessage())));
    CommandLine.UnmatchedArgumentException.printSuggestions(problem, command.getErr());
    command.getErr().println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
    return ExitCode.USAGE;
  }

  private int failed(Exception thrown, CommandLine command, ParseResult parsed) {
    Throwable problem =
        FileNames.explained(
            thrown instanceof CompletionException && thrown.getCause() != null
                ? thrown.getCause()
                : thrown);
    // A file system exception's message is often the bare path; its class gives the cause.
    boolean speaks =
        problem.getMessage() != null && !(problem instanceof java.nio.file.FileSystemException);
    command
        .getErr()
        .println(
            "eve: "
                + Output.printable(
                    speaks ? String.valueOf(problem.getMessage()) : problem.toString()));
    if (problem instanceof UnavailableException outage) {
      command
          .getErr()
          .println(
              outage.isArchived()
                  ? "A replica's operator has the archive. 'eve bill', 'eve export' and 'eve invoice' read it with --archive DIR."
                  : "'eve status' shows which replicas are down, and 'eve start' starts your own.");
    }
    if (debug) {
      thrown.printStackTrace(command.getErr());
    }
    return problem instanceof BadInputException ? ExitCode.USAGE : ExitCode.SOFTWARE;
  }
}
