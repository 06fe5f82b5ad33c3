package eve.cli.ops;

import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.network.NetworkFolder;
import eve.sdk.EveClient;
import eve.web.dashboard.Dashboard;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve dashboard}. */
@Command(
    name = "dashboard",
    description =
        "Serve a read-only web page of the running network, on this machine only, until Ctrl-C. It shows what the identity may read.",
    footer = "%nExample:%n  eve dashboard --as my-network/aggregators/agg1",
    sortOptions = false)
final class DashboardCommand implements Callable<Integer> {
  @Mixin private final IdentityOptions as = new IdentityOptions();

  @Option(names = "--port", paramLabel = "P", description = "Default: a free one.")
  private int port;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException {
    try (EveClient client = as.connect();
        Dashboard dashboard =
            new Dashboard(client, as.folder().resolve(NetworkFolder.RECEIPTS), port)) {
      output.line("The dashboard is at %s", dashboard.link());
      output.json(Output.object().put("url", dashboard.link()));
      output.progress("Ctrl-C stops it.");
      Dashboard.serveUntilStopped();
    }
    return 0;
  }
}
