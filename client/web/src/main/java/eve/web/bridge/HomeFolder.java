package eve.web.bridge;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import eve.crypto.DurableFile;
import eve.crypto.Entropy;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;

/** The bridge's folder below a member's. One bridge at a time holds it. */
final class HomeFolder implements AutoCloseable {
  private static final String TOKEN_FORMAT = "eve1_";
  private static final int TOKEN_BYTES = 24;

  private final Path root;
  private final FileChannel lock;

  HomeFolder(Path identity) throws IOException {
    root = DurableFile.createFolders(identity.resolve("bridge"));
    lock = FileChannel.open(root.resolve("lock"), CREATE, WRITE);
    if (!isLocked(lock)) {
      lock.close();
      throw new BadInputException(identity + " is served by another bridge. Stop that one first.");
    }
  }

  private static boolean isLocked(FileChannel file) throws IOException {
    try {
      return file.tryLock() != null;
    } catch (OverlappingFileLockException inThisProcess) {
      return false;
    }
  }

  Path readings() {
    return root.resolve("readings.json");
  }

  Path tokenFile() {
    return root.resolve("token");
  }

  /** Returns the member's token, which is made once. */
  String token() throws IOException {
    if (Files.notExists(tokenFile())) {
      DurableFile.create(
          tokenFile(),
          DurableFile.text(
              TOKEN_FORMAT + HexFormat.of().formatHex(Entropy.bytes(TOKEN_BYTES)) + "\n"),
          DurableFile.OWNER_ONLY);
    }
    TextFile file = TextFile.read(tokenFile());
    String token = file.text().strip();
    if (!token.matches(TOKEN_FORMAT + "[0-9a-f]{" + 2 * TOKEN_BYTES + "}")) {
      throw file.refuse("holds no token of this release. Delete it to get a new one.");
    }
    return token;
  }

  @Override
  public void close() throws IOException {
    lock.close();
  }
}
