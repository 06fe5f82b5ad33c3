package eve.cli.console;

import eve.crypto.Terminal;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.PrintWriter;
import java.lang.ProcessBuilder.Redirect;

/**
 * The terminal on standard input and standard error, reached through bash. Java's own console is
 * absent once standard output is a pipe, and from Java 22 to 24 is present without a terminal.
 */
public final class ShellTerminal implements Terminal {
  private static final int PATIENCE_SECONDS = 300;

  /** The question comes from bash, which shows it only once typing is hidden. */
  private static final String READ =
      "IFS= read -rs -t " + PATIENCE_SECONDS + " -p \"$1\" line && printf %s \"$line\"";

  private final PrintWriter err;

  public ShellTerminal(PrintWriter err) {
    this.err = err;
  }

  @Override
  public boolean canAsk() {
    return holds("[ -t 0 ] && [ -t 2 ]");
  }

  @Override
  public boolean showsResults() {
    return holds("[ -t 0 ] && [ -t 1 ] && [ -t 2 ]");
  }

  @Override
  public byte[] ask(String question) throws IOException {
    ProcessBuilder reading = bash(READ).redirectOutput(Redirect.PIPE);
    reading.command().add(Output.printable(question));
    Process process = reading.start();
    byte[] line = process.getInputStream().readAllBytes();
    err.println();
    if (statusOf(process) != 0) {
      throw new IOException(
          "No passphrase was typed: the input ended, or " + PATIENCE_SECONDS + " s passed.");
    }
    return line;
  }

  @Override
  public void tell(String line) {
    err.println(Output.printable(line));
  }

  private static boolean holds(String test) {
    try {
      return statusOf(bash(test).start()) == 0;
    } catch (IOException noBash) {
      return false;
    }
  }

  /** With -p, bash runs no start-up file and takes no options from the environment. */
  private static ProcessBuilder bash(String script) {
    return new ProcessBuilder("bash", "-p", "-c", script, "eve").inheritIO();
  }

  private static int statusOf(Process process) throws IOException {
    try {
      return process.waitFor();
    } catch (InterruptedException e) {
      process.destroy();
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    }
  }
}
