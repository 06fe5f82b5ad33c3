package eve.cli.ops;

import eve.cli.console.Output;
import eve.formats.BadInputException;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.network.NetworkFolder;
import eve.replica.Backup;
import eve.sdk.internal.ProtoJson;
import eve.wire.BackupLabel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code eve restore}. */
@Command(
    name = "restore",
    description = {
      "Check a backup, and make it a stopped replica's store. The store that was there is kept.",
      "Once started, the replica fetches the later blocks from the others."
    },
    footer = "%nExample:%n  eve restore backups/monday north/replicas/1")
public final class RestoreCommand implements Callable<Integer> {
  @Parameters(
      index = "0",
      paramLabel = "BACKUP_DIR",
      description = "From 'eve backup', of any replica of the network.")
  private Path backup = Path.of("");

  @Parameters(index = "1", paramLabel = "REPLICA_DIR", description = "The replica's folder.")
  private Path dir = Path.of("");

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException {
    Network network = NetworkFolder.network(dir);
    Path file = backup.resolve(BackupCommand.LABEL);
    if (!Files.exists(file)) {
      throw new BadInputException(
          backup
              + " has no "
              + BackupCommand.LABEL
              + ": it is no backup, or one that was cut short.");
    }
    BackupLabel label =
        BadInputException.unlessRead(
            () -> {
              BackupLabel.Builder read = BackupLabel.newBuilder();
              ProtoJson.read(file, Limits.MAX_READ_BYTES, read);
              return read.build();
            });
    if (label.getFormatVersion() != BackupCommand.FORMAT) {
      throw new BadInputException(
          file
              + " has format "
              + label.getFormatVersion()
              + ", and this EVE reads format "
              + BackupCommand.FORMAT
              + ".");
    }
    if (!label.getNetwork().equals(network.id())) {
      throw new BadInputException(
          backup + " is a backup of another network than that of " + dir + ".");
    }
    if (network.replicaOf(NetworkFolder.identity(dir).certificate()).isEmpty()) {
      throw new BadInputException(dir + " is no replica's folder.");
    }
    Optional<Path> kept =
        Backup.restore(
            network,
            BackupCommand.chainIn(backup),
            label.getHead(),
            dir.resolve(NetworkFolder.DATA));
    output.line(
        "%s is at block %d.%s",
        dir,
        label.getHeight(),
        kept.map(old -> " Its former store is kept in " + old + ".").orElse(""));
    output.json(
        Output.object()
            .put("height", label.getHeight())
            .put("former_store", kept.map(Path::toString).orElse(null)));
    return 0;
  }
}
