package eve.cli.ops;

import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Attributes;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.network.NetworkFolder;
import eve.sdk.EveClient;
import eve.web.dashboard.Dashboard;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve dashboard}. */
@Command(
    name = "dashboard",
    description =
        "Serve a read-only web page of the running network, on this machine only, until Ctrl-C. It shows what the identity may read.",
    footer = "%nExample:%n  eve dashboard --as village/aggregator --admin village/admin",
    sortOptions = false)
final class DashboardCommand implements Callable<Integer> {
  @Mixin private final IdentityOptions as = new IdentityOptions();

  @Option(
      names = "--admin",
      paramLabel = "ADMIN_DIR",
      description =
          "Also read as this admin of the aggregator's organisation, to list the votes that are due.")
  private @Nullable Path admin;

  @Option(names = "--port", paramLabel = "P", description = "Default: a free one.")
  private int port;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException {
    try (EveClient client = as.connect();
        Dashboard dashboard =
            new Dashboard(
                client, adminOf(client), as.folder().resolve(NetworkFolder.RECEIPTS), port)) {
      output.line("The dashboard is at %s", dashboard.link());
      output.json(Output.object().put("url", dashboard.link()));
      output.progress("Ctrl-C stops it.");
      Dashboard.serveUntilStopped();
    }
    return 0;
  }

  private Optional<Identity> adminOf(EveClient client) {
    if (admin == null) {
      return Optional.empty();
    }
    Identity identity = NetworkFolder.identity(admin);
    Attributes who = identity.certificate().attributes();
    Attributes own = client.identity().certificate().attributes();
    if (own.role() != Role.AGGREGATOR
        || who.role() != Role.ADMIN
        || !who.aggregator().equals(own.aggregator())
        || !client.network().vouchesFor(identity.certificate())) {
      throw new BadInputException(
          "--admin takes an admin of the aggregator that --as names, on the same network. These are "
              + identity
              + " and "
              + client.identity()
              + ".");
    }
    return Optional.of(identity);
  }
}
