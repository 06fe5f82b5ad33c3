package eve.cli.console;

import eve.crypto.Role;
import eve.ledger.Network;
import eve.network.ArchiveBehind;
import eve.network.ArchivedLedger;
import eve.sdk.EveClient;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** For a command that can read an archive in place of the running network. */
public final class ArchiveOption {
  @Option(
      names = "--archive",
      paramLabel = "DIR",
      description =
          "Read this archive, with no network unless an invoice is made final. It must hold all its files from the first on.")
  private @Nullable Path folder;

  public boolean isGiven() {
    return folder != null;
  }

  /** Connects to the network, or replays the archive. */
  public EveClient connect(IdentityOptions as, Output output, Role... roles) throws IOException {
    if (folder == null) {
      return as.connect(roles);
    }
    ArchivedLedger ledger = replay(folder, as, output, roles);
    output.progress(
        "This is the ledger as of block %d, at %s, where the archive ends. Nothing later is in it.",
        ledger.head().getHeight(),
        Instant.ofEpochMilli(ledger.head().getTimeMillis()).truncatedTo(ChronoUnit.SECONDS));
    return EveClient.over(ledger, as.identity());
  }

  /** Connects to the network, and reads from the archive only what has left that. */
  public EveClient connectToBoth(IdentityOptions as, Output output, Role... roles)
      throws IOException {
    if (folder == null) {
      return as.connect(roles);
    }
    ArchivedLedger ledger = replay(folder, as, output, roles);
    try {
      return as.connect(as.identity(), live -> new ArchiveBehind(live, ledger), roles);
    } catch (RuntimeException e) {
      ledger.close();
      throw e;
    }
  }

  private static ArchivedLedger replay(
      Path archive, IdentityOptions as, Output output, Role... roles) throws IOException {
    Network network = as.networkOf(as.identity(), roles);
    try (Bar bar = output.bar("Replaying blocks")) {
      return ArchivedLedger.open(network, archive, bar::reached);
    }
  }
}
