package eve.network.consortium;

import eve.crypto.AuthorityCertificate;
import eve.crypto.DurableFile;
import eve.formats.BadInputException;
import eve.ledger.Network;
import eve.ledger.Protocol;
import eve.network.NetworkFolder;
import eve.sdk.internal.GenesisFile;
import eve.wire.Organisation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A folder's own copy of the genesis. */
public final class GenesisCopy {
  private GenesisCopy() {}

  /** Says at which protocol a genesis founds its network, which its file does not show. */
  public static String protocolOf(Network network) {
    List<String> older =
        network.genesis().getOrganisationsList().stream()
            .filter(
                each ->
                    AuthorityCertificate.parse(each.getAuthority().toByteArray()).protocolVersion()
                        < Protocol.NEWEST.version())
            .map(Organisation::getName)
            .toList();
    return "It is founded at protocol version "
        + network.foundingProtocol().version()
        + (older.isEmpty()
            ? ". Never run a replica on a release that does not speak it."
            : ", since an older release made the keys of " + String.join(", ", older) + ".");
  }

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
    GenesisFile.remember(network, folder);
  }
}
