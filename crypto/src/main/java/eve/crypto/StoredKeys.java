package eve.crypto;

import java.io.IOException;
import java.nio.file.Path;

/** Internal. The opened keys of a member or an authority, whose passphrase can be changed. */
public final class StoredKeys {
  private final Path folder;
  private final KeyFolder.Opened keys;

  /** Opens the keys in a folder, with the process's {@link Keyring} if they have a passphrase. */
  public StoredKeys(Path folder) throws IOException {
    this.folder = folder;
    keys = new KeyFolder(folder).open();
  }

  /** Tells, without asking for it, whether the keys in a folder have a passphrase. */
  public static boolean havePassphrase(Path folder) {
    return new KeyFolder(folder).isProtected();
  }

  public Path folder() {
    return folder;
  }

  public Passphrase passphrase() {
    return keys.passphrase();
  }

  /** Stores the same keys under another passphrase, at one stroke. */
  public void store(Passphrase other) throws IOException {
    new KeyFolder(folder).replaceKeys(new KeyFolder.Opened(keys.pkcs8(), other));
  }
}
