package eve.cli.ops;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.FileNames;
import eve.cli.console.Output;
import eve.crypto.DurableFile;
import eve.formats.BadInputException;
import eve.ledger.Network;
import eve.network.NetworkFolder;
import eve.replica.Backup;
import eve.replica.archive.ArchiveFile;
import eve.replica.archive.ArchiveFolder;
import eve.replica.chain.Archiving;
import eve.replica.load.Bounds;
import eve.replica.store.Damage;
import eve.replica.store.Store;
import eve.sdk.internal.GenesisFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code eve archive}. */
@Command(
    name = "archive",
    description = {
      "Add a replica's blocks to an archive, a file for each day, while it runs or not, and read them back.",
      "It drops nothing: 'eve replica --keep-days' does. Exits with 1 if the archive then has a gap. Only 'eve audit' reads older files again."
    },
    footer = "%nExample:%n  eve archive north/replicas/1 /mnt/archive")
final class ArchiveCommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "REPLICA_DIR", description = "The replica's folder.")
  private Path dir = Path.of("");

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "ARCHIVE_DIR",
      description =
          "A new folder, or an archive of this network (default: archive, in the replica's).")
  private @Nullable Path named;

  @Mixin private final Output output = new Output();

  /** Returns a replica's archive, and gives it the genesis that its blocks are checked against. */
  static Path prepare(Network network, Path replica, @Nullable Path named) throws IOException {
    Path folder = named != null ? named : replica.resolve(NetworkFolder.ARCHIVE);
    if (Files.exists(folder) && !Files.isDirectory(folder)) {
      throw new BadInputException(folder + " is a file. Name a folder for the archive.");
    }
    if (folder
        .toAbsolutePath()
        .normalize()
        .startsWith(replica.resolve(NetworkFolder.DATA).toAbsolutePath().normalize())) {
      throw new BadInputException(
          folder + " lies in the replica's data, and would be lost with it. Name another folder.");
    }
    if (!Files.exists(folder.resolve(GenesisFile.NAME))) {
      GenesisFile.save(network.genesis(), DurableFile.createFolders(folder));
    } else if (!NetworkFolder.network(folder).id().equals(network.id())) {
      throw new BadInputException(
          folder + " belongs to another network. Name another folder for the archive.");
    }
    return folder;
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    Network network = NetworkFolder.network(dir);
    BackupCommand.requireStore(dir);
    FileNames.requireFitForStore(dir);
    Path folder = prepare(network, dir, named);
    List<ArchiveFile> written = new ArrayList<>();
    Backup.borrow(
        dir.resolve(NetworkFolder.DATA), store -> written.addAll(copy(network, store, folder)));
    ArchiveFolder.Contents held = new ArchiveFolder(folder, network.id()).list();
    List<String> problems = new ArrayList<>();
    held.spoilt()
        .forEach(
            spoilt -> problems.add(spoilt.getMessage() + ". Move it away, and run this again."));
    held.gapBetween(held.firstAbove(0), held.last() + 1)
        .ifPresent(
            gap ->
                problems.add(
                    "It lacks "
                        + gap
                        + ". Run this on a replica that has them, or copy their files from its archive."));
    long bytes = 0;
    for (ArchiveFile file : written) {
      bytes += Files.size(file.path());
      output.line("%s: blocks %d to %d", file.path(), file.first(), file.last());
    }
    output.line(
        "%s reaches to block %d%s.",
        folder, held.last(), written.isEmpty() ? "; nothing was new" : "");
    if (held.holding(1).isEmpty() && !held.files().isEmpty()) {
      output.line(
          "It begins at block %d, and can be read only together with the files before that.",
          held.firstAbove(0));
    }
    problems.forEach(problem -> output.line("The archive is not whole. %s", problem));
    ObjectNode json =
        Output.object()
            .put("archive", folder.toString())
            .put("first_height", held.files().isEmpty() ? 0 : held.firstAbove(0))
            .put("height", held.last())
            .put("bytes", bytes);
    output.json(
        json.putPOJO("files", written.stream().map(file -> file.path().toString()).toList())
            .putPOJO("problems", problems));
    return problems.isEmpty() ? 0 : 1;
  }

  private List<ArchiveFile> copy(Network network, Path chain, Path folder) throws IOException {
    try (Store store = Store.read(chain, network.id())) {
      Archiving archiving = new Archiving(network, store, folder, Bounds.DAY_MILLIS, () -> true);
      List<ArchiveFile> written = archiving.writeBelow(store.sealedHeight() + 1);
      for (ArchiveFile file : written) {
        archiving.readBack(file);
      }
      return written;
    } catch (Damage damage) {
      throw new IOException(
          "The store in "
              + dir
              + " is damaged: "
              + damage.getMessage()
              + ". Start its replica, which mends it, or use another's.",
          damage);
    }
  }
}
