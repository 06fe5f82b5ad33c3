package eve.cli;

import eve.cli.network.Cleanup;
import eve.cli.network.NetworkFolder;
import eve.contracts.Contracts;
import eve.crypto.Identity;
import eve.ledger.Network;
import eve.replica.Replica;
import eve.replica.Settings;
import eve.replica.Surroundings;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve replica}. */
@Command(
    name = "replica",
    description = "Run one replica in the foreground, until it is told to stop.",
    footer = "%nExample:%n  eve replica my-network/replicas/0")
final class ReplicaCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "DIR",
      description = "The replica's folder, with its identity. The store is in data/ below it.")
  private Path dir = Path.of("");

  @Option(
      names = "--leader-timeout",
      paramLabel = "MILLIS",
      description =
          "How long the leader may be silent while work waits (default: ${DEFAULT-VALUE}).")
  private long timeoutMillis = Settings.DEFAULT.timeoutMillis();

  @Override
  public Integer call() throws IOException, InterruptedException {
    Network network = NetworkFolder.network(dir);
    Identity identity = NetworkFolder.identity(dir);
    Settings settings;
    try {
      settings =
          new Settings(
              timeoutMillis, Settings.DEFAULT.snapshotGap(), Settings.DEFAULT.scrubMillis());
    } catch (IllegalArgumentException e) {
      throw new BadInputException("--leader-timeout: " + e.getMessage(), e);
    }
    if (network.replicaOf(identity.certificate()).isEmpty()) {
      throw new BadInputException(
          dir + " holds the identity of " + identity + ", which is no replica of this network.");
    }
    Path data = dir.resolve(NetworkAudit.DATA);
    try (Replica replica =
            Replica.start(
                network, identity, data, new Contracts(network), settings, Surroundings.REAL);
        Cleanup onSignal = new Cleanup(replica::close)) {
      Optional<Throwable> fault = replica.awaitStop();
      onSignal.cancel();
      if (fault.isPresent()) {
        throw new IOException("the replica has stopped: " + fault.get(), fault.get());
      }
    }
    return 0;
  }
}
