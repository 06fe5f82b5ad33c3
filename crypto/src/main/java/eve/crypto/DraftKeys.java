package eve.crypto;

import java.io.IOException;
import java.nio.file.Path;

/** Internal. The keys of a folder: those that it has, or else new ones that are not yet written. */
public final class DraftKeys {
  private final Path folder;
  private final SigningKey signing;
  private final SealingKey sealing;
  private final boolean fresh;
  private final SigningRequest request;

  public DraftKeys(Path folder, Attributes who) throws IOException {
    KeyFolder files = new KeyFolder(folder);
    this.folder = folder;
    fresh = !files.hasKeys();
    signing = fresh ? SigningKey.generate() : files.signingKey();
    sealing = fresh ? SealingKey.generate() : files.sealingKey();
    request = SigningRequest.of(who, signing, sealing.publicKey());
  }

  public Path folder() {
    return folder;
  }

  /** Tells whether the folder had no keys. */
  public boolean isFresh() {
    return fresh;
  }

  public SigningRequest request() {
    return request;
  }

  /** Writes the keys if they are new, and never over others. */
  public void write() throws IOException {
    if (fresh) {
      new KeyFolder(folder).writeKeys(signing, sealing);
    }
  }
}
