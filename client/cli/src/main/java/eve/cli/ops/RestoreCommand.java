package eve.cli.ops;

import eve.cli.console.Bar;
import eve.cli.console.FileNames;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.network.ArchivedLedger;
import eve.network.NetworkFolder;
import eve.replica.Backup;
import eve.replica.archive.ArchiveFolder;
import eve.sdk.internal.ProtoJson;
import eve.wire.BackupLabel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code eve restore}. */
@Command(
    name = "restore",
    description = {
      "Check a backup, or a store that a replica has set aside, and make it a stopped replica's store. The store that was there is kept.",
      "Once started, the replica fetches the later blocks from the others."
    },
    footer =
        "%nExample:%n  eve restore backups/monday north/replicas/1%n  eve restore north/replicas/1/data/damaged-chain-1 north/replicas/1")
public final class RestoreCommand implements Callable<Integer> {
  @Parameters(
      index = "0",
      paramLabel = "BACKUP_DIR",
      description =
          "From 'eve backup', an archive, or a data/damaged-chain-N folder, of any replica of the network.")
  private Path backup = Path.of("");

  @Parameters(index = "1", paramLabel = "REPLICA_DIR", description = "The replica's folder.")
  private Path dir = Path.of("");

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException {
    Network network = NetworkFolder.network(dir);
    if (NetworkFolder.identity(dir).certificate().attributes().role() != Role.REPLICA) {
      throw new BadInputException(dir + " is no replica's folder.");
    }
    Path data = dir.resolve(NetworkFolder.DATA);
    FileNames.requireFitForStore(data);
    FileNames.requireFitForStore(backup);
    Backup.Restored restored =
        Backup.isStore(backup)
            ? salvage(network, data)
            : ArchiveFolder.isOne(backup) && !Files.exists(backup.resolve(BackupCommand.LABEL))
                ? replay(network, data)
                : Backup.restore(
                    network, BackupCommand.chainIn(backup), label(network).getHead(), data);
    output.line(
        "%s is at block %d.%s",
        dir,
        restored.height(),
        restored.former().map(old -> " Its former store is kept in " + old + ".").orElse(""));
    if (restored.height() < network.epoch().firstHeight() - 1) {
      output.line(
          "Warning: it ends before epoch %d, which began at block %d. The ledger goes on only if some replica has the blocks up to there.",
          network.epoch().number(), network.epoch().firstHeight());
    }
    if (restored.cutShort()) {
      output.line(
          "Warning: that store was damaged before its end, so its later blocks are not in this copy. Another replica's store may reach further.");
    }
    output.json(
        Output.object()
            .put("height", restored.height())
            .put("cut_short", restored.cutShort())
            .put("former_store", restored.former().map(Path::toString).orElse(null)));
    return 0;
  }

  private Backup.Restored salvage(Network network, Path data) throws IOException {
    String name = String.valueOf(backup.toRealPath().getFileName());
    if (name.matches("(damaged-)?votes(-[0-9]+)?")) {
      throw new BadInputException(
          backup
              + " is a record of votes. An old one is never put back: the replica votes again by itself once that is safe, and 'eve status' says what it waits for.");
    }
    if (name.equals("chain") || name.equals("incoming")) {
      throw new BadInputException(
          backup
              + " may be in use. Give the folder that 'eve backup' made, or a store that was set aside.");
    }
    return Backup.salvage(network, backup, data);
  }

  private Backup.Restored replay(Network network, Path data) throws IOException {
    try (Bar bar = output.bar("Replaying blocks");
        ArchivedLedger archive = ArchivedLedger.open(network, backup, bar::reached)) {
      return archive.restore(data);
    }
  }

  private BackupLabel label(Network network) {
    Path file = backup.resolve(BackupCommand.LABEL);
    if (!Files.isDirectory(backup)) {
      throw new BadInputException(backup + ": there is no such folder.");
    } else if (!Files.exists(file)) {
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
    return label;
  }
}
