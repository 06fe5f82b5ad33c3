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

  /** Writes keys that are made for somebody else. Only an admin's get a passphrase. */
  public void write() throws IOException {
    if (fresh) {
      write(isAdmins() ? Keyring.current().forNewKeys(what()) : Passphrase.NONE);
    }
  }

  /**
   * Writes one's own keys, which get the passphrase of one's passphrase file in any role.
   *
   * @return the passphrase that the folder's keys now have
   */
  public Passphrase writeOwn() throws IOException {
    Keyring keyring = Keyring.current();
    Passphrase passphrase =
        !fresh
            ? signing.passphrase()
            : isAdmins() ? keyring.forNewKeys(what()) : keyring.filedFor(what());
    write(passphrase);
    return passphrase;
  }

  /** Writes the keys if they are new, and never over others. */
  public void write(Passphrase passphrase) throws IOException {
    if (fresh) {
      new KeyFolder(folder).writeKeys(signing.under(passphrase), sealing);
    }
  }

  private boolean isAdmins() {
    return request.attributes().role() == Role.ADMIN;
  }

  private String what() {
    return "the keys in " + folder;
  }
}
