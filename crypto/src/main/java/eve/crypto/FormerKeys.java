package eve.crypto;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;

/** Internal. Identities below a member's folder whose keys still open what was sealed for them. */
public final class FormerKeys {
  private static final String FOLDER = "former";
  private static final String KEYS = "keys.pem";
  private static final int MOST = 64;

  private FormerKeys() {}

  /** Returns a key that also opens the boxes of those in a member's folder. */
  static SealingKey addTo(SealingKey key, Path home) throws IOException {
    List<SealingKey> former = new ArrayList<>();
    for (Path folder : in(home)) {
      former.add(new KeyFolder(folder).sealingKey());
    }
    return former.isEmpty() ? key : key.withFormer(former);
  }

  /** Copies a member's earlier keys, and any that those had inherited, into its new folder. */
  public static void inherit(Path earlier, Path home) throws IOException {
    for (Path from : Stream.concat(Stream.of(earlier), in(earlier).stream()).toList()) {
      byte[] key = new KeyFolder(from).sealingKey().publicKey().bytes();
      Path to =
          DurableFile.createFolders(
              home.resolve(FOLDER).resolve(HexFormat.of().formatHex(key, 0, 8)));
      if (!Files.exists(to.resolve(KEYS))) {
        DurableFile.create(
            to.resolve(KEYS),
            out -> Files.copy(from.resolve(KEYS), out),
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
      }
    }
  }

  private static List<Path> in(Path home) throws IOException {
    if (!Files.isDirectory(home.resolve(FOLDER))) {
      return List.of();
    }
    try (Stream<Path> entries = Files.list(home.resolve(FOLDER))) {
      List<Path> folders =
          entries
              .filter(each -> Files.exists(each.resolve(KEYS)))
              .limit(MOST + 1)
              .sorted()
              .toList();
      if (folders.size() > MOST) {
        throw new IOException(home.resolve(FOLDER) + " holds more than " + MOST + " former keys");
      }
      return folders;
    }
  }
}
