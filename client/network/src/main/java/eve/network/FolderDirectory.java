package eve.network;

import eve.crypto.Identity;
import eve.ledger.InvalidMessageException;
import eve.ledger.Network;
import eve.replica.Directory;
import eve.sdk.Connection;
import eve.sdk.internal.GenesisFile;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;

/**
 * Asks the replicas for the epochs as any member does, and keeps them beside the genesis file.
 *
 * @param genesis that file, or a folder in or below its own
 */
public record FolderDirectory(Path genesis, Identity identity) implements Directory {
  private static final Duration PATIENCE = Duration.ofSeconds(5);

  /** It reads the file again too, which another program may have brought up to date. */
  @Override
  public Network lookUp(Network known) {
    try (Connection connection = new Connection(newerOf(known), identity, genesis)) {
      return connection.lookUp(PATIENCE).join();
    }
  }

  private Network newerOf(Network known) {
    try {
      return known.with(GenesisFile.load(genesis).proofs());
    } catch (IOException | InvalidMessageException e) {
      return known;
    }
  }

  @Override
  public void remember(Network known) {
    GenesisFile.remember(known, genesis);
  }

  /**
   * Tells whether an authority of the network issued the identity, perhaps one that was voted
   * lately.
   */
  public boolean belongsTo(Network known) {
    return !known.hasAuthorityOf(identity.certificate().attributes().aggregator())
        || known.vouchesFor(identity.certificate())
        || lookUp(known).vouchesFor(identity.certificate());
  }
}
