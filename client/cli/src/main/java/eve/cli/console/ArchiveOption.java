package eve.cli.console;

import eve.crypto.Identity;
import eve.crypto.Role;
import eve.ledger.Network;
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
          "Read this archive, with no network. It must hold all its files from the first on.")
  private @Nullable Path folder;

  public boolean isGiven() {
    return folder != null;
  }

  /** Connects to the network, or replays the archive. */
  public EveClient connect(IdentityOptions as, Output output, Role... roles) throws IOException {
    Path archive = folder;
    if (archive == null) {
      return as.connect(roles);
    }
    Identity identity = as.identity();
    Network network = as.networkOf(identity, roles);
    ArchivedLedger ledger;
    try (Bar bar = output.bar("Replaying blocks")) {
      ledger = ArchivedLedger.open(network, archive, bar::reached);
    }
    output.progress(
        "This is the ledger as of block %d, at %s, where the archive ends. Nothing later is in it.",
        ledger.head().getHeight(),
        Instant.ofEpochMilli(ledger.head().getTimeMillis()).truncatedTo(ChronoUnit.SECONDS));
    return EveClient.over(ledger, identity);
  }
}
