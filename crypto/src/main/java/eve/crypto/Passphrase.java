package eve.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * Internal. What keys on disk are encrypted with. It is the same however it was typed or saved:
 * accents are composed, every kind of space is a plain one, and those around it do not count.
 */
public final class Passphrase {
  /** That of keys which are stored as they are. */
  public static final Passphrase NONE = new Passphrase("");

  /** In UTF-8 that is less than the 1,024 bytes that OpenSSL takes. */
  private static final int MAX_CHARACTERS = 250;

  private static final int MAX_FILE_BYTES = 4096;
  private static final long PIPE_PATIENCE_SECONDS = 60;

  private final byte[] utf8;
  private final KeyCipher cipher;

  private Passphrase(String text) {
    utf8 = text.getBytes(UTF_8);
    cipher = new KeyCipher(utf8);
  }

  /**
   * Takes a line in any encoding. A blank one gives {@link #NONE}.
   *
   * @param source where it is from, for messages
   */
  static Passphrase of(String source, byte[] line) throws IOException {
    String text =
        Normalizer.normalize(
                Encodings.decode(source, line, Encodings.charsetOf(line)), Normalizer.Form.NFC)
            .replaceAll("\\p{Zs}", " ")
            .strip();
    if (text.codePoints().anyMatch(Character::isISOControl)) {
      throw new IOException(
          source + ": a passphrase is one line, with no tab or other control character.");
    }
    if (text.codePointCount(0, text.length()) > MAX_CHARACTERS) {
      throw new IOException(
          source + ": a passphrase has at most " + MAX_CHARACTERS + " characters.");
    }
    return text.isEmpty() ? NONE : new Passphrase(text);
  }

  /** Reads a file, or a pipe, that holds a passphrase and nothing else. */
  public static Passphrase in(Path file) throws IOException {
    String source = "The passphrase file " + file;
    byte[] bytes = bytesOf(file, source);
    if (bytes.length > MAX_FILE_BYTES) {
      throw new IOException(
          source + " is larger than " + MAX_FILE_BYTES + " bytes. It is to hold one line.");
    }
    Passphrase passphrase = of(source, bytes);
    if (passphrase.isNone()) {
      throw new IOException(source + " is empty. Write the passphrase into it.");
    }
    return passphrase;
  }

  /** On a thread of its own, since a pipe that nobody writes to blocks for good. */
  private static byte[] bytesOf(Path file, String source) throws IOException {
    FutureTask<byte[]> reading =
        new FutureTask<>(
            () -> {
              try (InputStream in = Files.newInputStream(file)) {
                return in.readNBytes(MAX_FILE_BYTES + 1);
              }
            });
    Thread reader = new Thread(reading, "eve-passphrase");
    reader.setDaemon(true);
    reader.start();
    try {
      return reading.get(PIPE_PATIENCE_SECONDS, TimeUnit.SECONDS);
    } catch (TimeoutException e) {
      throw new IOException(source + " did not end within " + PIPE_PATIENCE_SECONDS + " s.", e);
    } catch (ExecutionException e) {
      throw new IOException(
          source
              + (e.getCause() instanceof NoSuchFileException
                  ? " does not exist."
                  : e.getCause() instanceof AccessDeniedException
                      ? " may not be read by this user."
                      : Files.isDirectory(file) ? " is a folder." : " cannot be read."),
          e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    }
  }

  public boolean isNone() {
    return utf8.length == 0;
  }

  /** Returns the same identity, whose keys are saved under this passphrase. */
  public Identity protect(Identity identity) {
    return new Identity(
        identity.certificate(), identity.signingKey().under(this), identity.sealingKey());
  }

  /** Returns the same authority, whose key is saved under this passphrase. */
  public Authority protect(Authority authority) {
    return authority.under(this);
  }

  /** Hands it to another process, which reads the stream as its passphrase file. */
  public void writeTo(OutputStream out) throws IOException {
    out.write(utf8);
  }

  KeyCipher cipher() {
    return cipher;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Passphrase that && MessageDigest.isEqual(utf8, that.utf8);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(utf8);
  }

  @Override
  public String toString() {
    return isNone() ? "no passphrase" : "a passphrase";
  }
}
