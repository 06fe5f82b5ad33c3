package eve.simulator.bench;

import eve.contracts.Contracts;
import eve.crypto.Identity;
import eve.ledger.Network;
import eve.network.NetworkFolder;
import eve.replica.Replica;
import eve.replica.ReplicaHooks;
import eve.replica.Retention;
import eve.replica.Settings;
import eve.sdk.internal.GenesisFile;
import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;

/** The program that runs in place of {@code eve replica --keep-days} where time is simulated. */
public final class YearReplica {
  private YearReplica() {}

  /** Takes the replica's folder. */
  public static void main(String[] arguments) throws IOException, InterruptedException {
    Path dir = Path.of(arguments[0]);
    Network network = GenesisFile.load(dir);
    SharedClock clock = new SharedClock(dir);
    Replica replica =
        Replica.start(
            network,
            Identity.load(dir),
            dir.resolve(NetworkFolder.DATA),
            new Contracts(network),
            Settings.DEFAULT.keeping(
                new Retention(Year.KEPT_DAYS, dir.resolve(NetworkFolder.ARCHIVE))),
            new ReplicaHooks() {
              @Override
              public InstantSource clock() {
                return clock;
              }
            });
    Runtime.getRuntime().addShutdownHook(new Thread(replica::close));
    if (replica.awaitStop().isPresent()) {
      System.exit(1);
    }
  }
}
