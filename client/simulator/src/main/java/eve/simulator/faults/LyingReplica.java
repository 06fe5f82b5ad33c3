package eve.simulator.faults;

import eve.contracts.Contracts;
import eve.crypto.Identity;
import eve.ledger.Network;
import eve.network.NetworkFolder;
import eve.replica.Replica;
import eve.replica.Settings;
import eve.sdk.internal.GenesisFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** The program that the demo runs in place of {@code eve replica} for a replica that lies. */
public final class LyingReplica {
  private static final List<Lie> LIES =
      List.of(
          Lie.FORGED_TRANSACTION,
          Lie.DOUBLE_VOTES,
          Lie.FORGED_CHANGE,
          Lie.FAKE_RECEIPTS,
          Lie.FAKE_READS,
          Lie.FAKE_EVENTS,
          Lie.FAKE_BLOCKS,
          Lie.FAKE_SNAPSHOTS);

  private LyingReplica() {}

  /** Takes the replica's folder. */
  public static void main(String[] arguments) throws IOException, InterruptedException {
    Path dir = Path.of(arguments[0]);
    Network network = GenesisFile.load(dir);
    Identity identity = Identity.load(dir);
    Liar liar = new Liar(network, identity);
    liar.tell(LIES);
    Replica replica =
        Replica.start(
            network,
            identity,
            dir.resolve(NetworkFolder.DATA),
            new Contracts(network),
            Settings.DEFAULT,
            liar);
    Runtime.getRuntime().addShutdownHook(new Thread(replica::close));
    if (replica.awaitStop().isPresent()) {
      System.exit(1);
    }
  }
}
