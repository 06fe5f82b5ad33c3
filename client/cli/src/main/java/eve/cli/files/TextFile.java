package eve.cli.files;

import eve.cli.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HexFormat;

/**
 * A user's text file, decoded. Every reader starts here, so that all accept the same encodings and
 * line ends.
 *
 * @param name the file as the user named it, for messages
 * @param text its content, with lines that end in a line feed
 */
public record TextFile(String name, String text) {
  /** The largest file that is read. */
  public static final int MAX_BYTES = 64 << 20;

  private static final int MAX_QUOTED = 60;

  /**
   * Reads UTF-8, or UTF-16 or UTF-32 with or without a byte-order mark; anything else as
   * Windows-1252, which can alter only letters in names and comments.
   */
  public static TextFile read(Path path) {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(path)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (NoSuchFileException e) {
      throw new BadInputException(path + ": no such file", e);
    } catch (AccessDeniedException e) {
      throw new BadInputException(path + ": permission denied", e);
    } catch (IOException e) {
      throw new BadInputException(path + ": cannot be read: " + e.getMessage(), e);
    }
    return decode(path.toString(), bytes);
  }

  static TextFile decode(String name, byte[] bytes) {
    if (bytes.length > MAX_BYTES) {
      throw new BadInputException(name + ": is larger than the limit of 64 MiB");
    }
    Charset charset = charsetOf(bytes);
    String text;
    try {
      text = charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      if (!charset.equals(StandardCharsets.UTF_8)) {
        throw new BadInputException(name + ": is cut short or is not text. Save it as UTF-8.", e);
      }
      text = new String(bytes, Charset.forName("windows-1252"));
    }
    if (text.indexOf('\0') >= 0) {
      throw new BadInputException(
          name + ": is not a text file. Export it as plain text (for a table, CSV).");
    }
    // A byte-order mark turns up inside files that were joined, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\u001a", "").replaceAll("\r*\n|\r", "\n");
    if (text.isBlank()) {
      throw new BadInputException(name + ": is empty");
    }
    return new TextFile(name, text);
  }

  /** Our files open with ASCII or a byte-order mark, so the zeros among the first bytes tell. */
  private static Charset charsetOf(byte[] bytes) {
    String head = HexFormat.of().formatHex(bytes, 0, Math.min(4, bytes.length));
    if (head.matches("fffe0000|..000000")) {
      return Charset.forName("UTF-32LE");
    }
    if (head.matches("0000feff|000000..")) {
      return Charset.forName("UTF-32BE");
    }
    if (head.matches("fffe.*|..00..00")) {
      return StandardCharsets.UTF_16LE;
    }
    return head.matches("feff.*|00..00..") ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_8;
  }

  /** A refusal of the file as a whole. */
  public BadInputException refuse(String cause) {
    return new BadInputException(name + ": " + cause);
  }

  /** A refusal of one line, counted from 1. */
  public BadInputException refuse(long line, String cause) {
    return new BadInputException(name + " line " + line + ": " + cause);
  }

  /** Part of a user's text, in quotes and short enough for a message. */
  public static String quote(String value) {
    return '"'
        + (value.length() > MAX_QUOTED ? value.substring(0, MAX_QUOTED) + "..." : value)
        + '"';
  }

  /** Writes a file whole or not at all. */
  public static void write(Path path, String text) {
    try {
      if (Files.exists(path) && !Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS)) {
        // A link, a pipe or a device must be written through, not replaced.
        Files.writeString(path, text);
        return;
      }
      Path draft =
          path.resolveSibling(path.getFileName() + "." + ProcessHandle.current().pid() + ".part");
      try {
        Files.writeString(draft, text);
        Files.move(draft, path, StandardCopyOption.ATOMIC_MOVE);
      } finally {
        Files.deleteIfExists(draft);
      }
    } catch (IOException e) {
      String cause =
          e instanceof NoSuchFileException
              ? "its folder does not exist"
              : e instanceof AccessDeniedException ? "permission denied" : e.getMessage();
      throw new BadInputException(path + ": cannot be written: " + cause, e);
    }
  }
}
