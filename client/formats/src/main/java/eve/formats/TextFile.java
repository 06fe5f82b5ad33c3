package eve.formats;

import eve.crypto.DurableFile;
import eve.sdk.internal.SavedText;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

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

  /** Reads a file in any encoding that {@link SavedText} knows, or a workbook's table as CSV. */
  public static TextFile read(Path path) {
    byte[] bytes = bytes(path);
    return Archive.isZip(bytes) && Files.isRegularFile(path)
        ? Workbook.table(path)
        : decode(path.toString(), bytes);
  }

  /** A file's bytes, and one more than {@link #MAX_BYTES} if it is too large. */
  public static byte[] bytes(Path path) {
    try (InputStream in = Files.newInputStream(path)) {
      return in.readNBytes(MAX_BYTES + 1);
    } catch (IOException e) {
      throw unreadable(path.toString(), e);
    }
  }

  static BadInputException unreadable(String path, IOException e) {
    if (e instanceof NoSuchFileException) {
      return new BadInputException(path + ": no such file", e);
    }
    return new BadInputException(
        path
            + (e instanceof AccessDeniedException
                ? ": permission denied"
                : ": cannot be read: " + e.getMessage()),
        e);
  }

  private static TextFile decode(String name, byte[] bytes) {
    if (bytes.length > MAX_BYTES) {
      throw new BadInputException(name + ": is larger than the limit of 64 MiB");
    }
    try {
      return new TextFile(name, SavedText.decode(name, bytes));
    } catch (IOException e) {
      throw new BadInputException(String.valueOf(e.getMessage()), e);
    }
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
      DurableFile.output(path, DurableFile.text(text));
    } catch (IOException e) {
      throw new BadInputException(String.valueOf(e.getMessage()), e);
    }
  }
}
