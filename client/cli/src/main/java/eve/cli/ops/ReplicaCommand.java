package eve.cli.ops;

import eve.cli.console.FileNames;
import eve.contracts.Contracts;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.ledger.Network;
import eve.ledger.UpgradeNeeded;
import eve.network.Cleanup;
import eve.network.FolderDirectory;
import eve.network.NetworkFolder;
import eve.replica.Replica;
import eve.replica.Retention;
import eve.replica.Settings;
import eve.replica.store.DataFolder;
import eve.web.monitor.HealthMetrics;
import eve.web.monitor.Monitor;
import eve.web.monitor.ReplicaMetrics;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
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

  @Option(
      names = "--listen",
      paramLabel = "ADDRESS",
      description = "The address to listen on, if it is not the one in genesis, as behind NAT.")
  private @Nullable InetAddress listen;

  @Mixin private final KeepDaysOption keep = new KeepDaysOption();

  @Option(
      names = "--archive",
      paramLabel = "DIR",
      description = "With --keep-days: where its archive is (default: archive, in its folder).")
  private @Nullable Path archive;

  @Mixin private final MonitorOption monitorOption = new MonitorOption();

  @Override
  public Integer call() throws IOException, InterruptedException {
    Network network = NetworkFolder.network(dir);
    Identity identity = NetworkFolder.identity(dir);
    Settings settings;
    try {
      settings =
          new Settings(
                  timeoutMillis, Settings.DEFAULT.snapshotGap(), Settings.DEFAULT.scrubMillis())
              .asking(new FolderDirectory(dir, identity));
    } catch (IllegalArgumentException e) {
      throw new BadInputException("--leader-timeout: " + e.getMessage(), e);
    }
    if (identity.certificate().attributes().role() != Role.REPLICA) {
      throw new BadInputException(
          dir + " holds the identity of " + identity + ", which is no replica of this network.");
    }
    if (keep.days().isPresent()) {
      settings =
          settings.keeping(
              new Retention(
                  keep.days().orElseThrow(), ArchiveCommand.prepare(network, dir, archive)));
    } else if (archive != null) {
      throw new BadInputException(
          "--archive goes with --keep-days. To archive and drop nothing, use 'eve archive'.");
    }
    Path data = dir.resolve(NetworkFolder.DATA);
    FileNames.requireFitForStore(data);
    try (Monitor monitor = monitorOption.open(dir, identity.certificate());
        HealthMetrics health = new HealthMetrics(monitor, identity)) {
      ReplicaMetrics metrics =
          new ReplicaMetrics(
              monitor, identity.certificate().signingKey(), Optional.ofNullable(listen));
      serve(
          Replica.start(
              network, identity, data, new Contracts(network, metrics::fault), settings, metrics),
          monitor,
          health,
          data);
    } catch (Replica.NotListed e) {
      throw new BadInputException(
          dir
              + " holds the identity of "
              + identity
              + ", which is no replica of this network. A new one starts once the vote that adds it is carried.",
          e);
    } catch (DataFolder.TooOftenDamaged e) {
      // Its status tells systemd not to start it again.
      throw new BadInputException(String.valueOf(e.getMessage()), e);
    }
    return 0;
  }

  private static void serve(Replica replica, Monitor monitor, HealthMetrics health, Path data)
      throws IOException, InterruptedException {
    try (replica;
        Cleanup onSignal =
            new Cleanup(
                () -> {
                  replica.close();
                  monitor.stopped();
                })) {
      health.watch(replica::network, replica::status);
      ReplicaMetrics.watch(monitor, replica, data);
      Optional<Throwable> fault = replica.awaitStop();
      onSignal.cancel();
      if (fault.orElse(null) instanceof DataFolder.TooOftenDamaged givenUp) {
        throw givenUp;
      } else if (fault.isPresent()) {
        throw new IOException(
            "the replica has stopped: "
                + (fault.get() instanceof UpgradeNeeded ? fault.get().getMessage() : fault.get()),
            fault.get());
      }
    }
  }
}
