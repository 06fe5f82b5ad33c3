package eve.cli.ops;

import eve.cli.console.FileNames;
import eve.cli.console.Output;
import eve.crypto.DurableFile;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.ledger.Headers;
import eve.ledger.Network;
import eve.network.NetworkFolder;
import eve.replica.Backup;
import eve.sdk.internal.GenesisFile;
import eve.sdk.internal.ProtoJson;
import eve.wire.BackupLabel;
import eve.wire.Header;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code eve backup}. */
@Command(
    name = "backup",
    description = {
      "Copy a replica's store and genesis, while it runs or not, and check the copy.",
      "Its keys are not copied: keep them apart."
    },
    footer = "%nExample:%n  eve backup north/replicas/1 backups/monday")
public final class BackupCommand implements Callable<Integer> {
  static final int FORMAT = 1;
  static final String LABEL = "backup.json";

  @Parameters(index = "0", paramLabel = "REPLICA_DIR", description = "The replica's folder.")
  private Path dir = Path.of("");

  @Parameters(index = "1", paramLabel = "BACKUP_DIR", description = "A new or empty folder.")
  private Path backup = Path.of("");

  @Mixin private final Output output = new Output();

  /** A backup is laid out like a replica's folder, so that {@code eve audit} reads it. */
  static Path chainIn(Path folder) {
    return folder.resolve(NetworkFolder.DATA).resolve("chain");
  }

  static void requireStore(Path replica) {
    if (!Files.isDirectory(chainIn(replica))) {
      throw new BadInputException(
          replica + " holds no store. Name the folder of a replica that has run.");
    }
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    Network network = NetworkFolder.network(dir);
    requireStore(dir);
    FileNames.requireFitForStore(backup);
    new NetworkFolder(backup).requireEmpty();
    DurableFile.createFolders(backup.resolve(NetworkFolder.DATA));
    Header head = Backup.take(network, dir.resolve(NetworkFolder.DATA), chainIn(backup));
    GenesisFile.save(network.genesis(), backup);
    GenesisFile.remember(network, backup);
    // The label comes last: a folder without one is a backup that was cut short.
    TextFile.write(
        backup.resolve(LABEL),
        ProtoJson.write(
            BackupLabel.newBuilder()
                .setFormatVersion(FORMAT)
                .setNetwork(network.id())
                .setHeight(head.getHeight())
                .setHead(Headers.hash(head))
                .build()));
    output.line("%s holds the chain up to block %d.", backup, head.getHeight());
    output.json(Output.object().put("backup", backup.toString()).put("height", head.getHeight()));
    return 0;
  }
}
