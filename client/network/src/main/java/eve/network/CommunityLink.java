package eve.network;

import eve.crypto.DurableFile;
import eve.formats.BadInputException;
import eve.sdk.internal.GenesisFile;
import eve.sdk.internal.ProtoJson;
import eve.wire.CommunityLinkFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Optional;

/** The file by which a community's folder remembers where its {@code community.json} is. */
public final class CommunityLink {
  public static final String NAME = "community-link.json";

  private static final int FORMAT = 1;
  private static final int MAX_BYTES = 16 << 10;

  private CommunityLink() {}

  /**
   * Returns the {@code community.json} of the network that an identity's folder lies in. That is
   * empty for an identity that was handed over, and where {@code eve init} made no community.
   */
  public static Optional<Path> find(Path identityFolder) {
    return folderOf(identityFolder).map(CommunityLink::target);
  }

  /** Returns the community's folder in which an identity lies. */
  public static Optional<Path> folderOf(Path identityFolder) {
    try {
      return Optional.ofNullable(GenesisFile.find(identityFolder).toAbsolutePath().getParent())
          .filter(root -> Files.isRegularFile(root.resolve(NAME)));
    } catch (IOException noGenesis) {
      return Optional.empty();
    }
  }

  /** A file beside the folder is named relatively, so that both can move together. */
  static void write(Path folder, Path communityFile) throws IOException {
    Path root = folder.toRealPath();
    Path file =
        communityFile
            .toAbsolutePath()
            .resolveSibling(".")
            .toRealPath()
            .resolve(communityFile.getFileName());
    Path named = file.startsWith(root.resolve("..").normalize()) ? root.relativize(file) : file;
    DurableFile.create(
        root.resolve(NAME),
        DurableFile.text(
            ProtoJson.write(
                CommunityLinkFile.newBuilder()
                    .setFormatVersion(FORMAT)
                    .setCommunity(named.toString())
                    .build())));
  }

  private static Path target(Path root) {
    Path link = root.resolve(NAME);
    CommunityLinkFile.Builder read = CommunityLinkFile.newBuilder();
    try {
      ProtoJson.read(link, MAX_BYTES, read);
      if (read.getFormatVersion() != FORMAT) {
        throw new BadInputException(
            link
                + ": format_version is "
                + read.getFormatVersion()
                + ", and this EVE reads format "
                + FORMAT
                + ".");
      }
      Path file = root.toRealPath().resolve(read.getCommunity()).normalize();
      if (!Files.isRegularFile(file)) {
        throw new BadInputException(
            link
                + ": community names "
                + file
                + ", which is not there. Write in where the file is now.");
      }
      return file;
    } catch (IOException e) {
      throw new BadInputException(String.valueOf(e.getMessage()), e);
    } catch (InvalidPathException e) {
      throw new BadInputException(link + ": community is not the name of a file.", e);
    }
  }
}
