package eve.network.consortium;

import eve.crypto.DurableFile;
import eve.formats.BadInputException;
import eve.ledger.Network;
import eve.network.NetworkFolder;
import eve.sdk.internal.GenesisFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A folder's own copy of the genesis. */
public final class GenesisCopy {
  private GenesisCopy() {}

  /** Writes it, unless it is there; never over another network's. */
  public static void put(Network network, Path folder) throws IOException {
    Path file = DurableFile.createFolders(folder).resolve(GenesisFile.NAME);
    if (!Files.exists(file)) {
      GenesisFile.save(network.genesis(), folder);
    } else if (!NetworkFolder.network(file).id().equals(network.id())) {
      throw new BadInputException(
          file
              + " is another network's genesis, and was left as it is. Move it away, or name another folder.");
    }
  }
}
