package eve.cli.ops;

import static eve.formats.Labels.hex;

import eve.aggregator.AggregatorService;
import eve.aggregator.Outbox;
import eve.cli.console.Output;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.ledger.Network;
import eve.network.Cleanup;
import eve.network.FolderDirectory;
import eve.network.NetworkFolder;
import eve.sdk.Connection;
import eve.sdk.EveClient;
import eve.sdk.UnavailableException;
import eve.web.monitor.AggregatorMetrics;
import eve.web.monitor.Monitor;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code eve aggregator}. */
@Command(
    name = "aggregator",
    description = "Run one aggregator in the foreground, until it is told to stop.",
    footer = "%nExample:%n  eve aggregator my-network/aggregators/agg1")
final class AggregatorCommand implements Callable<Integer> {
  /** {@code eve start} waits for this. */
  static final String SERVING = "is serving network";

  static final String CONNECTING = "is connecting to the ledger";

  private static final Logger LOG = LoggerFactory.getLogger(AggregatorCommand.class);

  @Parameters(paramLabel = "DIR", description = "The aggregator's folder, with its identity.")
  private Path dir = Path.of("");

  @Mixin private final MonitorOption monitorOption = new MonitorOption();
  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException, InterruptedException {
    Network network = NetworkFolder.network(dir);
    Identity identity = NetworkFolder.identity(dir);
    if (identity.certificate().attributes().role() != Role.AGGREGATOR
        || !new FolderDirectory(dir, identity).belongsTo(network)) {
      throw new BadInputException(
          dir + " holds the identity of " + identity + ", which is no aggregator of this network.");
    }
    try (Monitor monitor = monitorOption.open(dir, identity.certificate());
        EveClient client = EveClient.over(new Connection(network, identity, dir), identity);
        AggregatorService service = awaitLedger(client, AggregatorMetrics.outbox(monitor, client));
        Cleanup onSignal =
            new Cleanup(
                () -> {
                  service.close();
                  monitor.stopped();
                })) {
      AggregatorMetrics.watch(monitor, service, client);
      output.progress("%s %s %s", identity.id(), SERVING, hex(network.id()));
      service.ended().join();
      onSignal.cancel();
    }
    return 0;
  }

  private static AggregatorService awaitLedger(EveClient client, Outbox outbox) {
    LOG.info("{} {}", client.identity().id(), CONNECTING);
    while (true) {
      try {
        return new AggregatorService(client, outbox);
      } catch (CompletionException e) {
        if (!(e.getCause() instanceof UnavailableException outage)) {
          throw e;
        }
        LOG.warn("Waiting for the ledger. {}", outage.getMessage());
      }
    }
  }
}
