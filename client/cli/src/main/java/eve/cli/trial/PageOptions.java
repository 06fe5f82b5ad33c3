package eve.cli.trial;

import eve.cli.console.Output;
import eve.formats.BadInputException;
import eve.simulator.demo.DemoPage;
import eve.web.dashboard.Dashboard;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where a demo's page is served and its report is written. */
final class PageOptions {
  private static final String REPORT = "report.html";

  @Option(
      names = "--serve",
      description = "Show the demo in a web page while it plays, and after it until Ctrl-C.")
  private boolean serve;

  @Option(names = "--port", paramLabel = "P", description = "For --serve. Default: a free one.")
  private int port;

  @Option(
      names = "--report",
      paramLabel = "FILE",
      description = "Default: " + REPORT + " in --dir, or else in a new temporary folder.")
  private @Nullable Path report;

  /** Refuses what would fail only after the demo, and prints the link if there is one. */
  void open(DemoPage page, @Nullable Path dir, Output output) throws IOException {
    if (report != null) {
      Path folder = report.toAbsolutePath().normalize().getParent();
      if (folder == null || Files.isDirectory(report)) {
        throw new BadInputException("--report " + report + ": this is a folder. Name a file.");
      }
      boolean toBeMade = dir != null && folder.equals(dir.toAbsolutePath().normalize());
      if (!toBeMade && !(Files.isDirectory(folder) && Files.isWritable(folder))) {
        throw new BadInputException(
            "--report " + report + ": " + folder + " is no folder that you can write to.");
      }
    }
    if (serve) {
      output.progress("The dashboard is at %s", page.serve(port));
    } else if (port != 0) {
      throw new BadInputException("--port needs --serve.");
    }
  }

  /** Returns the report's place, which outlasts a temporary network's folder. */
  Path report(@Nullable Path dir) throws IOException {
    Path file =
        report != null
            ? report
            : (dir == null ? Files.createTempDirectory("eve-report") : dir).resolve(REPORT);
    return file.toAbsolutePath().normalize();
  }

  /** Under {@code --serve}, keeps the page up. */
  void linger(Output output) {
    if (serve) {
      output.progress("The demo is over. The dashboard shows its record until Ctrl-C.");
      Dashboard.serveUntilStopped();
    }
  }
}
