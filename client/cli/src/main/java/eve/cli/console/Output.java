package eve.cli.console;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.PrintWriter;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A command's two streams: the result on standard output, and progress on standard error. */
public final class Output {
  @Spec(Spec.Target.MIXEE)
  private @Nullable CommandSpec command;

  @Option(names = "--json", description = "Print the result as one JSON document.")
  private boolean json;

  private volatile @Nullable Bar bar;

  public static ObjectNode object() {
    return JsonNodeFactory.instance.objectNode();
  }

  /** Replaces what a terminal would obey or break a line at, so that users' text stays text. */
  public static String printable(String text) {
    return text.replaceAll("[\\p{Cc}\\p{Zl}\\p{Zp}\\u202a-\\u202e]", "?");
  }

  public boolean isJson() {
    return json;
  }

  /** Prints the result of a command that was given {@code --json}; otherwise, nothing. */
  public void json(JsonNode document) {
    if (json) {
      print(requireNonNull(command).commandLine().getOut(), document.toString());
    }
  }

  /** Prints a line of the readable result; with {@code --json}, nothing. */
  @SuppressWarnings("AnnotateFormatMethod")
  public void line(String format, Object... arguments) {
    if (!json) {
      print(
          requireNonNull(command).commandLine().getOut(),
          printable(String.format(Locale.ROOT, format, arguments)));
    }
  }

  /** Prints a line of progress. */
  @SuppressWarnings("AnnotateFormatMethod")
  public void progress(String format, Object... arguments) {
    print(
        requireNonNull(command).commandLine().getErr(),
        printable(String.format(Locale.ROOT, format, arguments)));
  }

  /** Returns a bar for long work. The launcher tells whether standard error is a terminal. */
  public Bar bar(String task) {
    Bar made =
        new Bar(
            task,
            requireNonNull(command).commandLine().getErr(),
            Boolean.getBoolean("eve.terminal"));
    bar = made;
    return made;
  }

  private void print(PrintWriter stream, String line) {
    Optional.ofNullable(bar).ifPresent(Bar::wipe);
    stream.println(line);
    stream.flush();
  }
}
